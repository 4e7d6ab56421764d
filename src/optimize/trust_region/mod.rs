//! The trust-region methods of Kamandi and Amini, which differ in how the radius Δ changes.

mod model;
mod steihaug;
#[cfg(test)]
mod tests;

use model::{DenseBfgs, LimitedBfgs, Model};
use steihaug::Steihaug;

use super::parameters::Parameters;
use super::walk::{MOST_REJECTIONS, Stepper, Walk, is_downhill};
use super::{Real, Stop};

/// The factors (γ₁, γ₂) by which a radius shrinks and grows.
pub(super) type RadiusRule = fn(f64, &Parameters) -> (f64, f64);

pub(super) fn fixed_factors(_radius: f64, parameters: &Parameters) -> (f64, f64) {
    (parameters["gamma1"], parameters["gamma2"])
}

/// A large radius shrinks fast and grows slowly, and a small one the other way round.
pub(super) fn stepped_factors(radius: f64, _: &Parameters) -> (f64, f64) {
    let above = |steps: &[(f64, f64)]| steps.iter().find(|&&(bound, _)| radius > bound).map(|&(_, factor)| factor);
    (
        above(&[(80.0, 0.17), (20.0, 0.20), (1e-4, 0.25), (1e-8, 0.30)]).unwrap_or(0.90),
        above(&[(50.0, 1.2), (20.0, 2.5), (10.0, 3.0), (1e-2, 3.5), (1e-8, 4.5)]).unwrap_or(5.0),
    )
}

pub(super) struct TrustRegion<'a, T> {
    model: Box<dyn Model<T>>,
    subproblem: Steihaug,
    rule: RadiusRule,
    parameters: &'a Parameters,
    /// Δ, in units of `step_unit`.
    radius: f64,
    step_unit: f64,
}

impl<'a, T: Real> TrustRegion<'a, T> {
    pub fn new(walk: &Walk<'_, T>, rule: RadiusRule, parameters: &'a Parameters, step_unit: f64) -> Self {
        let model: Box<dyn Model<T>> = if walk.x.len() <= parameters["dense"] as usize {
            Box::new(DenseBfgs::new(walk))
        } else {
            Box::new(LimitedBfgs::new(walk, parameters["memory"] as usize))
        };
        let subproblem = Steihaug::new(model.gradient().len());
        Self { model, subproblem, rule, parameters, radius: parameters["radius"], step_unit }
    }
}

impl<T: Real> Stepper<T> for TrustRegion<'_, T> {
    fn advance(&mut self, walk: &mut Walk<'_, T>) -> Result<(), Stop> {
        let Self { model, subproblem, rule, parameters, radius, step_unit } = self;
        for _ in 0..MOST_REJECTIONS {
            let proposal = subproblem.solve(model.as_ref(), *radius * *step_unit);
            let slope = model.face(walk, proposal.step);
            if !(is_downhill(slope) && proposal.decrease > 0.0) {
                if model.forget(walk) {
                    continue;
                }
                break;
            }

            let trial = walk.probe(1.0);
            let ratio = walk.decrease(slope, trial) / proposal.decrease;
            let (shrink, grow) = rule(*radius, parameters);
            if ratio >= parameters["mu0"] {
                if ratio >= parameters["mu1"] {
                    *radius = (grow * *radius).min(parameters["radius-max"]);
                }
                return model.accept(walk, trial);
            }
            *radius = shrink * proposal.length / *step_unit;
        }
        Err(Stop::Stalled)
    }
}
