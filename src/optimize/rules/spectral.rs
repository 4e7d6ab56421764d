//! The spectral Hestenes–Stiefel rules, and CG-DESCENT.

use super::{Parameters, Step, Vector, least_beta, needs_powell_restart, shifted_secant};

pub fn gshs(step: &Step, parameters: &Parameters) -> Vector {
    spectral_hs(step, parameters, shifted_secant(step, parameters), f64::INFINITY)
}

pub fn gshs_cut(step: &Step, parameters: &Parameters) -> Vector {
    spectral_hs(step, parameters, shifted_secant(step, parameters), step.g.norm_squared())
}

pub fn shs(step: &Step, parameters: &Parameters) -> Vector {
    spectral_hs(step, parameters, step.y, f64::INFINITY)
}

pub fn cg_descent(step @ &Step { g, y, d, .. }: &Step, parameters: &Parameters) -> Vector {
    let beta = g.dot(y) / d.dot(y) - 2.0 * y.norm_squared() * g.dot(d) / d.dot(y).powi(2);
    -g + beta.max(least_beta(step, parameters)) * d
}

/// β is dropped where |g·z| exceeds `cut`.
fn spectral_hs(step @ &Step { g, d, s, .. }: &Step, parameters: &Parameters, z: Vector, cut: f64) -> Vector {
    if needs_powell_restart(step, parameters) {
        return -g;
    }
    let beta = if g.dot(z).abs() > cut { 0.0 } else { g.dot(z) / d.dot(z) };
    let t = z.dot(s) / s.norm_squared() + z.norm() / s.norm();
    let xi = (1.0 + t * s.dot(g) / g.dot(z)).max(1.0);
    -xi * g + beta * d
}
