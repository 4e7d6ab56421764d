//! When a minimisation ends, and why it did.

use std::fmt;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// The test of convergence. A gradient of exactly zero passes any of them.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Tolerance {
    /// ‖g‖₂ is at most this.
    GradientNorm(f64),
    /// ‖g‖∞ is less than this share of 1 + |f|.
    LargestGradient(f64),
    /// f has fallen by less than this share of itself over the last 10 iterations, or cannot fall at all. Zero is
    /// never met. If the gradient is still large then, the run ends as [`Stop::Jammed`] or [`Stop::Stalled`].
    RelativeDecrease(f64),
    /// ‖g‖∞ is at most this, or at most 10⁻¹² of what it was at the start.
    LargestEntry(f64),
    /// ‖g‖₂ is at most this share of what it was at the start.
    RelativeGradient(f64),
}

impl Tolerance {
    /// The number in the test.
    pub(crate) fn bound(mut self) -> f64 {
        *self.bound_mut()
    }

    fn bound_mut(&mut self) -> &mut f64 {
        let (Self::GradientNorm(bound)
        | Self::LargestGradient(bound)
        | Self::RelativeDecrease(bound)
        | Self::LargestEntry(bound)
        | Self::RelativeGradient(bound)) = self;
        bound
    }

    /// The test in words, as they follow "stop when".
    pub(crate) fn condition(self) -> &'static str {
        match self {
            Self::GradientNorm(_) => "the norm of the gradient is at most the tolerance",
            Self::LargestGradient(_) => "every entry of the gradient is less than the tolerance times 1 + |f|",
            Self::RelativeDecrease(_) => "f has fallen by less than the tolerance times |f| in ten iterations",
            Self::LargestEntry(_) => {
                "no entry of the gradient exceeds the tolerance, or 1e-12 times the largest at the start"
            }
            Self::RelativeGradient(_) => "the norm of the gradient is at most the tolerance times that at the start",
        }
    }

    /// The same test with a number that a user gave.
    pub(crate) fn with_bound(mut self, given: f64) -> Result<Self> {
        if !(0.0..f64::INFINITY).contains(&given) {
            return Err(Error::InvalidSetting(format!("the tolerance must be zero or a positive number, not {given}")));
        }
        *self.bound_mut() = given;
        Ok(self)
    }
}

/// When to stop. The default is ‖g‖₂ ≤ 10⁻⁶ within 10,000 iterations.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Limits {
    /// The test of convergence.
    pub tolerance: Tolerance,
    /// The most iterations. With zero, the start is evaluated and returned.
    pub max_iterations: usize,
    /// The most evaluations. The iteration that passes it is finished, but no longer counts as converging.
    pub max_evaluations: Option<usize>,
    /// The most wall time. It is checked between iterations.
    pub max_time: Option<Duration>,
    /// Methods that bound a step's length measure it as ‖s‖ / `step_unit`. Use √n to bound it per variable.
    pub step_unit: f64,
    /// A gradient no longer than this counts as zero, whatever the tolerance.
    pub(crate) negligible_gradient: f64,
}

impl Limits {
    /// Limits with no bound on evaluations or time, and steps measured by their plain length.
    pub fn new(tolerance: Tolerance, max_iterations: usize) -> Self {
        Self {
            tolerance,
            max_iterations,
            max_evaluations: None,
            max_time: None,
            step_unit: 1.0,
            negligible_gradient: 0.0,
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self::new(Tolerance::GradientNorm(1e-6), 10_000)
    }
}

/// Why a minimisation ended. It displays as the word that JSON and CSV know it by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    /// The tolerance was met.
    Converged,
    /// The iterations ran out.
    IterationLimit,
    /// The time ran out.
    TimeLimit,
    /// The observer asked to stop.
    Cancelled,
    /// No step lowers f any more: rounding has the last word, or the gradient is wrong.
    Stalled,
    /// f or the norm of its gradient is NaN or infinite at the current point.
    NotFinite,
    /// f seems to fall without end.
    Unbounded,
    /// The evaluations ran out.
    EvaluationLimit,
    /// f has all but stopped falling although its gradient is large: the method's steps have become tiny.
    Jammed,
}

impl fmt::Display for Stop {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
