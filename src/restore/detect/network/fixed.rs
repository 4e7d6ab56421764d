//! The network's numbers: 16-bit integers with a fixed point.
//!
//! A processor multiplies twice as many of them at once as it does floats, and gets the same sums on every vector path.

use fearless_simd::{i16x16, i16x32, i32x16, prelude::*};
use ndarray::Array3;

/// Features are worked out this many at a time.
pub const LANES: usize = 16;
/// For so many pixels at a time, which fills AVX2's registers.
pub const RUN: usize = 4;

/// The binary places of a feature. Rounding to them moves a logit by about 0.04 on the mean.
const FEATURE_PLACES: u32 = 7;
/// The binary places of a weight, which must so be under 4.
const WEIGHT_PLACES: u32 = 13;
/// Features stop at ±64, so that a sum of four still fits. Only the logit of a certainty comes near that.
pub const GREATEST: i16 = i16::MAX / 4;

/// Indexed by (row, column, feature). The features come in multiples of [`LANES`].
pub type Features = Array3<i16>;
pub type Block = [i16; LANES];

/// The weights from one block of inputs to one block of outputs: by pair of inputs, output, and member of the pair.
#[derive(Clone)]
#[repr(align(64))]
pub struct Weights([[i16; 2 * LANES]; LANES / 2]);

impl Weights {
    pub fn new(weight: impl Fn(usize, usize) -> f32) -> Self {
        let rounded = |input, output| nearest(weight(input, output), WEIGHT_PLACES) as i16;
        Self(std::array::from_fn(|pair| std::array::from_fn(|lane| rounded(2 * pair + lane % 2, lane / 2))))
    }

    /// Adds each pixel's weighted `inputs` to its `sums`.
    #[inline(always)]
    pub fn accumulate<S: Simd>(&self, simd: S, inputs: [&Block; RUN], sums: &mut [i32x16<S>; RUN]) {
        for (pair, weights) in self.0.iter().enumerate() {
            let weights = i16x32::load_array_ref(simd, weights);
            for (sum, block) in sums.iter_mut().zip(inputs) {
                let both = i32x16::splat(simd, bytemuck::cast(block.as_chunks::<2>().0[pair]));
                *sum += weights.pairwise_dot_product(both.bitcast::<i16x32<S>>());
            }
        }
    }
}

/// What a sum starts from: its bias, and the half that makes [`feature_of`] round to the nearest.
pub fn start_of_sum(bias: f32) -> i32 {
    nearest(bias, FEATURE_PLACES + WEIGHT_PLACES) + (1 << (WEIGHT_PLACES - 1))
}

/// The features that finished `sums` stand for. Those below `floor` are raised to it.
#[inline(always)]
pub fn feature_of<S: Simd>(sums: i32x16<S>, floor: i16) -> Block {
    let (low, high) = (sums >> WEIGHT_PLACES).split();
    let features: i16x16<S> = low.saturating_narrow(high);
    features.max(floor).min(GREATEST).to_array()
}

/// Adds `others` to `features`, and raises the sums below `floor` to it.
#[inline(always)]
pub fn add(features: &mut [i16], others: &[i16], floor: i16) {
    for (own, others) in features.as_chunks_mut::<LANES>().0.iter_mut().zip(others.as_chunks::<LANES>().0) {
        *own = std::array::from_fn(|lane| own[lane].wrapping_add(others[lane]).max(floor).min(GREATEST));
    }
}

#[inline(always)]
pub fn from_float(feature: f32) -> i16 {
    // A float of this size has no fraction, so adding it rounds, and leaves the result in the lowest bits. Unlike a
    // cast, that vectorises.
    const WHOLE: f32 = 1.5 * (1 << 23) as f32;
    let limit = f32::from(GREATEST);
    ((feature * (1 << FEATURE_PLACES) as f32).clamp(-limit, limit) + WHOLE).to_bits() as i16
}

#[inline(always)]
pub fn to_float(feature: i16) -> f32 {
    f32::from(feature) / (1 << FEATURE_PLACES) as f32
}

fn nearest(number: f32, places: u32) -> i32 {
    (number * (1 << places) as f32).round() as i32
}
