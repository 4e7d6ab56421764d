//! Problems in which a sum over all variables, or one variable, enters every term.

use super::Start::{Each, Repeat};
use super::blocks::Term;
use super::chained::engval;
use super::separable::{square, sum};
use super::{Definition, Size, Start, USUAL_DIM};

const fn coupled(id: &'static str, start: Start, least: usize, function: fn(&[f64], &mut [f64]) -> f64) -> Definition {
    Definition { id, start, function, size: Size::AtLeast(least), usual_dim: USUAL_DIM }
}

pub(super) const ALL: &[Definition] = &[
    coupled("penalty", Each(|i, _| i), 1, |x, g| penalised(x, g, 0.25, |x| (x - 1.0, 1.0))),
    coupled("qp1", Repeat(&[1.0]), 1, |x, g| penalised(x, g, 0.5, |x| (x * x - 2.0, 2.0 * x))),
    coupled("qp2", Repeat(&[1.0]), 1, |x, g| penalised(x, g, 100.0, |x| (x * x - x.sin(), 2.0 * x - x.cos()))),
    coupled("trigonometric", Repeat(&[0.2]), 1, trigonometric),
    coupled("perturbed-quadratic", Repeat(&[0.5]), 1, perturbed_quadratic),
    coupled("almost-perturbed-quadratic", Repeat(&[0.5]), 1, almost_perturbed_quadratic),
    coupled("ppq1", Repeat(&[0.5]), 1, ppq1),
    coupled("arwhead", Repeat(&[1.0]), 2, arwhead),
    coupled("nondia", Repeat(&[-1.0]), 2, nondia),
    coupled("liarwhd", Repeat(&[4.0]), 1, liarwhd),
    coupled("sinquad", Repeat(&[0.1]), 3, sinquad),
];

/// Σ residual(xᵢ)² over i < n, plus (Σx² − target)².
fn penalised(x: &[f64], gradient: &mut [f64], target: f64, residual: impl Fn(f64) -> (f64, f64)) -> f64 {
    let excess = x.iter().map(|x| x * x).sum::<f64>() - target;
    let term = |x, i, n| {
        let (r, slope) = if i < n { residual(x) } else { (0.0, 0.0) };
        (r * r, 2.0 * r * slope + 4.0 * excess * x)
    };
    excess * excess + sum(x, gradient, term)
}

fn trigonometric(x: &[f64], gradient: &mut [f64]) -> f64 {
    // 1 − cos x as 2sin²(x/2), since n − Σcos x would lose all its digits near the minimum.
    let sine_and_versine = |x: f64| {
        let (sin, cos) = (x / 2.0).sin_cos();
        (2.0 * sin * cos, 2.0 * sin * sin)
    };
    let (mut shared, mut own) = (0.0, 0.0);
    for (i, &x) in (1..).zip(x) {
        let (sin, versine) = sine_and_versine(x);
        shared += versine;
        own += f64::from(i) * versine - sin;
    }
    sum(x, gradient, |x, i, n| {
        let (sin, versine) = sine_and_versine(x);
        let r = shared + i * versine - sin;
        (r * r, 2.0 * (r * (i * sin - 1.0 + versine) + (n * shared + own) * sin))
    })
}

fn perturbed_quadratic(x: &[f64], gradient: &mut [f64]) -> f64 {
    let total: f64 = x.iter().sum();
    total * total / 100.0 + sum(x, gradient, |x, i, _| (i * x * x, 2.0 * i * x + total / 50.0))
}

fn almost_perturbed_quadratic(x: &[f64], gradient: &mut [f64]) -> f64 {
    let last = x.len() - 1;
    let quadratic = sum(x, gradient, |x, i, _| square(i, x));
    let (perturbation, slope) = square(0.01, x[0] + x[last]);
    gradient[0] += slope;
    gradient[last] += slope;
    quadratic + perturbation
}

fn ppq1(x: &[f64], gradient: &mut [f64]) -> f64 {
    // The gradient first holds the partial sums, and then, from the back, their own sums.
    let mut partial = 0.0;
    let total = sum(x, gradient, |x, i, _| {
        partial += x;
        (i * x * x + partial * partial / 100.0, partial)
    });
    let mut later = 0.0;
    for (index, (slope, x)) in gradient.iter_mut().zip(x).enumerate().rev() {
        later += *slope;
        *slope = 2.0 * (index + 1) as f64 * x + later / 50.0;
    }
    gradient[0] += 2.0 * x[0];
    total + x[0] * x[0]
}

/// The sum of `term` on (xᵢ, x[hub]) over the first `count` variables.
fn star(x: &[f64], gradient: &mut [f64], count: usize, hub: usize, term: impl Fn([f64; 2]) -> Term) -> f64 {
    let (centre, mut pull) = (x[hub], 0.0);
    gradient[count..].fill(0.0);
    let total = sum(&x[..count], gradient, |x, _, _| {
        let (value, [own, central]) = term([x, centre]);
        pull += central;
        (value, own)
    });
    gradient[hub] += pull;
    total
}

fn arwhead(x: &[f64], gradient: &mut [f64]) -> f64 {
    star(x, gradient, x.len() - 1, x.len() - 1, |pair| engval(pair, -4.0, 3.0))
}

fn nondia(x: &[f64], gradient: &mut [f64]) -> f64 {
    let total = star(x, gradient, x.len() - 1, 0, |[x, first]| {
        let r = first - x * x;
        (100.0 * r * r, [-400.0 * r * x, 200.0 * r])
    });
    gradient[0] += 2.0 * (x[0] - 1.0);
    total + (x[0] - 1.0).powi(2)
}

fn liarwhd(x: &[f64], gradient: &mut [f64]) -> f64 {
    star(x, gradient, x.len(), 0, |[x, first]| {
        let r = x * x - first;
        (4.0 * r * r + (x - 1.0).powi(2), [16.0 * r * x + 2.0 * (x - 1.0), -8.0 * r])
    })
}

fn sinquad(x: &[f64], gradient: &mut [f64]) -> f64 {
    let end = x.len() - 1;
    let (first, last) = (x[0], x[end]);
    let gap = last * last - first * first;
    let (mut by_first, mut by_last) = (4.0 * (first - 1.0).powi(3) - 4.0 * gap * first, 4.0 * gap * last);
    let inner = sum(&x[1..end], &mut gradient[1..end], |x, _, _| {
        let (sin, cos) = (x - last).sin_cos();
        let r = sin - first * first + x * x;
        by_first -= 4.0 * r * first;
        by_last -= 2.0 * r * cos;
        (r * r, 2.0 * r * (cos + 2.0 * x))
    });
    (gradient[0], gradient[end]) = (by_first, by_last);
    (first - 1.0).powi(4) + inner + gap * gap
}
