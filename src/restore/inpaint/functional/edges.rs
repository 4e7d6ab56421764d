//! The published functional: H(u) = Σ √((u_p − u_q)² + α) over all edges with an end in G.

use std::mem::swap;

use fearless_simd::{Level, f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::ArrayView3;
use rayon::prelude::*;

use super::Grid;
use super::lanes::{Along, Block, LANES, Row, blocks, blocks_mut, doubled_reciprocal_root, load, only};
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
    /// By row and block, with an empty row above the first and below the last.
    masks: Vec<Masks>,
}

/// Which lanes are in G, and which have an edge that counts to their right and below them.
#[derive(Clone, Copy, Default)]
struct Masks {
    free: u16,
    right: u16,
    down: u16,
}

/// A share of the rows, and room to sweep it in. A flux is φ′ on an edge, and all those here are doubled.
struct Band {
    /// The samples of the row being swept, and of the one below.
    here: Row,
    below: Row,
    /// The fluxes that go right in those two rows.
    rightward: Row,
    rightward_below: Row,
    /// The fluxes that go down from the row, and from the row above.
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
            rightward_below: row(),
            downward: row(),
            from_above: row(),
            value_and_slope: (0.0, 0.0),
        };
        let bands = (0..grid.height.div_ceil(band_rows)).map(band).collect();
        let empty_row = || std::iter::repeat_n(Masks::default(), grid.blocks_per_row());
        let masks = empty_row().chain(masks).chain(empty_row()).collect();
        Self { stencil: Stencil { grid, alpha, masks }, bands, band_rows, level }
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
        let masks = |padded_row: usize| &self.masks[padded_row * count..][..count];
        let start = self.grid.row_start(0, first_row);
        // The row above belongs to another band, and only its downward flux is wanted.
        along.write(simd, start - stride, band.here.blocks_mut(count));
        band.go_down(simd, along, start, masks(first_row), self.alpha);
        let mut rightward = band.go_right(simd, masks(first_row + 1), self.alpha);
        band.value_and_slope = (0.0, 0.0);
        for (row, (point, gradient)) in point.chunks_mut(stride).zip(gradient.chunks_mut(stride)).enumerate() {
            let (start, own, below) = (start + row * stride, masks(first_row + row + 1), masks(first_row + row + 2));
            swap(&mut band.here, &mut band.below);
            swap(&mut band.from_above, &mut band.downward);
            swap(&mut band.rightward, &mut band.rightward_below);
            let value = rightward + band.go_down(simd, along, start + stride, own, self.alpha);
            let outputs = [blocks_mut(point, 0, count), blocks_mut(gradient, 0, count)];
            let slope;
            (slope, rightward) =
                band.finish_row(simd, [own, below], self.alpha, blocks(along.d, start, count), outputs);
            band.value_and_slope.0 += f64::from(value.reduce_sum() * 0.5);
            band.value_and_slope.1 += f64::from(slope);
        }
    }
}

/// A row takes two loops. Each moves samples from or to memory, and works out some fluxes while it waits for that.
impl Band {
    /// The rightward fluxes of the row below, for the first row, which has no loop before it. Gives twice their φ.
    #[inline(always)]
    fn go_right<S: Simd>(&mut self, simd: S, masks: &[Masks], alpha: f32) -> f32x16<S> {
        let (count, mut sum) = (masks.len(), f32x16::splat(simd, 0.0));
        let ends = self.below.blocks(count).iter().zip(self.below.right(count));
        for ((rightward, (own, right)), masks) in self.rightward_below.blocks_mut(count).iter_mut().zip(ends).zip(masks)
        {
            *rightward = flux(load(simd, own) - load(simd, right), masks.right, alpha, &mut sum);
        }
        sum
    }

    /// Reads the row below, which begins at `start`, and works out the fluxes down to it. Gives twice their φ.
    #[inline(always)]
    fn go_down<S: Simd>(&mut self, simd: S, along: Along<'_>, start: usize, masks: &[Masks], alpha: f32) -> f32x16<S> {
        let (count, mut sum) = (masks.len(), f32x16::splat(simd, 0.0));
        let (x, d, here) = (blocks(along.x, start, count), blocks(along.d, start, count), self.here.blocks(count));
        let (below, downward) = (self.below.blocks_mut(count), self.downward.blocks_mut(count));
        for at in 0..count {
            let samples = load(simd, &d[at]).mul_add(along.step, load(simd, &x[at]));
            below[at] = samples.to_array();
            downward[at] = flux(load(simd, &here[at]) - samples, masks[at].down, alpha, &mut sum);
        }
        sum
    }

    /// Writes the row's samples and their derivatives, and works out the rightward fluxes of the row below. Gives the
    /// row's slope along `d`, and twice the φ of those fluxes.
    #[inline(always)]
    fn finish_row<S: Simd>(
        &mut self,
        simd: S,
        [masks, masks_below]: [&[Masks]; 2],
        alpha: f32,
        d: &[Block],
        [point, gradient]: [&mut [Block]; 2],
    ) -> (f32, f32x16<S>) {
        let (count, mut slope, mut sum) = (masks.len(), f32x16::splat(simd, 0.0), f32x16::splat(simd, 0.0));
        let (rightward, from_left) = (self.rightward.blocks(count), self.rightward.left(count));
        let (downward, from_above, here) =
            (self.downward.blocks(count), self.from_above.blocks(count), self.here.blocks(count));
        let (below, below_right) = (self.below.blocks(count), self.below.right(count));
        let rightward_below = self.rightward_below.blocks_mut(count);
        for at in 0..count {
            let step = load(simd, &below[at]) - load(simd, &below_right[at]);
            rightward_below[at] = flux(step, masks_below[at].right, alpha, &mut sum);
            let across = load(simd, &rightward[at]) - load(simd, &from_left[at]);
            let down = load(simd, &downward[at]) - load(simd, &from_above[at]);
            let derivative = only(masks[at].free, (across + down) * 0.5);
            slope = derivative.mul_add(load(simd, &d[at]), slope);
            (point[at], gradient[at]) = (here[at], derivative.to_array());
        }
        (slope.reduce_sum(), sum)
    }
}

/// Twice φ′ on edges with this `step` between their ends. It adds twice φ to `sum`. Only the `counted` lanes count.
#[inline(always)]
fn flux<S: Simd>(step: f32x16<S>, counted: u16, alpha: f32, sum: &mut f32x16<S>) -> Block {
    let square = step.mul_add(step, alpha);
    let weight = doubled_reciprocal_root(counted, square);
    *sum = square.mul_add(weight, *sum);
    (step * weight).to_array()
}
