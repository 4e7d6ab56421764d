//! Sorts the samples that stand out sharply into the stark, which a rule can judge, and the doubtful.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use crate::restore::detect::finder::Search;
use crate::restore::detect::stencil::{padded, ring, sorted, vectors_inside};
use crate::restore::rect::Rect;
use crate::simd::{self, dispatch, load};

/// The radius of a ring that goes round a cluster or a soft dot.
const FAR: usize = 4;
/// A sample stands out if it lies beyond some neighbours by this many times their range and the grain.
const SHARP: f32 = 2.0;
/// It is stark if it lies this far beyond all the nearest. What came through the optics has shoulders among those.
const STARK: f32 = 3.0;

/// Samples are given by channel, row and column in the picture.
#[derive(Default)]
pub(super) struct Glance {
    /// Only those of the polarity that the user wants.
    pub stark: Vec<[usize; 3]>,
    pub doubtful: Vec<[usize; 3]>,
}

impl Glance {
    pub fn at(tile: &Rect, search: &Search<'_>) -> Self {
        dispatch!(simd::level(), simd => glance(simd, tile, search))
    }
}

/// How far `value` lies beyond a sorted ring, of which `shared` samples may be part of the same fault.
#[inline(always)]
fn contrast<S: Simd>(value: S::f32s, ring: &[S::f32s; 8], shared: usize, grain: f32) -> S::f32s {
    let (low, high) = (ring[shared], ring[7 - shared]);
    ((value - high) / (high - ring[0] + 2.0 * grain)).max((low - value) / (ring[7] - low + 2.0 * grain))
}

#[simd]
fn glance<S: Simd>(simd: S, tile: &Rect, search: &Search<'_>) -> Glance {
    let (survey, mut glance) = (&search.survey, Glance::default());
    let cell = survey.picture.read(tile, FAR);
    let (samples, (_, height, stride)) = (padded(&cell), cell.dim());
    let (grain, sharp) = (survey.grain().at(cell.mean().unwrap_or_default()), SHARP / search.leniency());
    for (at, inside) in vectors_inside::<S>(&cell, FAR) {
        let value = load(simd, &samples, at);
        let near = sorted::<S>(ring(simd, &samples, at, stride, survey.spacing()));
        let far = sorted::<S>(ring(simd, &samples, at, stride, FAR));
        // The corner of a cluster has three neighbours in it, and a track has two.
        let either = contrast::<S>(value, &near, 3, grain).max(contrast::<S>(value, &far, 0, grain));
        let standing_out = either.simd_ge(sharp).to_bitmask() & inside;
        if standing_out == 0 {
            continue;
        }
        let stark = contrast::<S>(value, &near, 0, grain).simd_ge(STARK).to_bitmask();
        let bright = value.simd_gt(near[7]).to_bitmask();
        for lane in (0..S::f32s::LEN).filter(|lane| standing_out >> lane & 1 == 1) {
            let (row, column) = (at / stride, at % stride + lane);
            let sample = [row / height, tile.rows.start + row % height - FAR, tile.columns.start + column - FAR];
            if stark >> lane & 1 == 0 {
                glance.doubtful.push(sample);
            } else if search.wants(bright >> lane & 1 == 1) {
                glance.stark.push(sample);
            }
        }
    }
    glance
}
