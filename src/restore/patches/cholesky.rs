//! Solves (A + XXᵀ)z = b for a small positive definite A, by a Cholesky factorisation LLᵀ that forms XXᵀ as it goes.
//!
//! Each lane holds a system of its own. One that rounding has left indefinite comes out as NaN.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::panels::{Column, Lanes, Panels, ROWS, Square, add_dot, add_multiple, add_products, subtract_products};

/// Replaces the lower triangle of A, which has so many `panels`, with L. Its diagonal is stored as reciprocals.
#[simd]
pub fn factorise<S: Simd>(_: S, matrix: &mut Panels<S>, samples: &Panels<S>, panels: usize) {
    // The squares of a column do not wait for each other, which hides the time that the roots take.
    for other in 0..panels {
        for own in other..panels {
            let mut sums = *matrix.square(own, other);
            add_products(&mut sums, samples.panel(own), samples.panel(other));
            subtract_products(&mut sums, matrix.panel(own), &matrix.panel(other)[..other * ROWS]);
            *matrix.square(own, other) =
                if own == other { factorised(sums) } else { divided(sums, matrix.square(other, other)) };
        }
    }
}

/// Given the `factor`, replaces b with z, and gives bᵀz.
#[simd]
pub fn solve<S: Simd>(simd: S, factor: &Panels<S>, z: &mut [Column<S>]) -> Lanes<S> {
    let mut square = Lanes::splat(simd, 0.0);
    for panel in 0..z.len() {
        let (mut own, (before, diagonal)) = (z[panel], factor.panel(panel).split_at(panel * ROWS));
        for (column, &found) in before.iter().zip(z.as_flattened()) {
            add_multiple(&mut own, column, -found);
        }
        for row in 0..ROWS {
            for earlier in 0..row {
                own[row] = diagonal[earlier][row].mul_add(-own[earlier], own[row]);
            }
            own[row] *= diagonal[row][row];
        }
        (z[panel], square) = (own, add_dot(square, &own, &own));
    }
    for panel in (0..z.len()).rev() {
        let (mut own, (before, diagonal)) = (z[panel], factor.panel(panel).split_at(panel * ROWS));
        for row in (0..ROWS).rev() {
            for later in row + 1..ROWS {
                own[row] = diagonal[row][later].mul_add(-own[later], own[row]);
            }
            own[row] *= diagonal[row][row];
        }
        z[panel] = own;
        for (column, rest) in before.iter().zip(z.as_flattened_mut()) {
            *rest = add_dot(*rest, column, &[-own[0], -own[1], -own[2]]);
        }
    }
    square
}

/// Writes the `diagonal` of (LLᵀ)⁻¹, which is the squared length of each row of L⁻ᵀ.
#[simd]
pub fn inverse_diagonal<S: Simd>(simd: S, factor: &Panels<S>, diagonal: &mut [Column<S>]) {
    let (panels, zero, one) = (diagonal.len(), Lanes::splat(simd, 0.0), Lanes::splat(simd, 1.0));
    // One panel of L⁻ᵀ, from its diagonal on.
    let mut inverse = Vec::with_capacity(panels * ROWS);
    for (own, diagonal) in diagonal.iter_mut().enumerate() {
        inverse.clear();
        let mut sums = [[one, zero, zero], [zero, one, zero], [zero, zero, one]];
        for other in own..panels {
            subtract_products(&mut sums, &inverse, &factor.panel(other)[own * ROWS..]);
            inverse.extend(divided(sums, &factor.panel(other).as_chunks().0[other]));
            sums = [[zero; ROWS]; ROWS];
        }
        *diagonal = [zero; ROWS];
        for column in &inverse {
            for (sum, &entry) in diagonal.iter_mut().zip(column) {
                *sum = entry.mul_add(entry, *sum);
            }
        }
    }
}

/// The factor of a square on the diagonal.
#[inline(always)]
fn factorised<S: Simd>(mut square: Square<S>) -> Square<S> {
    for column in 0..ROWS {
        for earlier in 0..column {
            let finished = square[earlier];
            add_multiple(&mut square[column], &finished, -finished[column]);
        }
        let reciprocal = square[column][column].sqrt().recip();
        for (row, entry) in square[column].iter_mut().enumerate() {
            *entry = if row == column { reciprocal } else { *entry * reciprocal };
        }
    }
    square
}

/// `square` times the transposed inverse of a `factor` on the diagonal.
#[inline(always)]
fn divided<S: Simd>(mut square: Square<S>, factor: &Square<S>) -> Square<S> {
    for column in 0..ROWS {
        for earlier in 0..column {
            let finished = square[earlier];
            add_multiple(&mut square[column], &finished, -factor[earlier][column]);
        }
        for entry in &mut square[column] {
            *entry *= factor[column][column];
        }
    }
    square
}
