//! Performance profiles after Dolan and Moré: how far each method's cost lies above the lowest, problem by problem.

mod clock;
mod report;
mod run;
mod standard;
mod stopping;
mod suite;
#[cfg(test)]
mod tests;

use std::fmt;

use serde::Serialize;

pub use run::{profile, profile_observed};
pub(crate) use standard::{StandardSuite, USUAL_DENSITIES};
pub use stopping::StoppingRule;
pub use suite::Suite;

use super::Outcome;
use crate::optimize::Method;

/// What a run is charged for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Cost {
    /// Iterations.
    #[default]
    Iterations,
    /// Evaluations of f with its gradient.
    Evaluations,
    /// Processor time.
    CpuTime,
}

impl Cost {
    pub(crate) const ALL: [Self; 3] = [Self::Iterations, Self::Evaluations, Self::CpuTime];

    /// Infinite for a run that failed.
    fn of(self, run: &Run) -> f64 {
        match self {
            _ if !run.solved => f64::INFINITY,
            Self::Iterations => run.outcome.iterations as f64,
            Self::Evaluations => run.outcome.evaluations as f64,
            Self::CpuTime => run.outcome.cpu_seconds,
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Iterations => "iterations",
            Self::Evaluations => "evaluations",
            Self::CpuTime => "CPU time",
        })
    }
}

/// One method on one problem.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Run {
    /// The problem's id, with its start or its noise if that tells it from others.
    pub problem: String,
    /// The number of variables.
    pub dim: usize,
    /// The method's id, numbered if it was given more than once.
    pub method: String,
    /// Whether it converged; on an image, also within 0.1% of the lowest H that any method reached.
    pub solved: bool,
    /// How it ended.
    #[serde(flatten)]
    pub outcome: Outcome,
}

/// How one method did over a suite, by one cost.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Standing {
    /// The method, as in [`Run::method`].
    pub method: String,
    /// The share of the problems that it solved.
    pub solved: f64,
    /// The share on which no other method cost less. A tie is a win for each.
    pub won: f64,
    /// The geometric mean of its ratios over the problems that every method solved, if there are any.
    pub mean_ratio: Option<f64>,
    /// For each problem, its cost over the lowest; infinite where it failed.
    pub ratios: Vec<f64>,
}

impl Standing {
    /// Its performance profile: the share of the problems that it solved within a factor `tau` of the lowest cost.
    pub fn share_within(&self, tau: f64) -> f64 {
        share_within(&self.ratios, tau)
    }
}

fn share_within(ratios: &[f64], tau: f64) -> f64 {
    ratios.iter().filter(|&&ratio| ratio.is_finite() && ratio <= tau).count() as f64 / ratios.len() as f64
}

/// The runs of some methods on a suite.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Profile {
    suite: Suite,
    methods: Vec<Method>,
    runs: Vec<Run>,
}

impl Profile {
    /// Every run: problem by problem, and within a problem method by method.
    pub fn runs(&self) -> &[Run] {
        &self.runs
    }

    /// How each method did by `cost`, in the order that they were given.
    pub fn standings(&self, cost: Cost) -> Vec<Standing> {
        let problems = || self.runs.chunks(self.methods.len());
        let solved_by_all: Vec<_> = problems().map(|runs| runs.iter().all(|run| run.solved)).collect();
        let standing = |method: usize| {
            let ratios: Vec<_> = problems().map(|runs| ratio(cost, &runs[method], runs)).collect();
            let common = ratios.iter().zip(&solved_by_all).filter(|&(_, &by_all)| by_all);
            let logarithms: Vec<_> = common.map(|(ratio, _)| ratio.ln()).collect();
            let mean = (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp();
            Standing {
                method: self.runs[method].method.clone(),
                solved: share_within(&ratios, f64::INFINITY),
                won: share_within(&ratios, 1.0),
                mean_ratio: (!logarithms.is_empty()).then_some(mean),
                ratios,
            }
        };
        (0..self.methods.len()).map(standing).collect()
    }
}

fn ratio(cost: Cost, run: &Run, rivals: &[Run]) -> f64 {
    // A start that is already a minimum costs no iterations, and a coarse clock may see no time pass.
    let least_cost = if cost == Cost::CpuTime { 1e-7 } else { 1.0 };
    let lowest = rivals.iter().map(|rival| cost.of(rival)).fold(f64::INFINITY, f64::min);
    if run.solved { cost.of(run).max(least_cost) / lowest.max(least_cost) } else { f64::INFINITY }
}
