//! The standard unconstrained test problems.

mod blocks;
mod chained;
mod coupled;
mod cutest;
mod dixmaan;
mod separable;
mod size;
#[cfg(test)]
mod tests;

use std::fmt;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::{Arc, LazyLock};

use serde::Serialize;
use size::Size;

use super::Outcome;
use crate::optimize::{Limits, Method, Objective, minimize_observed};
use crate::timing::{timed, timed_here};
use crate::{Error, Result, lookup};

/// A method that remembers twenty pairs needs 3.6 GB for this many.
const MOST_VARIABLES: usize = 10_000_000;
/// The size of a problem that no study gives one.
const USUAL_DIM: usize = 1000;

/// A built-in problem.
#[derive(Clone, Copy)]
struct Definition {
    id: &'static str,
    start: Start,
    /// Gives f, and writes its gradient.
    function: fn(&[f64], &mut [f64]) -> f64,
    size: Size,
    usual_dim: usize,
}

#[derive(Clone, Copy)]
enum Start {
    /// These values, over and over.
    Repeat(&'static [f64]),
    /// A function of the index i, from 1, and of n.
    Each(fn(f64, f64) -> f64),
}

fn classical() -> impl Iterator<Item = &'static Definition> {
    [blocks::ALL, separable::ALL, chained::ALL, coupled::ALL, dixmaan::ALL].into_iter().flatten()
}

static CUTEST: LazyLock<Vec<Definition>> = LazyLock::new(cutest::definitions);

fn definitions() -> impl Iterator<Item = &'static Definition> {
    classical().chain(CUTEST.iter())
}

fn find(id: &str) -> Result<&'static Definition> {
    lookup::by_id("problem", id, definitions(), |it| it.id).map_err(|unknown| {
        let prefixed = format!("cutest:{}", id.trim());
        CUTEST.iter().find(|it| it.id.eq_ignore_ascii_case(&prefixed)).map_or(unknown, |it| {
            Error::InvalidSetting(format!("unknown problem '{id}'; CUTEst's problem of that name is {}", it.id))
        })
    })
}

/// A line of `unsalt solve --list`.
#[derive(Serialize)]
pub(crate) struct Listing {
    pub id: &'static str,
    /// The number of variables unless another is given.
    pub dim: usize,
    /// The numbers that it may have, in words.
    pub sizes: String,
}

type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

/// A function to minimise and a point to start from: a standard test problem, or your own.
///
/// It is an [`Objective`], and displays as its id.
#[derive(Clone)]
#[non_exhaustive]
pub struct Problem {
    id: String,
    function: Arc<Function>,
    dim: usize,
    /// Repeated to make `dim` values.
    start: Vec<f64>,
    /// The start as the user gave it, or nothing for the standard one.
    start_label: Option<String>,
}

impl Problem {
    /// The id of every built-in problem.
    pub fn ids() -> impl Iterator<Item = &'static str> {
        definitions().map(|definition| definition.id)
    }

    pub(crate) fn listings() -> impl Iterator<Item = Listing> {
        definitions().map(|it| Listing { id: it.id, dim: it.usual_dim, sizes: it.size.to_string() })
    }

    /// The CUTEst problems, at the sizes of the MSCG study.
    pub(super) fn cutest() -> impl Iterator<Item = Self> {
        CUTEST.iter().map(|it| Self::new(it.id, it.usual_dim).expect("a problem allows its usual size"))
    }

    /// The built-in problem with this id at its usual size: the MSCG study's for `cutest:NAME`, and otherwise 1,000.
    pub fn usual(id: &str) -> Result<Self> {
        Self::new(id, find(id)?.usual_dim)
    }

    /// The built-in problem with this id, in `dim` variables, from its standard start.
    pub fn new(id: &str, dim: usize) -> Result<Self> {
        let &Definition { id, start, function, size, .. } = find(id)?;
        if !size.allows(dim) || dim > MOST_VARIABLES {
            let need = if size.allows(dim) { format!("at most {MOST_VARIABLES}") } else { size.to_string() };
            return Err(Error::InvalidSetting(format!("the dimension of {id} must be {need}, not {dim}")));
        }
        let start = match start {
            Start::Repeat(values) => values.to_vec(),
            Start::Each(value) => (1..=dim).map(|i| value(i as f64, dim as f64)).collect(),
        };
        Ok(Self { id: id.into(), function: Arc::new(function), dim, start, start_label: None })
    }

    /// A problem of your own. `function` gives f at its first argument, and writes the gradient to its second.
    pub fn custom(
        id: impl Into<String>,
        start: Vec<f64>,
        function: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        Self { id: id.into(), function: Arc::new(function), dim: start.len(), start, start_label: None }
    }

    /// The same problem from another start, which is `values` over and over.
    pub fn starting_at(self, values: &[f64]) -> Result<Self> {
        if !(1..=self.dim).contains(&values.len()) || values.iter().any(|value| !value.is_finite()) {
            return Err(Error::InvalidSetting(format!("the start must be from 1 to {} finite numbers", self.dim)));
        }
        let label = values.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
        Ok(Self { start: values.to_vec(), start_label: Some(label), ..self })
    }

    /// The name that it is known by.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The number of variables.
    pub fn dim(&self) -> usize {
        self.dim
    }

    /// The point to start from.
    pub fn start(&self) -> Vec<f64> {
        self.start.iter().copied().cycle().take(self.dim).collect()
    }

    /// Minimises it on one thread, and times that.
    pub fn solve(&self, method: &Method, limits: &Limits) -> Result<Outcome> {
        let solve = || self.solve_here(method, limits, &mut |_| ControlFlow::Continue(()));
        Ok(timed(Some(NonZeroUsize::MIN), solve)?.0)
    }

    /// Minimises it and times this thread. `go_on` hears the number of each iteration.
    pub(super) fn solve_here(
        &self,
        method: &Method,
        limits: &Limits,
        go_on: &mut dyn FnMut(usize) -> ControlFlow<()>,
    ) -> Outcome {
        let (mut objective, start) = (self.function.as_ref(), self.start());
        let (solution, times) =
            timed_here(|| minimize_observed(&mut objective, start, method, limits, &mut |at| go_on(at.iteration)));
        Outcome::new(&solution, times.cpu_seconds)
    }

    /// Its id, with the start if that is not the standard one.
    pub(super) fn label(&self) -> String {
        self.start_label.as_ref().map_or_else(|| self.id.clone(), |start| format!("{self} from {start}"))
    }
}

impl Objective for Problem {
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        (self.function)(x, gradient)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(&self.id)
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} in {} variables", self.label(), self.dim)
    }
}
