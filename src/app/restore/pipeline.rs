//! Keeps the result in step with the controls: noise, G, restoration, scores. Only stages whose inputs changed run.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::brush::{self, Ink, Stroke};
use crate::app::job::{Job, Link};
use crate::app::recipe::{MaskFile, Recipe, Same};
use crate::app::view::Shared;
use crate::restore::{Detection, detect, mend};
use crate::{Image, Mask, Noise, Observer, Options, Progress, Report, Restored, Result, Scores, Stage, score};

/// All that the result depends on.
#[derive(Clone, PartialEq)]
pub struct Inputs {
    pub source: Source,
    pub recipe: Recipe,
    pub mask: Option<MaskFile>,
    pub strokes: Vec<Same<Stroke>>,
}

/// A page of the file, and the noise to add to it.
#[derive(Clone, PartialEq)]
pub struct Source {
    pub image: Same<Image>,
    pub page: usize,
    pub noise: Option<Noise>,
}

impl Source {
    pub fn noisy(&self) -> Result<Same<Image>> {
        match self.noise {
            Some(noise) => noise.apply_to_page(&self.image, self.page).map(Same::new),
            None => Ok(self.image.clone()),
        }
    }
}

impl Inputs {
    /// The options that find G and fill it.
    pub fn options(&self) -> Result<Options> {
        let (width, height) = (self.source.image.width(), self.source.image.height());
        Ok(Options {
            mask: self.mask.as_ref().map(|file| file.for_size(width, height)).transpose()?,
            include: brush::mask(&self.strokes, Ink::Include, width, height),
            protect: brush::mask(&self.strokes, Ink::Protect, width, height),
            ..self.recipe.options()
        })
    }
}

/// G, and the brush strokes that went into it.
#[derive(Clone)]
pub struct Found {
    pub detection: Same<Detection>,
    pub protected: Option<Same<Mask>>,
    pub strokes: usize,
}

/// What there is to show. The pictures of one run stay until the next has its own, so that nothing flickers.
#[derive(Default)]
pub struct Outputs {
    pub noisy: Option<Same<Image>>,
    pub found: Option<Found>,
    /// The result, or the newest preview of it.
    pub restored: Option<Same<Image>>,
    /// Only once `restored` is the result of the present inputs.
    pub report: Option<Report>,
    pub noisy_scores: Option<Scores>,
    pub scores: Option<Scores>,
}

enum Update {
    Noisy(Same<Image>),
    Found(Found),
    Stage(Stage),
    /// No other is sent until this one has been taken and its token dropped.
    Preview {
        image: Same<Image>,
        _token: Arc<()>,
    },
    Restored(Same<Image>, Report),
    Scored {
        noisy: Scores,
        restored: Scores,
    },
}

pub struct Pipeline {
    /// The inputs and the clean image of the last run.
    started: Option<(Inputs, Option<Same<Image>>)>,
    job: Job<(), Update>,
    memory: Arc<Mutex<Memory>>,
    stage: Stage,
    pub outputs: Outputs,
}

impl Default for Pipeline {
    fn default() -> Self {
        let (job, memory, outputs) = Default::default();
        Self { started: None, job, memory, stage: Stage::Detecting, outputs }
    }
}

impl Pipeline {
    /// Starts a run if anything has changed.
    pub fn follow(&mut self, shared: &Shared, inputs: Inputs, clean: Option<Same<Image>>) {
        let wanted = (inputs, clean);
        if self.started.as_ref() != Some(&wanted) {
            self.started = Some(wanted.clone());
            self.stage = Stage::Detecting;
            (self.outputs.report, self.outputs.scores, self.outputs.noisy_scores) = (None, None, None);
            let memory = self.memory.clone();
            self.job.start(&shared.ctx, move |link| {
                memory.lock().unwrap_or_else(PoisonError::into_inner).run(&wanted.0, wanted.1, link)
            });
        }
    }

