//! The passes over long vectors, shared among threads.
//!
//! A vector is cut into chunks, and their sums are added, in a way that depends on its length alone. So the results
//! are the same for any number of threads.

mod lanes;
#[cfg(test)]
mod tests;

use std::ops::Range;

use super::Real;
use crate::simd::{dispatch, level};

/// Entries in a chunk: enough to outweigh handing it to a thread, few enough to stay in cache.
const CHUNK: usize = 1 << 14;
/// Shorter vectors are not worth waking another thread for.
const SHARED_FROM: usize = 1 << 16;

/// u·v.
pub(crate) fn dot<T: Real>(u: &[T], v: &[T]) -> f64 {
    let [product] = in_chunks::<T, 1>(
        0..u.len(),
        &mut [],
        &|at, _| dispatch!(level(), simd => lanes::dots(simd, &u[at.clone()], [&v[at]])),
    );
    product
}

/// ‖u‖∞. A run needs it once at most, so it is a plain loop.
pub(super) fn largest<T: Real>(u: &[T]) -> f64 {
    u.iter().map(|&entry| entry.into().abs()).fold(0.0, f64::max)
}

/// s·y and y·y, where s = x − x₀ and y = g − g₀.
pub(super) fn secant_products<T: Real>((x, x0): (&[T], &[T]), (g, g0): (&[T], &[T])) -> [f64; 2] {
    in_chunks::<T, 2>(0..x.len(), &mut [], &|at, _| {
        let vectors = [x, x0, g, g0].map(|vector| &vector[at.clone()]);
        dispatch!(level(), simd => lanes::secant_products(simd, vectors))
    })
}

/// The products of each of `vectors` with each of `three`, row by row. The sums past the last row are zero.
pub(super) fn dot_table<'a, T: Real, const SUMS: usize>(
    vectors: impl Iterator<Item = &'a [T]> + Clone + Sync,
    three: [&[T]; 3],
) -> [f64; SUMS] {
    in_chunks::<T, SUMS>(0..three[0].len(), &mut [], &|at, _| {
        let three = three.map(|vector| &vector[at.clone()]);
        let mut sums = [0.0; SUMS];
        for (row, vector) in sums.as_chunks_mut().0.iter_mut().zip(vectors.clone()) {
            *row = dispatch!(level(), simd => lanes::dots(simd, &vector[at.clone()], three));
        }
        sums
    })
}

/// g·g, g·y, g·d, y·y, y·d and d·d, where y = g − g₀.
pub(super) fn products<T: Real>(g: &[T], g0: &[T], d: &[T]) -> [f64; 6] {
    in_chunks::<T, 6>(
        0..g.len(),
        &mut [],
        &|at, _| dispatch!(level(), simd => lanes::products(simd, &g[at.clone()], &g0[at.clone()], &d[at])),
    )
}

/// Replaces d with the weighted sum of g, g − g₀ and d, and gives its product with g.
pub(super) fn turn<T: Real>(d: &mut [T], weights: [f64; 3], g: &[T], g0: &[T]) -> f64 {
    let weights = weights.map(T::nearest);
    let [slope] = in_chunks(0..d.len(), d, &|at, d| {
        [dispatch!(level(), simd => lanes::turn(simd, d, weights, &g[at.clone()], &g0[at]))]
    });
    slope
}

/// out = a·u + b·v.
pub(super) fn assign<T: Real>(out: &mut [T], (a, u): (f64, &[T]), (b, v): (f64, &[T])) {
    in_chunks(0..out.len(), out, &|at, out| {
        let (u, v) = (&u[at.clone()], &v[at]);
        dispatch!(level(), simd => lanes::assign(simd, out, (T::nearest(a), u), (T::nearest(b), v)));
        []
    });
}

/// out = Σ weight·vector, giving out·g.
pub(super) fn combine<'a, T: Real>(
    out: &mut [T],
    terms: impl Iterator<Item = (f64, &'a [T])> + Clone + Sync,
    g: &[T],
) -> f64 {
    let [slope] = in_chunks(0..out.len(), out, &|at, out| {
        out.fill(T::default());
        for (weight, vector) in terms.clone().filter(|&(weight, _)| weight != 0.0) {
            dispatch!(level(), simd => lanes::add(simd, out, T::nearest(weight), &vector[at.clone()]));
        }
        dispatch!(level(), simd => lanes::dots(simd, out, [&g[at]]))
    });
    slope
}

/// Works on the entries in a range, and on the same part of the output if there is one.
type Pass<'a, T, const SUMS: usize> = dyn Fn(Range<usize>, &mut [T]) -> [f64; SUMS] + Sync + 'a;

/// Runs `pass` on every chunk of `range` and adds up its sums. `out` is as long as `range`, or empty.
fn in_chunks<T: Real, const SUMS: usize>(range: Range<usize>, out: &mut [T], pass: &Pass<'_, T, SUMS>) -> [f64; SUMS] {
    if range.len() <= CHUNK {
        return pass(range, out);
    }
    let half = (range.len() / 2).next_multiple_of(CHUNK);
    let (left_out, right_out) = out.split_at_mut(half.min(out.len()));
    let mut left = || in_chunks(range.start..range.start + half, left_out, pass);
    let mut right = || in_chunks(range.start + half..range.end, right_out, pass);
    let (left, right) = if range.len() >= SHARED_FROM { rayon::join(left, right) } else { (left(), right()) };
    std::array::from_fn(|i| left[i] + right[i])
}
