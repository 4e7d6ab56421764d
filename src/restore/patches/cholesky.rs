//! Solves (A + XᵀX)z = b for a small positive definite A, by a Cholesky factorisation that forms XᵀX as it goes.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

/// Rows of the factor worked out at once, each with a register of its own.
pub const ROWS: usize = 8;
/// Rows are padded to a multiple of this, the widest vector.
pub const PADDING: usize = 16;

/// A system of `size` equations whose rows lie `stride` apart.
pub struct System<'a> {
    /// The upper triangle of A, with b as one more column, and zeros beyond. Its rows fill whole blocks.
    pub matrix: &'a mut [f32],
    /// The rows of X, with zeros beyond column `size`.
    pub samples: &'a [f32],
    pub size: usize,
    pub stride: usize,
}

impl System<'_> {
    /// The stride that leaves room for b.
    pub fn stride_for(size: usize) -> usize {
        (size + 1).next_multiple_of(PADDING)
    }

    /// Writes z and gives bᵀz, unless rounding has left the matrix indefinite.
    #[simd]
    pub fn solve<S: Simd>(mut self, simd: S, z: &mut [f32]) -> Option<f32> {
        for top in (0..self.size).step_by(ROWS) {
            self.gather_block(simd, top);
            for (row, scale) in (top..self.size.min(top + ROWS)).zip(&mut z[top..]) {
                *scale = self.finish_row(simd, top, row)?;
            }
        }
        // Factoring has also turned b into U⁻ᵀb, and left 1/Uᵢᵢ in z.
        let Self { matrix, size, stride, .. } = self;
        let square = (0..size).map(|row| matrix[row * stride + size].powi(2)).sum();
        for row in (0..size).rev() {
            let (above, here) = matrix.split_at_mut(row * stride);
            z[row] *= here[size];
            for other in above.chunks_exact_mut(stride) {
                other[size] -= other[row] * z[row];
            }
        }
        z[size..stride].fill(0.0);
        Some(square)
    }

    /// Adds XᵀX to a block of rows, and takes off what the finished rows above it explain.
    #[inline(always)]
    fn gather_block<S: Simd>(&mut self, simd: S, top: usize) {
        let (lanes, stride) = (S::f32s::LEN, self.stride);
        let (finished, block) = self.matrix.split_at_mut(top * stride);
        for left in (top / lanes * lanes..=self.size).step_by(lanes) {
            let mut sums = [S::f32s::splat(simd, 0.0); ROWS];
            add_products(simd, finished, stride, (top, left), &mut sums);
            for (row, sum) in sums.iter_mut().enumerate() {
                *sum = S::f32s::from_slice(simd, &block[row * stride + left..][..lanes]) - *sum;
            }
            add_products(simd, self.samples, stride, (top, left), &mut sums);
            for (row, sum) in sums.iter().enumerate() {
                sum.store_slice(&mut block[row * stride + left..][..lanes]);
            }
        }
    }

    /// Scales `row` into a row of the factor, takes it off the later rows of its block, and gives 1/Uᵢᵢ.
    #[inline(always)]
    fn finish_row<S: Simd>(&mut self, simd: S, top: usize, row: usize) -> Option<f32> {
        let (lanes, stride) = (S::f32s::LEN, self.stride);
        let (here, later) = self.matrix[row * stride..self.size.min(top + ROWS) * stride].split_at_mut(stride);
        let pivot = Some(here[row]).filter(|&pivot| pivot > 0.0)?;
        let (reciprocal, scale) = (pivot.recip(), pivot.sqrt().recip());
        let mut factors = [0.0; ROWS];
        for (factor, entry) in factors.iter_mut().zip(&here[row + 1..]) {
            *factor = -entry * reciprocal;
        }
        for left in (row / lanes * lanes..=self.size).step_by(lanes) {
            let entries = S::f32s::from_slice(simd, &here[left..left + lanes]);
            (entries * scale).store_slice(&mut here[left..left + lanes]);
            for (other, factor) in later.chunks_exact_mut(stride).zip(factors) {
                let other = &mut other[left..left + lanes];
                entries.mul_add(factor, S::f32s::from_slice(simd, other)).store_slice(other);
            }
        }
        Some(scale)
    }
}

/// The diagonal of (UᵀU)⁻¹, given the `factor` U that [`System::solve`] left in its matrix.
#[simd]
pub fn inverse_diagonal<S: Simd>(simd: S, factor: &[f32], size: usize, scratch: &mut Vec<f32>, diagonal: &mut [f32]) {
    let (lanes, stride) = (S::f32s::LEN, System::stride_for(size));
    scratch.resize(stride * lanes, 0.0);
    // The columns of U⁻ᵀ do not depend on each other, so a vector of them is found at a time.
    for left in (0..size).step_by(lanes) {
        scratch.fill(0.0);
        scratch[left * lanes..].iter_mut().step_by(lanes + 1).take(lanes).for_each(|entry| *entry = 1.0);
        let mut squares = S::f32s::splat(simd, 0.0);
        for row in left..size {
            let (entries, (here, later)) =
                (&factor[row * stride + row..row * stride + size], scratch[row * lanes..].split_at_mut(lanes));
            let found = S::f32s::from_slice(simd, here) * entries[0].recip();
            squares = found.mul_add(found, squares);
            for (other, &entry) in later.chunks_exact_mut(lanes).zip(&entries[1..]) {
                found.mul_add(-entry, S::f32s::from_slice(simd, other)).store_slice(other);
            }
        }
        squares.store_slice(&mut diagonal[left..left + lanes]);
    }
}

/// Adds the block of MᵀM whose corner is at (`top`, `left`).
#[inline(always)]
fn add_products<S: Simd>(
    simd: S,
    rows: &[f32],
    stride: usize,
    (top, left): (usize, usize),
    sums: &mut [S::f32s; ROWS],
) {
    for row in rows.chunks_exact(stride) {
        let entries = S::f32s::from_slice(simd, &row[left..left + S::f32s::LEN]);
        for (sum, &factor) in sums.iter_mut().zip(&row[top..top + ROWS]) {
            *sum = entries.mul_add(factor, *sum);
        }
    }
}
