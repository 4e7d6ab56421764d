//! Sums whose terms join each variable to its neighbours.

use super::blocks::{Term, psc_quartic, tridiagonal1};
use super::{Definition, Size, Start, USUAL_DIM};

macro_rules! chained {
    ($id:literal, $start:expr, $least:literal, $function:expr) => {
        Definition {
            id: $id,
            start: Start::Repeat(&$start),
            function: $function,
            size: Size::AtLeast($least),
            usual_dim: USUAL_DIM,
        }
    };
}

pub(super) const ALL: &[Definition] = &[
    // Its sin²x + cos²x is 1 in each of the n − 1 terms.
    chained!("generalized-psc1", [3.0, 0.1], 2, |x, g| sum(x, g, psc_quartic) + (x.len() - 1) as f64),
    chained!("generalized-tridiagonal1", [2.0], 2, |x, g| sum(x, g, tridiagonal1)),
    chained!("generalized-tridiagonal2", [-1.0], 1, |x, g| tridiagonal(x, g, 3.0, tridiagonal2)),
    chained!("broyden-tridiagonal", [-1.0], 1, |x, g| tridiagonal(x, g, 2.0, broyden)),
    chained!("fletchcr", [0.0], 2, |x, g| sum(x, g, fletchcr)),
    chained!("dqdrtic", [3.0], 3, |x, g| sum(x, g, dqdrtic)),
    chained!("engval1", [2.0], 2, |x, g| sum(x, g, |pair| engval(pair, -4.0, 3.0))),
    chained!("engval8", [2.0], 2, |x, g| sum(x, g, |pair| engval(pair, 8.0, -7.0))),
    chained!("edensch", [0.0], 2, |x, g| 16.0 + sum(x, g, edensch)),
];

/// The sum of `term` over every run of N neighbours.
pub(super) fn sum<const N: usize>(x: &[f64], gradient: &mut [f64], term: impl Fn([f64; N]) -> Term<N>) -> f64 {
    gradient.fill(0.0);
    let mut total = 0.0;
    for (first, &run) in x.array_windows().enumerate() {
        let (value, slopes) = term(run);
        total += value;
        gradient[first..first + N].iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope);
    }
    total
}

/// Σ (own(xᵢ) − xᵢ₋₁ − ahead·xᵢ₊₁ + 1)², where neighbours past either end are 0.
fn tridiagonal(x: &[f64], gradient: &mut [f64], ahead: f64, own: impl Fn(f64) -> (f64, f64)) -> f64 {
    gradient.fill(0.0);
    let mut total = 0.0;
    for i in 0..x.len() {
        let (value, slope) = own(x[i]);
        let neighbours = [(i.wrapping_sub(1), 1.0), (i + 1, ahead)].into_iter().filter(|&(at, _)| at < x.len());
        let residual = value + 1.0 - neighbours.clone().map(|(at, weight)| weight * x[at]).sum::<f64>();
        total += residual * residual;
        gradient[i] += 2.0 * residual * slope;
        neighbours.for_each(|(at, weight)| gradient[at] -= 2.0 * residual * weight);
    }
    total
}

fn tridiagonal2(x: f64) -> (f64, f64) {
    ((5.0 - 3.0 * x - x * x) * x, 5.0 - 6.0 * x - 3.0 * x * x)
}

fn broyden(x: f64) -> (f64, f64) {
    ((3.0 - 2.0 * x) * x, 3.0 - 4.0 * x)
}

fn fletchcr([a, b]: [f64; 2]) -> Term {
    let r = b - a + 1.0 - a * a;
    (100.0 * r * r, [-200.0 * r * (1.0 + 2.0 * a), 200.0 * r])
}

fn dqdrtic([a, b, c]: [f64; 3]) -> Term<3> {
    (a * a + 100.0 * (b * b + c * c), [2.0 * a, 200.0 * b, 200.0 * c])
}

/// (a² + b²)² + tilt·a + offset.
pub(super) fn engval([a, b]: [f64; 2], tilt: f64, offset: f64) -> Term {
    let r = a * a + b * b;
    (r * r + tilt * a + offset, [4.0 * r * a + tilt, 4.0 * r * b])
}

fn edensch([a, b]: [f64; 2]) -> Term {
    let t = a - 2.0;
    (t.powi(4) + (t * b).powi(2) + (b + 1.0).powi(2), [4.0 * t.powi(3) + 2.0 * t * b * b, 2.0 * (t * t * b + b + 1.0)])
}
