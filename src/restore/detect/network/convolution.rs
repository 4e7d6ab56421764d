//! One layer of the network.
//!
//! A kernel of side 3 is applied along the rows by Winograd's F(4, 3), which gives four pixels for six products
//! rather than twelve.

use fearless_simd::{Level, f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::Array3;

use crate::restore::tiling::{flat, flat_mut};
use crate::simd::dispatch;

/// Outputs are worked out this many at a time, for this many pixels, which fills AVX2's registers.
const LANES: usize = 16;
const RUN: usize = 6;

/// What each of Winograd's six products takes of a row of the kernel.
const OF_KERNEL: [[f32; 3]; 6] = [
    [1.0 / 4.0, 0.0, 0.0],
    [-1.0 / 6.0, -1.0 / 6.0, -1.0 / 6.0],
    [-1.0 / 6.0, 1.0 / 6.0, -1.0 / 6.0],
    [1.0 / 24.0, 1.0 / 12.0, 1.0 / 6.0],
    [1.0 / 24.0, -1.0 / 12.0, 1.0 / 6.0],
    [0.0, 0.0, 1.0],
];
/// Rows that are transformed at a time, so that they stay in the nearest caches.
const BAND: usize = 12;

/// Indexed by (row, column, feature). The features come in multiples of 16.
pub type Features = Array3<f32>;

type Block = [f32; LANES];
/// For each group of outputs, its weights in the order that the inputs are read in.
type Weights = Vec<Vec<Block>>;

/// Of side 3 it pads with zeros, and of side 2 it halves the size.
pub struct Convolution {
    side: usize,
    /// By row, column and input; or for each of Winograd's products, by row and input.
    weights: Vec<Weights>,
    biases: Vec<Block>,
}

/// Where the inputs of some pixels lie.
#[derive(Clone, Copy)]
struct Inputs<'a> {
    source: &'a [Block],
    /// From one pixel to the next.
    step: usize,
    /// From one row of the kernel to the next, and how many blocks each row takes.
    row_step: usize,
    span: usize,
}

impl Convolution {
    /// Takes the weights by row, column, input and output, and then the biases.
    pub fn read(numbers: &mut impl Iterator<Item = f32>, side: usize, inputs: usize, outputs: usize) -> Self {
        let (taps, groups) = (side * side * inputs, outputs.div_ceil(LANES));
        let (mut weights, mut biases) = (vec![vec![[0.0; LANES]; taps]; groups], vec![[0.0; LANES]; groups]);
        for (index, number) in numbers.take((taps + 1) * outputs).enumerate() {
            let (tap, group, lane) = (index / outputs, index % outputs / LANES, index % outputs % LANES);
            weights[group].get_mut(tap).unwrap_or(&mut biases[group])[lane] = number;
        }
        let transformed = |shares: [f32; 3], own: &[Block]| -> Vec<Block> {
            let weight = |tap: usize, lane: usize| {
                (0..3).map(|x| shares[x] * own[(tap / inputs * 3 + x) * inputs + tap % inputs][lane]).sum()
            };
            (0..3 * inputs).map(|tap| std::array::from_fn(|lane| weight(tap, lane))).collect()
        };
        let product = |shares| weights.iter().map(|own| transformed(shares, own)).collect();
        Self { side, weights: if side == 3 { OF_KERNEL.map(product).into() } else { vec![weights] }, biases }
    }

    /// Outputs below `floor` are raised to it.
    pub fn apply(&self, level: Level, features: &Features, floor: f32) -> Features {
        match self.side {
            3 => dispatch!(level, simd => self.by_winograd(simd, features, floor)),
            _ => dispatch!(level, simd => self.directly(simd, features, floor)),
        }
    }

