//! The scaled Hestenes–Stiefel rules of Ebrahimnejad and others.

use super::{Parameters, Step, Vector, classical, least_beta};

pub fn swh(step @ &Step { g, y, d, .. }: &Step, _: &Parameters) -> Vector {
    -g + g.dot(scaled_change(step)) / d.dot(y) * d
}

pub fn mswh(step @ &Step { g, .. }: &Step, parameters: &Parameters) -> Vector {
    let z = scaled_change(step);
    if g.dot(z) < 0.0 { -g } else { modified(step, z, parameters["t"], f64::NEG_INFINITY) }
}

pub fn mhs(step @ &Step { g, y, d, .. }: &Step, parameters: &Parameters) -> Vector {
    if g.dot(y) < 0.0 {
        -g
    } else if g.dot(d) <= 0.0 {
        classical::hs(step, parameters)
    } else {
        modified(step, y, parameters["t"], least_beta(step, parameters))
    }
}

/// The change in the gradient, had g₀ been as long as g.
fn scaled_change(&Step { g, g0, .. }: &Step) -> Vector {
    g - g.norm() / g0.norm() * g0
}

fn modified(&Step { g, g0, y, d, .. }: &Step, z: Vector, t: f64, least_beta: f64) -> Vector {
    let plain_beta = g.dot(z) / d.dot(y);
    let lambda = 1.0 + plain_beta * g.dot(d) / g.norm_squared();
    let beta = -g0.dot(d) / d.dot(y) * plain_beta - t * z.norm_squared() * g.dot(d) / d.dot(y).powi(2);
    -lambda * g + beta.max(least_beta) * d
}
