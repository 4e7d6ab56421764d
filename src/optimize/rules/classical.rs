//! The classical choices of β, and their near relatives.

use super::{Parameters, Step, Vector, needs_powell_restart};

pub fn hs(&Step { g, y, d, .. }: &Step, _: &Parameters) -> Vector {
    -g + g.dot(y) / d.dot(y) * d
}

pub fn fr(&Step { g, g0, d, .. }: &Step, _: &Parameters) -> Vector {
    -g + g.norm_squared() / g0.norm_squared() * d
}

pub fn prp(&Step { g, g0, y, d, .. }: &Step, _: &Parameters) -> Vector {
    -g + g.dot(y) / g0.norm_squared() * d
}

pub fn prp_plus(&Step { g, g0, y, d, .. }: &Step, _: &Parameters) -> Vector {
    -g + (g.dot(y) / g0.norm_squared()).max(0.0) * d
}

pub fn dy(&Step { g, y, d, .. }: &Step, _: &Parameters) -> Vector {
    -g + g.norm_squared() / d.dot(y) * d
}

pub fn cd(&Step { g, g0, d, .. }: &Step, _: &Parameters) -> Vector {
    -g - g.norm_squared() / d.dot(g0) * d
}

pub fn ls(&Step { g, g0, y, d, .. }: &Step, _: &Parameters) -> Vector {
    -g - g.dot(y) / d.dot(g0) * d
}

pub fn dl(step @ &Step { g, d, .. }: &Step, parameters: &Parameters) -> Vector {
    -g + dai_liao_beta(step, parameters["t"]) * d
}

pub fn dl_plus(step: &Step, parameters: &Parameters) -> Vector {
    truncated_dai_liao(step, step.y, parameters["t"])
}

pub fn ls_dy(step @ &Step { g, g0, y, d, .. }: &Step, parameters: &Parameters) -> Vector {
    if needs_powell_restart(step, parameters) {
        return -g;
    }
    let (ls, dy) = (-g.dot(y) / d.dot(g0), g.norm_squared() / d.dot(y));
    -g + dai_liao_beta(step, parameters["t"]).max(ls.min(dy)).min(ls.max(dy)) * d
}

pub fn frscg(&Step { g, g0, y, d, s, theta0, .. }: &Step, parameters: &Parameters) -> Vector {
    let theta = (s.dot(s) / s.dot(y)).clamp(1e-10, 1e10);
    let beta = theta * g.norm_squared() / (theta0 * g0.norm_squared());
    let next = -theta * g + beta * d;
    if g.dot(next) > -parameters["angle"] * next.norm() * g.norm() { -theta * g } else { next }
}

fn dai_liao_beta(&Step { g, y, d, s, .. }: &Step, t: f64) -> f64 {
    (g.dot(y) - t * g.dot(s)) / d.dot(y)
}

/// The DL+ direction, with `z` for y.
pub(super) fn truncated_dai_liao(&Step { g, d, s, .. }: &Step, z: Vector, t: f64) -> Vector {
    let beta = (g.dot(z) / d.dot(z)).max(0.0) - t * g.dot(s) / d.dot(z);
    -g + beta * d
}
