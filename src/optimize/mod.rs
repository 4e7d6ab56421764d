//! Minimises a smooth function of many variables. Knows nothing of images.
#![allow(missing_docs, dead_code)]

use std::ops::ControlFlow;
use std::time::Duration;

pub trait Real: Copy + Send + Sync + 'static {}
impl Real for f32 {}
impl Real for f64 {}

pub trait Objective<T: Real = f64> {
    /// f(x), with its gradient written to `gradient`.
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> f64;

    /// Writes x + step·d to `point` and the gradient there to `gradient`; gives (f, gradient·d). Images fuse this.
    fn evaluate_along(&mut self, _x: &[T], _d: &[T], _step: T, _point: &mut [T], _gradient: &mut [T]) -> (f64, f64) {
        todo!()
    }
}

/// A method with its parameters and line-search constants. FromStr by id, Default gshs.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Method {}

impl Method {
    pub fn id(&self) -> &str {
        "gshs"
    }
}

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Tolerance {
    GradientNorm(f64),
    /// f has fallen by less than this share of itself over the last 10 iterations.
    RelativeDecrease(f64),
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Limits {
    pub tolerance: Tolerance,
    pub max_iterations: usize,
    pub max_time: Option<Duration>,
    /// Trust regions measure a step as ‖s‖ / step_unit.
    pub step_unit: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Stop {
    Converged,
    IterationLimit,
    TimeLimit,
    Cancelled,
}

#[non_exhaustive]
pub struct Iterate<'a, T> {
    pub iteration: usize,
    pub x: &'a [T],
    pub objective: f64,
    pub gradient_norm: f64,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution<T = f64> {
    pub x: Vec<T>,
    pub objective: f64,
    pub gradient_norm: f64,
    pub iterations: usize,
    pub evaluations: usize,
    pub restarts: usize,
    pub stop: Stop,
}

/// `observer` sees the start (iteration 0) and every iterate. Its time does not count towards `max_time`.
pub fn minimize_observed<T: Real>(
    _objective: &mut dyn Objective<T>,
    _start: Vec<T>,
    _method: &Method,
    _limits: &Limits,
    _observer: &mut dyn FnMut(&Iterate<'_, T>) -> ControlFlow<()>,
) -> Solution<T> {
    todo!()
}
