//! Finds the patches nearby that are most like a given one.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Pass;
use super::surroundings::{Neighbour, Patch, Surroundings};
use crate::simd::load;

/// Rows of positions compared at once, each with a register of its own.
const ROWS: usize = 8;
/// Added to every distance, so that a lucky match does not outweigh all others.
const FLOOR: f32 = 2.0;
/// How much a difference in mean brightness counts, against one in pattern.
const BRIGHTNESS_SHARE: f32 = 0.2;
/// By what share a distance grows for each pixel between the patches.
const HANDICAP: f32 = 0.03;

pub struct Search<'a> {
    pass: &'a Pass,
    /// A factor on each position's distance that favours near ones and breaks ties; infinite for the patch itself.
    handicaps: Vec<f32>,
    /// How far each position lies from the window's first, in the surroundings.
    offsets: Vec<u32>,
    /// The patch less its mean, column by column.
    template: Vec<f32>,
    distances: Vec<f32>,
}

impl<'a> Search<'a> {
    pub fn new(pass: &'a Pass, around: &Surroundings) -> Self {
        let (side, centre) = (pass.window, pass.window / 2);
        let handicap = |row: usize, column: usize| {
            let apart = ((row.abs_diff(centre).pow(2) + column.abs_diff(centre).pow(2)) as f32).sqrt();
            if apart == 0.0 { f32::INFINITY } else { 1.0 + HANDICAP * apart }
        };
        let positions = || (0..side).flat_map(|row| (0..side).map(move |column| (row, column)));
        let handicaps: Vec<f32> = positions().map(|(row, column)| handicap(row, column)).collect();
        Self {
            pass,
            offsets: positions().map(|(row, column)| (row * around.stride + column) as u32).collect(),
            template: vec![0.0; around.sites.len()],
            distances: handicaps.clone(),
            handicaps,
        }
    }

    /// Gives the `patch` about as many neighbours as the pass asks for, padded to [`Self::most`].
    #[simd]
    pub fn nearest<S: Simd>(&mut self, simd: S, around: &Surroundings, patch: &mut Patch) {
        let (side, corner) = (self.pass.window, patch.corner);
        let first = corner - side / 2 * (around.stride + 1);
        let least = self.measure(simd, around, corner, first);
        let limit = S::f32s::splat(simd, self.limit(simd, least));
        patch.neighbours.clear();
        for (distances, offsets) in self.distances.as_chunks::<64>().0.iter().zip(self.offsets.as_chunks::<64>().0) {
            let mut near = 0;
            for vector in distances.chunks_exact(S::f32s::LEN).rev() {
                near = near << S::f32s::LEN | S::f32s::from_slice(simd, vector).simd_le(limit).to_bitmask();
            }
            let neighbour = |at: usize| Neighbour { corner: first as u32 + offsets[at], distance: distances[at] };
            patch.neighbours.extend((0..near.count_ones()).map(|_| {
                let at = near.trailing_zeros() as usize % 64;
                near &= near - 1;
                neighbour(at)
            }));
        }
        patch.neighbours.resize(Self::most(self.pass), Neighbour { corner: corner as u32, distance: 0.0 });
    }

    fn most(pass: &Pass) -> usize {
        pass.neighbours + pass.neighbours / 8
    }

