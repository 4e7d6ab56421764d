//! The published functional: H(u) = Σ √((u_p − u_q)² + α) over all edges with an end in G.

use std::mem::swap;

use fearless_simd::{Level, f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::ArrayView3;
use rayon::prelude::*;

use super::Grid;
use super::lanes::{Along, Block, LANES, Row, blocks, blocks_mut, doubled_roots, load, only};
use crate::optimize::Objective;
use crate::simd::dispatch;

/// About this many samples make a band, the share of work that a thread takes. With more, one thread often waits for
/// the last band so long that it falls asleep, and waking it costs more than a band does.
const BAND_SAMPLES: usize = 1 << 14;

/// H over one channel.
pub struct Edges {
    stencil: Stencil,
    bands: Vec<Band>,
    band_rows: usize,
    level: Level,
}

struct Stencil {
    grid: Grid,
    alpha: f32,
    masks: Vec<Masks>,
}

/// Which lanes are in G, and which have an edge that counts to their right and below them.
#[derive(Clone, Copy)]
struct Masks {
    free: u16,
    right: u16,
    down: u16,
}

struct Band {
    /// The samples of the row being swept, and of the one below.
    here: Row,
    below: Row,
    /// Twice φ′, on the edges that go right from the row, down from it, and down from the row above.
    rightward: Row,
    downward: Row,
    from_above: Row,
    value_and_slope: (f64, f64),
}

impl Edges {
    pub fn new(grid: Grid, unknown: ArrayView3<'_, bool>, alpha: f32, level: Level) -> Self {
        let free = grid.lanes(unknown);
        let masks = free.indexed_iter().map(|((_, row, block), &here)| {
            let next = free.get((0, row, block + 1)).copied().unwrap_or(0);
            Masks {
                free: here,
                right: (here | here >> 1 | next << (LANES - 1)) & grid.lanes_inside(block, 1),
                down: free.get((0, row + 1, block)).map_or(0, |below| here | below),
            }
        });
        let band_rows = (BAND_SAMPLES / grid.stride()).max(16);
        let row = || Row::new(grid.blocks_per_row());
        let band = |_| Band {
            here: row(),
            below: row(),
            rightward: row(),
            downward: row(),
            from_above: row(),
            value_and_slope: (0.0, 0.0),
        };
        let bands = (0..grid.height.div_ceil(band_rows)).map(band).collect();
        Self { stencil: Stencil { grid, alpha, masks: masks.collect() }, bands, band_rows, level }
    }
}

impl Objective<f32> for Edges {
    fn evaluate(&mut self, x: &[f32], gradient: &mut [f32]) -> f64 {
        self.evaluate_along(x, x, 0.0, &mut vec![0.0; x.len()], gradient).0
    }

    fn evaluate_along(
        &mut self,
        x: &[f32],
        d: &[f32],
        step: f32,
        point: &mut [f32],
        gradient: &mut [f32],
    ) -> (f64, f64) {
        let Self { stencil, bands, band_rows, level } = self;
        let grid = stencil.grid;
        grid.clear_padding(point);
        grid.clear_padding(gradient);
        let (rows, band_length) = (grid.row_start(0, 0)..grid.row_start(0, grid.height), *band_rows * grid.stride());
        let outputs = point[rows.clone()].par_chunks_mut(band_length).zip(gradient[rows].par_chunks_mut(band_length));
        bands.par_iter_mut().zip(outputs).enumerate().with_max_len(1).for_each(|(index, (band, (point, gradient)))| {
            let along = Along { x, d, step };
            dispatch!(*level, simd => stencil.evaluate_band(simd, along, index * *band_rows, band, point, gradient));
        });
        bands.iter().fold((0.0, 0.0), |sum, band| (sum.0 + band.value_and_slope.0, sum.1 + band.value_and_slope.1))
    }
}

impl Stencil {
    #[simd]
    fn evaluate_band<S: Simd>(
        &self,
        simd: S,
        along: Along<'_>,
        first_row: usize,
        band: &mut Band,
        point: &mut [f32],
        gradient: &mut [f32],
    ) {
        let (stride, count) = (self.grid.stride(), self.grid.blocks_per_row());
        // The row above belongs to another band: only its flux is wanted.
        let top = first_row.saturating_sub(1);
        band.value_and_slope = (0.0, 0.0);
        band.downward.clear();
        along.write(simd, self.grid.row_start(0, top), band.below.blocks_mut(count));
        for row in top..first_row + point.len() / stride {
            swap(&mut band.here, &mut band.below);
            swap(&mut band.from_above, &mut band.downward);
            along.write(simd, self.grid.row_start(0, row + 1), band.below.blocks_mut(count));
            let (here, masks) = (band.here.blocks(count), &self.masks[row * count..][..count]);
            let (right, down) = (masks.iter().map(|masks| masks.right), masks.iter().map(|masks| masks.down));
            let value = self.edges(simd, [here, band.here.right(count)], right, band.rightward.blocks_mut(count))
                + self.edges(simd, [here, band.below.blocks(count)], down, band.downward.blocks_mut(count));
            if let Some(start) = row.checked_sub(first_row).map(|row| row * stride) {
                let d = blocks(along.d, self.grid.row_start(0, row), count);
                let slope = band.finish_row(
                    simd,
                    masks,
                    d,
                    blocks_mut(point, start, count),
                    blocks_mut(gradient, start, count),
                );
                band.value_and_slope.0 += f64::from(value.reduce_sum() * 0.5);
                band.value_and_slope.1 += f64::from(slope);
            }
        }
    }

    /// Writes twice φ′ on the edges between two rows of `ends`, and gives twice φ. Only the lanes in `counted` count.
    #[inline(always)]
    fn edges<S: Simd>(
        &self,
        simd: S,
        ends: [&[Block]; 2],
        counted: impl Iterator<Item = u16>,
        fluxes: &mut [Block],
    ) -> f32x16<S> {
        let (mut sum, alpha) = (f32x16::splat(simd, 0.0), self.alpha);
        for (((from, to), counted), flux) in ends[0].iter().zip(ends[1]).zip(counted).zip(fluxes) {
            let step = load(simd, from) - load(simd, to);
            let (potential, weight) = doubled_roots(counted, step.mul_add(step, alpha));
            (sum, *flux) = (sum + potential, (step * weight).to_array());
        }
        sum
    }
}

impl Band {
    /// Writes the row's samples and their derivatives, and gives its slope along `d`.
    #[inline(always)]
    fn finish_row<S: Simd>(
        &self,
        simd: S,
        masks: &[Masks],
        d: &[Block],
        point: &mut [Block],
        gradient: &mut [Block],
    ) -> f32 {
        let (count, mut slope) = (masks.len(), f32x16::splat(simd, 0.0));
        let (rightward, from_left) = (self.rightward.blocks(count), self.rightward.left(count));
        let (downward, from_above, here) =
            (self.downward.blocks(count), self.from_above.blocks(count), self.here.blocks(count));
        for at in 0..count {
            let across = load(simd, &rightward[at]) - load(simd, &from_left[at]);
            let down = load(simd, &downward[at]) - load(simd, &from_above[at]);
            let derivative = only(masks[at].free, (across + down) * 0.5);
            slope = derivative.mul_add(load(simd, &d[at]), slope);
            (point[at], gradient[at]) = (here[at], derivative.to_array());
        }
        slope.reduce_sum()
    }
}
