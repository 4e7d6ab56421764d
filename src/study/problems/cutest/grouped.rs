//! Problems with functions of long sums: of a band of variables, or of them all.

use super::sum::{Dual, DualNum, Sum, cube, fourth, square};
use crate::study::problems::Definition;
use crate::study::problems::Size::{AtLeast, Square, Tridiagonal};
use crate::study::problems::Start::{Each, Repeat};

pub(super) const ALL: &[Definition] = &[
    scalable!("ARGLINA", 200, AtLeast(1), Repeat(&[1.0]), arglina),
    scalable!("ARGLINB", 200, AtLeast(1), Repeat(&[1.0]), arglinb),
    scalable!("BROWNAL", 200, AtLeast(10), Repeat(&[0.5]), brownal),
    scalable!("BRYBND", 500, AtLeast(7), Repeat(&[1.0]), |f, n| brybnd(f, n, |_| 1.0)),
    scalable!("FMINSURF", 5625, Square, Each(plane_on_the_border), fminsurf),
    scalable!("PENALTY1", 1000, AtLeast(1), Each(|i, _| i), penalty1),
    scalable!("POWER", 10_000, AtLeast(1), Repeat(&[1.0]), power),
    scalable!("SBRYBND", 5000, AtLeast(7), Each(|i, n| sbrybnd_scale(i, n).recip()), sbrybnd),
    scalable!("SPARSQUR", 10_000, AtLeast(1), Repeat(&[0.5]), sparsqur),
    scalable!("SPMSRTLS", 4999, Tridiagonal, Each(|i, _| 0.2 * (i * i).sin()), spmsrtls),
    scalable!("VARDIM", 200, AtLeast(1), Each(|i, n| 1.0 - i / n), vardim),
    scalable!("VAREIGVL", 50, AtLeast(13), Each(|i, n| if i < n { 1.0 } else { 0.0 }), vareigvl),
];

/// Of its 2n residuals, n are xᵢ − t and n are t.
fn arglina(f: &mut Sum, n: usize) {
    f.add_each_with_total(1..=n, |x, total| {
        let t = total / n as f64 + 1.0;
        square(x - t) + square(t)
    });
}

fn arglinb(f: &mut Sum, n: usize) {
    let residuals = |t: Dual| (1..=2 * n).map(|k| square(t * k as f64 - 1.0)).sum();
    f.add_group(residuals, |t| t.add_each(1..=n, |j, x| x * j));
}

fn brownal(f: &mut Sum, n: usize) {
    f.add_each_with_total(1..=n - 1, |x, total| square(x + total - (n + 1) as f64));
    f.add([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], |ten| square(ten.iter().product::<Dual>() - 1.0));
}

/// Broyden's banded system in the variables `scale`(i)·xᵢ.
fn brybnd(f: &mut Sum, n: usize, scale: impl Fn(usize) -> f64) {
    for i in 1..=n {
        // CUTEst exchanges the two powers in the middle rows.
        let is_middle = (6..=n - 2).contains(&i);
        let own = |z: Dual| z * 2.0 + if is_middle { square(z) } else { cube(z) } * 5.0;
        let earlier = |z: Dual| z + if is_middle { cube(z) } else { square(z) };
        let later = |z: Dual| z + square(z);
        f.add_group(square, |r| {
            r.add([i], |[x]| own(x * scale(i)));
            for j in i.saturating_sub(5).max(1)..i {
                r.add([j], |[x]| -earlier(x * scale(j)));
            }
            r.add([i + 1], |[x]| -later(x * scale(i + 1)));
        });
    }
}

fn sbrybnd(f: &mut Sum, n: usize) {
    let scales: Vec<_> = (1..=n + 1).map(|i| sbrybnd_scale(i as f64, n as f64)).collect();
    brybnd(f, n, |i| scales[i - 1]);
}

fn sbrybnd_scale(i: f64, n: f64) -> f64 {
    (12.0 * (i - 1.0) / (n - 1.0)).exp()
}

