//! Predicts every sample of a patch that has been fitted: μ + C_·k·z.

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::kernel::{Kernel, PADDING};
use super::panels::{BATCH, Lanes};
use super::surroundings::{OVERRUN, Patch, Site, Surroundings};

/// Rows that are summed together, which hides the latency of each.
const GROUP: usize = 4;

/// What the fit of a batch gave, and which `lane` of it is meant.
pub struct Fitted<'a, S: Simd> {
    pub lane: usize,
    pub shares: &'a [Lanes<S>],
    pub z: &'a [Lanes<S>],
    pub spread: f32,
}

pub struct Predictor<'a> {
    side: usize,
    kernel: &'a Kernel,
    around: &'a Surroundings,
    predicted: Vec<f32>,
}

impl<'a> Predictor<'a> {
    pub fn new(side: usize, kernel: &'a Kernel, around: &'a Surroundings) -> Self {
        Self { side, kernel, around, predicted: vec![0.0; kernel.stride + OVERRUN] }
    }

    /// The prediction of every sample of the patch, by its index.
    #[simd]
    pub fn predict<S: Simd>(&mut self, simd: S, patch: &Patch, fitted: &Fitted<'_, S>) -> &[f32] {
        self.combine_neighbours(simd, patch, fitted);
        self.add_kernel(simd, patch, fitted);
        &self.predicted
    }

    #[inline(always)]
    fn combine_neighbours<S: Simd>(&mut self, simd: S, patch: &Patch, fitted: &Fitted<'_, S>) {
        let (side, around, lane) = (self.side, self.around, fitted.lane % BATCH);
        // The shares sum to 1 but for rounding, which must not scale the patch's brightness.
        let remainder = (1.0 - fitted.shares.iter().map(|share| share[lane]).sum::<f32>()) * around.means[patch.corner];
        for rows in around.sites.chunks(GROUP * side) {
            let starts: [Site; GROUP] = std::array::from_fn(|member| rows[(member * side).min(rows.len() - side)]);
            let length = around.values.len() - starts[GROUP - 1].offset as usize;
            // What runs past a short row is overwritten by the next; a long row ends with an overlapping vector.
            for left in (0..side).step_by(OVERRUN) {
                let left = left.min(side.saturating_sub(OVERRUN));
                let source = |member: usize| &around.values[starts[member].offset as usize..][..length];
                let sources = [source(0), source(1), source(2), source(3)];
                let mut sums = [f32x8::splat(simd, remainder); GROUP];
                for (neighbour, share) in patch.neighbours.iter().zip(fitted.shares) {
                    let at = neighbour.corner as usize + left;
                    for (sum, source) in sums.iter_mut().zip(sources) {
                        *sum = f32x8::from_slice(simd, &source[at..][..OVERRUN]).mul_add(share[lane], *sum);
                    }
                }
                for (sum, start) in sums.iter().zip(starts) {
                    sum.store_slice(&mut self.predicted[start.index as usize + left..][..OVERRUN]);
                }
            }
        }
    }

    #[inline(always)]
    fn add_kernel<S: Simd>(&mut self, simd: S, patch: &Patch, fitted: &Fitted<'_, S>) {
        let (rows, runs) = (self.kernel.entries.as_chunks::<PADDING>().0, self.kernel.stride / PADDING);
        for (run, predicted) in (0..runs).zip(self.predicted.as_chunks_mut::<PADDING>().0) {
            let mut sums = [f32x8::splat(simd, 0.0); PADDING / 8];
            for (site, z) in patch.known().iter().zip(fitted.z) {
                for (sum, entries) in sums.iter_mut().zip(rows[site.index as usize * runs + run].as_chunks().0) {
                    *sum = f32x8::load_array_ref(simd, entries).mul_add(z[fitted.lane % BATCH], *sum);
                }
            }
            for (predicted, sum) in predicted.as_chunks_mut().0.iter_mut().zip(sums) {
                *predicted = sum.mul_add(fitted.spread, f32x8::load_array_ref(simd, predicted)).to_array();
            }
        }
    }
}
