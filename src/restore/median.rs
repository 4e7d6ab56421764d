//! The plain median filter, a baseline for comparisons.

use ndarray::Axis;
use rayon::prelude::*;

use super::rect::{bands, flat, flat_mut};
use super::watch::Watch;
use super::{Observer, Stage};
use crate::raster::{Stored, with_planes};
use crate::{Image, Result};

/// Replaces every colour sample by the median of the square of odd side `window` around it.
pub(crate) fn median_filter(image: &Image, window: usize, observer: &dyn Observer) -> Result<Image> {
    let watch = Watch::new(observer);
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
                    *sample = Stored::from_f32(*square.select_nth_unstable_by(window * window / 2, f32::total_cmp).1);
                }
                watch.report(Stage::Minimising, (channel * height + rect.rows.start) as f32 / (channels * height) as f32)
            })?;
        }
    });
    Ok(filtered)
}
