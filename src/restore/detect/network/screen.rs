//! A cheap look at a tile, which spares the network most of a large picture.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Array3;
use rayon::prelude::*;

use crate::restore::detect::survey::Survey;
use crate::restore::tiling::stencil::{blocks, ring, sorted};
use crate::restore::tiling::{Rect, flat};
use crate::simd::{self, dispatch, load};

/// Beyond a cluster or a soft dot, and of the same colour in a mosaic.
const RADIUS: usize = 4;

/// Gives each tile the most that any sample stands out from a ring around it, against the ring's spread and the noise.
pub fn contrasts(survey: &Survey<'_>, tiles: Vec<Rect>) -> Vec<(f32, Rect)> {
    let noise = survey.noise();
    let with_contrast = |tile: Rect| {
        let samples = survey.picture.read(&tile, RADIUS);
        let sigma = noise.sigma_at(samples.mean().unwrap_or_default());
        (dispatch!(simd::level(), simd => greatest_contrast(simd, &samples, sigma)), tile)
    };
    tiles.into_par_iter().map(with_contrast).collect()
}

#[simd]
fn greatest_contrast<S: Simd>(simd: S, planes: &Array3<f32>, sigma: f32) -> f32 {
    let ((_, height, stride), mut greatest) = (planes.dim(), S::f32s::splat(simd, 0.0));
    if stride < 2 * RADIUS + S::f32s::LEN {
        return f32::MAX;
    }
    for plane in flat(planes).chunks(height * stride) {
        for row in RADIUS..height - RADIUS {
            for at in blocks::<S>(stride, RADIUS).map(|column| row * stride + column) {
                // A track crosses the ring twice.
                let [_, _, low, .., high, _, _] = sorted::<S>(ring(simd, plane, at, stride, RADIUS));
                let value = load(simd, plane, at);
                greatest = greatest.max((value - high).max(low - value) / (high - low + 2.0 * sigma));
            }
        }
    }
    greatest.as_slice().iter().copied().fold(0.0, f32::max)
}
