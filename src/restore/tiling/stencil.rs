//! Reads the neighbourhoods of samples, a vector at a time.

use fearless_simd::prelude::*;
use ndarray::Array3;

use super::channels::Channels;
use super::rect::{Rect, flat};
use crate::simd::load;

/// A picture no wider than this has no room for neighbours on both sides.
pub const STRIP_WIDTH: usize = 4;
const SHEAR: usize = 3;
const WIDEST_VECTOR: usize = 16;

/// The stored samples of `cell` with a margin, as one piece.
///
/// Mirroring a narrow strip would make a sample its own neighbour. So each line of a strip becomes a piece of its own,
/// whose rows above and below are that line shifted along by [`SHEAR`].
pub fn with_neighbours(picture: &Channels<'_>, cell: &Rect, margin: usize) -> Vec<Array3<f32>> {
    let (channels, height, width) = picture.shape();
    if height.min(width) > STRIP_WIDTH {
        return vec![picture.read_as(cell, margin, |sample| sample)];
    }
    let reach = (1 + SHEAR) * margin;
    let mut samples = picture.read_as(cell, reach, |sample| sample);
    if height > width {
        samples.swap_axes(1, 2);
    }
    let (_, rows, columns) = samples.dim();
    let shape = (channels, 2 * margin + 1, columns - 2 * SHEAR * margin);
    let sheared = |row| Array3::from_shape_fn(shape, |(channel, y, x)| samples[[channel, row, x + SHEAR * y]]);
    (reach..rows - reach).map(sheared).collect()
}

/// The samples of a cell, with room to read a vector anywhere in it.
pub fn padded(cell: &Array3<f32>) -> Vec<f32> {
    [flat(cell), &[0.0; WIDEST_VECTOR]].concat()
}

/// Where each vector starts inside the margin of a cell, and a bit for each of its lanes that is inside.
#[inline(always)]
pub fn vectors_inside<S: Simd>(cell: &Array3<f32>, margin: usize) -> Vec<(usize, u64)> {
    let ((channels, height, stride), lanes) = (cell.dim(), S::f32s::LEN);
    let mut vectors = Vec::with_capacity(channels * height * stride.div_ceil(lanes));
    for row in (0..channels).flat_map(|channel| channel * height + margin..(channel + 1) * height - margin) {
        let vector = |column: usize| (row * stride + column, (1 << lanes.min(stride - margin - column)) - 1);
        vectors.extend((margin..stride - margin).step_by(lanes).map(vector));
    }
    vectors
}

/// The eight neighbours of the samples from `at` on.
#[inline(always)]
pub fn neighbours<S: Simd>(simd: S, plane: &[f32], at: usize, stride: usize) -> [S::f32s; 8] {
    ring(simd, plane, at, stride, 1)
}

/// The corners and the middles of the sides of the square that reaches `reach` samples from those at `at` and on.
#[inline(always)]
pub fn ring<S: Simd>(simd: S, plane: &[f32], at: usize, stride: usize, reach: usize) -> [S::f32s; 8] {
    let (above, below) = (at - reach * stride, at + reach * stride);
    let places = [above - reach, above, above + reach, at - reach, at + reach, below - reach, below, below + reach];
    let mut vectors = [S::f32s::splat(simd, 0.0); 8];
    for (vector, at) in vectors.iter_mut().zip(places) {
        *vector = load(simd, plane, at);
    }
    vectors
}

/// Up to eight vectors in rising order, lane by lane. The compiler leaves out the steps that no used result needs.
#[inline(always)]
pub fn sorted<S: Simd, const COUNT: usize>(mut vectors: [S::f32s; COUNT]) -> [S::f32s; COUNT] {
    // Batcher's sorting network for eight, which also sorts fewer if the steps beyond them are skipped. The compiler
    // would not unroll a loop over it, and so not keep to registers.
    macro_rules! order {
        ($($a:literal $b:literal),*) => {
            $(if let Ok([a, b]) = vectors.get_disjoint_mut([$a, $b]) {
                (*a, *b) = (a.min(*b), a.max(*b));
            })*
        };
    }
    order!(0 1, 2 3, 4 5, 6 7, 0 2, 1 3, 4 6, 5 7, 1 2, 5 6, 0 4, 1 5, 2 6, 3 7, 2 4, 3 5, 1 2, 3 4, 5 6);
    vectors
}

/// The starts of vectors that cover all of `length` but `border` at each end. The last overlaps the one before.
#[inline(always)]
pub fn blocks<S: Simd>(length: usize, border: usize) -> impl Iterator<Item = usize> {
    let last = length - border - S::f32s::LEN;
    (border..last).step_by(S::f32s::LEN).chain([last])
}

/// The least and the greatest of some vectors, lane by lane.
#[inline(always)]
pub fn bounds<S: Simd>(vectors: [S::f32s; 8]) -> (S::f32s, S::f32s) {
    let (mut least, mut most) = (vectors[0], vectors[0]);
    for vector in vectors {
        (least, most) = (least.min(vector), most.max(vector));
    }
    (least, most)
}
