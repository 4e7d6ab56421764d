//! Finds hot and dead pixels, alone or in clusters of up to 3×3.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, s};
use rayon::prelude::*;

use super::peak::{LEAST_CONTRAST, Peak, Pixel, REACH, RIM};
use super::sampling::{bounds, neighbours};
use crate::raster::Planes;
use crate::restore::Options;
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, flat};
use crate::simd;

/// In a photograph with no other sign of noise, doubtful spots may be glints, so no more than this share is touched.
const ON_TRUST: f32 = 1.7e-4;
/// The plainness above which a spot is not doubtful.
const BEYOND_DOUBT: f32 = 3.0;
/// A deep frame with this many plain clusters has clusters, and then those in its textures go too, down to a plainness.
const ENOUGH_CLUSTERS: usize = 3;
const IN_TEXTURE: f32 = 0.3;

/// The spots of every channel. `spotty` says that the survey has met impulses.
pub(super) fn find(channels: &Channels<'_>, spotty: bool, options: &Options) -> Array3<bool> {
    let (eagerness, deep) =
        (super::odds_factor(options.sensitivity), !matches!(channels.image.planes(), Planes::U8(_)));
    let search = Search { strictness: eagerness.powf(-0.25), wanted: options.polarity.dark_and_bright(), deep, spotty };
    let cells = channels.bounds().cells(128);
    let mut spots: Vec<Spot> = cells.par_iter().flat_map_iter(|cell| search.in_cell(channels, cell)).collect();
    let has_clusters =
        deep && spots.iter().filter(|spot| spot.is_cluster() && spot.plainness > 1.5).count() >= ENOUGH_CLUSTERS;
    spots.retain(|spot| spot.plainness >= 1.0 || (has_clusters && spot.is_cluster()));
    spots.sort_by(|a, b| b.plainness.total_cmp(&a.plainness));

    let mut suspects = Array3::default(channels.shape());
    let mut allowance = if spotty || deep { f32::INFINITY } else { ON_TRUST * eagerness * suspects.len() as f32 };
    // Faults so common would have shown in the survey. These are stars, or the glints of a texture.
    if spots.iter().map(|spot| spot.samples.len() as f32).sum::<f32>() > 1.5 * allowance {
        allowance = 0.0;
    }
    for spot in spots {
        allowance -= spot.samples.len() as f32;
        if allowance >= 0.0 || spot.plainness > BEYOND_DOUBT {
            super::mark(&mut suspects, spot.samples);
        }
    }
    suspects
}

struct Spot {
    /// The [channel, row, column] of each sample. Some may lie beyond the image.
    samples: Vec<[usize; 3]>,
    /// How many times the least contrast its peak has.
    plainness: f32,
}

impl Spot {
    fn is_cluster(&self) -> bool {
        self.samples.len() >= 4
    }
}

struct Search {
    strictness: f32,
    wanted: [bool; 2],
    /// Whether the samples have more than 8 bits, and so come straight from a sensor.
    deep: bool,
    spotty: bool,
}

impl Search {
    /// The spots that peak in `cell`.
    fn in_cell(&self, channels: &Channels<'_>, cell: &Rect) -> Vec<Spot> {
        let values = channels.read(cell, REACH);
        let (count, height, stride) = values.dim();
        let mut found: Vec<(usize, Spot)> = Vec::new();
        for (channel, plane) in flat(&values).chunks(height * stride).enumerate() {
            for (at, sign) in
                dispatch!(simd::level(), simd => peaks(simd, plane, stride, LEAST_CONTRAST * self.strictness))
            {
                let (row, column) = (at / stride - REACH, (at % stride).wrapping_sub(REACH));
                let seen_already = channel > 0 && !self.deep && found.iter().any(|(place, _)| *place == at);
                if column >= cell.columns.len() || !self.wanted[usize::from(sign > 0.0)] || seen_already {
                    continue;
                }
                let peak = |channel: usize| {
                    Peak::new(values.slice(s![channel, row..=row + 2 * REACH, column..=column + 2 * REACH]), sign)
                };
                let origin = (cell.rows.start + row, cell.columns.start + column);
                let place = |(channel, (y, x)): (usize, Pixel)| {
                    [channel, (origin.0 + y).wrapping_sub(REACH), (origin.1 + x).wrapping_sub(REACH)]
                };
                if let Some((samples, plainness)) = self.examine(&peak, channel, count, sign) {
                    found.push((at, Spot { samples: samples.into_iter().map(place).collect(), plainness }));
                }
            }
        }
        found.into_iter().map(|(_, spot)| spot).collect()
    }

