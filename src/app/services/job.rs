//! Work that runs off the UI thread.

use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use egui::Context;

use crate::{Error, Observer, Progress, Result};

/// Progress is drawn no more often than this, so that drawing does not slow the work.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// A place for one background run at a time, which ends in a `T` and may send `U`s on the way.
///
/// Starting a run cancels the one that it replaces, and so does dropping the job.
pub struct Job<T, U = ()> {
    run: Option<Run<T, U>>,
    thread: Option<JoinHandle<()>>,
}

struct Run<T, U> {
    signals: Arc<Signals>,
    updates: Receiver<U>,
    outcome: Receiver<Result<T, String>>,
}

#[derive(Default)]
struct Signals {
    cancelled: AtomicBool,
    /// The bits of an `f32` from 0 to 1.
    progress: AtomicU32,
}

/// The worker's end of a [`Job`]. As an [`Observer`] it carries progress and cancellation.
pub struct Link<U = ()> {
    ctx: Context,
    signals: Arc<Signals>,
    updates: Sender<U>,
}

impl<T, U> Default for Job<T, U> {
    fn default() -> Self {
        Self { run: None, thread: None }
    }
}

impl<T: Send + 'static, U: Send + 'static> Job<T, U> {
    /// Runs `work` as soon as the run before it has stopped, so that a dragged slider never piles runs up.
    pub fn start(&mut self, ctx: &Context, work: impl FnOnce(&Link<U>) -> Result<T> + Send + 'static) {
        let (update_sender, updates) = channel();
        let (outcome_sender, outcome) = channel();
        let signals = Arc::<Signals>::default();
        let link = Link { ctx: ctx.clone(), signals: signals.clone(), updates: update_sender };
        self.run = Some(Run { signals, updates, outcome });

        let previous = self.thread.take();
        let alive = workers(ctx);
        self.thread = Some(std::thread::spawn(move || {
            if let Some(previous) = previous {
                previous.join().ok();
            }
            let outcome = match catch_unwind(AssertUnwindSafe(|| link.check().and_then(|()| work(&link)))) {
                Ok(outcome) => outcome.map_err(|error| error.to_string()),
                Err(_) => Err("the work stopped on an internal error".to_owned()),
            };
            // Nobody listens to a cancelled run.
            outcome_sender.send(outcome).ok();
            link.ctx.request_repaint();
            drop(alive);
        }));
        ctx.request_repaint();
    }

    /// Stops the run. Nothing more is heard of it.
    pub fn cancel(&mut self) {
        self.run = None;
    }

    /// Asks the run to stop, and still hears what it has to say.
    pub fn wind_down(&self) {
        if let Some(run) = &self.run {
            run.signals.cancelled.store(true, Relaxed);
        }
    }

    /// Whether a run has started whose outcome has not been taken.
    pub fn is_running(&self) -> bool {
        self.run.is_some()
    }

    /// The share of the work that is done, while there is a run.
    pub fn progress(&self) -> Option<f32> {
        self.run.as_ref().map(|run| f32::from_bits(run.signals.progress.load(Relaxed)))
    }

    /// Hands the updates that have arrived to `update`, then gives the outcome if there is one.
    pub fn poll(&mut self, update: impl FnMut(U)) -> Option<Result<T, String>> {
        let run = self.run.as_ref()?;
        let outcome = run.outcome.try_recv().ok();
        run.updates.try_iter().for_each(update);
        if outcome.is_some() {
            self.run = None;
        }
        outcome
    }

    /// The outcome, once, of a run that sends no updates.
    pub fn finished(&mut self) -> Option<Result<T, String>> {
        self.poll(drop)
    }

    /// Blocks until the worker has stopped. Only for closing the window while a file is being written.
    pub fn wait(&mut self) {
        if let Some(thread) = self.thread.take() {
            thread.join().ok();
        }
    }
}

impl<T, U> Drop for Run<T, U> {
    fn drop(&mut self) {
        self.signals.cancelled.store(true, Relaxed);
    }
}

impl<U> Link<U> {
    /// Hands `update` to the window.
    pub fn send(&self, update: U) {
        self.updates.send(update).ok();
        self.ctx.request_repaint();
    }

    /// Notes the share of the work that is done, and says whether to go on.
    pub fn advance(&self, fraction: f32) -> ControlFlow<()> {
        let before = f32::from_bits(self.signals.progress.swap(fraction.to_bits(), Relaxed));
        if (before * 500.0) as u32 != (fraction * 500.0) as u32 {
            self.ctx.request_repaint_after(PROGRESS_INTERVAL);
        }
        if self.check().is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    /// Fails once the run has been cancelled.
    pub fn check(&self) -> Result<()> {
        if self.signals.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }
}

impl<U: Send> Observer for Link<U> {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.advance(progress.fraction)
    }
}

/// A token that each worker of this window holds while it lives, so that tests can wait for them all.
pub fn workers(ctx: &Context) -> Arc<()> {
    ctx.data_mut(|data| data.get_temp_mut_or_default::<Arc<()>>(egui::Id::unique("workers")).clone())
}
