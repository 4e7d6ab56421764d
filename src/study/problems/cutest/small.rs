//! Closed formulas in two to four variables.

use super::sum::{Dual, DualNum, Sum, cube, fourth, square};
use crate::study::problems::{Definition, Size, Start};

pub(super) const ALL: &[Definition] = &[
    small!("ALLINITU", [0.0, 0.0, 0.0, 0.0], allinitu),
    small!("DJTL", [15.0, 6.0], djtl),
    small!("HAIRY", [-5.0, -7.0], hairy),
    small!("HUMPS", [-506.0, -506.2], |[a, b]| square((a * 20.0).sin() * (b * 20.0).sin()) + (a * a + b * b) * 0.05),
    small!("LOGHAIRY", [-500.0, -700.0], |pair| (hairy(pair) / 100.0).ln_1p()),
    small!("MARATOSB", [1.1, 0.1], |[a, b]| a + square(a * a + b * b - 1.0) * 1e6),
    small!("SINEVAL", [4.712389, -1.0], |[a, b]| square(b - a.sin()) * 1000.0 + a * a / 4.0),
    small!("SISSER", [1.0, 0.1], |[a, b]| (fourth(a) + fourth(b)) / 0.3333333 + square(a * b) * 2.0),
    small!("ZANGWIL2", [3.0, 8.0], zangwil2),
];

fn allinitu([a, b, c, d]: [Dual; 4]) -> Dual {
    let low = c + d - 4.0 + square(a) + square(b) + square(c + d) + square(c.sin()) * 2.0 + square(d - 1.0);
    let high = square(a * b) + fourth(b) + fourth(d.sin());
    low + high + square(c * c + square(a + d)) + square(a - 4.0 + square(d.sin()) + square(b * c))
}

fn djtl([a, b]: [Dual; 2]) -> Dual {
    let (u, v) = (square(a - 5.0) + square(b - 5.0), square(a - 6.0) + square(b - 5.0));
    let margins = [-u + 200.0, u - 100.0, v, -v + 82.81, -a + 100.0, a - 13.0, -b + 100.0, b];
    let barrier = |t: Dual| if t.re > -1.0 { -t.ln_1p() } else { square(t) * 1e10 };
    cube(a - 10.0) + cube(b - 20.0) + margins.into_iter().map(barrier).sum::<Dual>()
}

fn hairy([a, b]: [Dual; 2]) -> Dual {
    let cup = |t: Dual| (square(t) + 0.01).sqrt() * 100.0;
    square((a * 7.0).sin() * (b * 7.0).cos()) * 30.0 + cup(a - b) + cup(a)
}

fn zangwil2([a, b]: [Dual; 2]) -> Dual {
    ((a * a + b * b) * 16.0 - a * b * 8.0 - a * 56.0 - b * 256.0 + 991.0) / 15.0
}
