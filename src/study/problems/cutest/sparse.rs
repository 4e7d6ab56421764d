//! Sums of elements that each join a few variables.

use super::sum::{Dual, DualNum, Sum, cube, fourth, square};
use crate::study::problems::Size::{AtLeast, MultipleOf};
use crate::study::problems::Start::{Each, Repeat};
use crate::study::problems::{Definition, blocks, dixmaan};

pub(super) const ALL: &[Definition] = &[
    scalable!("CHNRSNBM", 50, AtLeast(2), Repeat(&[-1.0]), |f, n| chained_valley(f, n, |i| 1.5 + (i as f64).sin())),
    scalable!("COSINE", 10_000, AtLeast(2), Repeat(&[1.0]), cosine),
    Definition {
        id: "cutest:DIXMAAND",
        start: Repeat(&[2.0]),
        function: |x, gradient| dixmaan::dixmaan::<0>(x, gradient, 0.26, 0.26),
        size: MultipleOf(3),
        usual_dim: 3000,
    },
    scalable!("EG2", 1000, AtLeast(1), Repeat(&[0.0]), eg2),
    scalable!("EXTROSNB", 1000, AtLeast(1), Repeat(&[-1.0]), extrosnb),
    scalable!("GENROSE", 500, AtLeast(2), Each(|i, n| i / (n + 1.0)), genrose),
    scalable!("MODBEALE", 2000, MultipleOf(2), Repeat(&[1.0]), modbeale),
    scalable!("MOREBV", 5000, AtLeast(1), Each(|i, n| i / (n + 1.0) * (i / (n + 1.0) - 1.0)), morebv),
    scalable!("POWELLSG", 5000, MultipleOf(4), Repeat(&[3.0, -1.0, 0.0, 1.0]), powellsg),
    scalable!("QUARTC", 5000, AtLeast(1), Repeat(&[2.0]), |f, n| f.add_each(1..=n, |i, x| fourth(x - i))),
    scalable!("SCHMVETT", 5000, AtLeast(3), Repeat(&[0.5]), schmvett),
    scalable!("TOINTGSS", 5000, AtLeast(3), Repeat(&[3.0]), tointgss),
    scalable!("TQUARTIC", 5000, AtLeast(1), Repeat(&[0.1]), tquartic),
];

/// Rosenbrock's valley along a chain, with a steepness α for each link.
pub(super) fn chained_valley(f: &mut Sum, n: usize, alpha: impl Fn(usize) -> f64) {
    for i in 2..=n {
        let weight = 16.0 * alpha(i).powi(2);
        f.add([i - 1, i], |[a, b]| square(a - b * b) * weight + square(b - 1.0));
    }
}

fn cosine(f: &mut Sum, n: usize) {
    for i in 1..n {
        f.add([i, i + 1], |[a, b]| (a * a - b / 2.0).cos());
    }
}

fn eg2(f: &mut Sum, n: usize) {
    for i in 1..n {
        f.add([1, i], |[first, x]| (first + x * x - 1.0).sin());
    }
    f.add([n], |[last]| square(last).sin() / 2.0);
}

fn extrosnb(f: &mut Sum, n: usize) {
    f.add([1], |[first]| square(first - 1.0));
    for i in 1..n {
        f.add([i, i + 1], |[a, b]| square(b - a * a) * 100.0);
    }
}

fn genrose(f: &mut Sum, n: usize) {
    f.add_term([], |[]| (1.0, []));
    for i in 2..=n {
        f.add([i - 1, i], |[a, b]| square(b - a * a) * 100.0 + square(b - 1.0));
    }
}

fn modbeale(f: &mut Sum, n: usize) {
    for k in 1..=n / 2 {
        f.add_term([2 * k - 1, 2 * k], blocks::beale);
    }
    for k in 1..n / 2 {
        f.add([2 * k, 2 * k + 1], |[a, b]| square(a * 6.0 - b) * 50.0);
    }
}

fn morebv(f: &mut Sum, n: usize) {
    let h = 1.0 / (n + 1) as f64;
    for i in 1..=n {
        f.add([i - 1, i, i + 1], |[a, x, b]| square(x * 2.0 - a - b + cube(x + i as f64 * h + 1.0) * (h * h / 2.0)));
    }
}

fn powellsg(f: &mut Sum, n: usize) {
    for i in (1..n).step_by(4) {
        f.add([i, i + 1, i + 2, i + 3], |[a, b, c, d]| {
            square(a + b * 10.0) + square(c - d) * 5.0 + fourth(b - c * 2.0) + fourth(a - d) * 10.0
        });
    }
}

fn schmvett(f: &mut Sum, n: usize) {
    #[expect(clippy::approx_constant, reason = "S2MPJ, the reference, has π to just these digits")]
    const PI: f64 = 3.141593;
    for i in 1..=n - 2 {
        f.add([i, i + 1], |[a, b]| -(square(a - b) + 1.0).recip());
        f.add([i + 1, i + 2], |[b, c]| -((b * PI + c) / 2.0).sin());
        f.add([i, i + 1, i + 2], |[a, b, c]| -bell((a + c) / b - 2.0));
    }
}

fn bell(t: Dual) -> Dual {
    (-square(t)).exp()
}

fn tointgss(f: &mut Sum, n: usize) {
    let floor = 10.0 / (n - 2) as f64;
    for i in 1..=n - 2 {
        f.add([i, i + 1, i + 2], |[a, b, c]| (c * c + floor) * (-(-square(a - b) / (c * c + 0.1)).exp() + 2.0));
    }
}

fn tquartic(f: &mut Sum, n: usize) {
    f.add([1], |[first]| square(first - 1.0));
    for i in 2..=n {
        f.add([1, i], |[first, x]| square(first * first - x * x));
    }
}
