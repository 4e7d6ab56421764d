//! Sums over disjoint pairs or quadruples of variables. Each term gives its value and its gradient.

use super::{Definition, Size, Start, USUAL_DIM};

macro_rules! blocks {
    ($id:literal, $start:expr, $term:ident, $width:literal) => {
        Definition {
            id: $id,
            start: Start::Repeat(&$start),
            function: |x, gradient| sum::<$width>(x, gradient, $term),
            size: Size::MultipleOf($width),
            usual_dim: USUAL_DIM,
        }
    };
}

pub(super) const ALL: &[Definition] = &[
    blocks!("freudenstein-roth", [0.5, -2.0], freudenstein_roth, 2),
    blocks!("rosenbrock", [-1.2, 1.0], rosenbrock, 2),
    blocks!("white-holst", [-1.2, 1.0], white_holst, 2),
    blocks!("beale", [1.0, 0.8], beale, 2),
    blocks!("tridiagonal1", [2.0], tridiagonal1, 2),
    blocks!("three-exponentials", [0.1], three_exponentials, 2),
    blocks!("diagonal4", [1.0], diagonal4, 2),
    blocks!("himmelblau", [1.0], himmelblau, 2),
    blocks!("psc1", [3.0, 0.1], psc1, 2),
    blocks!("block-diagonal", [0.1], block_diagonal, 2),
    blocks!("maratos", [1.1, 0.1], maratos, 2),
    blocks!("cliff", [0.0, -1.0], cliff, 2),
    blocks!("hiebert", [0.0], hiebert, 2),
    blocks!("ep1", [1.5], ep1, 2),
    blocks!("denschna", [1.0], denschna, 2),
    blocks!("denschnb", [1.0], denschnb, 2),
    blocks!("denschnc", [2.0, 3.0], denschnc, 2),
    blocks!("denschnf", [2.0, 0.0], denschnf, 2),
    blocks!("trecanni", [5.0], trecanni, 2),
    blocks!("zettl", [13.0, -0.013], zettl, 2),
    blocks!("zirilli", [2.0], zirilli, 2),
    blocks!("matyas", [11.0], matyas, 2),
    blocks!("wood", [-3.0, -1.0], wood, 4),
];

/// A term's value and gradient.
pub(super) type Term<const N: usize = 2> = (f64, [f64; N]);

fn sum<const N: usize>(x: &[f64], gradient: &mut [f64], term: impl Fn([f64; N]) -> Term<N>) -> f64 {
    let mut total = 0.0;
    for (&block, slopes) in x.as_chunks().0.iter().zip(gradient.as_chunks_mut().0) {
        let value;
        (value, *slopes) = term(block);
        total += value;
    }
    total
}

/// r² + s², from two residuals and their gradients.
fn squares((r, [ra, rb]): Term, (s, [sa, sb]): Term) -> Term {
    (r * r + s * s, [2.0 * (r * ra + s * sa), 2.0 * (r * rb + s * sb)])
}

fn freudenstein_roth([a, b]: [f64; 2]) -> Term {
    squares(
        (a - 13.0 + ((5.0 - b) * b - 2.0) * b, [1.0, (10.0 - 3.0 * b) * b - 2.0]),
        (a - 29.0 + ((b + 1.0) * b - 14.0) * b, [1.0, (3.0 * b + 2.0) * b - 14.0]),
    )
}

fn rosenbrock([a, b]: [f64; 2]) -> Term {
    squares((10.0 * (b - a * a), [-20.0 * a, 10.0]), (1.0 - a, [-1.0, 0.0]))
}

fn white_holst([a, b]: [f64; 2]) -> Term {
    squares((10.0 * (b - a.powi(3)), [-30.0 * a * a, 10.0]), (1.0 - a, [-1.0, 0.0]))
}

pub(super) fn beale([a, b]: [f64; 2]) -> Term {
    let (r, s, t) = (1.5 - a * (1.0 - b), 2.25 - a * (1.0 - b * b), 2.625 - a * (1.0 - b.powi(3)));
    let by_a = r * (b - 1.0) + s * (b * b - 1.0) + t * (b.powi(3) - 1.0);
    (r * r + s * s + t * t, [2.0 * by_a, 2.0 * a * (r + 2.0 * s * b + 3.0 * t * b * b)])
}

pub(super) fn tridiagonal1([a, b]: [f64; 2]) -> Term {
    let t = a - b + 1.0;
    squares((a + b - 3.0, [1.0, 1.0]), (t * t, [2.0 * t, -2.0 * t]))
}

fn three_exponentials([a, b]: [f64; 2]) -> Term {
    let (p, q, r) = ((a + 3.0 * b - 0.1).exp(), (a - 3.0 * b - 0.1).exp(), (-a - 0.1).exp());
    (p + q + r, [p + q - r, 3.0 * (p - q)])
}

fn diagonal4([a, b]: [f64; 2]) -> Term {
    ((a * a + 100.0 * b * b) / 2.0, [a, 100.0 * b])
}

