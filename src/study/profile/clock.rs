//! Times runs that are too short for the processor's clock, by repeating them.
//!
//! That clock counts nanoseconds on Linux, but on Windows it advances only every 15.6 ms.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use crate::Result;
use crate::timing::{Times, thread_seconds};

/// One timing of less than this would mostly measure cold caches.
const LEAST_SECONDS: f64 = 0.002;
/// A timing may be off by one tick of the clock, so it must span several.
const LEAST_TICKS: f64 = 5.0;
/// Repeating ends when this many times the wanted CPU time has passed on the wall, in case the clock is standing still.
const PATIENCE: f64 = 20.0;
/// A clock that has not moved in this time is taken to be broken.
const LONGEST_TICK: Duration = Duration::from_millis(200);

/// The CPU time of a run that has just taken `first` seconds by the clock. `again` repeats it, and gives its CPU time.
pub(super) fn measurable(first: f64, mut again: impl FnMut() -> Result<f64>) -> Result<f64> {
    static LEAST: LazyLock<f64> = LazyLock::new(|| LEAST_SECONDS.max(LEAST_TICKS * tick_seconds()));
    mean_over(*LEAST, first, || {
        let start = Instant::now();
        Ok(Times { cpu_seconds: again()?, wall_seconds: start.elapsed().as_secs_f64() })
    })
}

/// `first` if it is at least `least` seconds, and otherwise the mean of as many more runs as add up to that.
fn mean_over(least: f64, first: f64, mut again: impl FnMut() -> Result<Times>) -> Result<f64> {
    if first >= least {
        return Ok(first);
    }
    let (mut total, mut runs) = (Times::default(), 0.0);
    while total.cpu_seconds < least && total.wall_seconds < PATIENCE * least {
        (total, runs) = (total + again()?, runs + 1.0);
    }
    Ok(if total.cpu_seconds > 0.0 { total.cpu_seconds } else { total.wall_seconds } / runs)
}

/// The step by which this thread's clock advances, or zero if it does not.
fn tick_seconds() -> f64 {
    let (start, before) = (Instant::now(), thread_seconds());
    let mut steps = std::iter::repeat_with(|| thread_seconds() - before);
    steps.find(|&step| step > 0.0 || start.elapsed() > LONGEST_TICK).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    const TICK: f64 = 0.015_625;

    /// What a run of `seconds` is timed at, by a simulated clock that advances in steps of `tick`.
    fn measured(seconds: f64, tick: f64) -> f64 {
        let mut now = 0.3 * TICK;
        let mut run = || {
            let before = (now / tick).floor();
            now += seconds;
            Times { cpu_seconds: ((now / tick).floor() - before) * TICK, wall_seconds: 1.5 * seconds }
        };
        let first = run().cpu_seconds;
        mean_over(LEAST_TICKS * TICK, first, || Ok(run())).unwrap()
    }

    #[test]
    fn a_coarse_clock_times_short_runs_to_within_a_fifth() {
        for seconds in [2e-6, 3e-4, 0.004, 0.02, 0.07, 1.0] {
            let ratio = measured(seconds, TICK) / seconds;
            assert!((0.8..1.25).contains(&ratio), "{seconds} s: {ratio}");
        }
    }

    #[test]
    fn wall_time_stands_in_for_a_clock_that_never_moves() {
        assert!((measured(0.01, f64::INFINITY) - 0.015).abs() < 1e-9);
    }
}
