//! A three-level U-Net. `training/network.py` defines the same layers, in the same order.

use std::sync::LazyLock;

use fearless_simd::Level;
use half::f16;
use ndarray::Array1;

use super::convolution::Convolution;
use super::fixed::{self, Features, GREATEST};
use crate::restore::tiling::{flat, flat_mut};

pub const INPUTS: usize = 16;
const OUTPUTS: usize = 8;
const FINE: usize = 16;
const MIDDLE: usize = 32;
const COARSE: usize = 48;
/// The sides of the input must be multiples of this.
pub const COARSEST_STRIDE: usize = 4;
/// The pixels around a tile that it is read with. The network sees a little further, but makes next to no use of it.
pub const MARGIN: usize = 8;
/// What is left of that margin around the logits. The last layers skip the rest, which would bear on nothing wanted.
pub const OUTPUT_MARGIN: usize = 2;

/// Little-endian halves: for each layer its weights by row, column, input and output, and then its biases.
const WEIGHTS: &[u8] = include_bytes!("../../../../assets/network.f16");

pub static NETWORK: LazyLock<Network> =
    LazyLock::new(|| Network::read(&mut WEIGHTS.as_chunks().0.iter().map(|&pair| f16::from_le_bytes(pair).to_f32())));

pub struct Network {
    fine_in: Convolution,
    to_middle: Convolution,
    middle_in: Convolution,
    to_coarse: Convolution,
    coarse_in: Convolution,
    whole_tile: Convolution,
    coarse_out: Convolution,
    from_coarse: Convolution,
    middle_out: Convolution,
    from_middle: Convolution,
    fine_out: Convolution,
    mix: Convolution,
    head: Convolution,
}

/// The mean of the coarsest features over a tile, which tells the network what kind of picture it is reading.
#[derive(Clone)]
pub struct Context(Array1<f32>);

impl Context {
    fn of(coarse: &Features) -> Self {
        let (pixels, mut sums) = (flat(coarse).as_chunks::<COARSE>().0, [0.0; COARSE]);
        for pixel in pixels {
            sums.iter_mut().zip(pixel).for_each(|(sum, &feature)| *sum += fixed::to_float(feature));
        }
        Self(Array1::from_iter(sums) / pixels.len() as f32)
    }

    pub fn mean(all: &[Self]) -> Self {
        Self(all.iter().fold(Array1::zeros(COARSE), |sum, own| sum + &own.0) / all.len() as f32)
    }

    fn as_pixel(&self) -> Features {
        Features::from_shape_fn((1, 1, COARSE), |(_, _, feature)| fixed::from_float(self.0[feature]))
    }
}

impl Network {
    fn read(numbers: &mut impl Iterator<Item = f32>) -> Self {
        let mut layer = |side, inputs, outputs| Convolution::read(numbers, side, inputs, outputs);
        Self {
            fine_in: layer(3, INPUTS, FINE),
            to_middle: layer(2, FINE, MIDDLE),
            middle_in: layer(3, MIDDLE, MIDDLE),
            to_coarse: layer(2, MIDDLE, COARSE),
            coarse_in: layer(3, COARSE, COARSE),
            whole_tile: layer(1, COARSE, COARSE),
            coarse_out: layer(3, COARSE, COARSE),
            from_coarse: layer(1, COARSE, MIDDLE),
            middle_out: layer(3, MIDDLE, MIDDLE),
            from_middle: layer(1, MIDDLE, FINE),
            fine_out: layer(3, FINE, FINE),
            mix: layer(1, FINE, FINE),
            head: layer(1, FINE, OUTPUTS),
        }
    }

