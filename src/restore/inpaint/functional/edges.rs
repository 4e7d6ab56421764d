//! The published functional: H(u) = Σ √((u_p − u_q)² + α) over all edges with an end in G.

use fearless_simd::{Level, f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::ArrayView3;
use rayon::prelude::*;

use super::{Grid, LANES, left_of, load, only, roots_and_reciprocals, store};
use crate::optimize::Objective;
use crate::simd::dispatch;

/// About this many samples make a band, the share of work that a thread takes.
const BAND_SAMPLES: usize = 1 << 15;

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
    blocks: Vec<Block>,
}

/// Which lanes are in G, and which have an edge that counts to their right and below them.
#[derive(Clone, Copy)]
struct Block {
    free: u16,
    right: u16,
    down: u16,
}

struct Band {
    /// φ′ on the edges that come down from the row above.
    flux_above: Vec<f32>,
    value_and_slope: (f64, f64),
}

/// The point x + step·d.
#[derive(Clone, Copy)]
struct Along<'a> {
    x: &'a [f32],
    d: &'a [f32],
    step: f32,
}

impl Edges {
    pub fn new(grid: Grid, unknown: ArrayView3<'_, bool>, alpha: f32, level: Level) -> Self {
        let free = grid.lanes(unknown);
        let blocks = free.indexed_iter().map(|((_, row, block), &here)| {
            let next = free.get((0, row, block + 1)).copied().unwrap_or(0);
            Block {
                free: here,
                right: (here | here >> 1 | next << (LANES - 1)) & grid.lanes_inside(block, 1),
                down: free.get((0, row + 1, block)).map_or(0, |below| here | below),
            }
        });
        let band_rows = (BAND_SAMPLES / grid.stride()).max(16);
        let band = |_| Band { flux_above: vec![0.0; grid.stride()], value_and_slope: (0.0, 0.0) };
        let bands = (0..grid.height.div_ceil(band_rows)).map(band).collect();
        Self { stencil: Stencil { grid, alpha, blocks: blocks.collect() }, bands, band_rows, level }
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
        bands.par_iter_mut().zip(outputs).enumerate().for_each(|(index, (band, (point, gradient)))| {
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
        let stride = self.grid.stride();
        band.value_and_slope = (0.0, 0.0);
        band.flux_above.fill(0.0);
        if let Some(above) = first_row.checked_sub(1) {
            // The row above belongs to another band: only its flux is kept.
            self.evaluate_row(simd, along, above, &mut band.flux_above, &mut point[..stride], &mut gradient[..stride]);
        }
        for (row, (point, gradient)) in (first_row..).zip(point.chunks_mut(stride).zip(gradient.chunks_mut(stride))) {
            let (value, slope) = self.evaluate_row(simd, along, row, &mut band.flux_above, point, gradient);
            band.value_and_slope.0 += f64::from(value);
            band.value_and_slope.1 += f64::from(slope);
        }
    }

    #[inline(always)]
    fn evaluate_row<S: Simd>(
        &self,
        simd: S,
        along: Along<'_>,
        row: usize,
        flux_above: &mut [f32],
        point: &mut [f32],
        gradient: &mut [f32],
    ) -> (f32, f32) {
        let (stride, start) = (self.grid.stride(), self.grid.row_start(0, row));
        let (x, d) = (&along.x[start..][..2 * stride], &along.d[start..][..2 * stride]);
        let blocks = &self.blocks[row * stride / LANES..][..stride / LANES];
        let zero = f32x16::splat(simd, 0.0);
        let (mut value, mut slope, mut flux_before) = (zero, zero, zero);
        for (index, block) in blocks.iter().enumerate() {
            let at = index * LANES;
            let direction = load(simd, d, at);
            let here = direction.mul_add(along.step, load(simd, x, at));
            let across = here - load(simd, d, at + 1).mul_add(along.step, load(simd, x, at + 1));
            let down = here - load(simd, d, at + stride).mul_add(along.step, load(simd, x, at + stride));
            let (potentials, weights) =
                roots_and_reciprocals(across.mul_add(across, self.alpha), down.mul_add(down, self.alpha));
            let (flux_right, flux_down) = (only(block.right, across * weights[0]), only(block.down, down * weights[1]));
            let outflow = flux_right - left_of(flux_before, flux_right) + flux_down - load(simd, flux_above, at);
            let derivative = only(block.free, outflow);
            value += only(block.right, potentials[0]) + only(block.down, potentials[1]);
            slope = derivative.mul_add(direction, slope);
            flux_before = flux_right;
            store(flux_down, flux_above, at);
            store(here, point, at);
            store(derivative, gradient, at);
        }
        (value.reduce_sum(), slope.reduce_sum())
    }
}