fn himmelblau([a, b]: [f64; 2]) -> Term {
    squares((a * a + b - 11.0, [2.0 * a, 1.0]), (a + b * b - 7.0, [1.0, 2.0 * b]))
}

/// (a² + b² + ab)².
pub(super) fn psc_quartic([a, b]: [f64; 2]) -> Term {
    let r = a * a + b * b + a * b;
    (r * r, [2.0 * r * (2.0 * a + b), 2.0 * r * (2.0 * b + a)])
}

fn psc1([a, b]: [f64; 2]) -> Term {
    let (quartic, [by_a, by_b]) = psc_quartic([a, b]);
    let ((sin_a, cos_a), (sin_b, cos_b)) = (a.sin_cos(), b.sin_cos());
    (quartic + sin_a * sin_a + cos_b * cos_b, [by_a + 2.0 * sin_a * cos_a, by_b - 2.0 * sin_b * cos_b])
}

fn block_diagonal([a, b]: [f64; 2]) -> Term {
    let e = (a - 1.0).exp();
    squares((a * a + b * b - 2.0, [2.0 * a, 2.0 * b]), (e - b, [e, -1.0]))
}

fn maratos([a, b]: [f64; 2]) -> Term {
    let r = a * a + b * b - 1.0;
    (a + 100.0 * r * r, [1.0 + 400.0 * r * a, 400.0 * r * b])
}

fn cliff([a, b]: [f64; 2]) -> Term {
    let (r, e) = ((a - 3.0) / 100.0, (20.0 * (a - b)).exp());
    (r * r - (a - b) + e, [r / 50.0 - 1.0 + 20.0 * e, 1.0 - 20.0 * e])
}

fn hiebert([a, b]: [f64; 2]) -> Term {
    squares((a - 10.0, [1.0, 0.0]), (a * b - 50000.0, [b, a]))
}

fn ep1([a, b]: [f64; 2]) -> Term {
    let (t, e) = (a - b, (a - b).exp());
    squares((e - 5.0, [e, -e]), (t * (t - 11.0), [2.0 * t - 11.0, 11.0 - 2.0 * t]))
}

fn denschna([a, b]: [f64; 2]) -> Term {
    let e = b.exp();
    let (rest, [by_a, by_b]) = squares((a + b, [1.0, 1.0]), (e - 1.0, [0.0, e]));
    (a.powi(4) + rest, [4.0 * a.powi(3) + by_a, by_b])
}

fn denschnb([a, b]: [f64; 2]) -> Term {
    let (t, u) = (a - 2.0, b + 1.0);
    (t * t * (1.0 + b * b) + u * u, [2.0 * t * (1.0 + b * b), 2.0 * (t * t * b + u)])
}

fn denschnc([a, b]: [f64; 2]) -> Term {
    let e = (a - 1.0).exp();
    squares((a * a + b * b - 2.0, [2.0 * a, 2.0 * b]), (e + b.powi(3) - 2.0, [e, 3.0 * b * b]))
}

fn denschnf([a, b]: [f64; 2]) -> Term {
    squares(
        (2.0 * (a + b).powi(2) + (a - b).powi(2) - 8.0, [6.0 * a + 2.0 * b, 2.0 * a + 6.0 * b]),
        (5.0 * a * a + (b - 3.0).powi(2) - 9.0, [10.0 * a, 2.0 * (b - 3.0)]),
    )
}

fn trecanni([a, b]: [f64; 2]) -> Term {
    squares((a * (a + 2.0), [2.0 * a + 2.0, 0.0]), (b, [0.0, 1.0]))
}

fn zettl([a, b]: [f64; 2]) -> Term {
    let r = a * a + b * b - 2.0 * a;
    (r * r + a / 4.0, [4.0 * r * (a - 1.0) + 0.25, 4.0 * r * b])
}

fn zirilli([a, b]: [f64; 2]) -> Term {
    (a.powi(4) / 4.0 - a * a / 2.0 + a / 10.0 + b * b / 2.0, [a.powi(3) - a + 0.1, b])
}

fn matyas([a, b]: [f64; 2]) -> Term {
    (0.26 * (a * a + b * b) - 0.48 * a * b, [0.52 * a - 0.48 * b, 0.52 * b - 0.48 * a])
}

fn wood([a, b, c, d]: [f64; 4]) -> Term<4> {
    let (r, s, u, v) = (a * a - b, c * c - d, b - 1.0, d - 1.0);
    let valleys = 100.0 * r * r + (a - 1.0).powi(2) + 90.0 * s * s + (1.0 - c).powi(2);
    let gradient = [
        400.0 * r * a + 2.0 * (a - 1.0),
        -200.0 * r + 20.2 * u + 19.8 * v,
        360.0 * s * c + 2.0 * (c - 1.0),
        -180.0 * s + 20.2 * v + 19.8 * u,
    ];
    (valleys + 10.1 * (u * u + v * v) + 19.8 * u * v, gradient)
}