    /// Takes in what the run has made.
    pub fn receive(&mut self, shared: &mut Shared) {
        let outputs = &mut self.outputs;
        let outcome = self.job.poll(|update| match update {
            Update::Noisy(image) => outputs.noisy = Some(image),
            Update::Found(found) => outputs.found = Some(found),
            Update::Stage(stage) => self.stage = stage,
            Update::Preview { image, .. } => outputs.restored = Some(image),
            Update::Restored(image, report) => (outputs.restored, outputs.report) = (Some(image), Some(report)),
            Update::Scored { noisy, restored } => {
                (outputs.noisy_scores, outputs.scores) = (Some(noisy), Some(restored))
            }
        });
        if matches!(outcome, Some(Err(_))) && outputs.report.is_none() {
            (outputs.found, outputs.restored) = (None, None);
        }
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
            _ if self.outputs.report.is_some() => "Scoring…",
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
        (self.started, self.memory) = Default::default();
    }
}

/// The last result of each stage, with what it was made from.
#[derive(Default)]
struct Memory {
    noisy: Memo<Source, Same<Image>>,
    found: Memo<Inputs, Found>,
    restored: Memo<Inputs, (Same<Image>, Report)>,
    noisy_scores: Memo<[Same<Image>; 2], Scores>,
}

impl Memory {
    fn run(&mut self, inputs: &Inputs, clean: Option<Same<Image>>, link: &Link<Update>) -> Result<()> {
        let noisy = self.noisy.recall(inputs.source.clone(), || inputs.source.noisy())?;
        link.send(Update::Noisy(noisy.clone()));

        let options = inputs.options()?;
        let watcher = Watcher::new(link, &noisy);
        let found = self.found.recall(Inputs { recipe: inputs.recipe.for_detection(), ..inputs.clone() }, || {
            let detection = Same::new(detect(&noisy, &options, &watcher)?);
            Ok(Found { detection, protected: options.protect.clone().map(Same::new), strokes: inputs.strokes.len() })
        })?;
        link.send(Update::Found(found.clone()));

        let (restored, report) = self.restored.recall(inputs.clone(), || {
            link.check()?;
            let Restored { image, report, .. } =
                mend(&noisy, Detection::clone(&found.detection), &options, &watcher, None)?;
            Ok((Same::new(image), report))
        })?;
        link.send(Update::Restored(restored.clone(), report));

        if let Some(clean) = clean {
            let noisy = self.noisy_scores.recall([clean.clone(), noisy.clone()], || score(&clean, &noisy))?;
            link.check()?;
            link.send(Update::Scored { noisy, restored: score(&clean, &restored)? });
        }
        Ok(())
    }
}

struct Memo<K, V>(Option<(K, V)>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V: Clone> Memo<K, V> {
    fn recall(&mut self, key: K, make: impl FnOnce() -> Result<V>) -> Result<V> {
        // An outdated value goes first, since two of them may not fit in memory.
        let value = self.0.take().filter(|known| known.0 == key).map_or_else(make, |known| Ok(known.1))?;
        self.0 = Some((key, value.clone()));
        Ok(value)
    }
}

/// Passes on the progress, and previews at a pace that leaves most of the time for the work.
struct Watcher<'a> {
    link: &'a Link<Update>,
    interval: Duration,
    next_preview: Mutex<Instant>,
    /// Shared with a preview that is waiting, so that a minimised window collects no pile of them.
    token: Arc<()>,
    stage: Mutex<Stage>,
}

impl<'a> Watcher<'a> {
    fn new(link: &'a Link<Update>, image: &Image) -> Self {
        let interval = Duration::from_millis(200) + Duration::from_nanos(60 * (image.width() * image.height()) as u64);
        Self {
            link,
            interval,
            next_preview: Mutex::new(Instant::now() + interval),
            token: Arc::default(),
            stage: Mutex::new(Stage::Detecting),
        }
    }
}

impl Observer for Watcher<'_> {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        // Tiles pass through the stages at their own pace, and the caption should not flicker between them.
        if let Ok(mut stage) = self.stage.try_lock()
            && progress.stage as u8 > *stage as u8
        {
            *stage = progress.stage;
            self.link.send(Update::Stage(progress.stage));
        }
        self.link.advance(progress.fraction)
    }

    fn wants_preview(&self) -> bool {
        let now = Instant::now();
        let due = self.next_preview.try_lock().ok().filter(|next| **next <= now && Arc::strong_count(&self.token) == 1);
        due.map(|mut next| *next = now + self.interval).is_some()
    }

    fn preview(&self, image: &Image) {
        self.link.send(Update::Preview { image: Same::new(image.clone()), _token: self.token.clone() });
    }
}
