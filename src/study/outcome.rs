//! The figures that every study reports of a minimisation.

use std::fmt;

use serde::Serialize;

use crate::optimize::{Solution, Stop};

/// How a timed minimisation ended, and what it cost. It displays as a phrase for people.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// f at the end.
    pub objective: f64,
    /// ‖g‖₂ at the end. It is NaN for an image, whose channels are minimised apart.
    pub gradient_norm: f64,
    /// How many iterations were made.
    pub iterations: usize,
    /// How often f and its gradient were evaluated.
    pub evaluations: usize,
    /// How often −g replaced the method's direction.
    pub restarts: usize,
    /// Why it ended.
    pub stop: Stop,
    /// Processor time over all threads.
    pub cpu_seconds: f64,
}

impl Outcome {
    pub(super) fn new(solution: &Solution, cpu_seconds: f64) -> Self {
        let &Solution { objective, gradient_norm, iterations, evaluations, restarts, stop, .. } = solution;
        Self { objective, gradient_norm, iterations, evaluations, restarts, stop, cpu_seconds }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { stop, iterations, evaluations, restarts, cpu_seconds, .. } = self;
        let counts = format!("iterations {iterations}, evaluations {evaluations}, restarts {restarts}");
        write!(formatter, "{stop} ({counts}, CPU {cpu_seconds:.4} s)")
    }
}
