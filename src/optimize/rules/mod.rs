//! The direction rules of the conjugate gradient methods, in the symbols of their papers.
//!
//! Each makes the next direction from the last [`Step`]. The table of methods holds their formulas and constants.

pub(super) mod classical;
pub(super) mod modified_secant;
pub(super) mod scaled;
pub(super) mod spectral;
#[cfg(test)]
mod tests;
pub(super) mod three_term;

use super::parameters::Parameters;
use super::{Step, Vector};

pub(super) type Rule = fn(&Step, &Parameters) -> Vector;

/// Powell's test: successive gradients are so far from orthogonal that conjugacy is lost.
fn needs_powell_restart(&Step { g, g0, .. }: &Step, parameters: &Parameters) -> bool {
    g.dot(g0).abs() > parameters["powell"] * g.norm_squared()
}

/// Hager and Zhang's lower bound η on β.
fn least_beta(&Step { g0, d, .. }: &Step, parameters: &Parameters) -> f64 {
    -1.0 / (d.norm() * g0.norm().min(parameters["eta"]))
}

/// Li and Fukushima's z: y, shifted along s so that z·s stays positive.
fn shifted_secant(&Step { g0, y, s, .. }: &Step, parameters: &Parameters) -> Vector {
    let r = if g0.norm() >= 1.0 { 1 } else { 3 };
    y + parameters["shift"] * g0.norm().powi(r) * s
}
