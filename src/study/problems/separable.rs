//! Sums of terms in one variable each. A term takes x, its index i from 1, and n; it gives its value and slope.

use super::Start::{Each, Repeat};
use super::{Definition, Size, USUAL_DIM};

macro_rules! separable {
    ($id:literal, $start:expr, $term:expr) => {
        Definition {
            id: $id,
            start: $start,
            function: |x, gradient| sum(x, gradient, $term),
            size: Size::AtLeast(1),
            usual_dim: USUAL_DIM,
        }
    };
}

pub(super) const ALL: &[Definition] = &[
    separable!("linear-perturbed", Repeat(&[2.0]), |x, i, _| (i * x * x + x / 100.0, 2.0 * i * x + 0.01)),
    separable!("raydan1", Repeat(&[1.0]), |x, i, _| times(i / 10.0, exp_less(1.0, x))),
    separable!("raydan2", Repeat(&[1.0]), |x, _, _| exp_less(1.0, x)),
    separable!("hager", Repeat(&[1.0]), |x, i, _| exp_less(i.sqrt(), x)),
    separable!("diagonal1", Each(|_, n| 1.0 / n), |x, i, _| exp_less(i, x)),
    separable!("diagonal2", Each(|i, _| 1.0 / i), |x, i, _| exp_less(1.0 / i, x)),
    separable!("diagonal5", Repeat(&[1.1]), diagonal5),
    separable!("diagonal6", Repeat(&[1.0]), diagonal6),
    separable!("diagonal7", Repeat(&[1.0]), diagonal7),
    separable!("diagonal8", Repeat(&[1.0]), diagonal8),
    separable!("diagonal9", Repeat(&[1.0]), |x, i, n| if i < n { exp_less(i, x) } else { square(10000.0, x) }),
    separable!("qf1", Repeat(&[1.0]), |x, i, n| less_last(square(i / 2.0, x), x, i == n)),
    separable!("qf2", Repeat(&[0.5]), qf2),
    separable!("sum-squares", Repeat(&[0.1]), |x, i, _| square(i, x)),
    separable!("power", Repeat(&[1.0]), |x, i, _| square(i * i, x)),
    separable!("quartc", Repeat(&[2.0]), |x, _, _| ((x - 1.0).powi(4), 4.0 * (x - 1.0).powi(3))),
];

/// Σ term(xᵢ, i, n), with its gradient written to `gradient`.
pub(super) fn sum(x: &[f64], gradient: &mut [f64], mut term: impl FnMut(f64, f64, f64) -> (f64, f64)) -> f64 {
    let (mut total, mut i, n) = (0.0, 0.0, x.len() as f64);
    for (&x, slope) in x.iter().zip(gradient) {
        i += 1.0;
        let value;
        (value, *slope) = term(x, i, n);
        total += value;
    }
    total
}

/// weight·x².
pub(super) fn square(weight: f64, x: f64) -> (f64, f64) {
    (weight * x * x, 2.0 * weight * x)
}

/// eˣ − weight·x.
fn exp_less(weight: f64, x: f64) -> (f64, f64) {
    let e = x.exp();
    (e - weight * x, e - weight)
}

fn times(factor: f64, (value, slope): (f64, f64)) -> (f64, f64) {
    (factor * value, factor * slope)
}

/// The term, less x if it is the last.
fn less_last((value, slope): (f64, f64), x: f64, is_last: bool) -> (f64, f64) {
    if is_last { (value - x, slope - 1.0) } else { (value, slope) }
}

fn diagonal5(x: f64, _: f64, _: f64) -> (f64, f64) {
    // ln(eˣ + e⁻ˣ), in a form that cannot overflow.
    (x.abs() + (-2.0 * x.abs()).exp().ln_1p(), x.tanh())
}

fn diagonal6(x: f64, _: f64, _: f64) -> (f64, f64) {
    let (value, slope) = exp_less(1.0, x);
    (value + 1.0, slope)
}

fn diagonal7(x: f64, _: f64, _: f64) -> (f64, f64) {
    let (value, slope) = exp_less(2.0, x);
    (value - x * x, slope - 2.0 * x)
}

fn diagonal8(x: f64, _: f64, _: f64) -> (f64, f64) {
    let e = x.exp();
    (x * (e - 2.0 - x), (1.0 + x) * (e - 2.0))
}

fn qf2(x: f64, i: f64, n: f64) -> (f64, f64) {
    let r = x * x - 1.0;
    less_last((i * r * r / 2.0, 2.0 * i * r * x), x, i == n)
}
