//! The adaptive median filter, and the published set G that it gives.
//!
//! A window whose median is black or white cannot pass the filter's test. Running counts of both find the first window
//! that might, so that a white page costs no more than a photograph.

use ndarray::{Array3, Axis};
use rayon::prelude::*;

use crate::raster::{Levels, Stored, with_planes};
use crate::restore::tiling::{Channels, Mirror, Rect, bands, flat, flat_mut};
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
                let mut windows = Windows::new(&channel, &rect, largest_window / 2);
                for (row, (samples, marks)) in band.chunks_mut(width).zip(marks.chunks_mut(width)).enumerate() {
                    for (column, (sample, mark)) in samples.iter_mut().zip(marks).enumerate() {
                        let value = sample.to_f32();
                        if value == extremes.black || value == extremes.white {
                            let median = windows.adaptive_median(row, column);
                            (*sample, *mark) = (Stored::from_f32(median), median != value);
                        }
                    }
                }
            });
        }
    });
    (filtered, changed)
}

/// The windows around the samples of a band.
struct Windows {
    samples: Array3<f32>,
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
        Self { samples, counts, stride, reach, extremes, bounded, ordinary: vec![0.0; (2 * reach + 1).pow(2)] }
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
            let (lower, &mut found, upper) =
                self.gather(top, left, side).select_nth_unstable_by(middle - blacks, f32::total_cmp);
            median = found;
            let below = blacks + lower.iter().filter(|&&sample| sample < median).count();
            let above = whites + upper.iter().filter(|&&sample| sample > median).count();
            if below > 0 && above > 0 {
                break;
            }
            around_flat = Some((below, above));
        }
        median
    }

    /// Adds how many samples on the edge of a window lie below `value`, and how many above.
    fn count_ring(&self, top: usize, left: usize, side: usize, value: f32, counts: (usize, usize)) -> (usize, usize) {
        let row = |row: usize| &flat(&self.samples)[row * self.stride + left..][..side];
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
            for &sample in &flat(&self.samples)[row * self.stride + left..][..side] {
                self.ordinary[count] = sample;
                count +=
                    usize::from(!self.bounded | ((sample != self.extremes.black) & (sample != self.extremes.white)));
            }
        }
        &mut self.ordinary[..count]
    }
}
