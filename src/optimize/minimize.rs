//! The loop that all methods share.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::convergence::Convergence;
use super::walk::Walk;
use super::{Limits, Method, Objective, Real, Stop};

/// An objective that falls below this is taken to have no minimum.
const BOTTOMLESS: f64 = -1e100;

/// A point on the way, as an observer sees it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Iterate<'a, T = f64> {
    /// How many iterations led here: 0 at the start.
    pub iteration: usize,
    /// The point.
    pub x: &'a [T],
    /// f(x).
    pub objective: f64,
    /// ‖g‖₂ at x.
    pub gradient_norm: f64,
    /// The evaluations so far.
    pub evaluations: usize,
}

/// Where a minimisation ended, and what it cost.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T = f64> {
    /// The last point that was accepted.
    pub x: Vec<T>,
    /// f(x).
    pub objective: f64,
    /// ‖g‖₂ at x.
    pub gradient_norm: f64,
    /// How many iterations were made.
    pub iterations: usize,
    /// How often f and its gradient were evaluated, always together, the start included.
    pub evaluations: usize,
    /// How often the method's direction was not finite, not downhill or led nowhere, and −g took its place.
    pub restarts: usize,
    /// Why it ended.
    pub stop: Stop,
}

/// Minimises `objective` from `start`. Whatever goes wrong on the way ends it with a [`Stop`] that says so.
pub fn minimize<T: Real>(
    objective: &mut dyn Objective<T>,
    start: Vec<T>,
    method: &Method,
    limits: &Limits,
) -> Solution<T> {
    minimize_observed(objective, start, method, limits, &mut |_| ControlFlow::Continue(()))
}

/// Like [`minimize`], but `observer` sees the start and every iterate, and may cancel.
///
/// Its time does not count towards [`Limits::max_time`].
pub fn minimize_observed<T: Real>(
    objective: &mut dyn Objective<T>,
    start: Vec<T>,
    method: &Method,
    limits: &Limits,
    observer: &mut dyn FnMut(&Iterate<'_, T>) -> ControlFlow<()>,
) -> Solution<T> {
    let mut resumed = Instant::now();
    let mut spent = Duration::ZERO;
    let mut walk = Walk::new(objective, start);
    let mut stepper = method.stepper(&walk, limits.step_unit);
    let mut convergence = Convergence::new(limits, &walk);
    let most_evaluations = limits.max_evaluations.unwrap_or(usize::MAX);
    let mut iterations = 0;

    let stop = loop {
        spent += resumed.elapsed();
        let Walk { f, gradient_norm, evaluations, .. } = walk;
        let verdict =
            observer(&Iterate { iteration: iterations, x: &walk.x, objective: f, gradient_norm, evaluations });
        resumed = Instant::now();

        if verdict.is_break() {
            break Stop::Cancelled;
        } else if f < BOTTOMLESS {
            break Stop::Unbounded;
        } else if !f.is_finite() || !gradient_norm.is_finite() {
            break Stop::NotFinite;
        } else if evaluations > most_evaluations {
            break Stop::EvaluationLimit;
        } else if let Some(stop) = convergence.check(&walk, iterations) {
            break stop;
        } else if evaluations == most_evaluations {
            break Stop::EvaluationLimit;
        } else if iterations >= limits.max_iterations {
            break Stop::IterationLimit;
        } else if limits.max_time.is_some_and(|most| spent >= most) {
            break Stop::TimeLimit;
        }

        match stepper.advance(&mut walk) {
            Ok(()) => iterations += 1,
            Err(Stop::Stalled) => break convergence.after_stalling(&walk),
            Err(stop) => break stop,
        }
    };

    let Walk { x, f, gradient_norm, evaluations, restarts, .. } = walk;
    Solution { x, objective: f, gradient_norm, iterations, evaluations, restarts, stop }
}
