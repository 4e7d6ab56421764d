//! Quick predictions of each sample from its neighbours alone. Samples at the plane's edge are left as they are.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::sampling::neighbours;
use crate::restore::refine::Expectation;
use crate::restore::tune;

/// Predicts by the median of the neighbours, so that impulses among them do little harm.
#[simd]
pub(super) fn expect_robustly<S: Simd>(simd: S, plane: &[f32], stride: usize, expected: &mut [Expectation]) {
    // Batcher's sorting network for eight.
    const NETWORK: [(usize, usize); 19] = [
        (0, 1),
        (2, 3),
        (4, 5),
        (6, 7),
        (0, 2),
        (1, 3),
        (4, 6),
        (5, 7),
        (1, 2),
        (5, 6),
        (0, 4),
        (1, 5),
        (2, 6),
        (3, 7),
        (2, 4),
        (3, 5),
        (1, 2),
        (3, 4),
        (5, 6),
    ];
    for at in blocks::<S>(plane.len(), stride + 1) {
        let mut sorted = neighbours(simd, plane, at, stride);
        for (a, b) in NETWORK {
            (sorted[a], sorted[b]) = (sorted[a].min(sorted[b]), sorted[a].max(sorted[b]));
        }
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

/// The starts of vectors that cover all of `length` but `border` at each end. The last overlaps the one before.
#[inline(always)]
fn blocks<S: Simd>(length: usize, border: usize) -> impl Iterator<Item = usize> {
    let last = length - border - S::f32s::LEN;
    (border..last).step_by(S::f32s::LEN).chain([last])
}

#[inline(always)]
fn store<S: Simd>(values: S::f32s, variances: S::f32s, expected: &mut [Expectation]) {
    for (expected, (&value, &variance)) in
        expected[..S::f32s::LEN].iter_mut().zip(values.as_slice().iter().zip(variances.as_slice()))
    {
        *expected = Expectation { value, variance };
    }
}
