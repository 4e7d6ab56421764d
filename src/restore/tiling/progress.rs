//! Keeps the observer informed, and its time out of the report.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::restore::observer::{Observer, Progress, Stage};
use crate::timing::{Times, timed, timed_here};
use crate::{Error, Image, Result};

/// An observer, and the stretch of its progress bar that some work is to fill.
#[derive(Clone)]
pub struct ProgressBar<'a> {
    pub observer: &'a dyn Observer,
    span: Range<f32>,
    /// False while the work is on something that does not look like the image, such as one of its bands.
    pub previews: bool,
}

impl<'a> ProgressBar<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        Self { observer, span: 0.0..1.0, previews: true }
    }

    /// The stretch between two shares of this one. It shows previews only if this one does and `previews` is true.
    pub fn stretch(&self, shares: Range<f32>, previews: bool) -> Self {
        let span = part_way(&self.span, shares.start)..part_way(&self.span, shares.end);
        Self { observer: self.observer, span, previews: self.previews && previews }
    }

    /// Runs `work` on so many threads, and times it without what the observer costs.
    pub fn run<R: Send>(
        self,
        threads: Option<NonZeroUsize>,
        work: impl FnOnce(&Watch<'_>) -> Result<R> + Send,
    ) -> Result<(R, Times)> {
        let watch = Watch::new(self);
        let (result, times) = timed(threads, || work(&watch))?;
        Ok((result?, times.less(watch.uncounted.into_inner().unwrap_or_else(PoisonError::into_inner))))
    }
}

/// What the threads of one piece of work report to.
pub struct Watch<'a> {
    pub bar: ProgressBar<'a>,
    cancelled: AtomicBool,
    /// The bits of the largest fraction so far. Floats that are not negative sort as their bits do.
    furthest: AtomicU32,
    /// How many threads work apart from each other, so that one of them pausing delays only its share.
    workers: AtomicUsize,
    uncounted: Mutex<Times>,
}

impl<'a> Watch<'a> {
    pub fn new(bar: ProgressBar<'a>) -> Self {
        Self { bar, cancelled: false.into(), furthest: 0.into(), workers: 1.into(), uncounted: Mutex::default() }
    }

    /// Tells the observer the progress. Once it has asked to stop, this fails on every thread.
    pub fn report(&self, stage: Stage, fraction: f32) -> Result<()> {
        self.furthest.fetch_max(fraction.clamp(0.0, 1.0).to_bits(), Relaxed);
        let fraction = part_way(&self.bar.span, self.fraction());
        if self.cancelled.load(Relaxed) || self.bar.observer.progress(Progress { stage, fraction }).is_break() {
            self.cancelled.store(true, Relaxed);
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    /// The furthest that the work has been reported to have come.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.furthest.load(Relaxed))
    }

    /// Shows what `draw` gives, if the observer wants a preview now.
    pub fn offer_preview(&self, draw: impl FnOnce() -> Image) {
        if self.bar.previews && self.bar.observer.wants_preview() {
            self.aside(|| self.bar.observer.preview(&draw()));
        }
    }

    /// Says how many independent pieces of work follow, and gives how many of them will run at once.
    pub fn share_out(&self, pieces: usize) -> usize {
        let workers = pieces.clamp(1, rayon::current_num_threads());
        self.workers.store(workers, Relaxed);
        workers
    }

    /// Does work that is no part of restoring, such as scoring, and keeps its time out of the report.
    pub fn aside<R>(&self, work: impl FnOnce() -> R) -> R {
        let (result, mut times) = timed_here(work);
        times.wall_seconds /= self.workers.load(Relaxed) as f64;
        let mut uncounted = self.uncounted.lock().unwrap_or_else(PoisonError::into_inner);
        *uncounted = *uncounted + times;
        result
    }
}

/// The point of `span` that lies `share` of the way through it.
pub fn part_way(span: &Range<f32>, share: f32) -> f32 {
    span.start + (span.end - span.start) * share
}