    /// The logits of a tile whose `inputs` have the [`MARGIN`], and the context that they were found in: the one given, or
    /// else that of the inputs. They have the [`OUTPUT_MARGIN`], whose outermost pixels mean nothing.
    pub fn run(&self, level: Level, inputs: &Features, context: Option<&Context>) -> (Features, Context) {
        let through = |layer: &Convolution, features: &Features| layer.apply(level, features, -GREATEST);
        let rectified = |layer: &Convolution, features: &Features| layer.apply(level, features, 0);
        let fine = rectified(&self.fine_in, inputs);
        let middle = rectified(&self.middle_in, &rectified(&self.to_middle, &fine));
        let coarse = rectified(&self.coarse_in, &rectified(&self.to_coarse, &middle));
        let context = context.map_or_else(|| Context::of(&coarse), Context::clone);
        let (mut coarse, overall) =
            (through(&self.coarse_out, &coarse), through(&self.whole_tile, &context.as_pixel()));
        flat_mut(&mut coarse).chunks_mut(COARSE).for_each(|pixel| fixed::add(pixel, flat(&overall), 0));
        let middle = with_doubled(&middle, &through(&self.from_coarse, &coarse), MARGIN / 2 - OUTPUT_MARGIN);
        let middle = rectified(&self.middle_out, &middle);
        let fine = with_doubled(&fine, &through(&self.from_middle, &middle), MARGIN - OUTPUT_MARGIN);
        let fine = rectified(&self.fine_out, &fine);
        let mut mixed = rectified(&self.mix, &fine);
        fixed::add(flat_mut(&mut mixed), flat(&fine), 0);
        (through(&self.head, &mixed), context)
    }
}

/// `features` less a `border` of even width, with each pixel of `half` added to the four that it covers. Both have the
/// same centre.
fn with_doubled(features: &Features, half: &Features, border: usize) -> Features {
    let ((height, width, depth), half_width) = (features.dim(), half.dim().1);
    let (rows, columns) = (height - 2 * border, width - 2 * border);
    let (half_border, mut sums) = ((half_width - columns / 2) / 2, Vec::with_capacity(rows * columns * depth));
    for row in 0..rows {
        sums.extend_from_slice(&flat(features)[((border + row) * width + border) * depth..][..columns * depth]);
        let half = flat(half)[((half_border + row / 2) * half_width + half_border) * depth..].chunks_exact(depth);
        for (pair, coarse) in sums[row * columns * depth..].chunks_exact_mut(2 * depth).zip(half) {
            let (left, right) = pair.split_at_mut(depth);
            fixed::add(left, coarse, -GREATEST);
            fixed::add(right, coarse, -GREATEST);
        }
    }
    Features::from_shape_vec((rows, columns, depth), sums).expect("every row was added")
}

#[cfg(test)]
mod tests {
    use ndarray::{Array3, s};

    use super::*;

    #[test]
    fn the_layers_take_up_the_weights_exactly() {
        let mut taken = 0;
        Network::read(&mut std::iter::repeat(0.0).inspect(|_| taken += 1));
        assert_eq!(taken, WEIGHTS.len() / 2);
    }

    #[test]
    fn every_vector_path_gives_the_outputs_that_pytorch_recorded() {
        // `recorded_outputs` in training/network.py makes the same input, and writes this file with the weights.
        let recorded = include_bytes!("../../../../assets/network-outputs.f32").as_chunks().0.iter();
        let recorded = Array3::from_shape_vec((14, 22, OUTPUTS), recorded.map(|&b| f32::from_le_bytes(b)).collect());
        let input = |index: usize| fixed::from_float(((index * index % 101) as f32 - 50.0) / 25.0);
        let inputs = Features::from_shape_fn((28, 36, INPUTS), |(y, x, plane)| input((y * 36 + x) * INPUTS + plane));
        let recorded = recorded.unwrap();
        assert!(recorded.std(0.0) > 1.0);
        let logits = NETWORK.run(Level::baseline(), &inputs, None).0;
        let apart = (logits.slice(s![1..15, 1..23, ..OUTPUTS]).mapv(fixed::to_float) - &recorded).abs();
        assert!(apart.iter().all(|&apart| apart < 0.4) && apart.mean() < Some(0.1), "{:?}", apart.mean());
        for (name, level) in crate::simd::available() {
            assert!(NETWORK.run(level, &inputs, None).0 == logits, "{name}");
        }
    }
}
