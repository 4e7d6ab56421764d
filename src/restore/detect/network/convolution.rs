//! One layer of the network.

use fearless_simd::{Level, i16x16, i32x16, prelude::*};
use fearless_simd_macros::simd;

use super::fixed::{self, Block, Features, LANES, RUN, Weights};
use super::winograd::{self, PRODUCTS, SHARED_PRODUCT};
use crate::restore::tiling::{flat, flat_mut};
use crate::simd::dispatch;

/// Of side 3 it pads with zeros, and of side 2 it halves the size.
pub struct Convolution {
    side: usize,
    /// One for each block of outputs.
    groups: Vec<Group>,
}

struct Group {
    /// By row, column and block of inputs. Of side 3, by Winograd's product and block of inputs.
    weights: Vec<Weights>,
    start: [i32; LANES],
}

/// Winograd's factors of one block of inputs, by product and square.
#[derive(Clone)]
#[repr(align(64))]
struct Factors([[Block; RUN]; PRODUCTS]);

impl Convolution {
    /// Takes the weights by row, column, input and output, and then the biases.
    pub fn read(numbers: &mut impl Iterator<Item = f32>, side: usize, inputs: usize, outputs: usize) -> Self {
        let (taps, blocks) = (side * side, inputs / LANES);
        let numbers: Vec<f32> = numbers.take((taps * inputs + 1) * outputs).collect();
        let group = |first: usize| {
            let number = |tap: usize, input: usize, lane: usize| match first + lane {
                output if output < outputs => numbers[(tap * inputs + input) * outputs + output],
                _ => 0.0,
            };
            let weights = |index: usize| {
                let (place, block) = (index / blocks, index % blocks);
                Weights::new(|input, lane| match side {
                    3 => winograd::of_kernel(place, |tap| number(tap, block * LANES + input, lane)),
                    _ => number(place, block * LANES + input, lane),
                })
            };
            Group {
                weights: (0..blocks * if side == 3 { PRODUCTS } else { taps }).map(weights).collect(),
                start: std::array::from_fn(|lane| fixed::start_of_sum(number(taps, 0, lane))),
            }
        };
        Self { side, groups: (0..outputs).step_by(LANES).map(group).collect() }
    }

    /// Outputs below `floor` are raised to it.
    pub fn apply(&self, level: Level, features: &Features, floor: i16) -> Features {
        match self.side {
            3 => dispatch!(level, simd => self.by_winograd(simd, features, floor)),
            _ => dispatch!(level, simd => self.directly(simd, features, floor)),
        }
    }

    #[simd]
    fn directly<S: Simd>(&self, simd: S, features: &Features, floor: i16) -> Features {
        let ((rows, columns, depth), side, groups) = (features.dim(), self.side, self.groups.len());
        let (blocks, width) = (depth / LANES, columns / side);
        let offset = |index: usize| index / (side * blocks) * columns * blocks + index % (side * blocks);
        let offsets: Vec<usize> = (0..side * side * blocks).map(offset).collect();
        let mut result = Features::zeros((rows / side, width, LANES * groups));
        let outputs = flat_mut(&mut result).as_chunks_mut().0.chunks_mut(width * groups);
        for (outputs, source) in outputs.zip(flat(features).as_chunks().0.chunks(side * columns * blocks)) {
            for first in (0..width).step_by(RUN) {
                // The last run repeats its last pixel.
                let pixels: [usize; RUN] = std::array::from_fn(|member| (first + member).min(width - 1));
                for (index, group) in self.groups.iter().enumerate() {
                    let mut sums = [i32x16::load_array(simd, group.start); RUN];
                    for (weights, offset) in group.weights.iter().zip(&offsets) {
                        let mut inputs = [&source[0]; RUN];
                        for (input, pixel) in inputs.iter_mut().zip(pixels) {
                            *input = &source[pixel * side * blocks + offset];
                        }
                        weights.accumulate(simd, inputs, &mut sums);
                    }
                    for (pixel, sum) in pixels.into_iter().zip(sums) {
                        outputs[pixel * groups + index] = fixed::feature_of(sum, floor);
                    }
                }
            }
        }
        result
    }

