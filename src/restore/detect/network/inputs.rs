//! What the network is shown of each pixel. `training/inputs.py` must work it out in the same way.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Array3;

use super::convolution::Features;
use super::layers::INPUTS;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::{median_3x3, median_5x5};
use crate::restore::tiling::{flat, flat_mut};
use crate::simd::{self, dispatch};

/// How far apart the medians lie whose own median is the background: far enough to see round a grain of dust.
const BACKGROUND_SPACING: usize = 4;
/// How far the inputs of a pixel reach.
pub const REACH: usize = BACKGROUND_SPACING + 4;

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
    fn work_out<S: Simd>(&self, _: S, survey: &Survey<'_>, [height, width]: [usize; 2]) -> Features {
        let ((channels, rows, stride), noise) = (self.samples.dim(), survey.noise());
        let [least, greatest] =
            [survey.extremes.black, survey.extremes.white].map(|v| survey.picture.levels.on_scale(v));
        let mut inputs = Features::zeros((height, width, INPUTS));
        let (mut planes, mut sigmas) = (vec![0.0; INPUTS * width], vec![0.0; width]);
        planes[15 * width..].fill(f32::from(channels > 1) - f32::from(survey.mosaic));
        for (y, pixels) in flat_mut(&mut inputs).chunks_mut(width * INPUTS).enumerate() {
            let mut mean_sigma = vec![0.0; width];
            planes[12 * width..13 * width].fill(0.0);
            for channel in 0..channels {
                let start = (channel * rows + y + REACH) * stride + REACH;
                let [samples, near, median, background] = [&self.samples, &self.near, &self.median, &self.background]
                    .map(|planes| &flat(planes)[start..][..width]);
                for ((own, mean), &median) in sigmas.iter_mut().zip(&mut mean_sigma).zip(median) {
                    *own = noise.sigma_at(median);
                    *mean += *own / channels as f32;
                }
                for (index, around) in [(0, near), (3, median), (6, background)] {
                    let residuals =
                        planes[(index + channel) * width..].iter_mut().zip(samples).zip(around).zip(&sigmas);
                    for (((input, sample), around), sigma) in residuals {
                        *input = compand((sample - around) / sigma);
                    }
                }
                for (input, sample) in planes[(9 + channel) * width..].iter_mut().zip(samples) {
                    *input = compand(sample * (8.0 / 255.0)) - 0.8;
                }
                for (input, &sample) in planes[12 * width..].iter_mut().zip(samples) {
                    *input += (f32::from(sample >= greatest) - f32::from(sample <= least)) / channels as f32;
                }
            }
            for index in (0..12).filter(|index| index % 3 >= channels) {
                planes.copy_within(index / 3 * 3 * width..(index / 3 * 3 + 1) * width, index * width);
            }
            let (sizes, steps) = planes[13 * width..].split_at_mut(width);
            for ((size, step), sigma) in sizes.iter_mut().zip(steps).zip(mean_sigma) {
                (*size, *step) = (compand(sigma) - 0.8, survey.step / 2.0 / sigma);
            }
            for (index, plane) in planes.chunks(width).enumerate() {
                pixels
                    .as_chunks_mut::<INPUTS>()
                    .0
                    .iter_mut()
                    .zip(plane)
                    .for_each(|(pixel, &input)| pixel[index] = input);
            }
        }
        inputs
    }
}

/// Like asinh, but made of square roots, which vectorise.
#[inline(always)]
fn compand(ratio: f32) -> f32 {
    (2.0 * ((1.0 + ratio.abs().min(3000.0)).sqrt().sqrt() - 1.0)).copysign(ratio)
}
