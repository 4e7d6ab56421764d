//! A three-level U-Net. `training/network.py` defines the same layers, in the same order.

use std::sync::LazyLock;

use fearless_simd::Level;
use half::f16;
use ndarray::{Array1, Axis, s};

use super::convolution::{Convolution, Features};
use crate::restore::tiling::{flat, flat_mut};

pub const INPUTS: usize = 16;
const OUTPUTS: usize = 8;
const FINE: usize = 16;
const MIDDLE: usize = 32;
const COARSE: usize = 48;
/// The sides of the input must be multiples of this.
pub const COARSEST_STRIDE: usize = 4;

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
    pub fn mean(all: &[Self]) -> Self {
        Self(all.iter().fold(Array1::zeros(COARSE), |sum, own| sum + &own.0) / all.len() as f32)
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

    /// The logits of each pixel, and the context that they were found in: the one given, or else that of the `inputs`.
    pub fn run(&self, level: Level, inputs: &Features, context: Option<&Context>) -> (Features, Context) {
        let through = |layer: &Convolution, features: &Features| layer.apply(level, features, f32::MIN);
        let rectified = |layer: &Convolution, features: &Features| layer.apply(level, features, 0.0);
        let fine = rectified(&self.fine_in, inputs);
        let middle = rectified(&self.middle_in, &rectified(&self.to_middle, &fine));
        let coarse = rectified(&self.coarse_in, &rectified(&self.to_coarse, &middle));
        let own = || Context(coarse.sum_axis(Axis(0)).sum_axis(Axis(0)) / (coarse.len() / COARSE) as f32);
        let context = context.map_or_else(own, Context::clone);
        let overall = through(&self.whole_tile, &context.0.clone().insert_axis(Axis(0)).insert_axis(Axis(0)));
        let coarse = (through(&self.coarse_out, &coarse) + overall.slice(s![0, 0, ..])).mapv_into(|sum| sum.max(0.0));
        let middle = rectified(&self.middle_out, &with_doubled(middle, &through(&self.from_coarse, &coarse)));
        let fine = rectified(&self.fine_out, &with_doubled(fine, &through(&self.from_middle, &middle)));
        (through(&self.head, &(rectified(&self.mix, &fine) + fine)), context)
    }
}

/// Adds each pixel of `half` to the four that it covers.
fn with_doubled(mut features: Features, half: &Features) -> Features {
    let (_, width, depth) = half.dim();
    for (row, pixels) in flat_mut(&mut features).chunks_mut(2 * width * depth).enumerate() {
        for (pair, coarse) in pixels.chunks_mut(2 * depth).zip(flat(half)[row / 2 * width * depth..].chunks(depth)) {
            for pixel in pair.chunks_mut(depth) {
                pixel.iter_mut().zip(coarse).for_each(|(sum, coarse)| *sum += coarse);
            }
        }
    }
    features
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_layers_take_up_the_weights_exactly() {
        let mut numbers = (0..).map(|index: u32| index as f32);
        Network::read(&mut numbers);
        assert_eq!(numbers.next(), Some(WEIGHTS.len() as f32 / 2.0));
    }

    #[test]
    fn every_vector_path_gives_the_outputs_that_pytorch_recorded() {
        // `recorded_outputs` in training/network.py makes the same input, and writes this file with the weights.
        let recorded = include_bytes!("../../../../assets/network-outputs.f32").as_chunks().0.iter();
        let recorded = Features::from_shape_vec((12, 20, OUTPUTS), recorded.map(|&b| f32::from_le_bytes(b)).collect());
        let input = |index: usize| ((index * index % 101) as f32 - 50.0) / 25.0;
        let inputs = Features::from_shape_fn((12, 20, INPUTS), |(y, x, plane)| input((y * 20 + x) * INPUTS + plane));
        let recorded = recorded.unwrap();
        assert!(recorded.std(0.0) > 1.0);
        for (name, level) in crate::simd::available() {
            let apart = (&NETWORK.run(level, &inputs, None).0.slice(s![.., .., ..OUTPUTS]) - &recorded).abs();
            assert!(apart.iter().all(|&apart| apart < 0.01), "{name}");
        }
    }
}
