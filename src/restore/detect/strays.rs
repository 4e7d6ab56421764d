//! Estimates how common impulses of any value are, from the samples whose neighbours are flat.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::Array3;
use rayon::prelude::*;

use super::sampling::{SURVEYED, bounds, neighbours, padded, sample_cells, vectors_inside};
use super::survey::{Spike, Survey};
use crate::restore::channels::Channels;
use crate::simd::{self, load};

/// Ranges of the neighbours that may count as flat. The first that one sample in twenty meets is used.
const FLAT_RANGES: [f32; 5] = [14.0, 22.0, 34.0, 52.0, 80.0];
/// How far outside its neighbours' range a stray lies, over and above that range.
const JUMP: f32 = 10.0;
const LONGEST_JUMP: f32 = 64.0;
/// Fewer strays than this may be the picture's own glints.
const FEWEST: u32 = 8;

/// Impulses other than exact salt and pepper.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strays {
    /// Their share of the samples, counting only those that stand well out.
    pub rate: f32,
    /// Whether they hit all channels of a pixel together.
    pub whole_pixel: bool,
    /// Whether they look to have been through lossy compression, which makes them alike in all channels.
    pub compressed: bool,
}

/// For each flat range: the samples in such surroundings, the strays among them, those that the next channel
/// shares, and those that it shares with the same sign.
type Counts = [[u32; 4]; FLAT_RANGES.len()];

impl Strays {
    pub fn new(channels: &Channels<'_>, survey: &Survey) -> Self {
        // NaN equals no sample.
        let on_scale = |spike: Spike| if spike.exact { channels.levels.on_scale(spike.level) } else { f32::NAN };
        let exact = [on_scale(survey.pepper), on_scale(survey.salt)];
        let cells = sample_cells(channels, SURVEYED);
        let per_cell: Vec<Counts> = cells
            .par_iter()
            .map(|cell| dispatch!(simd::level(), simd => count(simd, &channels.read(cell, 1), exact)))
            .collect();
        let total =
            |range: usize| [0, 1, 2, 3].map(|class| per_cell.iter().map(|counts| counts[range][class]).sum::<u32>());
        let enough = (cells.len() * cells[0].area() * channels.range.len() / 20) as u32;
        let [flat, strays, shared, alike] = (0..FLAT_RANGES.len())
            .map(total)
            .find(|counts| counts[0] >= enough)
            .unwrap_or(total(FLAT_RANGES.len() - 1));
        if strays < FEWEST {
            return Self::default();
        }
        let whole_pixel = channels.range.len() > 1 && 2 * shared > strays;
        Self { rate: strays as f32 / flat as f32, whole_pixel, compressed: whole_pixel && 10 * alike > 9 * shared }
    }
}

#[simd]
fn count<S: Simd>(simd: S, cell: &Array3<f32>, exact: [f32; 2]) -> Counts {
    let (_, height, stride) = cell.dim();
    let (samples, mut counts) = (padded(cell), Counts::default());
    for (at, valid) in vectors_inside::<S>(cell) {
        let (value, (least, most)) = (load(simd, &samples, at), bounds::<S>(neighbours(simd, &samples, at, stride)));
        let inexact = !(value.simd_eq(exact[0]) | value.simd_eq(exact[1])).to_bitmask();
        let next = (at + height * stride) % cell.len();
        let (other, (other_least, other_most)) =
            (load(simd, &samples, next), bounds::<S>(neighbours(simd, &samples, next, stride)));
        let shared = (other - other_most).max(other_least - other).simd_gt(JUMP).to_bitmask();
        let alike = ((other - other_most) * (value - most)).simd_gt(0.0).to_bitmask();
        for (counts, range) in counts.iter_mut().zip(FLAT_RANGES) {
            let flat = (most - least).simd_le(range).to_bitmask() & valid;
            let stray = (value - most).max(least - value).simd_gt((range + JUMP).min(LONGEST_JUMP)).to_bitmask()
                & flat
                & inexact;
            for (count, lanes) in counts.iter_mut().zip([flat, stray, stray & shared, stray & shared & alike]) {
                *count += lanes.count_ones();
            }
        }
    }
    counts
}
