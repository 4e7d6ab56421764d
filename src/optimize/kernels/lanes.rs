//! The loops over one chunk, in vector registers.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::optimize::Real;

/// Sums stay in the entries' own precision for this many entries, and are then added up in `f64`.
const RUN: usize = 1024;

type Lanes<T, S> = <T as fearless_simd::SimdFloatElement>::Native<S>;

/// The entries from `at` on, with zeros past the end.
#[inline(always)]
fn load<S: Simd, T: Real>(simd: S, values: &[T], at: usize) -> Lanes<T, S> {
    if let Some(whole) = values.get(at..at + Lanes::<T, S>::LEN) {
        return Lanes::<T, S>::from_slice(simd, whole);
    }
    std::hint::cold_path();
    let mut padded = Lanes::<T, S>::splat(simd, T::default());
    padded.as_mut_slice()[..values.len() - at].copy_from_slice(&values[at..]);
    padded
}

/// Writes as many lanes as fit from `at` on.
#[inline(always)]
fn store<S: Simd, T: Real>(lanes: Lanes<T, S>, values: &mut [T], at: usize) {
    if let Some(whole) = values.get_mut(at..at + Lanes::<T, S>::LEN) {
        return lanes.store_slice(whole);
    }
    std::hint::cold_path();
    let rest = &mut values[at..];
    let spilled = lanes.to_array();
    rest.copy_from_slice(&spilled.as_ref()[..rest.len()]);
}

/// Calls `add_at` at the start of every register's worth of `length` entries, and totals what it accumulates.
#[inline(always)]
fn sweep<S: Simd, T: Real, const SUMS: usize>(
    simd: S,
    length: usize,
    mut add_at: impl FnMut(usize, &mut [Lanes<T, S>; SUMS]),
) -> [f64; SUMS] {
    let mut totals = [0.0; SUMS];
    let mut at = 0;
    while at < length {
        let end = length.min(at + RUN);
        let mut sums = [Lanes::<T, S>::splat(simd, T::default()); SUMS];
        while at < end {
            add_at(at, &mut sums);
            at += Lanes::<T, S>::LEN;
        }
        for i in 0..SUMS {
            totals[i] += sums[i].reduce_sum().into();
        }
    }
    totals
}

/// The product of `u` with each of `others`.
#[simd]
pub(super) fn dots<S: Simd, T: Real, const N: usize>(simd: S, u: &[T], others: [&[T]; N]) -> [f64; N] {
    sweep::<S, T, N>(
        simd,
        u.len(),
        #[inline(always)]
        |at, sums| {
            let u = load(simd, u, at);
            for i in 0..N {
                sums[i] = u.mul_add(load(simd, others[i], at), sums[i]);
            }
        },
    )
}

/// g·g, g·y, g·d, y·y, y·d and d·d, where y = g − g₀.
#[simd]
pub(super) fn products<S: Simd, T: Real>(simd: S, g: &[T], g0: &[T], d: &[T]) -> [f64; 6] {
    let (g0, d) = (&g0[..g.len()], &d[..g.len()]);
    sweep::<S, T, 6>(
        simd,
        g.len(),
        #[inline(always)]
        |at, [gg, gy, gd, yy, yd, dd]| {
            let (g, d) = (load(simd, g, at), load(simd, d, at));
            let y = g - load(simd, g0, at);
            (*gg, *gy, *gd) = (g.mul_add(g, *gg), g.mul_add(y, *gy), g.mul_add(d, *gd));
            (*yy, *yd, *dd) = (y.mul_add(y, *yy), y.mul_add(d, *yd), d.mul_add(d, *dd));
        },
    )
}

/// s·y and y·y, where s = x − x₀ and y = g − g₀.
#[simd]
pub(super) fn secant_products<S: Simd, T: Real>(simd: S, vectors: [&[T]; 4]) -> [f64; 2] {
    let [x, x0, g, g0] = vectors;
    sweep::<S, T, 2>(
        simd,
        x.len(),
        #[inline(always)]
        |at, [sy, yy]| {
            let (s, y) = (load(simd, x, at) - load(simd, x0, at), load(simd, g, at) - load(simd, g0, at));
            (*sy, *yy) = (s.mul_add(y, *sy), y.mul_add(y, *yy));
        },
    )
}

/// d ← a·g + b·(g − g₀) + c·d, giving g·d.
#[simd]
pub(super) fn turn<S: Simd, T: Real>(simd: S, d: &mut [T], weights: [T; 3], g: &[T], g0: &[T]) -> f64 {
    let [a, b, c] = weights;
    let (g, g0) = (&g[..d.len()], &g0[..d.len()]);
    let [slope] = sweep::<S, T, 1>(
        simd,
        d.len(),
        #[inline(always)]
        |at, [slope]| {
            let g = load(simd, g, at);
            let y = g - load(simd, g0, at);
            let turned = g.mul_add(a, y.mul_add(b, load(simd, d, at) * c));
            store::<S, T>(turned, d, at);
            *slope = g.mul_add(turned, *slope);
        },
    );
    slope
}

/// out ← a·u + b·v.
#[simd]
pub(super) fn assign<S: Simd, T: Real>(simd: S, out: &mut [T], first: (T, &[T]), second: (T, &[T])) {
    let ((a, u), (b, v)) = (first, second);
    for at in (0..out.len()).step_by(Lanes::<T, S>::LEN) {
        store::<S, T>(load(simd, v, at).mul_add(b, load(simd, u, at) * a), out, at);
    }
}

/// out ← out + a·u.
#[simd]
pub(super) fn add<S: Simd, T: Real>(simd: S, out: &mut [T], a: T, u: &[T]) {
    for at in (0..out.len()).step_by(Lanes::<T, S>::LEN) {
        store::<S, T>(load(simd, u, at).mul_add(a, load(simd, out, at)), out, at);
    }
}
