//! Finds the samples that stand out sharply. A rule can judge those that are isolated, and the rest need the network.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::thresholds::{ISOLATED, SHARP, STUCK};
use crate::restore::detect::finder::Search;
use crate::restore::tiling::Rect;
use crate::restore::tiling::stencil::{padded, ring, sorted, vectors_inside};
use crate::simd::{self, dispatch, load};

/// The radius of a ring that goes round a cluster or a soft dot.
const FAR: usize = 4;

/// Samples are given by channel, row and column in the picture.
#[derive(Default)]
pub struct SharpSamples {
    /// Only those of the polarity that the user wants.
    pub isolated: Vec<[usize; 3]>,
    /// Those that are certainly faults, even as part of a track, since nothing spills from them into their neighbours.
    pub unblurred: Vec<[usize; 3]>,
    pub ambiguous: Vec<[usize; 3]>,
}

impl SharpSamples {
    pub fn at(tile: &Rect, search: &Search<'_>) -> Self {
        dispatch!(simd::level(), simd => sort_out(simd, tile, search))
    }
}

/// How far `value` lies beyond a sorted ring, of which `shared` samples may be part of the same fault.
#[inline(always)]
fn contrast<S: Simd>(value: S::f32s, ring: &[S::f32s; 8], shared: usize, sigma: f32) -> S::f32s {
    let (low, high) = (ring[shared], ring[7 - shared]);
    ((value - high) / (high - ring[0] + 2.0 * sigma)).max((low - value) / (ring[7] - low + 2.0 * sigma))
}

#[simd]
fn sort_out<S: Simd>(simd: S, tile: &Rect, search: &Search<'_>) -> SharpSamples {
    let (survey, mut sharp) = (&search.survey, SharpSamples::default());
    let cell = survey.picture.read(tile, FAR);
    let (samples, (_, height, stride)) = (padded(&cell), cell.dim());
    let (sigma, least) = (survey.noise().sigma_at(cell.mean().unwrap_or_default()), SHARP / search.leniency());
    for (at, inside) in vectors_inside::<S>(&cell, FAR) {
        let value = load(simd, &samples, at);
        let near = sorted::<S>(ring(simd, &samples, at, stride, survey.spacing()));
        let far = sorted::<S>(ring(simd, &samples, at, stride, FAR));
        // The corner of a cluster has three neighbours in it, and a track has two.
        let either = contrast::<S>(value, &near, 3, sigma).max(contrast::<S>(value, &far, 0, sigma));
        let standing_out = either.simd_ge(least).to_bitmask() & inside;
        if standing_out == 0 {
            continue;
        }
        let isolated = contrast::<S>(value, &near, 0, sigma).simd_ge(ISOLATED).to_bitmask();
        // A drawing has no noise to show blur against, and lettering that was stamped on a frame is all of one value.
        let is_measured = near[4].simd_gt(near[3]) | near[3].simd_gt(near[2]);
        let is_stamped = value.simd_eq(near[7]) | value.simd_eq(near[0]);
        let unblurred = (contrast::<S>(value, &near, 3, sigma).simd_ge(STUCK) & is_measured & !is_stamped).to_bitmask();
        let bright = value.simd_gt(near[4]).to_bitmask();
        for lane in (0..S::f32s::LEN).filter(|lane| standing_out >> lane & 1 == 1) {
            let (row, column) = (at / stride, at % stride + lane);
            let sample = [row / height, tile.rows.start + row % height - FAR, tile.columns.start + column - FAR];
            if unblurred >> lane & 1 == 1 && search.wants(bright >> lane & 1 == 1) {
                sharp.unblurred.push(sample);
            }
            if isolated >> lane & 1 == 0 {
                sharp.ambiguous.push(sample);
            } else if search.wants(bright >> lane & 1 == 1) {
                sharp.isolated.push(sample);
            }
        }
    }
    sharp
}
