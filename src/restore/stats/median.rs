//! Median filters.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::{Array3, Axis};
use rayon::prelude::*;

use super::quantile::quantile;
use crate::raster::{Stored, with_planes};
use crate::restore::tiling::stencil::padded;
use crate::restore::tiling::{ProgressBar, Watch, bands, flat, flat_mut};
use crate::simd::{self, dispatch, load};
use crate::{Image, Observer, Result, Stage};

/// The plain median filter that comparisons use as a baseline, over a square of odd side `window`.
pub fn median_filter(image: &Image, window: usize, observer: &dyn Observer) -> Result<Image> {
    let watch = Watch::new(ProgressBar::new(observer));
    let (channels, height, width) = image.shape();
    let mut filtered = image.clone();
    with_planes!(filtered.planes_mut(), planes => {
        let source = planes.clone();
        for (channel, plane) in flat_mut(planes).chunks_mut(height * width).take(channels).enumerate() {
            bands(plane, width).try_for_each(|(rect, band)| {
                let around = rect.read(source.slice_axis(Axis(0), (channel..=channel).into()), window / 2, Stored::to_f32);
                let stride = around.dim().2;
                let mut square = Vec::with_capacity(window * window);
                for (index, sample) in band.iter_mut().enumerate() {
                    let rows = flat(&around)[index / width * stride + index % width..].chunks(stride).take(window);
                    square.clear();
                    rows.for_each(|row| square.extend_from_slice(&row[..window]));
                    *sample = Stored::from_f32(quantile(&mut square, 0.5));
                }
                watch.report(Stage::Minimising, (channel * height + rect.rows.start) as f32 / (channels * height) as f32)
            })?;
        }
    });
    Ok(filtered)
}

/// The median of 5×5 samples that lie `spacing` apart. It means nothing where they reach beyond the planes.
pub fn median_5x5(planes: &Array3<f32>, spacing: usize) -> Array3<f32> {
    dispatch!(simd::level(), simd => median::<_, 5, 25>(simd, planes, spacing))
}

/// As [`median_5x5`], of 3×3.
pub fn median_3x3(planes: &Array3<f32>, spacing: usize) -> Array3<f32> {
    dispatch!(simd::level(), simd => median::<_, 3, 9>(simd, planes, spacing))
}

/// Forgetful selection: the least and the greatest of just over half the samples cannot be the median.
#[simd]
fn median<S: Simd, const SIDE: usize, const COUNT: usize>(
    simd: S,
    planes: &Array3<f32>,
    spacing: usize,
) -> Array3<f32> {
    let (samples, stride) = (padded(planes), planes.dim().2);
    let (mut medians, reach) = (samples.clone(), SIDE / 2 * spacing * (stride + 1));
    let offsets: [usize; COUNT] = std::array::from_fn(|index| spacing * (index / SIDE * stride + index % SIDE));
    for corner in (0..planes.len().saturating_sub(2 * reach)).step_by(S::f32s::LEN) {
        let mut window = [S::f32s::splat(simd, 0.0); COUNT];
        for (vector, offset) in window.iter_mut().zip(offsets) {
            *vector = load(simd, &samples, corner + offset);
        }
        let last = COUNT / 2 + 1;
        for first in 0..COUNT / 2 {
            let (mut least, mut most) = (window[first], window[last + first]);
            (least, most) = (least.min(most), least.max(most));
            for between in &mut window[first + 1..last] {
                let above = between.max(least);
                (least, most, *between) = (least.min(*between), most.max(above), most.min(above));
            }
        }
        window[last - 1].store_slice(&mut medians[corner + reach..][..S::f32s::LEN]);
    }
    medians.truncate(planes.len());
    Array3::from_shape_vec(planes.dim(), medians).expect("there is a median for each sample")
}
