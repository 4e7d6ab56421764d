//! Finds the samples that are faults for certain, because nothing spills from them into their neighbours.
//!
//! The network misses faults of shapes that it never saw, such as a track that runs down a column to the border.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::thresholds::STUCK;
use crate::restore::detect::finder::Search;
use crate::restore::tiling::Rect;
use crate::restore::tiling::stencil::{padded, ring, sorted, vectors_inside};
use crate::simd::{self, dispatch, load};

/// The channel, row and column of each such sample in `area` that has the polarity that the user wants.
pub fn samples(area: &Rect, search: &Search<'_>) -> Vec<[usize; 3]> {
    dispatch!(simd::level(), simd => find(simd, area, search))
}

#[simd]
fn find<S: Simd>(simd: S, area: &Rect, search: &Search<'_>) -> Vec<[usize; 3]> {
    let (survey, margin, mut found) = (&search.survey, search.survey.spacing(), Vec::new());
    let cell = survey.picture.read(area, margin);
    let (samples, (_, height, stride)) = (padded(&cell), cell.dim());
    let noise = 2.0 * survey.noise().sigma_at(cell.mean().unwrap_or_default());
    for (at, inside) in vectors_inside::<S>(&cell, margin) {
        let (value, near) = (load(simd, &samples, at), sorted::<S, 8>(ring(simd, &samples, at, stride, margin)));
        // The corner of a cluster has three neighbours in it, so those are left out of the comparison.
        let bright = (value - near[4]).simd_ge((near[4] - near[0] + noise) * STUCK);
        let dark = (near[3] - value).simd_ge((near[7] - near[3] + noise) * STUCK);
        // A drawing has no noise to show blur against, and lettering that was stamped on a frame is all of one value.
        let is_measured = near[4].simd_gt(near[3]) | near[3].simd_gt(near[2]);
        let is_stamped = value.simd_eq(near[7]) | value.simd_eq(near[0]);
        let unblurred = ((bright | dark) & is_measured & !is_stamped).to_bitmask() & inside;
        for lane in simd::set_lanes(unblurred).filter(|lane| search.wants(bright.to_bitmask() >> lane & 1 == 1)) {
            let (row, column) = (at / stride, at % stride + lane);
            found.push([row / height, area.rows.start + row % height - margin, area.columns.start + column - margin]);
        }
    }
    found
}
