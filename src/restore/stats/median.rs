//! Median filters.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::{Array3, Axis};
use rayon::prelude::*;

use super::quantile::quantile;
use crate::raster::{Stored, with_planes};
use crate::restore::tiling::stencil::{padded, sorted};
use crate::restore::tiling::{ProgressBar, Watch, bands, flat, flat_mut};
use crate::simd::{self, dispatch, load};
use crate::{Image, Observer, Result, Stage};

/// Windows whose columns are sorted at a time: few enough for those to stay in the first cache.
const BATCH: usize = 512;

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
    dispatch!(simd::level(), simd => median::<_, 5>(simd, planes, spacing))
}

/// As [`median_5x5`], of 3×3.
pub fn median_3x3(planes: &Array3<f32>, spacing: usize) -> Array3<f32> {
    dispatch!(simd::level(), simd => median::<_, 3>(simd, planes, spacing))
}

/// Each column of samples is sorted once, for all the windows that it is in.
#[simd]
fn median<S: Simd, const SIDE: usize>(simd: S, planes: &Array3<f32>, spacing: usize) -> Array3<f32> {
    let (samples, stride, lanes) = (padded(planes), planes.dim().2, S::f32s::LEN);
    let (across, down) = ((SIDE - 1) * spacing, (SIDE - 1) * spacing * stride);
    let (mut medians, corners) = (samples.clone(), planes.len().saturating_sub(down + across));
    // The least of each column, then the second least, and so on.
    let mut ranks: [Vec<f32>; SIDE] = std::array::from_fn(|_| vec![0.0; BATCH + across + lanes]);
    for first in (0..corners).step_by(BATCH) {
        let count = BATCH.min(corners - first);
        for at in (0..count + across).step_by(lanes) {
            let column = sorted::<S, SIDE>(spaced(simd, &samples, first + at, spacing * stride));
            for (rank, vector) in ranks.iter_mut().zip(column) {
                vector.store_slice(&mut rank[at..at + lanes]);
            }
        }
        for at in (0..count).step_by(lanes) {
            let median = match &ranks[..] {
                [a, b, c] => of_3x3::<S>([
                    spaced(simd, a, at, spacing),
                    spaced(simd, b, at, spacing),
                    spaced(simd, c, at, spacing),
                ]),
                _ => of_5x5::<S>([
                    spaced(simd, &ranks[0], at, spacing),
                    spaced(simd, &ranks[1], at, spacing),
                    spaced(simd, &ranks[2], at, spacing),
                    spaced(simd, &ranks[3], at, spacing),
                    spaced(simd, &ranks[4], at, spacing),
                ]),
            };
            median.store_slice(&mut medians[first + at + (down + across) / 2..][..lanes]);
        }
    }
    medians.truncate(planes.len());
    Array3::from_shape_vec(planes.dim(), medians).expect("there is a median for each sample")
}

/// Vectors that begin `step` samples apart, from `at` on.
#[inline(always)]
fn spaced<S: Simd, const COUNT: usize>(simd: S, samples: &[f32], at: usize, step: usize) -> [S::f32s; COUNT] {
    let (samples, mut vectors) =
        (&samples[at..][..(COUNT - 1) * step + S::f32s::LEN], [S::f32s::splat(simd, 0.0); COUNT]);
    for (index, vector) in vectors.iter_mut().enumerate() {
        *vector = load(simd, samples, index * step);
    }
    vectors
}

/// The median of a window whose columns are sorted. Once its rows are too, that is the median of the rising diagonal.
#[inline(always)]
fn of_3x3<S: Simd>([a, b, c]: [[S::f32s; 3]; 3]) -> S::f32s {
    sorted::<S, 3>([sorted::<S, 3>(a)[2], sorted::<S, 3>(b)[1], sorted::<S, 3>(c)[0]])[1]
}

/// As [`of_3x3`], but the diagonals on both sides of that one have a candidate too.
#[inline(always)]
fn of_5x5<S: Simd>([a, b, c, d, e]: [[S::f32s; 5]; 5]) -> S::f32s {
    let [a, b, c, d, e] =
        [sorted::<S, 5>(a), sorted::<S, 5>(b), sorted::<S, 5>(c), sorted::<S, 5>(d), sorted::<S, 5>(e)];
    let before = a[3].max(b[2]).max(c[1].max(d[0]));
    let after = b[4].min(c[3]).min(d[2].min(e[1]));
    sorted::<S, 3>([before, sorted::<S, 5>([a[4], b[3], c[2], d[1], e[0]])[2], after])[1]
}
