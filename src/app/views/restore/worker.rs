//! The background half of the pipeline: noise, G, restoration, repairs, scores. It redoes only what has changed.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use ndarray::Array3;

use super::descent::Descent;
use super::evidence::Frames;
use super::inputs::{Inputs, Source};
use crate::app::services::job::Link;
use crate::app::services::same::Same;
use crate::app::services::strokes::{Ink, Strokes};
use crate::restore::{Region, Repair, Repairs};
use crate::{FaultCount, Image, Mask, Observer, Progress, Report, Result, Retouching, Scores, Stage, Verdict, score};

pub enum Update {
    Noisy(Same<Image>),
    Found(Vec<FaultCount>, Suspects),
    /// The minimisation has begun, and will go on adding to this.
    Descending(Arc<Descent>),
    Stage(Stage),
    /// No other is sent until this one has been taken and its token dropped.
    Preview {
        image: Same<Image>,
        _token: Arc<()>,
    },
    Restored(Same<Image>, Report),
    Marked(Marks),
    Scored {
        noisy: Scores,
        restored: Scores,
    },
}

/// The set G.
pub struct Suspects {
    /// Those that have any sample in it.
    pub pixels: Same<Mask>,
    /// How many samples it has, and their share of all.
    pub count: usize,
    pub share: f64,
}

/// Where the result differs from the noisy image, and why.
pub struct Marks {
    pub repaired: Same<Mask>,
    /// `None` in dense noise.
    pub repairs: Option<Same<Vec<Repair>>>,
    pub protected: Option<Same<Mask>>,
    pub strokes: Strokes,
    /// In a series, the frames before and after this one.
    pub frames_around: Option<[Option<Same<Image>>; 2]>,
}

/// The last result of each stage, with what it was made from.
#[derive(Default)]
pub struct Worker {
    noisy: Memo<Source, Same<Image>>,
    frames: Frames,
    retouching: Option<(Inputs, Retouching)>,
    noisy_scores: Memo<[Same<Image>; 2], Scores>,
}

impl Worker {
    pub fn run(
        &mut self,
        inputs: &Inputs,
        clean: Option<Same<Image>>,
        in_view: &dyn Fn() -> Option<Region>,
        link: &Link<Update>,
    ) -> Result<()> {
        let noisy = self.noisy.recall(inputs.source.clone(), || inputs.source.noisy())?;
        link.send(Update::Noisy(noisy.clone()));

        let watcher = Watcher::new(link, &noisy);
        let retouching = self.follow(inputs, &noisy, &watcher)?;
        let set = retouching.mask();
        let suspects = Suspects { pixels: Same::new(set.whole_pixels()), count: set.count(), share: set.share() };
        link.send(Update::Found(retouching.report().faults.clone(), suspects));
        retouching.update(in_view, &watcher)?;
        let restored = Same::new(retouching.image().clone());
        link.send(Update::Restored(restored.clone(), retouching.report().clone()));

        link.check()?;
        let Repairs { samples, list } = Repairs::of(retouching, &noisy);
        link.send(Update::Marked(Marks {
            repaired: Same::new(samples),
            repairs: list.map(Same::new),
            protected: inputs.strokes.whole_mask(Ink::Protect, &noisy).map(Same::new),
            strokes: inputs.strokes.clone(),
            frames_around: inputs.frame.as_ref().map(|frame| self.frames.around(frame)),
        }));

        if let Some(clean) = clean {
            let noisy = self.noisy_scores.recall([clean.clone(), noisy.clone()], || score(&clean, &noisy))?;
            link.check()?;
            link.send(Update::Scored { noisy, restored: score(&clean, &restored)? });
        }
        Ok(())
    }

    /// The restoration, told of all that has changed.
    fn follow(&mut self, inputs: &Inputs, noisy: &Same<Image>, watcher: &Watcher<'_>) -> Result<&mut Retouching> {
        let (known, retouching) = match self.retouching.take_if(|(known, _)| known.detects_as(inputs)) {
            Some(same) => self.retouching.insert(same),
            None => {
                let earlier = self.retouching.as_ref().filter(|(known, _)| known.source.image == inputs.source.image);
                let (options, earlier) =
                    (inputs.options_without_strokes()?, earlier.map(|(_, earlier)| earlier.image()));
                let detected = self.frames.detect(noisy, inputs.frame.as_ref(), &options, watcher)?;
                let begun = Retouching::begin(noisy.0.clone(), detected, &options, earlier)?;
                self.retouching.insert((Inputs { strokes: Strokes::default(), ..inputs.clone() }, begun))
            }
        };
        if known.recipe != inputs.recipe {
            retouching.set_options(inputs.options_without_strokes()?)?;
        }
        for region in inputs.strokes.differences(&known.strokes, noisy) {
            let all = Mask { marked: Array3::from_elem((1, region.rows.len(), region.columns.len()), true) };
            let [include, protect] = Ink::BOTH.map(|ink| inputs.strokes.mask(ink, noisy, &region));
            for (mask, verdict) in
                [(all, Verdict::AsDetected), (include, Verdict::Include), (protect, Verdict::Protect)]
            {
                retouching.overrule(region.clone(), &mask, verdict)?;
            }
        }
        *known = inputs.clone();
        Ok(retouching)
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
    descent: Arc<Descent>,
}

impl<'a> Watcher<'a> {
    fn new(link: &'a Link<Update>, image: &Image) -> Self {
        let interval = Duration::from_millis(200) + Duration::from_nanos(25 * (image.width() * image.height()) as u64);
        Self {
            link,
            interval,
            next_preview: Mutex::new(Instant::now() + interval),
            token: Arc::default(),
            stage: Mutex::new(Stage::Detecting),
            descent: Arc::default(),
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

    fn objective_changed(&self, iteration: usize, change: f64) {
        if self.descent.add(iteration, change) {
            self.link.send(Update::Descending(self.descent.clone()));
        }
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
