//! Runs one stage on one part: its threads, its times and its share of the progress bar.

use std::ops::{ControlFlow, Range};

use super::parts::Parts;
use crate::restore::watch::Watch;
use crate::restore::{Observer, Options, Progress};
use crate::timing::{Times, timed};
use crate::{Image, Result};

/// Where there are several parts, the share of the progress bar that finding G takes.
pub(super) const DETECTING: f32 = 0.3;

/// Runs a stage on the options' threads, and times it without what the observer costs.
pub(super) fn watched<R: Send>(
    options: &Options,
    observer: &dyn Observer,
    stage: impl FnOnce(&Watch<'_>) -> Result<R> + Send,
) -> Result<(R, Times)> {
    let watch = Watch::new(observer);
    let (result, times) = timed(options.threads, || stage(&watch))?;
    Ok((result?, times.less(watch.uncounted())))
}

/// Passes on the progress of one part as that of its image. A part is no preview of the image.
pub(super) struct PartObserver<'a> {
    pub observer: &'a dyn Observer,
    pub span: Range<f32>,
    pub shows_previews: bool,
}

impl<'a> PartObserver<'a> {
    /// `stage` is the span that all the parts share, if there are several.
    pub fn new(observer: &'a dyn Observer, parts: &Parts<'_>, index: usize, stage: Range<f32>) -> Self {
        let count = parts.groups.len();
        let edge = |index: usize| stage.start + (stage.end - stage.start) * index as f32 / count as f32;
        let span = if count == 1 { 0.0..1.0 } else { edge(index)..edge(index + 1) };
        Self { observer, span, shows_previews: parts.is_plain() }
    }
}

impl Observer for PartObserver<'_> {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        let fraction = self.span.start + (self.span.end - self.span.start) * progress.fraction;
        self.observer.progress(Progress { fraction, ..progress })
    }

    fn wants_preview(&self) -> bool {
        self.shows_previews && self.observer.wants_preview()
    }

    fn preview(&self, image: &Image) {
        self.observer.preview(image);
    }

    fn objective_changed(&self, iteration: usize, change: f64) {
        self.observer.objective_changed(iteration, change);
    }
}