    #[simd]
    fn directly<S: Simd>(&self, simd: S, features: &Features, floor: f32) -> Features {
        let ((rows, columns, depth), side, groups) = (features.dim(), self.side, self.biases.len());
        let blocks = depth / LANES;
        let mut result = Features::zeros((rows / side, columns / side, LANES * groups));
        let outputs = flat_mut(&mut result).as_chunks_mut().0.chunks_mut(columns / side * groups);
        for (outputs, source) in outputs.zip(flat(features).as_chunks().0.chunks(side * columns * blocks)) {
            multiply(
                simd,
                &self.weights[0],
                Inputs { source, step: side * blocks, row_step: columns * blocks, span: side * blocks },
                outputs,
            );
            for pixel in outputs.chunks_mut(groups) {
                for (output, &bias) in pixel.iter_mut().zip(&self.biases) {
                    *output =
                        (f32x16::load_array(simd, *output) + f32x16::load_array(simd, bias)).max(floor).to_array();
                }
            }
        }
        result
    }

    #[simd]
    fn by_winograd<S: Simd>(&self, simd: S, features: &Features, floor: f32) -> Features {
        let ((height, width, depth), groups) = (features.dim(), self.biases.len());
        let (quads, blocks) = (width.div_ceil(4), depth / LANES);
        let mut result = Features::zeros((height, width, LANES * groups));
        let mut factors = vec![[0.0; LANES]; 6 * (BAND + 2) * quads * blocks];
        let mut products = vec![[0.0; LANES]; 6 * BAND * quads * groups];
        for (band, outputs) in flat_mut(&mut result).as_chunks_mut().0.chunks_mut(BAND * width * groups).enumerate() {
            transform(simd, features, band * BAND, &mut factors);
            let (count, each) = (outputs.len() / width * quads, BAND * quads * groups);
            for ((weights, factors), products) in
                self.weights.iter().zip(factors.chunks(factors.len() / 6)).zip(products.chunks_mut(each))
            {
                let inputs = Inputs { source: factors, step: blocks, row_step: quads * blocks, span: blocks };
                multiply(simd, weights, inputs, &mut products[..count]);
            }
            for (row, outputs) in outputs.chunks_mut(width * groups).enumerate() {
                for (quad, pixels) in outputs.chunks_mut(4 * groups).enumerate() {
                    for (group, &bias) in self.biases.iter().enumerate() {
                        let mut m = [f32x16::splat(simd, 0.0); 6];
                        for (index, product) in m.iter_mut().enumerate() {
                            *product = f32x16::load_array(
                                simd,
                                products[index * each + (row * quads + quad) * groups + group],
                            );
                        }
                        let (near_sum, near, far_sum, far) = (m[1] + m[2], m[1] - m[2], m[3] + m[4], m[3] - m[4]);
                        let sums = [
                            m[0] + near_sum + far_sum,
                            far.mul_add(2.0, near),
                            far_sum.mul_add(4.0, near_sum),
                            far.mul_add(8.0, near) + m[5],
                        ];
                        for (x, sum) in sums.into_iter().enumerate() {
                            if let Some(output) = pixels.get_mut(x * groups + group) {
                                *output = (sum + f32x16::load_array(simd, bias)).max(floor).to_array();
                            }
                        }
                    }
                }
            }
        }
        result
    }
}

