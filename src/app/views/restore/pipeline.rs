//! Keeps the result in step with the controls.

use std::sync::{Arc, Mutex, PoisonError};

use super::descent::Descent;
use super::inputs::Inputs;
use super::worker::{Marks, Suspects, Update, Worker};
use crate::app::services::job::Job;
use crate::app::services::same::Same;
use crate::app::services::shared::Shared;
use crate::restore::Region;
use crate::{FaultCount, Image, Report, Scores, Stage};

/// What there is to show. The pictures of one run stay until the next has better ones, so that nothing flickers.
#[derive(Default)]
pub struct Outputs {
    pub noisy: Option<Same<Image>>,
    pub faults: Vec<FaultCount>,
    pub suspects: Option<Suspects>,
    /// The course of the last minimisation.
    pub descent: Option<Arc<Descent>>,
    /// The result, or as much of it as is done over the one before.
    pub restored: Option<Same<Image>>,
    pub marks: Option<Marks>,
    /// Only once `restored` is the result of the present inputs.
    pub report: Option<Report>,
    pub noisy_scores: Option<Scores>,
    pub scores: Option<Scores>,
}

pub struct Pipeline {
    /// The inputs and the clean image of the last run.
    started: Option<(Inputs, Option<Same<Image>>)>,
    job: Job<(), Update>,
    worker: Arc<Mutex<Worker>>,
    /// The part of the picture that is on screen, and so is mended first.
    in_view: Arc<Mutex<Option<Region>>>,
    stage: Stage,
    /// Whether the descent on screen is that of earlier inputs. It goes if the present ones need no minimising.
    descent_is_outdated: bool,
    pub outputs: Outputs,
}

impl Default for Pipeline {
    fn default() -> Self {
        let (job, worker, in_view, outputs) = Default::default();
        Self { started: None, job, worker, in_view, stage: Stage::Detecting, descent_is_outdated: false, outputs }
    }
}

impl Pipeline {
    /// Starts a run if anything has changed.
    pub fn follow(&mut self, shared: &Shared, inputs: Inputs, clean: Option<Same<Image>>) {
        let wanted = (inputs, clean);
        if self.started.as_ref() != Some(&wanted) {
            let has_same_noise =
                |(before, clean): &(Inputs, _)| (&before.source, clean) == (&wanted.0.source, &wanted.1);
            self.outputs.noisy_scores.take_if(|_| !self.started.as_ref().is_some_and(has_same_noise));
            self.descent_is_outdated |= self.started.as_ref().is_none_or(|(before, _)| *before != wanted.0);
            if self
                .started
                .replace(wanted.clone())
                .is_some_and(|(before, _)| before.source.image != wanted.0.source.image)
            {
                // The result of another page is no stand-in.
                self.outputs = Outputs { noisy: Some(wanted.0.source.image.clone()), ..Outputs::default() };
            }
            self.stage = Stage::Detecting;
            (self.outputs.report, self.outputs.scores) = (None, None);
            let (worker, in_view) = (self.worker.clone(), self.in_view.clone());
            self.job.start(&shared.ctx, move |link| {
                let in_view = || in_view.lock().unwrap_or_else(PoisonError::into_inner).clone();
                worker.lock().unwrap_or_else(PoisonError::into_inner).run(&wanted.0, wanted.1, &in_view, link)
            });
        }
    }

    pub fn look_at(&self, region: Option<Region>) {
        *self.in_view.lock().unwrap_or_else(PoisonError::into_inner) = region;
    }

    /// Takes in what the run has made.
    pub fn receive(&mut self, shared: &mut Shared) {
        let outputs = &mut self.outputs;
        let outcome = self.job.poll(|update| match update {
            Update::Noisy(image) => outputs.noisy = Some(image),
            Update::Found(faults, suspects) => (outputs.faults, outputs.suspects) = (faults, Some(suspects)),
            Update::Descending(descent) => (outputs.descent, self.descent_is_outdated) = (Some(descent), false),
            Update::Marked(marks) => outputs.marks = Some(marks),
            Update::Stage(stage) => self.stage = stage,
            Update::Preview { image, .. } => outputs.restored = Some(image),
            Update::Restored(image, report) => (outputs.restored, outputs.report) = (Some(image), Some(report)),
            Update::Scored { noisy, restored } => {
                (outputs.noisy_scores, outputs.scores) = (Some(noisy), Some(restored))
            }
        });
        if matches!(outcome, Some(Err(_))) && outputs.report.is_none() {
            (outputs.marks, outputs.restored, outputs.suspects, outputs.descent) = (None, None, None, None);
        }
        outputs.descent.take_if(|_| self.descent_is_outdated && outputs.report.is_some());
        shared.notices.accept("restore the image", outcome);
    }

    /// The finished result, if it was made from `inputs`.
    pub fn result_of(&self, inputs: &Inputs) -> Option<Same<Image>> {
        let is_current = self.started.as_ref().is_some_and(|started| started.0 == *inputs);
        self.outputs.restored.clone().filter(|_| is_current && self.outputs.report.is_some())
    }

    /// What the run is doing, and how far it has come.
    pub fn progress(&self) -> Option<(&'static str, f32)> {
        let doing = match self.stage {
            _ if self.outputs.report.is_some() => "Looking over the result…",
            Stage::Detecting => "Finding the noise…",
            Stage::Minimising => "Filling in…",
            Stage::Refining => "Bringing back texture…",
        };
        Some((doing, self.job.progress()?))
    }

    pub fn cancel(&mut self) {
        self.job.cancel();
    }

    /// Makes the next run start afresh, though nothing has changed.
    pub fn forget(&mut self) {
        (self.started, self.worker) = Default::default();
    }
}
