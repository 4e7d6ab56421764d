//! Estimates how common impulses of any value are, from the samples whose neighbours are flat.
//!
//! Noise hits flat places as often as any others. A picture's own glints crowd in its textures.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Array3;
use rayon::prelude::*;

use super::thresholds::{ALIKE, FEWEST_LONE, FLAT_RANGES, JUMP, LONGEST_JUMP, UNNATURAL};
use crate::raster::Levels;
use crate::restore::detect::salt_pepper::{CELL_SIDE, SAMPLES};
use crate::restore::detect::survey::Survey;
use crate::restore::tiling::stencil::{bounds, padded, ring, vectors_inside};
use crate::simd::{self, dispatch, load};

const MARGIN: usize = 2;

/// Impulses other than exact salt and pepper.
#[derive(Clone, Copy, Debug, Default)]
pub struct LoneOutliers {
    /// Their share of the samples, counting only those that stand well out.
    pub rate: f32,
    /// Whether they hit all channels of a pixel together.
    pub whole_pixel: bool,
    /// Whether they look to have been through lossy compression, which makes them alike in all channels.
    pub compressed: bool,
}

/// For one and for two flat rings, and for each flat range: the samples in such surroundings, the outliers among them,
/// those that the next channel shares, and those that it shares in sign and size.
type Counts = [[[u32; 4]; FLAT_RANGES.len()]; MARGIN];

impl LoneOutliers {
    pub fn measure(survey: &Survey<'_>, exact: Levels) -> Self {
        let channels = &survey.picture;
        let exact = [exact.black, exact.white].map(|level| channels.levels.on_scale(level));
        let cells = survey.cells(CELL_SIDE, SAMPLES);
        let count_in = |cell| dispatch!(simd::level(), simd => count(simd, &channels.read(cell, MARGIN), exact));
        let per_cell: Vec<Counts> = cells.par_iter().map(count_in).collect();
        let enough = (cells.len() * cells[0].area() * channels.range.len() / 20) as u32;
        let within = |rings: usize| {
            let total = |range: usize| {
                [0, 1, 2, 3].map(|class| per_cell.iter().map(|counts| counts[rings - 1][range][class]).sum::<u32>())
            };
            let totals = || (0..FLAT_RANGES.len()).map(total);
            let [flat, outliers, shared, alike] =
                totals().find(|counts| counts[0] >= enough).or(totals().next_back())?;
            let whole_pixel = channels.range.len() > 1 && 2 * shared > outliers;
            let compressed = whole_pixel && 4 * alike > 3 * shared;
            (outliers >= FEWEST_LONE).then(|| Self { rate: outliers as f32 / flat as f32, whole_pixel, compressed })
        };
        within(1).filter(|outliers| outliers.rate > UNNATURAL).or_else(|| within(2)).unwrap_or_default()
    }
}

#[simd]
fn count<S: Simd>(simd: S, cell: &Array3<f32>, exact: [f32; 2]) -> Counts {
    let (_, height, stride) = cell.dim();
    let (samples, mut counts) = (padded(cell), Counts::default());
    for (at, valid) in vectors_inside::<S>(cell, MARGIN) {
        let value = load(simd, &samples, at);
        let (least, most) = bounds::<S>(ring(simd, &samples, at, stride, 1));
        let (outer_least, outer_most) = bounds::<S>(ring(simd, &samples, at, stride, 2));
        let inexact = !(value.simd_eq(exact[0]) | value.simd_eq(exact[1])).to_bitmask();
        let next = (at + height * stride) % cell.len();
        let (other, (other_least, other_most)) =
            (load(simd, &samples, next), bounds::<S>(ring(simd, &samples, next, stride, 1)));
        let shared = (other - other_most).max(other_least - other).simd_gt(JUMP).to_bitmask();
        let excess = value - (least + most) * 0.5;
        let alike =
            (other - (other_least + other_most) * 0.5 - excess).abs().simd_lt(excess.abs() * ALIKE).to_bitmask();
        for (counts, spread) in counts.iter_mut().zip([most - least, most.max(outer_most) - least.min(outer_least)]) {
            for (counts, range) in counts.iter_mut().zip(FLAT_RANGES) {
                let flat = spread.simd_le(range).to_bitmask() & valid;
                let outlier = (value - most).max(least - value).simd_gt((range + JUMP).min(LONGEST_JUMP)).to_bitmask()
                    & flat
                    & inexact;
                for (count, lanes) in counts.iter_mut().zip([flat, outlier, outlier & shared, outlier & shared & alike])
                {
                    *count += lanes.count_ones();
                }
            }
        }
    }
    counts
}
