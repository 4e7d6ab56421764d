//! A cheap look at every sample, which spares the network most of a large picture.
//!
//! A sample's contrast is how far it lies beyond a ring of samples around it, in multiples of their range and the noise.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Array3;
use rayon::prelude::*;

use super::thresholds::{LEAST_CONTRAST, LONE_BY_CHANCE, LONE_WEIGHT, MOST_WINDOWS, THIN_WEIGHT, WINDOW_REACH};
use crate::restore::detect::finder::Search;
use crate::restore::tiling::stencil::{blocks, bounds, ring, sorted};
use crate::restore::tiling::{Rect, flat};
use crate::simd::{self, dispatch, load};

/// Beyond a cluster or a soft dot, and of the same colour in a mosaic.
const RADIUS: usize = 4;

pub struct Screened {
    pub tile: Rect,
    /// The greatest contrast of any sample in it, if two samples of each ring may belong to the same fault.
    pub contrast: f32,
    pub candidates: Vec<Candidate>,
}

/// A place that may be worth showing to the network.
pub struct Candidate {
    pub window: Rect,
    pub contrast: f32,
}

pub fn screen(search: &Search<'_>, tiles: Vec<Rect>) -> Vec<Screened> {
    let (picture, noise, least) = (&search.survey.picture, search.survey.noise(), LEAST_CONTRAST / search.leniency());
    let spacing = search.survey.spacing();
    let screen_tile = |tile: Rect| {
        let samples = picture.read(&tile, RADIUS);
        let sigma = noise.sigma_at(samples.mean().unwrap_or_default());
        let (contrast, standing_out) =
            dispatch!(simd::level(), simd => contrasts(simd, &samples, spacing, sigma, least));
        Screened { candidates: candidates(&tile, standing_out, &picture.bounds()), tile, contrast }
    };
    tiles.into_par_iter().map(screen_tile).collect()
}

/// A window around each of the samples that stand out most. If those are too many, the last window is the whole tile.
fn candidates(tile: &Rect, mut standing_out: Vec<(f32, [usize; 2])>, picture: &Rect) -> Vec<Candidate> {
    let mut candidates = Vec::new();
    while let Some(&(contrast, [row, column])) = standing_out.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
        if candidates.len() == MOST_WINDOWS {
            candidates.push(Candidate { window: tile.clone(), contrast });
            break;
        }
        let window = Rect::pixel(tile.rows.start + row, tile.columns.start + column).grown(WINDOW_REACH, picture);
        candidates.push(Candidate { window, contrast });
        standing_out.retain(|(_, [y, x])| y.abs_diff(row).max(x.abs_diff(column)) > WINDOW_REACH);
    }
    candidates
}

/// The tile's contrast, and each sample that has at least `least`, with its row and column in the tile.
#[simd]
fn contrasts<S: Simd>(
    simd: S,
    planes: &Array3<f32>,
    spacing: usize,
    sigma: f32,
    least: f32,
) -> (f32, Vec<(f32, [usize; 2])>) {
    let ((_, height, stride), mut greatest, mut standing_out) = (planes.dim(), S::f32s::splat(simd, 0.0), Vec::new());
    if stride < 2 * RADIUS + S::f32s::LEN {
        // It is too narrow for a vector, and so cheap enough to read all of.
        let pixels = Rect::whole(height - 2 * RADIUS, stride - 2 * RADIUS).pixels();
        return (f32::MAX, pixels.map(|pixel| (f32::MAX, pixel)).collect());
    }
    for plane in flat(planes).chunks(height * stride) {
        for row in RADIUS..height - RADIUS {
            for column in blocks::<S>(stride, RADIUS) {
                let at = row * stride + column;
                let (value, far) = (load(simd, plane, at), sorted::<S, 8>(ring(simd, plane, at, stride, RADIUS)));
                // A track crosses the ring twice.
                let thin = beyond::<S>(value, (far[2], far[5]), sigma);
                let compact = beyond::<S>(value, (far[0], far[7]), sigma);
                let lone = beyond::<S>(value, bounds::<S>(ring(simd, plane, at, stride, spacing)), sigma);
                let contrast = compact.max(thin * THIN_WEIGHT).max((lone - LONE_BY_CHANCE) * LONE_WEIGHT);
                for lane in simd::set_lanes(contrast.simd_ge(least).to_bitmask()) {
                    standing_out.push((contrast.as_slice()[lane], [row - RADIUS, column + lane - RADIUS]));
                }
                greatest = greatest.max(thin);
            }
        }
    }
    (greatest.reduce_max(), standing_out)
}

#[inline(always)]
fn beyond<S: Simd>(value: S::f32s, (low, high): (S::f32s, S::f32s), sigma: f32) -> S::f32s {
    (value - high).max(low - value) / (high - low + 2.0 * sigma)
}
