//! Finds hot and dead pixels, alone or in clusters of up to 3×3.
//!
//! What tells a spot from a star, a glint or a full stop is that it has no halo and quiet surroundings: optics blur
//! whatever is in the scene, and nothing blurs a faulty pixel.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, ArrayView2, s};
use rayon::prelude::*;

use super::sampling::{bounds, neighbours};
use crate::raster::Planes;
use crate::restore::Options;
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, flat};
use crate::simd;

/// How far the surroundings of a spot reach.
const REACH: usize = 6;
const SIDE: usize = 2 * REACH + 1;
/// How far from a peak the background is first looked at: just outside the largest cluster.
const PROBE: usize = 3;
/// A spot stands out by this much on the 0–255 scale, and by this many times the roughness of its surroundings more.
const LEAST_CONTRAST: f32 = 20.0;
const ROUGHNESSES: f32 = 8.0;
/// The most that the pixels touching a spot may stand out, as a share of its faintest.
const HALO: f32 = 0.12;
/// By how many roughnesses its faintest pixel must exceed the brightest one outside.
const GAP: f32 = 3.0;
/// In a photograph with no other sign of noise, doubtful spots may be glints, so no more than this share is touched.
const ON_TRUST: f32 = 7e-5;
/// The plainness above which a spot is not doubtful.
const BEYOND_DOUBT: f32 = 3.0;

type Pixel = (usize, usize);

