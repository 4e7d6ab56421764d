//! Quick predictions of each sample from its neighbours alone. Samples at the plane's edge are left as they are.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::restore::patches::Expectation;
use crate::restore::tiling::stencil::{blocks, neighbours, sorted};

/// Directions along which the picture changes by less than this are as good as each other.
const SMOOTH: f32 = 6.0;

/// Predicts by the median of the neighbours, so that impulses among them do little harm.
#[simd]
pub fn expect_robustly<S: Simd>(simd: S, plane: &[f32], stride: usize, expected: &mut [Expectation]) {
    for at in blocks::<S>(plane.len(), stride + 1) {
        let sorted = sorted::<S, 8>(neighbours(simd, plane, at, stride));
        let spread = (sorted[5] - sorted[2]) * 0.6;
        store::<S>((sorted[3] + sorted[4]) * 0.5, spread * spread, &mut expected[at..]);
    }
}

/// Predicts by interpolating along each of four directions, favouring those along which the picture changes least.
#[simd]
pub fn expect<S: Simd>(simd: S, plane: &[f32], stride: usize, expected: &mut [Expectation]) {
    for at in blocks::<S>(plane.len(), 2 * stride + 2) {
        let load = |offset: isize| S::f32s::from_slice(simd, &plane[at.wrapping_add_signed(offset)..][..S::f32s::LEN]);
        let zero = S::f32s::splat(simd, 0.0);
        let (mut value, mut change_sum, mut total) = (zero, zero, zero);
        let down = stride as isize;
        // A step along each direction, two steps to lines beside it, and its weight.
        for (along, aside, weight) in
            [(1, [down, -down], 1.0), (down, [1, -1], 1.0), (down + 1, [1, down], 0.5), (down - 1, [-1, down], 0.5)]
        {
            let (before, after) = (load(-along), load(along));
            let mut change =
                (after - before).abs() + ((before - load(-2 * along)).abs() + (after - load(2 * along)).abs()) * 0.5;
            for side in aside {
                change += ((load(side) - load(side - along)).abs() + (load(-side) - load(-side - along)).abs()) * 0.5;
            }
            let roughness = change + SMOOTH;
            let weight = S::f32s::splat(simd, weight) / (roughness * roughness * roughness);
            value = (before + after).mul_add(weight * 0.5, value);
            change_sum = change.mul_add(weight, change_sum);
            total += weight;
        }
        let spread = change_sum / total * 0.2;
        store::<S>(value / total, spread * spread, &mut expected[at..]);
    }
}

#[inline(always)]
fn store<S: Simd>(values: S::f32s, variances: S::f32s, expected: &mut [Expectation]) {
    for (expected, (&value, &variance)) in
        expected[..S::f32s::LEN].iter_mut().zip(values.as_slice().iter().zip(variances.as_slice()))
    {
        *expected = Expectation { value, variance };
    }
}
