//! The functionals, as objectives over padded planes in which only the samples of G can move.

mod curvature;
mod edges;
mod grid;
mod preconditioner;
#[cfg(test)]
mod tests;

use fearless_simd::{f32x16, mask32x16, prelude::*};

use crate::simd::reciprocal_root;
pub use curvature::Curvature;
pub use edges::Edges;
pub use grid::Grid;
pub use preconditioner::Preconditioner;

/// Samples in a block, the unit that the kernels work in.
const LANES: usize = 16;

#[inline(always)]
fn load<S: Simd>(simd: S, samples: &[f32], at: usize) -> f32x16<S> {
    f32x16::from_slice(simd, &samples[at..at + LANES])
}

#[inline(always)]
fn store<S: Simd>(block: f32x16<S>, samples: &mut [f32], at: usize) {
    block.store_slice(&mut samples[at..at + LANES]);
}

/// `block` in the lanes whose bit is set, and zero in the others.
#[inline(always)]
fn only<S: Simd>(lanes: u16, block: f32x16<S>) -> f32x16<S> {
    let simd = block.token();
    mask32x16::from_bitmask(simd, u64::from(lanes)).select(block, f32x16::splat(simd, 0.0))
}

/// Each lane's left neighbour, given the block before.
#[inline(always)]
fn left_of<S: Simd>(before: f32x16<S>, block: f32x16<S>) -> f32x16<S> {
    before.slide::<{ LANES - 1 }>(block)
}

/// √a, √b and their reciprocals.
#[inline(always)]
fn roots_and_reciprocals<S: Simd>(a: f32x16<S>, b: f32x16<S>) -> ([f32x16<S>; 2], [f32x16<S>; 2]) {
    let (of_a, of_b) = (reciprocal_root(a), reciprocal_root(b));
    ([a * of_a, b * of_b], [of_a, of_b])
}
