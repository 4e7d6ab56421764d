//! Finds the patches nearby that are most like a given one.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;

use super::Pass;
use super::patches::{Patch, Site, Surroundings};

/// Rows of positions compared at once, each with a register of its own.
const ROWS: usize = 8;

/// A similar patch.
#[derive(Clone, Copy)]
pub(super) struct Neighbour {
    pub corner: usize,
    /// The mean squared difference from the patch, plus the pass's floor.
    pub distance: f32,
}

pub(super) struct Search<'a> {
    pass: &'a Pass,
    /// A factor on each position's distance that favours near ones and breaks ties; infinite for the patch itself.
    handicaps: Vec<f32>,
    distances: Vec<f32>,
    found: Vec<Neighbour>,
}

impl<'a> Search<'a> {
    pub fn new(pass: &'a Pass) -> Self {
        let (side, centre) = (pass.window, pass.window / 2);
        let handicap = |index: usize| {
            let apart = ((index / side).abs_diff(centre) as f32).hypot((index % side).abs_diff(centre) as f32);
            if apart == 0.0 { f32::INFINITY } else { 1.0 + (pass.nearness + 1e-3) * apart }
        };
        let handicaps: Vec<f32> = (0..side * side).map(handicap).collect();
        Self { pass, distances: handicaps.clone(), handicaps, found: Vec::with_capacity(side * side) }
    }

    /// About as many neighbours as the pass asks for, and never more than [`Self::most`].
    #[simd]
    pub fn nearest<S: Simd>(&mut self, simd: S, around: &Surroundings, patch: &Patch<'_>) -> &[Neighbour] {
        let side = self.pass.window;
        let first = patch.corner - side / 2 * (around.stride + 1);
        self.measure(simd, around, patch, first);
        let limit = S::f32s::splat(simd, self.limit(simd));
        self.found.clear();
        for (row, distances) in self.distances.chunks_exact(side).enumerate() {
            let vectors = distances.chunks_exact(S::f32s::LEN).rev();
            let mut near = vectors.fold(0, |bits, vector| {
                bits << S::f32s::LEN | S::f32s::from_slice(simd, vector).simd_le(limit).to_bitmask()
            });
            while near != 0 {
                let column = near.trailing_zeros() as usize;
                self.found
                    .push(Neighbour { corner: first + row * around.stride + column, distance: distances[column] });
                near &= near - 1;
            }
        }
        self.found.truncate(Self::most(self.pass));
        &self.found
    }

    pub fn most(pass: &Pass) -> usize {
        pass.neighbours + pass.neighbours / 8
    }

    /// Fills in the distance of every position of the window, whose top left one is `first`.
    #[inline(always)]
    fn measure<S: Simd>(&mut self, simd: S, around: &Surroundings, patch: &Patch<'_>, first: usize) {
        let (pass, lanes) = (self.pass, S::f32s::LEN);
        let per_sample = (patch.known.len() as f32 + pass.unknown_weight * patch.unknown.len() as f32).recip();
        for top in (0..pass.window).step_by(ROWS) {
            for left in (0..pass.window).step_by(lanes) {
                let corner = first + top * around.stride + left;
                let mut sums = [S::f32s::splat(simd, 0.0); ROWS];
                add_squares(simd, around, patch.corner, corner, patch.unknown, &mut sums);
                for sum in &mut sums {
                    *sum *= pass.unknown_weight;
                }
                add_squares(simd, around, patch.corner, corner, patch.known, &mut sums);
                for (row, sum) in sums.into_iter().enumerate() {
                    let means = S::f32s::from_slice(simd, &around.means[corner + row * around.stride..][..lanes]);
                    let brighter = means - around.means[patch.corner];
                    let distance = (sum * per_sample - brighter * brighter * pass.mean_discount).max(0.0) + pass.floor;
                    let at = (top + row) * pass.window + left;
                    let handicap = S::f32s::from_slice(simd, &self.handicaps[at..at + lanes]);
                    (distance * handicap).store_slice(&mut self.distances[at..at + lanes]);
                }
            }
        }
    }

    /// A distance that about the right number of positions lie within. Counting is far quicker than sorting.
    #[inline(always)]
    fn limit<S: Simd>(&self, simd: S) -> f32 {
        let enough = self.pass.neighbours - self.pass.neighbours / 8..=Self::most(self.pass);
        // Positive floats order as their bits do, and halving the bits' range halves the logarithm's.
        let (mut low, mut high) = (self.pass.floor.to_bits(), (self.pass.floor * 65536.0).to_bits());
        while high - low > 1 {
            let middle = low.midpoint(high);
            let mut count = 0;
            for vector in self.distances.chunks_exact(S::f32s::LEN) {
                count += S::f32s::from_slice(simd, vector).simd_le(f32::from_bits(middle)).to_bitmask().count_ones()
                    as usize;
            }
            if enough.contains(&count) {
                return f32::from_bits(middle);
            }
            (low, high) = if count < *enough.start() { (middle, high) } else { (low, middle) };
        }
        f32::from_bits(high)
    }
}

/// Adds the squared differences at `sites` between the patch at `own` and a block of those from `other` on.
#[inline(always)]
fn add_squares<S: Simd>(
    simd: S,
    around: &Surroundings,
    own: usize,
    other: usize,
    sites: &[Site],
    sums: &mut [S::f32s; ROWS],
) {
    // Slices of one length, so that one bounds check for a site serves all rows.
    let length = around.values.len() - other - (ROWS - 1) * around.stride;
    let rows: [&[f32]; ROWS] = std::array::from_fn(|row| &around.values[other + row * around.stride..][..length]);
    for site in sites {
        let offset = site.offset as usize;
        let sample = S::f32s::splat(simd, around.values[own + offset]);
        for (sum, row) in sums.iter_mut().zip(rows) {
            let difference = S::f32s::from_slice(simd, &row[offset..offset + S::f32s::LEN]) - sample;
            *sum = difference.mul_add(difference, *sum);
        }
    }
}