/// The area of a surface over a p×p grid, and a pull on its mean height.
fn fminsurf(f: &mut Sum, n: usize) {
    let p = n.isqrt();
    let cells = ((p - 1) * (p - 1)) as f64;
    for corner in (1..p).flat_map(|j| (1..p).map(move |i| i + (j - 1) * p)) {
        f.add_group(
            |tilt| (tilt * (cells / 2.0) + 1.0).sqrt() / cells,
            |tilt| {
                tilt.add([corner, corner + p + 1], |[a, b]| square(a - b));
                tilt.add([corner + 1, corner + p], |[a, b]| square(a - b));
            },
        );
    }
    f.add_group(|total| square(total / n as f64), |total| total.add_each(1..=n, |_, x| x));
}

fn plane_on_the_border(index: f64, n: f64) -> f64 {
    let p = n.sqrt();
    let (i, j) = ((index - 1.0) % p, ((index - 1.0) / p).floor());
    let is_on_border = [i, j].iter().any(|&place| place == 0.0 || place == p - 1.0);
    if is_on_border { 1.0 + (8.0 * i + 4.0 * j) / (p - 1.0) } else { 0.0 }
}

fn penalty1(f: &mut Sum, n: usize) {
    f.add_each(1..=n, |_, x| square(x - 1.0) * 1e-5);
    f.add_group(|t| square(t - 0.25), |t| t.add_each(1..=n, |_, x| square(x)));
}

fn power(f: &mut Sum, n: usize) {
    f.add_group(square, |t| t.add_each(1..=n, |i, x| square(x) * i));
}

fn sparsqur(f: &mut Sum, n: usize) {
    for i in 1..=n {
        let members = [1, 2, 3, 5, 7, 11].map(|k| (k * i - 1) % n + 1);
        f.add_group(
            |t| square(t) * (i as f64 / 2.0),
            |t| members.into_iter().for_each(|j| t.add([j], |[x]| square(x) / 2.0)),
        );
    }
}

/// ‖X² − B²‖², where x and b fill the tridiagonal matrices X and B row by row.
fn spmsrtls(f: &mut Sum, n: usize) {
    let m = n.div_ceil(3);
    let b: Vec<_> = (0..=n).map(|k| (k as f64).powi(2).sin()).collect();
    let entry = |row: usize, column: usize| 2 * (row - 1) + column;
    for i in 1..=m {
        for j in i.saturating_sub(2).max(1)..=(i + 2).min(m) {
            f.add_group(square, |r| {
                for k in (i.max(j) - 1).max(1)..=(i.min(j) + 1).min(m) {
                    let (left, right) = (entry(i, k), entry(k, j));
                    r.add([left, right], |[u, v]| u * v - b[left] * b[right]);
                }
            });
        }
    }
}

fn vardim(f: &mut Sum, n: usize) {
    f.add_each(1..=n, |_, x| square(x - 1.0));
    f.add_group(|t| square(t) + fourth(t), |t| t.add_each(1..=n, |i, x| (x - 1.0) * i));
}

/// ½‖Av − μv‖² + ⅔‖v‖³, where μ is the last variable and v the others.
fn vareigvl(f: &mut Sum, n: usize) {
    let order = n - 1;
    let a = |i: f64, j: f64| (i * j).sin() * (-((i - j) / order as f64).powi(2)).exp();
    for i in 1..=order {
        f.add_group(
            |r| square(r) / 2.0,
            |r| {
                r.add_each(i.saturating_sub(6).max(1)..=(i + 6).min(order), |j, v| v * a(i as f64, j));
                r.add([n, i], |[mu, v]| -mu * v);
            },
        );
    }
    // The root has no slope at 0, though t√t has.
    let norm_cubed = |t: Dual| if t.re == 0.0 { t * 0.0 } else { t * t.sqrt() };
    f.add_group(|t| norm_cubed(t) * (2.0 / 3.0), |t| t.add_each(1..=order, |_, v| square(v)));
}