/// Writes the six factors of each four pixels, for the band at `top` and the rows above and below it.
#[inline(always)]
fn transform<S: Simd>(simd: S, features: &Features, top: usize, factors: &mut [Block]) {
    let ((_, width, depth), each) = (features.dim(), factors.len() / 6);
    let (blocks, quads, source) = (depth / LANES, width.div_ceil(4), flat(features).as_chunks::<LANES>().0);
    for row in 0..BAND + 2 {
        let pixels = (top + row).checked_sub(1).and_then(|y| source.chunks(width * blocks).nth(y)).unwrap_or_default();
        for quad in 0..quads {
            for block in 0..blocks {
                let mut d = [f32x16::splat(simd, 0.0); 6];
                for (x, pixel) in d.iter_mut().enumerate() {
                    if let Some(&own) = pixels.get(((4 * quad + x) * blocks + block).wrapping_sub(blocks)) {
                        *pixel = f32x16::load_array(simd, own);
                    }
                }
                let (even, odd) = (d[2].mul_add(-4.0, d[4]), d[1].mul_add(-4.0, d[3]));
                let (outer, inner) = (d[4] - d[2], (d[3] - d[1]) * 2.0);
                let [first, last] =
                    [d[0].mul_add(4.0, d[2].mul_add(-5.0, d[4])), d[1].mul_add(4.0, d[3].mul_add(-5.0, d[5]))];
                for (index, factor) in
                    [first, even + odd, even - odd, outer + inner, outer - inner, last].into_iter().enumerate()
                {
                    factors[index * each + (row * quads + quad) * blocks + block] = factor.to_array();
                }
            }
        }
    }
}

/// The weighted sums of the inputs, for each pixel and group of `outputs`.
#[inline(always)]
fn multiply<S: Simd>(simd: S, weights: &Weights, inputs: Inputs<'_>, outputs: &mut [Block]) {
    let (Inputs { source, step, row_step, span }, groups) = (inputs, weights.len());
    let count = outputs.len() / groups;
    for (group, weights) in weights.iter().enumerate() {
        for first in (0..count).step_by(RUN) {
            // The last run repeats its last pixel.
            let mut pixels = [first; RUN];
            for (index, pixel) in pixels.iter_mut().enumerate() {
                *pixel = (first + index).min(count - 1);
            }
            let mut sums = [f32x16::splat(simd, 0.0); RUN];
            // Blocks of a fixed length leave the innermost loop without a bounds check.
            let (mut offset, mut left) = (0, span);
            for weights in weights.as_chunks::<LANES>().0 {
                let mut blocks = [&source[0]; RUN];
                for (block, pixel) in blocks.iter_mut().zip(pixels) {
                    *block = &source[pixel * step + offset];
                }
                for (tap, &weight) in weights.iter().enumerate() {
                    let weight = f32x16::load_array(simd, weight);
                    for (sum, block) in sums.iter_mut().zip(blocks) {
                        *sum = weight.mul_add(f32x16::splat(simd, block[tap]), *sum);
                    }
                }
                (offset, left) = if left == 1 { (offset + row_step + 1 - span, span) } else { (offset + 1, left - 1) };
            }
            for (pixel, sum) in pixels.into_iter().zip(sums) {
                outputs[pixel * groups + group] = sum.to_array();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use ndarray::s;

    use super::*;

    #[test]
    fn every_vector_path_convolves_as_the_formula_says() {
        let wave = |index: usize| (index as f32 * 0.37).sin();
        let features = Features::from_shape_fn((14, 14, 16), |(y, x, input)| wave(50 * y + 3 * x + input));
        for side in 1..=3 {
            let layer = Convolution::read(&mut (0..).map(wave), side, 16, 20);
            let (stride, padding) = (if side == 2 { 2 } else { 1 }, side / 3);
            for (name, level) in crate::simd::available() {
                for ((y, x, output), &got) in layer.apply(level, &features, 0.0).slice(s![.., .., ..20]).indexed_iter()
                {
                    let tap = |(down, across, input): (usize, usize, usize)| {
                        let place = (
                            (stride * y + down).wrapping_sub(padding),
                            (stride * x + across).wrapping_sub(padding),
                            input,
                        );
                        features.get(place).unwrap_or(&0.0) * wave(((down * side + across) * 16 + input) * 20 + output)
                    };
                    let sum: f32 = ndarray::indices((side, side, 16)).into_iter().map(tap).sum();
                    assert!(
                        (got - (sum + wave(side * side * 320 + output)).max(0.0)).abs() < 1e-3,
                        "{name}, side {side}"
                    );
                }
            }
        }
    }
}
