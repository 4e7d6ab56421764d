//! Problems with an element for every pair of variables, so that an evaluation takes n² operations.

use super::sum::{Dual, DualNum, Sum, cube, square};
use crate::study::problems::Definition;
use crate::study::problems::Size::Between;
use crate::study::problems::Start::{Each, Repeat};

/// One evaluation takes seconds at this size, and cannot be cancelled.
const MOST: usize = 10_000;

pub(super) const ALL: &[Definition] = &[
    scalable!("HILBERTA", 2, Between(1, MOST), Repeat(&[-3.0]), hilberta),
    scalable!("HILBERTB", 10, Between(1, MOST), Repeat(&[-3.0]), hilbertb),
    scalable!("INTEQNELS", 12, Between(2, MOST), Each(|i, n| node(i, n) * (node(i, n) - 1.0)), inteqnels),
    scalable!("MANCINO", 100, Between(2, MOST), Each(mancino_start), mancino),
    scalable!("SENSORS", 100, Between(2, MOST), Each(|i, n| i / n), sensors),
];

fn hilberta(f: &mut Sum, n: usize) {
    for i in 1..=n {
        for j in 1..=n {
            f.add([i, j], |[a, b]| a * b / (2 * (i + j - 1)) as f64);
        }
    }
}

fn hilbertb(f: &mut Sum, n: usize) {
    hilberta(f, n);
    f.add_each(1..=n, |_, x| square(x) * 5.0);
}

/// The i-th of n even nodes from 0 to 1.
fn node(i: f64, n: f64) -> f64 {
    (i - 1.0) / (n - 1.0)
}

fn inteqnels(f: &mut Sum, n: usize) {
    let h = 1.0 / (n - 1) as f64;
    for i in 1..=n {
        let s = node(i as f64, n as f64);
        f.add_group(square, |r| {
            r.add([i], |[x]| x);
            r.add_each(1..=n, |j, x| {
                let t = node(j, n as f64);
                cube(x + t + 1.0) * (h / 2.0 * s.min(t) * (1.0 - s.max(t)))
            });
        });
    }
}

fn mancino(f: &mut Sum, n: usize) {
    for i in 1..=n {
        let row = i as f64;
        f.add_group(square, |r| {
            r.add([i], |[x]| x * (14 * n) as f64 - (row - n as f64 / 2.0).powi(3));
            r.add_each(1..=i - 1, |j, x| mancino_element(row, j, x));
            r.add_each(i + 1..=n, |j, x| mancino_element(row, j, x));
        });
    }
}

fn mancino_element(i: f64, j: f64, x: Dual) -> Dual {
    let v = (square(x) + i / j).sqrt();
    let (sin, cos) = v.ln().sin_cos();
    v * (sin.powi(5) + cos.powi(5))
}

fn mancino_start(i: f64, n: f64) -> f64 {
    let others = (1..=n as usize).map(|j| j as f64).filter(|&j| j != i);
    let at_zero: f64 = others.map(|j| mancino_element(i, j, 0.0.into()).re).sum();
    -14.0 * n * (at_zero + (i - n / 2.0).powi(3)) / (196.0 * n * n - 36.0 * (n - 1.0).powi(2))
}

/// The element is symmetric and vanishes for i = j, so each pair counts twice.
fn sensors(f: &mut Sum, n: usize) {
    for i in 1..=n {
        for j in 1..i {
            f.add([i, j], |[a, b]| -square(a.sin() * b.sin() * (a - b).sin()) * 2.0);
        }
    }
}