/// The spots of every channel. `spotty` says that the survey has met impulses.
pub(super) fn find(channels: &Channels<'_>, spotty: bool, options: &Options) -> Array3<bool> {
    let (eagerness, photograph) =
        (super::odds_factor(options.sensitivity), matches!(channels.image.planes(), Planes::U8(_)));
    let search = Search {
        strictness: eagerness.powf(-0.25),
        wanted: options.polarity.dark_and_bright(),
        // In an 8-bit picture a small, sharp, dark blob is far more often print than a fault.
        dark_clusters: !photograph,
    };
    let cells = channels.bounds().cells(128);
    let mut spots: Vec<Spot> = cells.par_iter().flat_map_iter(|cell| search.in_cell(channels, cell)).collect();
    spots.sort_by(|a, b| b.plainness.total_cmp(&a.plainness));
    let mut suspects = Array3::default(channels.shape());
    let mut allowance =
        if spotty || !photograph { f32::INFINITY } else { ON_TRUST * eagerness * suspects.len() as f32 };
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

struct Search {
    strictness: f32,
    wanted: [bool; 2],
    dark_clusters: bool,
}

impl Search {
    /// The spots that peak in `cell`.
    fn in_cell(&self, channels: &Channels<'_>, cell: &Rect) -> Vec<Spot> {
        let values = channels.read(cell, REACH);
        let (count, height, stride) = values.dim();
        let mut found = Vec::new();
        for (channel, plane) in flat(&values).chunks(height * stride).enumerate() {
            for (at, sign) in
                dispatch!(simd::level(), simd => peaks(simd, plane, stride, LEAST_CONTRAST * self.strictness))
            {
                let (row, column) = (at / stride - REACH, (at % stride).wrapping_sub(REACH));
                if column >= cell.columns.len() || !self.wanted[usize::from(sign > 0.0)] {
                    continue;
                }
                let around = |channel: usize| {
                    values.slice(s![channel, row..row + SIDE, column..column + SIDE]).mapv(|value| sign * value)
                };
                let largest = if sign > 0.0 || self.dark_clusters { 9 } else { 1 };
                let Some((cluster, plainness)) = self.cluster(around(channel).view(), largest) else { continue };
                let mut samples = Vec::new();
                // Demosaicing and compression leak a spot into the other channels.
                for channel in
                    (0..count).filter(|&other| other == channel || stands_out(around(other).view(), &cluster))
                {
                    let place = |&(y, x): &Pixel| {
                        [
                            channel,
                            (cell.rows.start + row + y).wrapping_sub(REACH),
                            (cell.columns.start + column + x).wrapping_sub(REACH),
                        ]
                    };
                    samples.extend(cluster.iter().map(place));
                }
                found.push(Spot { samples, plainness });
            }
        }
        found
    }

    /// Grows a cluster from the peak in the middle of `around`, brightest neighbour first, while it fits in 3×3.
    /// Gives the largest that is a spot, and its plainness.
    fn cluster(&self, around: ArrayView2<'_, f32>, largest: usize) -> Option<(Vec<Pixel>, f32)> {
        let (background, roughness) = background(around);
        let excess = |pixel: &Pixel| around[*pixel] - background;
        let mut cluster = vec![(REACH, REACH)];
        let plainness = excess(&cluster[0]) / (self.strictness * (ROUGHNESSES * roughness + LEAST_CONTRAST));
        if plainness < 1.0 {
            return None;
        }
        let mut spot = None;
        loop {
            let touches = |pixel: &Pixel, steps: usize| {
                let near = |&(y, x): &Pixel| {
                    y.abs_diff(pixel.0).max(x.abs_diff(pixel.1)) == 1
                        && y.abs_diff(pixel.0) + x.abs_diff(pixel.1) <= steps
                };
                !cluster.contains(pixel) && cluster.iter().any(near)
            };
            let middle =
                || (REACH - PROBE..=REACH + PROBE).flat_map(|y| (REACH - PROBE..=REACH + PROBE).map(move |x| (y, x)));
            let next = middle().filter(|pixel| touches(pixel, 2)).max_by(|a, b| excess(a).total_cmp(&excess(b)))?;
            let rim: Vec<f32> = middle().filter(|pixel| touches(pixel, 1)).map(|pixel| excess(&pixel)).collect();
            let halo = rim.iter().sum::<f32>() / rim.len() as f32;
            let faintest = cluster.iter().map(excess).fold(f32::MAX, f32::min);
            if self.strictness * halo < HALO * faintest
                && faintest - excess(&next) > self.strictness * (GAP * roughness + 2.0)
            {
                spot = Some((cluster.clone(), plainness));
            }
            if cluster.len() == largest || cluster.iter().any(|&(y, x)| y.abs_diff(next.0).max(x.abs_diff(next.1)) > 2)
            {
                return spot;
            }
            cluster.push(next);
        }
    }
}

/// Whether a cluster is clearly brighter than its surroundings.
fn stands_out(around: ArrayView2<'_, f32>, cluster: &[Pixel]) -> bool {
    let (background, roughness) = background(around);
    let mean = cluster.iter().map(|&pixel| around[pixel]).sum::<f32>() / cluster.len() as f32;
    mean - background > 3.0 * roughness + 4.0
}

/// The level just outside the middle of `around`, and how far all of it strays from that, spots apart.
fn background(around: ArrayView2<'_, f32>) -> (f32, f32) {
    let ring = |pixel: Pixel| pixel.0.abs_diff(REACH).max(pixel.1.abs_diff(REACH));
    let samples = |rings: std::ops::RangeInclusive<usize>| {
        around.indexed_iter().filter(move |(pixel, _)| rings.contains(&ring(*pixel))).map(|(_, &value)| value)
    };
    let mut near: Vec<f32> = samples(2..=PROBE).collect();
    let middle = near.len() / 2;
    let level = *near.select_nth_unstable_by(middle, f32::total_cmp).1;
    let mut strays: Vec<f32> = samples(2..=REACH).map(|value| (value - level).powi(2)).collect();
    let kept = strays.len() - 10;
    let quiet = strays.select_nth_unstable_by(kept, f32::total_cmp).0;
    (level, (quiet.iter().sum::<f32>() / kept as f32).sqrt())
}

/// The local maxima (+1) and minima (−1) that stand far out from four probes around them.
#[simd]
fn peaks<S: Simd>(simd: S, plane: &[f32], stride: usize, contrast: f32) -> Vec<(usize, f32)> {
    let (mut found, lanes) = (Vec::new(), S::f32s::LEN);
    let end = plane.len() - REACH * stride;
    for first in (REACH * stride..end).step_by(lanes) {
        let load = |at: usize| S::f32s::from_slice(simd, &plane[at..at + lanes]);
        let [a, b, c, d] =
            [load(first - PROBE), load(first + PROBE), load(first - PROBE * stride), load(first + PROBE * stride)];
        // The middle two of the four, so that another spot at one probe hides nothing.
        let (inner_low, inner_high) = (a.min(b).max(c.min(d)), a.max(b).min(c.max(d)));
        let excess = load(first) - (inner_low + inner_high) * 0.5;
        let mut outstanding = excess.abs().simd_gt((inner_high - inner_low).abs() * 2.0 + contrast).to_bitmask();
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