    /// The samples and the plainness of the spot that peaks in `channel`, if it is one.
    fn examine(
        &self,
        peak_in: &dyn Fn(usize) -> Peak,
        channel: usize,
        channels: usize,
        sign: f32,
    ) -> Option<(Vec<(usize, Pixel)>, f32)> {
        let peak = peak_in(channel);
        let plainness = peak.plainness() / self.strictness;
        let print = !self.deep && !self.spotty && channels == 1 && peak.has_no_grain();
        if print || plainness < if self.deep { IN_TEXTURE } else { 1.0 } {
            return None;
        }
        // In an 8-bit picture a small, sharp, dark blob is far more often print than a fault.
        let cluster = peak.cluster(if sign > 0.0 || self.deep { 9 } else { 1 }, self.strictness);
        if self.deep || channels == 1 || cluster.as_ref().is_some_and(|cluster| cluster.len() == 1 && self.spotty) {
            let cluster = cluster?;
            let plainness = if peak.is_level(&cluster) { 2.0 * plainness } else { plainness };
            return Some((cluster.into_iter().map(|pixel| (channel, pixel)).collect(), plainness));
        }
        // A camera's own processing spreads a hot pixel over its neighbours and the other channels. It then has a halo,
        // but also a far purer colour than any star.
        let peaks: Vec<Peak> = (0..channels).map(peak_in).collect();
        let vivid = peaks.iter().any(|other| other.height() < 0.3 * peak.height());
        let plainness = match cluster {
            Some(_) => plainness,
            None if sign > 0.0 && vivid && peak.is_compact() => plainness.min(BEYOND_DOUBT),
            None => return None,
        };
        let mut pixels: Vec<Pixel> = peaks.iter().flat_map(Peak::footprint).collect();
        pixels.sort_unstable();
        pixels.dedup();
        Some((
            pixels.into_iter().flat_map(|pixel| (0..channels).map(move |channel| (channel, pixel))).collect(),
            plainness,
        ))
    }
}

/// The local maxima (+1) and minima (−1) that stand far out from four probes around them.
#[simd]
fn peaks<S: Simd>(simd: S, plane: &[f32], stride: usize, contrast: f32) -> Vec<(usize, f32)> {
    let (mut found, lanes) = (Vec::new(), S::f32s::LEN);
    let end = plane.len() - REACH * stride;
    for first in (REACH * stride..end).step_by(lanes) {
        let load = |at: usize| S::f32s::from_slice(simd, &plane[at..at + lanes]);
        let [a, b, c, d] =
            [load(first - RIM), load(first + RIM), load(first - RIM * stride), load(first + RIM * stride)];
        // The middle two of the four, so that another spot at one probe hides nothing.
        let (inner_low, inner_high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
        let excess = load(first) - (inner_low + inner_high) * 0.5;
        let mut outstanding = excess.abs().simd_gt((inner_high - inner_low).abs() * 1.5 + contrast).to_bitmask();
        if outstanding == 0 {
            continue;
        }
        let (least, most) = bounds::<S>(neighbours(simd, plane, first, stride));
        outstanding &= excess.simd_gt(0.0).select(load(first) - most, least - load(first)).simd_ge(0.0).to_bitmask();
        while outstanding != 0 {
            let lane = outstanding.trailing_zeros() as usize;
            if first + lane < end {
                found.push((first + lane, excess.as_slice()[lane].signum()));
            }
            outstanding &= outstanding - 1;
        }
    }
    found
}
