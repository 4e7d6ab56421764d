//! The adaptive median filter, and the published set G that it gives.
//!
//! A window whose median is black or white cannot pass the filter's test. Running counts of both find the first window
//! that might, so that a white page costs no more than a photograph.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Axis;
use rayon::prelude::*;

use crate::raster::{Levels, Stored, with_planes};
use crate::restore::stats::of_rank;
use crate::restore::tiling::stencil::{neighbours, padded, sorted};
use crate::restore::tiling::{Channels, Mirror, Rect, bands, flat, flat_mut};
use crate::simd::{self, dispatch, load, set_lanes};
use crate::{Image, Mask};

/// The image with the filter's value at its black and white samples, and the set of samples that this changed.
pub fn filter(image: &Image, extremes: Levels, largest_window: usize) -> (Image, Mask) {
    let (_, height, width) = image.shape();
    let (mut filtered, mut changed) = (image.clone(), Mask::empty(image.shape()));
    let source = Channels::all(image, extremes);
    with_planes!(filtered.planes_mut(), planes => {
        let outputs = flat_mut(planes).chunks_mut(height * width).zip(flat_mut(&mut changed.marked).chunks_mut(height * width));
        for (channel, (plane, marks)) in source.each().zip(outputs) {
            bands(plane, width).zip(bands(marks, width)).for_each(|((rect, band), (_, marks))| {
                let (mut windows, mut medians) = (Windows::new(&channel, &rect, largest_window / 2), Vec::new());
                for (row, (samples, marks)) in band.chunks_mut(width).zip(marks.chunks_mut(width)).enumerate() {
                    dispatch!(simd::level(), simd => windows.filter_row(simd, row, &mut medians));
                    for ((sample, mark), &median) in samples.iter_mut().zip(marks).zip(&medians) {
                        *mark = !median.is_nan() & (median != sample.to_f32());
                        *sample = select_unpredictable(*mark, Stored::from_f32(median), *sample);
                    }
                }
            });
        }
    });
    (filtered, changed)
}

/// The windows around the samples of a band.
struct Windows {
    /// With room to read a vector anywhere.
    samples: Vec<f32>,
    /// Summed-area table of the black samples (low half) and the white ones (high half). Wrapping does no harm.
    counts: Vec<u32>,
    stride: usize,
    reach: usize,
    extremes: Levels,
    /// Whether no sample lies beyond black or white, as can happen in float data.
    bounded: bool,
    ordinary: Vec<f32>,
}

impl Windows {
    fn new(channel: &Channels<'_>, band: &Rect, reach: usize) -> Self {
        let samples = with_planes!(channel.image.planes(), planes => {
            let plane = planes.slice_axis(Axis(0), channel.range.clone().into());
            band.read_mirrored(plane, reach, Mirror::BeyondEdge, Stored::to_f32)
        });
        let extremes = channel.levels;
        let (_, height, stride) = samples.dim();
        let mut counts = vec![0_u32; (height + 1) * (stride + 1)];
        for (row, samples) in flat(&samples).chunks(stride).enumerate() {
            let (above, here) = counts[row * (stride + 1) + 1..].split_at_mut(stride + 1);
            let mut in_row = 0_u32;
            for ((count, above), &sample) in here.iter_mut().zip(&*above).zip(samples) {
                in_row = in_row
                    .wrapping_add(u32::from(sample == extremes.black) | u32::from(sample == extremes.white) << 16);
                *count = in_row.wrapping_add(*above);
            }
        }
        let bounded = samples.fold(true, |all, sample| all & (extremes.black..=extremes.white).contains(sample));
        Self {
            samples: padded(&samples),
            counts,
            stride,
            reach,
            extremes,
            bounded,
            ordinary: vec![0.0; (2 * reach + 1).pow(2)],
        }
    }

