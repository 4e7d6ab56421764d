//! The state that every method moves: a point, a direction, and a trial point along it.

use std::mem::swap;

use super::line_search::{Probe, Search};
use super::{Objective, Real, Stop, Wolfe, kernels};

/// How often in a row a method may reject its step and shorten it before it has stalled.
pub(super) const MOST_REJECTIONS: usize = 200;

/// What tells one method from another.
pub(super) trait Stepper<T: Real> {
    /// Makes one iteration, and leaves the walk with the norm of its new gradient.
    fn advance(&mut self, walk: &mut Walk<'_, T>) -> Result<(), Stop>;
}

/// The five vectors of a minimisation, and its counters.
pub(super) struct Walk<'a, T: Real> {
    objective: &'a mut dyn Objective<T>,
    pub x: Vec<T>,
    pub g: Vec<T>,
    pub d: Vec<T>,
    /// The last point probed; after [`Self::accept`], the point that was left.
    pub other_x: Vec<T>,
    /// The gradient at `other_x`.
    pub other_g: Vec<T>,
    pub f: f64,
    pub gradient_norm: f64,
    pub evaluations: usize,
    pub restarts: usize,
    /// An f near zero may be a difference of larger terms, whose rounding remains. This stands in for their size.
    least_magnitude: f64,
}

impl<'a, T: Real> Walk<'a, T> {
    pub fn new(objective: &'a mut dyn Objective<T>, x: Vec<T>) -> Self {
        let zeros = || vec![T::default(); x.len()];
        let mut g = zeros();
        let f = objective.evaluate(&x, &mut g);
        Self {
            objective,
            d: zeros(),
            other_x: x.clone(),
            other_g: zeros(),
            f,
            gradient_norm: kernels::dot(&g, &g).sqrt(),
            evaluations: 1,
            restarts: 0,
            least_magnitude: f.abs().min(1.0),
            x,
            g,
        }
    }

    /// Sets d to −g, and gives the slope along it.
    pub fn face_downhill(&mut self) -> f64 {
        kernels::assign(&mut self.d, (-1.0, &self.g), (0.0, &self.g));
        -self.gradient_norm.powi(2)
    }

    /// Evaluates x + step·d.
    pub fn probe(&mut self, step: f64) -> Probe {
        let step = T::nearest(step);
        let (value, slope) =
            self.objective.evaluate_along(&self.x, &self.d, step, &mut self.other_x, &mut self.other_g);
        self.evaluations += 1;
        Probe { step: step.into(), value, slope }
    }

    /// How much lower `trial` lies than x, where d has this `slope`; −∞ if it is not finite.
    pub fn decrease(&self, slope: f64, trial: Probe) -> f64 {
        -self.origin(slope).rise_to(trial, self.noise())
    }

    /// The line along d, which has this `slope` at x. A direction that is not finite or not downhill stalls at once.
    pub fn line(&self, slope: f64, wolfe: Wolfe) -> Result<Search, Stop> {
        if !is_downhill(slope) {
            return Err(Stop::Stalled);
        }
        Ok(Search { origin: self.origin(slope), wolfe, noise: self.noise(), resolution: 4.0 * T::EPSILON })
    }

    /// Makes the strong Wolfe search along that [line](Self::line).
    pub fn search(&mut self, slope: f64, first_step: f64, wolfe: Wolfe) -> Result<Probe, Stop> {
        self.line(slope, wolfe)?.run(first_step, &mut |step| self.probe(step))
    }

    /// Moves to the point last probed.
    pub fn accept(&mut self, trial: Probe) {
        swap(&mut self.x, &mut self.other_x);
        swap(&mut self.g, &mut self.other_g);
        self.f = trial.value;
    }

    fn origin(&self, slope: f64) -> Probe {
        Probe { step: 0.0, value: self.f, slope }
    }

    /// The largest change in f that rounding could explain.
    pub fn noise(&self) -> f64 {
        T::ROUNDING * self.f.abs().max(self.least_magnitude)
    }
}

/// Whether a direction with this slope is finite and leads down.
pub(super) fn is_downhill(slope: f64) -> bool {
    slope.is_finite() && slope < 0.0
}
