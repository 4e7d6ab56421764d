//! Runs work on threads of its own, so that its processor time can be told from the rest of the program's.

use std::num::NonZeroUsize;
use std::ops::Add;
use std::time::Instant;

use cpu_time::ThreadTime;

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

/// Runs `work` on a new pool of `threads` threads (`None`: one for each core), and times that pool.
pub(crate) fn timed<R: Send>(threads: Option<NonZeroUsize>, work: impl FnOnce() -> R + Send) -> Result<(R, Times)> {
    let threads = threads.map_or(0, |count| count.get().min(MOST_THREADS));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .map_err(|cause| Error::InvalidSetting(format!("the threads could not be started: {cause}")))?;
    let start = Instant::now();
    let result = pool.install(work);
    let wall_seconds = start.elapsed().as_secs_f64();
    let cpu_seconds = pool.broadcast(|_| thread_seconds()).into_iter().sum();
    Ok((result, Times { wall_seconds, cpu_seconds }))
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