    /// Writes the filter's value at the black and white samples of a `row` to `medians`, and NaN at the others.
    ///
    /// The smallest window settles most samples, and is tried on a vector of them at a time.
    #[simd]
    fn filter_row<S: Simd>(&mut self, simd: S, row: usize, medians: &mut Vec<f32>) {
        let (width, Levels { black, white }) = (self.stride - 2 * self.reach, self.extremes);
        medians.resize(width.next_multiple_of(S::f32s::LEN), 0.0);
        for (first, medians) in (0..).step_by(S::f32s::LEN).zip(medians.chunks_exact_mut(S::f32s::LEN)) {
            let at = (row + self.reach) * self.stride + first + self.reach;
            let (own, around) =
                (load(simd, &self.samples, at), sorted::<S, 8>(neighbours(simd, &self.samples, at, self.stride)));
            let (median, is_extreme) = (own.max(around[3]).min(around[4]), own.simd_eq(black) | own.simd_eq(white));
            let is_settled = median.simd_gt(own.min(around[0])) & median.simd_lt(own.max(around[7]));
            is_extreme.select(median, S::f32s::splat(simd, f32::NAN)).store_slice(medians);
            for lane in set_lanes((is_extreme & !is_settled).to_bitmask()).filter(|lane| first + lane < width) {
                medians[lane] = self.adaptive_median(row, first + lane);
            }
        }
    }

    /// The median of the first window in which it lies strictly between the least and the greatest sample.
    fn adaptive_median(&mut self, row: usize, column: usize) -> f32 {
        let mut median = f32::NAN;
        // After a window whose median was its least or greatest sample: how many samples lie below and above that value.
        let mut around_flat: Option<(usize, usize)> = None;
        for radius in 1..=self.reach {
            let (top, left, side) = (row + self.reach - radius, column + self.reach - radius, 2 * radius + 1);
            let middle = side * side / 2;
            // In a flat area the median stays, and the new ring alone shows it.
            around_flat = around_flat
                .map(|counts| self.count_ring(top, left, side, median, counts))
                .filter(|&(below, above)| below.min(above) == 0 && below.max(above) <= middle);
            if around_flat.is_some() {
                continue;
            }
            let (blacks, whites) = self.count(top, left, side);
            if self.bounded && blacks.max(whites) > middle {
                median = if blacks > middle { self.extremes.black } else { self.extremes.white };
                continue;
            }
            let (blacks, whites) = if self.bounded { (blacks, whites) } else { (0, 0) };
            let others = self.gather(top, left, side);
            median = of_rank(others, middle - blacks);
            let below = blacks + others.iter().filter(|&&sample| sample < median).count();
            let above = whites + others.iter().filter(|&&sample| sample > median).count();
            if below > 0 && above > 0 {
                break;
            }
            around_flat = Some((below, above));
        }
        median
    }

    /// Adds how many samples on the edge of a window lie below `value`, and how many above.
    fn count_ring(&self, top: usize, left: usize, side: usize, value: f32, counts: (usize, usize)) -> (usize, usize) {
        let row = |row: usize| &self.samples[row * self.stride + left..][..side];
        let ends = (top + 1..top + side - 1).flat_map(|inner| [row(inner)[0], row(inner)[side - 1]]);
        let ring = row(top).iter().chain(row(top + side - 1)).copied().chain(ends);
        ring.fold(counts, |(below, above), sample| {
            (below + usize::from(sample < value), above + usize::from(sample > value))
        })
    }

    /// How many samples of a window are black, and how many white.
    fn count(&self, top: usize, left: usize, side: usize) -> (usize, usize) {
        let across = |row: usize| {
            let counts = &self.counts[row * (self.stride + 1) + left..];
            counts[side].wrapping_sub(counts[0])
        };
        let both = across(top + side).wrapping_sub(across(top));
        ((both & 0xffff) as usize, (both >> 16) as usize)
    }

    /// The samples of a window, less the black and white ones where those are sure to be its least and greatest.
    fn gather(&mut self, top: usize, left: usize, side: usize) -> &mut [f32] {
        let mut count = 0;
        for row in top..top + side {
            for &sample in &self.samples[row * self.stride + left..][..side] {
                self.ordinary[count] = sample;
                count +=
                    usize::from(!self.bounded | ((sample != self.extremes.black) & (sample != self.extremes.white)));
            }
        }
        &mut self.ordinary[..count]
    }
}
