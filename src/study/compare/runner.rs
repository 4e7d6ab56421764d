//! Runs the contenders one after another, so that none takes time from another.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Instant;

use super::roster::Entrant;
use super::{Case, Comparison, Contender, Experiment, Run};
use crate::optimize::Method;
use crate::restore::{self, Detection};
use crate::timing::timed;
use crate::{Error, Image, Mask, Observer, Preset, Progress, Result, Stage, score};

impl Experiment {
    /// Runs the experiment.
    ///
    /// # Errors
    /// If a setting is out of range or a list is empty, or a reference or mask does not fit its image.
    pub fn run(&self) -> Result<Comparison> {
        self.run_observed(&())
    }

    /// As [`run`](Self::run), with cancellation and the progress of the whole. No previews are sent.
    pub fn run_observed(&self, observer: &dyn Observer) -> Result<Comparison> {
        self.run_announced(observer, &mut |_, _| ())
    }

    /// Before each run, tells `announce` the results so far, and what is next in words.
    pub(crate) fn run_announced(
        &self,
        observer: &dyn Observer,
        announce: &mut dyn FnMut(&Comparison, String),
    ) -> Result<Comparison> {
        self.validate()?;
        let (cases, roster) = (self.cases(), self.roster());
        let share = 1.0 / (cases.len() * roster.len()) as f32;
        let mut comparison = Comparison { experiment: Arc::new(self.clone()), cases: Vec::new() };
        for (index, (subject, density)) in cases.into_iter().enumerate() {
            let done = |runs: usize| (index * roster.len() + runs) as f32 * share;
            let case = self.prepare(subject, density)?;
            comparison.cases.push(case.clone());
            announce(&comparison, format!("{}: detecting", case.title()));
            let arena = Arena::new(self, &case, &Part { whole: observer, start: done(0), share: 0.0 })?;
            for (position, entrant) in roster.iter().enumerate() {
                announce(&comparison, format!("{}: {}", case.title(), entrant.label));
                let run = arena.run(entrant, &Part { whole: observer, start: done(position), share })?;
                comparison.cases[index].runs.push(run);
            }
        }
        Ok(comparison)
    }

    fn prepare(&self, index: usize, density: Option<f64>) -> Result<Case> {
        let subject = &self.subjects[index];
        let noisy = match density {
            Some(density) => Arc::new(self.noise(density).apply(subject.input())?),
            None => subject.input().clone(),
        };
        let reference = subject.reference().cloned();
        let noisy_scores = reference.as_ref().map(|reference| score(reference, &noisy)).transpose()?;
        let name = match self.subjects[..index].iter().filter(|earlier| earlier.name == subject.name).count() {
            0 => subject.name.clone(),
            earlier => format!("{} ({})", subject.name, earlier + 1),
        };
        let levels = reference.as_ref().unwrap_or(&noisy).contrast_levels();
        Ok(Case { name, density, reference, noisy, noisy_scores, runs: Vec::new(), levels })
    }
}

/// What all the runs of one case share.
struct Arena<'a> {
    experiment: &'a Experiment,
    case: &'a Case,
    suspects: Vec<Suspects>,
}

/// The G of one preset.
struct Suspects {
    preset: Preset,
    detection: Detection,
    mask: Arc<Mask>,
    seconds: f64,
}

impl<'a> Arena<'a> {
    fn new(experiment: &'a Experiment, case: &'a Case, observer: &dyn Observer) -> Result<Self> {
        let detect = |&preset: &Preset| {
            let (options, start) = (experiment.options_for(preset, &Method::default()), Instant::now());
            let detection = restore::detect_observed(&case.noisy, &options, observer)?;
            let seconds = start.elapsed().as_secs_f64();
            Ok(Suspects { preset, mask: Arc::new(detection.mask.clone()), detection, seconds })
        };
        Ok(Self { experiment, case, suspects: experiment.presets.iter().map(detect).collect::<Result<_>>()? })
    }

    fn run(&self, entrant: &Entrant, observer: &dyn Observer) -> Result<Run> {
        if observer.progress(Progress { stage: Stage::Minimising, fraction: 0.0 }).is_break() {
            return Err(Error::Cancelled);
        }
        let mut run = match &entrant.contender {
            Contender::Median => {
                let side = self.median_window();
                let name = format!("{} {side}×{side}", entrant.name);
                let entrant = Entrant { label: name.clone(), name, ..entrant.clone() };
                self.filter(entrant, |noisy| restore::median_filter(noisy, side, observer))
            }
            Contender::AdaptiveMedian => self.filter(entrant.clone(), |noisy| {
                Ok(restore::adaptive_median(noisy, self.experiment.options.largest_window))
            }),
            Contender::Restoration { preset, method } => self.inpaint(entrant.clone(), *preset, method, observer),
        }?;
        run.scores = self.case.reference.as_ref().map(|reference| score(reference, &run.image)).transpose()?;
        Ok(run)
    }

    /// A window too small for the density would make the baseline a straw man. The curve fits the best on photographs.
    fn median_window(&self) -> usize {
        let density = self.case.density.unwrap_or(self.suspects[0].detection.report.noise.density);
        let suited = (3..25).step_by(2).find(|&side| side as f64 * (1.0 - density).powf(1.15) > 2.65).unwrap_or(25);
        self.experiment.median_window.unwrap_or(suited)
    }

    fn filter(&self, entrant: Entrant, filter: impl FnOnce(&Image) -> Result<Image> + Send) -> Result<Run> {
        let (image, times) = timed(self.experiment.options.threads, || filter(&self.case.noisy))?;
        Ok(Run {
            entrant,
            image: Arc::new(image?),
            scores: None,
            mask: None,
            report: None,
            wall_seconds: times.wall_seconds,
            cpu_seconds: times.cpu_seconds,
            trace: Arc::default(),
            detection_seconds: 0.0,
        })
    }

    fn inpaint(&self, entrant: Entrant, preset: Preset, method: &Method, observer: &dyn Observer) -> Result<Run> {
        let suspects = self.suspects.iter().find(|found| found.preset == preset).expect("each preset has its G");
        let Case { noisy, reference, .. } = self.case;
        // H and its gradient are traced only along with a PSNR, so without a reference any image must do.
        let trace_against = reference.as_deref().unwrap_or(noisy);
        let options = self.experiment.options_for(preset, method);
        let restored =
            restore::inpaint_observed(noisy, suspects.detection.clone(), &options, observer, Some(trace_against))?;
        Ok(Run {
            entrant,
            image: Arc::new(restored.image),
            scores: None,
            mask: Some(suspects.mask.clone()),
            wall_seconds: restored.report.wall_seconds,
            cpu_seconds: restored.report.cpu_seconds,
            report: Some(restored.report),
            trace: restored.trace.into(),
            detection_seconds: suspects.seconds,
        })
    }
}

/// Passes on the progress of one run as a part of the whole.
struct Part<'a> {
    whole: &'a dyn Observer,
    start: f32,
    share: f32,
}

impl Observer for Part<'_> {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.whole.progress(Progress { fraction: (self.start + self.share * progress.fraction).min(1.0), ..progress })
    }
}
