//! Quick predictions of each sample from its neighbours alone. Samples at the plane's edge are left as they are.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::sampling::{blocks, neighbours, sorted};
use crate::restore::refine::Expectation;
use crate::restore::tune;

/// Predicts by the median of the neighbours, so that impulses among them do little harm.
#[simd]
pub(super) fn expect_robustly<S: Simd>(simd: S, plane: &[f32], stride: usize, expected: &mut [Expectation]) {
    for at in blocks::<S>(plane.len(), stride + 1) {
        let sorted = sorted::<S>(neighbours(simd, plane, at, stride));
        let spread = (sorted[5] - sorted[2]) * 0.6;
        store::<S>((sorted[3] + sorted[4]) * 0.5, spread * spread, &mut expected[at..]);
    }
}

/// Predicts by interpolating along each of four directions, favouring those along which the picture changes least.
#[simd]
pub(super) fn expect<S: Simd>(simd: S, plane: &[f32], stride: usize, expected: &mut [Expectation]) {
    let (across_w, ahead_w, side_w, diag, soft) =
        (tune!("dacross", 1.0), tune!("dahead", 0.5), tune!("dside", 0.5), tune!("ddiag", 0.5), tune!("dsoft", 6.0));
    for at in blocks::<S>(plane.len(), 2 * stride + 2) {
        let load = |offset: isize| S::f32s::from_slice(simd, &plane[at.wrapping_add_signed(offset)..][..S::f32s::LEN]);
        let zero = S::f32s::splat(simd, 0.0);
        let (mut value, mut change_sum, mut total) = (zero, zero, zero);
        let down = stride as isize;
        // A step along each direction, two steps to lines beside it, and its weight.
        for (along, aside, weight) in
            [(1, [down, -down], 1.0), (down, [1, -1], 1.0), (down + 1, [1, down], diag), (down - 1, [-1, down], diag)]
        {
            let (before, after) = (load(-along), load(along));
            let mut change = (after - before).abs() * across_w
                + ((before - load(-2 * along)).abs() + (after - load(2 * along)).abs()) * ahead_w;
            for side in aside {
                change +=
                    ((load(side) - load(side - along)).abs() + (load(-side) - load(-side - along)).abs()) * side_w;
            }
            let roughness = change + soft;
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