    #[simd]
    fn by_winograd<S: Simd>(&self, simd: S, features: &Features, floor: i16) -> Features {
        let ((height, width, depth), groups) = (features.dim(), self.groups.len());
        let mut result = Features::zeros((height, width, LANES * groups));
        let (blocks, mut products) = (depth / LANES, [[i32x16::splat(simd, 0); PRODUCTS]; RUN]);
        let mut factors = vec![Factors([[[0; LANES]; RUN]; PRODUCTS]); blocks];
        let (source, padding) = (flat(features).as_chunks().0, vec![[0; LANES]; width * blocks]);
        let row = |y: Option<usize>| y.and_then(|y| source.chunks(padding.len()).nth(y)).unwrap_or(&padding);
        for (pair, outputs) in flat_mut(&mut result).as_chunks_mut().0.chunks_mut(2 * width * groups).enumerate() {
            let rows = [0, 1, 2, 3].map(|y| row((2 * pair + y).checked_sub(1)));
            let (upper, lower) = outputs.split_at_mut(width * groups);
            for left in (0..width).step_by(2 * RUN) {
                factorise(simd, rows, left, &mut factors);
                for (index, group) in self.groups.iter().enumerate() {
                    group.multiply(simd, &factors, &mut products);
                    for (square, products) in products.iter().enumerate() {
                        for (outputs, sums) in
                            [&mut *upper, &mut *lower].into_iter().zip(winograd::of_products(products))
                        {
                            for (x, sum) in sums.into_iter().enumerate() {
                                if let Some(output) = outputs.get_mut((left + 2 * square + x) * groups + index) {
                                    *output = fixed::feature_of(sum, floor);
                                }
                            }
                        }
                    }
                }
            }
        }
        result
    }
}

impl Group {
    /// Winograd's products for each square of a run, summed over the inputs.
    #[inline(always)]
    fn multiply<S: Simd>(&self, simd: S, factors: &[Factors], products: &mut [[i32x16<S>; PRODUCTS]; RUN]) {
        for (product, weights) in (0..PRODUCTS).zip(self.weights.chunks_exact(factors.len())) {
            let start = if product == SHARED_PRODUCT { &self.start } else { &[0; LANES] };
            let mut sums = [i32x16::load_array_ref(simd, start); RUN];
            for (weights, factors) in weights.iter().zip(factors) {
                weights.accumulate(simd, factors.0[product].each_ref(), &mut sums);
            }
            for (products, sum) in products.iter_mut().zip(sums) {
                products[product] = sum;
            }
        }
    }
}

/// Writes the factors of the run of squares that begins at column `left`, in the middle two of the `rows`.
#[inline(always)]
fn factorise<S: Simd>(simd: S, rows: [&[Block]; 4], left: usize, factors: &mut [Factors]) {
    let blocks = factors.len();
    for (block, Factors(factors)) in factors.iter_mut().enumerate() {
        let at = (left * blocks + block).wrapping_sub(blocks);
        // Each square shares its first two columns with the one before.
        let (mut a, mut b) = (of_column(simd, rows, at), of_column(simd, rows, at.wrapping_add(blocks)));
        for (square, at) in (0..RUN).map(|square| (square, at.wrapping_add((2 * square + 2) * blocks))) {
            let (c, d) = (of_column(simd, rows, at), of_column(simd, rows, at + blocks));
            for y in 0..4 {
                for (x, factor) in winograd::of_inputs([a[y], b[y], c[y], d[y]]).into_iter().enumerate() {
                    factors[4 * y + x][square] = factor.to_array();
                }
            }
            (a, b) = (c, d);
        }
    }
}

/// The factors of the blocks that lie `at` one place in the `rows`. They are zero beyond the ends.
#[inline(always)]
fn of_column<S: Simd>(simd: S, rows: [&[Block]; 4], at: usize) -> [i16x16<S>; 4] {
    let mut column = [i16x16::splat(simd, 0); 4];
    if at < rows[0].len() {
        for (input, row) in column.iter_mut().zip(rows) {
            *input = i16x16::load_array_ref(simd, &row[at]);
        }
    }
    winograd::of_inputs(column)
}

#[cfg(test)]
mod tests {
    use ndarray::s;

    use super::*;

    #[test]
    fn every_vector_path_convolves_as_the_formula_says() {
        let wave = |index: usize| (index as f32 * 0.37).sin();
        let features =
            Features::from_shape_fn((15, 13, 16), |(y, x, input)| fixed::from_float(wave(50 * y + 3 * x + input)));
        for side in 1..=3 {
            let layer = Convolution::read(&mut (0..).map(wave), side, 16, 20);
            let (stride, padding) = (if side == 2 { 2 } else { 1 }, side / 3);
            for (name, level) in crate::simd::available() {
                for ((y, x, output), &got) in layer.apply(level, &features, 0).slice(s![.., .., ..20]).indexed_iter() {
                    let tap = |(down, across, input): (usize, usize, usize)| {
                        let place = (
                            (stride * y + down).wrapping_sub(padding),
                            (stride * x + across).wrapping_sub(padding),
                            input,
                        );
                        features.get(place).map_or(0.0, |&own| fixed::to_float(own))
                            * wave(((down * side + across) * 16 + input) * 20 + output)
                    };
                    let sum: f32 = ndarray::indices((side, side, 16)).into_iter().map(tap).sum();
                    assert!(
                        (fixed::to_float(got) - (sum + wave(side * side * 320 + output)).max(0.0)).abs() < 0.02,
                        "{name}, side {side}"
                    );
                }
            }
        }
    }
}
