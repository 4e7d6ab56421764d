//! Runs work on threads of its own, so that its processor time can be told from the rest of the program's.

use std::cell::RefCell;
use std::num::NonZeroUsize;
use std::ops::Add;
use std::time::Instant;

use cpu_time::ThreadTime;
use rayon::ThreadPool;

use crate::{Error, Result};

/// More threads than this only cost memory.
const MOST_THREADS: usize = 512;

/// How long something took.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Times {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
}

impl Times {
    /// These times without a part of them.
    pub fn less(self, part: Self) -> Self {
        Self {
            wall_seconds: (self.wall_seconds - part.wall_seconds).max(0.0),
            cpu_seconds: (self.cpu_seconds - part.cpu_seconds).max(0.0),
        }
    }
}

impl Add for Times {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { wall_seconds: self.wall_seconds + other.wall_seconds, cpu_seconds: self.cpu_seconds + other.cpu_seconds }
    }
}

struct Workers {
    pool: ThreadPool,
    asked_for: Option<NonZeroUsize>,
    /// What the threads have had so far.
    cpu_seconds: f64,
}

impl Workers {
    fn start(threads: Option<NonZeroUsize>) -> Result<Self> {
        let builder =
            rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, |count| count.get().min(MOST_THREADS)));
        let pool = builder
            .build()
            .map_err(|cause| Error::InvalidSetting(format!("the threads could not be started: {cause}")))?;
        Ok(Self { pool, asked_for: threads, cpu_seconds: 0.0 })
    }
}

thread_local! {
    /// Inside [`keeping_threads`], there is a place here for the workers between two steps.
    static KEPT: RefCell<Option<Option<Workers>>> = const { RefCell::new(None) };
}

/// Runs `steps` with one pool of `threads` for all its calls of [`timed`]. The pool ends when the steps do.
///
/// The threads start now, while a first step may be reading a file. Starting them takes a noticeable part of a small
/// picture's time, and those that get work at once often share one core until the system notices.
pub(crate) fn keeping_threads<R>(threads: Option<NonZeroUsize>, steps: impl FnOnce() -> R) -> R {
    // If they cannot start, the step that needs them will say so.
    let outer = KEPT.replace(Some(Workers::start(threads).ok()));
    let result = steps();
    KEPT.set(outer);
    result
}

/// Runs `work` on a pool of `threads` threads (`None`: one for each core) that does nothing else, and times that pool.
pub(crate) fn timed<R: Send>(threads: Option<NonZeroUsize>, work: impl FnOnce() -> R + Send) -> Result<(R, Times)> {
    let kept = KEPT.with_borrow_mut(|place| place.as_mut()?.take()).filter(|kept| kept.asked_for == threads);
    let workers = kept.map_or_else(|| Workers::start(threads), Ok)?;
    let start = Instant::now();
    let result = workers.pool.install(work);
    let wall_seconds = start.elapsed().as_secs_f64();
    let cpu_seconds = workers.pool.broadcast(|_| thread_seconds()).into_iter().sum();
    let times = Times { wall_seconds, cpu_seconds: cpu_seconds - workers.cpu_seconds };
    KEPT.with_borrow_mut(|place| place.as_mut().map(|place| place.replace(Workers { cpu_seconds, ..workers })));
    Ok((result, times))
}

/// Runs `work` on this thread, and times this thread.
pub(crate) fn timed_here<R>(work: impl FnOnce() -> R) -> (R, Times) {
    let (start, cpu_before) = (Instant::now(), thread_seconds());
    let result = work();
    (result, Times { wall_seconds: start.elapsed().as_secs_f64(), cpu_seconds: thread_seconds() - cpu_before })
}

/// The processor time that this thread has had.
pub(crate) fn thread_seconds() -> f64 {
    ThreadTime::try_now().map_or(0.0, |time| time.as_duration().as_secs_f64())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn threads_are_handed_on_only_between_steps_that_ask_for_as_many() {
        let worker = |threads| timed(NonZeroUsize::new(threads), || std::thread::current().id()).unwrap().0;
        let [first, second, wider] = keeping_threads(NonZeroUsize::new(1), || [worker(1), worker(1), worker(2)]);
        assert!(first == second && wider != first);
        assert_ne!(worker(1), worker(1));
    }
}