    /// Fills in the distance of every position of the window, whose top left one is `first`, and gives the least.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, around: &Surroundings, own: usize, first: usize) -> f32 {
        let (pass, lanes, stride) = (self.pass, S::f32s::LEN, around.stride);
        let (mean, variance) = (around.means[own], around.variances[own]);
        for (column, &top) in self.template.chunks_exact_mut(pass.patch).zip(&around.column_tops) {
            for (row, sample) in column.iter_mut().enumerate() {
                *sample = around.values[own + top + row * stride] - mean;
            }
        }
        let per_product = -2.0 / around.sites.len() as f32;
        let mut least = S::f32s::splat(simd, f32::MAX);
        for top in (0..pass.window).step_by(ROWS) {
            for left in (0..pass.window).step_by(lanes) {
                let corner = first + top * stride + left;
                for (row, products) in self.correlate(simd, around, corner).into_iter().enumerate() {
                    let (there, here) = (corner + row * stride, (top + row) * pass.window + left);
                    let brighter = load(simd, &around.means, there) - mean;
                    let unlike =
                        products.mul_add(per_product, load(simd, &around.variances, there) + variance).max(0.0);
                    let distance = (brighter * BRIGHTNESS_SHARE).mul_add(brighter, unlike + FLOOR)
                        * load(simd, &self.handicaps, here);
                    distance.store_slice(&mut self.distances[here..here + lanes]);
                    least = least.min(distance);
                }
            }
        }
        least.reduce_min()
    }

    /// The template's inner product with a block of patches.
    #[inline(always)]
    fn correlate<S: Simd>(&self, simd: S, around: &Surroundings, corner: usize) -> [S::f32s; ROWS] {
        let (mut sums, stride) = ([S::f32s::splat(simd, 0.0); ROWS], around.stride);
        for (column, &top) in self.template.chunks_exact(self.pass.patch).zip(&around.column_tops) {
            let ((fours, rest), mut at) = (column.as_chunks::<4>(), corner + top);
            for &four in fours {
                add_taps(simd, four, &around.values[at..], stride, &mut sums);
                at += 4 * stride;
            }
            match *rest {
                [a] => add_taps(simd, [a], &around.values[at..], stride, &mut sums),
                [a, b] => add_taps(simd, [a, b], &around.values[at..], stride, &mut sums),
                [a, b, c] => add_taps(simd, [a, b, c], &around.values[at..], stride, &mut sums),
                _ => {}
            }
        }
        sums
    }

    /// A distance that about the right number of positions lie within. Counting is far quicker than sorting.
    #[inline(always)]
    fn limit<S: Simd>(&self, simd: S, least: f32) -> f32 {
        let enough = self.pass.neighbours - self.pass.neighbours / 8..=Self::most(self.pass);
        // Positive floats order as their bits do, and halving the bits' range halves the logarithm's.
        let (mut low, mut high) = (least.to_bits(), (least * 256.0).to_bits());
        // The limit is seldom far above the least distance.
        let mut middle = (least * 3.0).to_bits();
        while high.saturating_sub(low) > 1 {
            // A mask's lanes are −1 where it is true.
            let mut counts = [S::i32s::splat(simd, 0); 2];
            for vectors in self.distances.as_chunks::<64>().0 {
                for vector in vectors.chunks_exact(S::f32s::LEN) {
                    let is_within = S::f32s::from_slice(simd, vector).simd_le(f32::from_bits(middle));
                    counts = [counts[1], counts[0] - is_within.to_vector()];
                }
            }
            let count = (counts[0] + counts[1]).reduce_sum() as usize;
            if enough.contains(&count) {
                return f32::from_bits(middle);
            }
            (low, high) = if count < *enough.start() { (middle, high) } else { (low, middle) };
            middle = low.midpoint(high);
        }
        f32::from_bits(high).min(f32::MAX)
    }
}

/// Adds a few samples down a column of the template to the `sums`. With their number fixed, each load serves them all.
#[inline(always)]
fn add_taps<S: Simd, const TAPS: usize>(
    simd: S,
    taps: [f32; TAPS],
    values: &[f32],
    stride: usize,
    sums: &mut [S::f32s; ROWS],
) {
    // The rows under the taps. They move down by one for each sum.
    let mut rows = [S::f32s::splat(simd, 0.0); TAPS];
    for (down, row) in rows[1..].iter_mut().enumerate() {
        *row = load(simd, values, down * stride);
    }
    for (first, sum) in sums.iter_mut().enumerate() {
        for down in 0..TAPS {
            rows[down] = if down + 1 < TAPS { rows[down + 1] } else { load(simd, values, (first + down) * stride) };
            *sum = rows[down].mul_add(taps[down], *sum);
        }
    }
}
