//! Keeps the observer informed, and its time out of the report.

use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::canvas::Canvas;
use super::{Observer, Progress, Stage};
use crate::timing::{Times, timed_here};
use crate::{Error, Result};

pub(super) struct Watch<'a> {
    observer: &'a dyn Observer,
    cancelled: AtomicBool,
    /// The bits of the largest fraction so far, which order as non-negative floats do.
    furthest: AtomicU32,
    /// How many threads work apart from each other, so that one of them pausing delays only its share.
    workers: AtomicUsize,
    uncounted: Mutex<Times>,
}

impl<'a> Watch<'a> {
    pub fn new(observer: &'a dyn Observer) -> Self {
        Self { observer, cancelled: false.into(), furthest: 0.into(), workers: 1.into(), uncounted: Mutex::default() }
    }

    /// Tells the observer the progress. Once it has asked to stop, this fails on every thread.
    pub fn report(&self, stage: Stage, fraction: f32) -> Result<()> {
        let bits = fraction.clamp(0.0, 1.0).to_bits();
        let fraction = f32::from_bits(self.furthest.fetch_max(bits, Relaxed).max(bits));
        if self.cancelled.load(Relaxed) || self.observer.progress(Progress { stage, fraction }).is_break() {
            self.cancelled.store(true, Relaxed);
            return Err(Error::Cancelled);
        }
        Ok(())
    }

    pub fn objective_changed(&self, iteration: usize, change: f64) {
        self.observer.objective_changed(iteration, change);
    }

    /// The furthest that the work has been reported to have come.
    pub fn fraction(&self) -> f32 {
        f32::from_bits(self.furthest.load(Relaxed))
    }

    /// Shows the canvas, after `update`, if the observer wants a preview now.
    pub fn offer_preview(&self, canvas: &Canvas<'_>, update: impl FnOnce()) {
        if canvas.previewed && self.observer.wants_preview() {
            self.aside(|| {
                update();
                // A copy, so that the other threads can go on painting.
                let picture = canvas.lock().clone();
                self.observer.preview(&picture);
            });
        }
    }

    /// Says how many independent pieces of work follow, and gives how many of them will run at once.
    pub fn share_out(&self, pieces: usize) -> usize {
        let workers = pieces.clamp(1, rayon::current_num_threads());
        self.workers.store(workers, Relaxed);
        workers
    }

    /// Does work that is no part of restoring, such as scoring.
    pub fn aside<R>(&self, work: impl FnOnce() -> R) -> R {
        let (result, mut times) = timed_here(work);
        times.wall_seconds /= self.workers.load(Relaxed) as f64;
        let mut uncounted = self.uncounted.lock().unwrap_or_else(PoisonError::into_inner);
        *uncounted = *uncounted + times;
        result
    }

    /// The time spent aside.
    pub fn uncounted(self) -> Times {
        self.uncounted.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}
