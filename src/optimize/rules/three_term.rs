//! The spectral three-term rules.

use super::{Parameters, Step, Vector, shifted_secant};

/// TSCG and NDTTHSCG2, which differ in the range of θ and in their line search.
pub fn shifted(step: &Step, parameters: &Parameters) -> Vector {
    let z = shifted_secant(step, parameters);
    three_term(step, parameters, z, step.d.dot(z))
}

pub fn ndtthscg1(step @ &Step { y, d, .. }: &Step, parameters: &Parameters) -> Vector {
    three_term(step, parameters, y, d.dot(y))
}

pub fn mstcg(step @ &Step { g0, y, d, .. }: &Step, parameters: &Parameters) -> Vector {
    let w = (parameters["mu"] * d.norm() * y.norm()).max(d.dot(y)).max(g0.norm_squared());
    three_term(step, parameters, y, w)
}

/// −θg + (g·z/w)d − (g·d/w)z, with the θ that meets the Dai–Liao condition d⁺·z = −s·g if that is in range.
fn three_term(&Step { g, d, s, .. }: &Step, parameters: &Parameters, z: Vector, w: f64) -> Vector {
    let correction = (g.dot(z) * d - g.dot(d) * z) / w;
    let theta = (s.dot(g) + correction.dot(z)) / g.dot(z);
    let in_range = (parameters["theta-min"]..=parameters["theta-max"]).contains(&theta);
    correction - if in_range { theta * g } else { g }
}
