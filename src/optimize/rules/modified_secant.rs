//! Rules whose secant equation also uses the values of f.

use super::classical::truncated_dai_liao;
use super::{Parameters, Step, Vector, least_beta};

pub fn mscg(step: &Step, parameters: &Parameters) -> Vector {
    penalised(step, parameters, corrected_secant(step, step.s, parameters["rho"] * vartheta(step)))
}

pub fn mscg_y(step: &Step, parameters: &Parameters) -> Vector {
    penalised(step, parameters, corrected_secant(step, step.y, parameters["rho"] * vartheta(step)))
}

pub fn fatemi(step: &Step, parameters: &Parameters) -> Vector {
    penalised(step, parameters, step.y)
}

pub fn yabe_takano(step: &Step, parameters: &Parameters) -> Vector {
    truncated_dai_liao(step, corrected_secant(step, step.s, parameters["rho"] * vartheta(step)), parameters["t"])
}

pub fn bg1(step: &Step, parameters: &Parameters) -> Vector {
    let rho = if step.s.norm() <= 1.0 { 1.0 } else { 0.0 };
    truncated_dai_liao(step, corrected_secant(step, step.s, rho * vartheta(step).max(0.0)), parameters["t"])
}

pub fn bg2(step @ &Step { g, y, s, decrease, .. }: &Step, parameters: &Parameters) -> Vector {
    let tau = (2.0 * (decrease + g.dot(s)) / s.dot(y)).clamp(0.01, 100.0);
    truncated_dai_liao(step, y, parameters["t"] / tau)
}

/// ϑ, which measures the third derivative along s and vanishes on a quadratic.
fn vartheta(&Step { g, g0, s, decrease, .. }: &Step) -> f64 {
    6.0 * decrease + 3.0 * (g0 + g).dot(s)
}

/// z: y moved along `u` until its product with s has grown by `correction`; or y, if that would not be positive.
fn corrected_secant(&Step { y, s, .. }: &Step, u: Vector, correction: f64) -> Vector {
    let z = y + correction / s.dot(u) * u;
    if z.dot(s) > 0.0 { z } else { y }
}

/// The β of Abdollahi and Fatemi's penalty model.
fn penalised(step @ &Step { g, y, d, s, alpha, .. }: &Step, parameters: &Parameters, z: Vector) -> Vector {
    let (zs, ys, zd, yd) = (z.dot(s), y.dot(s), z.dot(d), y.dot(d));
    let q = parameters["gamma1"] * ys * ys / (zs * s.norm_squared());
    let t = if 1.0 - alpha <= q { alpha } else { (1.0 - q).abs() }.min(parameters["t-max"]);
    let along_s = (t * zs).powi(2) + ys * ys;
    let along_d = (t * zd).powi(2) + yd * yd;
    let lambda = (along_s / (zs * s.norm_squared())).min(1.0);
    let w = t * t * zs * z + ys * y - lambda * zs * s;
    let descent = w.norm_squared() * g.dot(d) / (4.0 * parameters["gamma2"] * along_s);
    let beta = (y.dot(g) * yd - t * s.dot(g) * zd + t * t * z.dot(g) * zd - descent) / along_d;
    -g + beta.max(least_beta(step, parameters)) * d
}
