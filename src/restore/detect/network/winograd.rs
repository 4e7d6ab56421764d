//! Winograd's F(2×2, 3×3), which convolves a square of four pixels with 16 products rather than 36.
//!
//! The 4×4 inputs under the square and the kernel are each turned into 16 factors, and the products of those are turned
//! back into the four sums. For the inputs and the products that takes only additions, which integers do exactly.

use fearless_simd::{i16x16, i32x16, prelude::*};

pub const PRODUCTS: usize = 16;
/// The one product that goes into all four sums with a plus sign, and so can carry the bias.
pub const SHARED_PRODUCT: usize = 5;

/// What each of the four factors takes of a row or a column of the kernel.
const OF_KERNEL: [[f32; 3]; 4] = [[1.0, 0.0, 0.0], [0.5, 0.5, 0.5], [0.5, -0.5, 0.5], [0.0, 0.0, 1.0]];

/// The factor that a `kernel`, whose nine weights go row by row, brings to a `product`.
pub fn of_kernel(product: usize, kernel: impl Fn(usize) -> f32) -> f32 {
    (0..9).map(|tap| OF_KERNEL[product / 4][tap / 3] * OF_KERNEL[product % 4][tap % 3] * kernel(tap)).sum()
}

/// The factors of four inputs in a column. Applied again along each row of those, it gives all 16.
#[inline(always)]
pub fn of_inputs<S: Simd>([a, b, c, d]: [i16x16<S>; 4]) -> [i16x16<S>; 4] {
    [a - c, b + c, c - b, b - d]
}

/// The sums of the square's pixels, by row and column.
#[inline(always)]
pub fn of_products<S: Simd>(products: &[i32x16<S>; PRODUCTS]) -> [[i32x16<S>; 2]; 2] {
    let rows = products.as_chunks::<4>().0;
    let [a, b, c, d] = [of_four(rows[0]), of_four(rows[1]), of_four(rows[2]), of_four(rows[3])];
    let [left, right] = [of_four([a[0], b[0], c[0], d[0]]), of_four([a[1], b[1], c[1], d[1]])];
    [[left[0], right[0]], [left[1], right[1]]]
}

#[inline(always)]
fn of_four<S: Simd>([a, b, c, d]: [i32x16<S>; 4]) -> [i32x16<S>; 2] {
    [a + b + c, b - c - d]
}
