//! What the network is shown of each pixel. `training/inputs.py` must work it out in the same way.

use fearless_simd::{i16x8, prelude::*};
use fearless_simd_macros::simd;
use ndarray::Array3;

use super::fixed::{self, Features, LANES};
use super::layers::INPUTS;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::{median_3x3, median_5x5};
use crate::restore::tiling::{flat, flat_mut};
use crate::simd::{self, dispatch};

/// How far apart the medians lie whose own median is the background: far enough to see round a grain of dust.
const BACKGROUND_SPACING: usize = 4;
/// How far the inputs of a pixel reach.
pub const REACH: usize = BACKGROUND_SPACING + 4;
/// The side of the squares that are transposed.
const SQUARE: usize = 8;

/// Planes on the 0–255 scale, and their local medians.
pub struct Neighbourhoods {
    pub samples: Array3<f32>,
    near: Array3<f32>,
    median: Array3<f32>,
    pub background: Array3<f32>,
}

impl Neighbourhoods {
    pub fn new(survey: &Survey<'_>, samples: Array3<f32>) -> Self {
        let median = median_5x5(&samples, survey.spacing());
        Self {
            near: median_3x3(&samples, survey.spacing()),
            background: median_3x3(&median, BACKGROUND_SPACING),
            median,
            samples,
        }
    }

    /// The inputs of so many rows and columns, from [`REACH`] in.
    pub fn inputs(&self, survey: &Survey<'_>, size: [usize; 2]) -> Features {
        dispatch!(simd::level(), simd => self.work_out(simd, survey, size))
    }

    /// Four inputs for each of three channels, then four that they share. A grey picture is taken three times.
    #[simd]
    fn work_out<S: Simd>(&self, simd: S, survey: &Survey<'_>, [height, width]: [usize; 2]) -> Features {
        let ((channels, rows, stride), noise) = (self.samples.dim(), survey.noise());
        let [least, greatest] =
            [survey.extremes.black, survey.extremes.white].map(|v| survey.picture.levels.on_scale(v));
        let mut inputs = Features::zeros((height, width, INPUTS));
        let mut planes: [Vec<i16>; INPUTS] = std::array::from_fn(|_| vec![0; width.next_multiple_of(SQUARE)]);
        planes[15].fill(fixed::from_float(f32::from(channels > 1) - f32::from(survey.mosaic)));
        let [mut sigmas, mut mean_sigma, mut at_extremes] = [(); 3].map(|()| vec![0.0; width]);
        let share = (channels as f32).recip();
        for (y, pixels) in flat_mut(&mut inputs).chunks_mut(width * INPUTS).enumerate() {
            mean_sigma.fill(0.0);
            at_extremes.fill(0.0);
            for channel in 0..channels {
                let start = (channel * rows + y + REACH) * stride + REACH;
                let [samples, near, median, background] = [&self.samples, &self.near, &self.median, &self.background]
                    .map(|planes| &flat(planes)[start..][..width]);
                for ((own, mean), &median) in sigmas.iter_mut().zip(&mut mean_sigma).zip(median) {
                    *own = noise.sigma_at(median);
                    *mean += *own * share;
                }
                for (index, around) in [(0, near), (3, median), (6, background)] {
                    let residuals = planes[index + channel].iter_mut().zip(samples).zip(around).zip(&sigmas);
                    for (((input, sample), around), sigma) in residuals {
                        *input = fixed::from_float(compand((sample - around) / sigma));
                    }
                }
                for ((input, extreme), &sample) in planes[9 + channel].iter_mut().zip(&mut at_extremes).zip(samples) {
                    *input = fixed::from_float(compand(sample * (8.0 / 255.0)) - 0.8);
                    *extreme += (f32::from(sample >= greatest) - f32::from(sample <= least)) * share;
                }
            }
            let [.., extremes, sizes, steps, _] = &mut planes;
            for (input, &extreme) in extremes.iter_mut().zip(&at_extremes) {
                *input = fixed::from_float(extreme);
            }
            for ((size, step), &sigma) in sizes.iter_mut().zip(steps).zip(&mean_sigma) {
                (*size, *step) =
                    (fixed::from_float(compand(sigma) - 0.8), fixed::from_float(survey.step / 2.0 / sigma));
            }
            let plane =
                |index: usize| &planes[if index < 12 { index - index % 3 + index % 3 % channels } else { index }][..];
            interleave(simd, std::array::from_fn(plane), pixels.as_chunks_mut().0);
        }
        inputs
    }
}

/// Writes the `planes` side by side into the `pixels`, by transposing one square of values after another.
#[inline(always)]
fn interleave<S: Simd>(simd: S, planes: [&[i16]; LANES], pixels: &mut [fixed::Block]) {
    for (first, pixels) in (0..).step_by(SQUARE).zip(pixels.chunks_mut(SQUARE)) {
        for (half, planes) in planes.as_chunks::<SQUARE>().0.iter().enumerate() {
            let mut square = [i16x8::splat(simd, 0); SQUARE];
            for (row, plane) in square.iter_mut().zip(planes) {
                *row = i16x8::from_slice(simd, &plane[first..first + SQUARE]);
            }
            for (pixel, values) in pixels.iter_mut().zip(&shuffled(shuffled(shuffled(square)))) {
                values.store_slice(&mut pixel[half * SQUARE..][..SQUARE]);
            }
        }
    }
}

/// Interleaves the upper rows with the lower ones. Doing so three times transposes the square.
#[inline(always)]
fn shuffled<S: Simd>([a, b, c, d, e, f, g, h]: [i16x8<S>; SQUARE]) -> [i16x8<S>; SQUARE] {
    [a.zip_low(e), a.zip_high(e), b.zip_low(f), b.zip_high(f), c.zip_low(g), c.zip_high(g), d.zip_low(h), d.zip_high(h)]
}

/// Like asinh, but made of square roots, which vectorise.
#[inline(always)]
fn compand(ratio: f32) -> f32 {
    (2.0 * ((1.0 + ratio.abs().min(3000.0)).sqrt().sqrt() - 1.0)).copysign(ratio)
}
