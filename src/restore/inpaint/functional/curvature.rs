//! The curvature functional: Σ √(α + u_xx² + u_yy² + 2u_xy²) + w·Σ √(α + u_x² + u_y²) over the pixels next to G.
//!
//! In colour each square is summed over the channels, with its chroma part weighted up, so that a known channel
//! tells the unknown ones where the edges are. A difference that would leave the tile counts as zero.

use fearless_simd::{Level, f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, ArrayView3};

use super::{Grid, LANES, left_of, load, only, roots_and_reciprocals, store};
use crate::optimize::Objective;
use crate::restore::tiling::flat;
use crate::simd::dispatch;

/// The w of the formula. It keeps the surface from overshooting in wide holes.
pub const SLOPE_WEIGHT: f32 = 0.2;
/// How much more a squared difference in chroma counts than one in luminance.
pub const CHROMA_WEIGHT: f32 = 25.0;

/// The functional over one or three channels.
pub struct Curvature {
    grid: Grid,
    alpha: f32,
    free: Array3<u16>,
    /// By row and block, the pixels whose stencil touches G. A last, empty row lets the sweep finish the one above.
    counted: Vec<u16>,
    /// For each channel, what the rows swept so far pass on to the gradient.
    carried: Vec<Carried>,
    level: Level,
}

#[derive(Clone)]
struct Carried {
    /// The gradient of the row above, so far.
    above: Vec<f32>,
    /// The gradient of this row, so far.
    here: Vec<f32>,
    /// The xx flux of the row above, which each sample still has to take from its right neighbour.
    xx: Vec<f32>,
}

impl Curvature {
    pub fn new(grid: Grid, unknown: ArrayView3<'_, bool>, alpha: f32, level: Level) -> Self {
        let free = grid.lanes(unknown);
        let blocks = grid.blocks_per_row();
        let mut counted = vec![0; (grid.height + 1) * blocks];
        for (index, lanes) in flat(&free).chunks(blocks).enumerate() {
            let row = index % grid.height;
            for (block, &here) in lanes.iter().enumerate() {
                let beside = |block: usize| lanes.get(block).copied().unwrap_or(0);
                let widened = here
                    | here << 1
                    | here >> 1
                    | beside(block + 1) << (LANES - 1)
                    | beside(block.wrapping_sub(1)) >> (LANES - 1);
                for near in row.saturating_sub(1)..grid.height.min(row + 2) {
                    counted[near * blocks + block] |= widened & grid.lanes_inside(block, 0);
                }
            }
        }
        let row = vec![0.0; grid.stride() + LANES];
        let carried = vec![Carried { above: row.clone(), here: row.clone(), xx: row }; grid.channels];
        Self { grid, alpha, free, counted, carried, level }
    }

    #[simd]
    fn sweep<S: Simd, const CHANNELS: usize>(
        &mut self,
        simd: S,
        u: &[f32],
        d: &[f32],
        gradient: &mut [f32],
    ) -> (f64, f64) {
        self.grid.clear_padding(gradient);
        for carried in &mut self.carried {
            carried.here.fill(0.0);
        }
        let (mut value, mut slope) = (0.0, 0.0);
        for row in 0..=self.grid.height {
            let sums = self.sweep_row::<S, CHANNELS>(simd, row, u, d, gradient);
            value += f64::from(sums.0);
            slope += f64::from(sums.1);
        }
        (value, slope)
    }

    /// Adds up the terms of `row`, which completes the gradient of the row above.
    #[inline(always)]
    fn sweep_row<S: Simd, const CHANNELS: usize>(
        &mut self,
        simd: S,
        row: usize,
        u: &[f32],
        d: &[f32],
        gradient: &mut [f32],
    ) -> (f32, f32) {
        let (grid, zero) = (self.grid, f32x16::splat(simd, 0.0));
        let (stride, blocks) = (grid.stride(), grid.blocks_per_row());
        let all_if = |condition: bool| if condition { u16::MAX } else { 0 };
        let (has_above, has_below) = (all_if(row > 0), all_if(row + 1 < grid.height));
        let (mut value, mut slope) = (zero, zero);
        let (mut rightward_before, mut xy_before) = ([zero; CHANNELS], [zero; CHANNELS]);
        for block in 0..blocks {
            let column = block * LANES;
            let (has_left, has_right) = (!u16::from(block == 0), grid.lanes_inside(block, 1));
            let [mut xx, mut yy, mut xy, mut x, mut y] = [[zero; CHANNELS]; 5];
            for channel in 0..CHANNELS {
                let at = grid.row_start(channel, row) + column;
                let (here, right, below) = (load(simd, u, at), load(simd, u, at + 1), load(simd, u, at + stride));
                x[channel] = only(has_right, right - here);
                y[channel] = only(has_below, below - here);
                xx[channel] = only(has_left & has_right, x[channel] - (here - load(simd, u, at - 1)));
                yy[channel] = only(has_above & has_below, y[channel] - (here - load(simd, u, at - stride)));
                xy[channel] = only(has_right & has_below, load(simd, u, at + stride + 1) - below - x[channel]);
            }
            let twist = self.couple(&mut xy);
            let bending = self.couple(&mut xx) + self.couple(&mut yy) + twist + twist;
            let steepness = self.couple(&mut x) + self.couple(&mut y);
            let (roots, weights) = roots_and_reciprocals(bending + self.alpha, steepness + self.alpha);
            let counted = self.counted[row * blocks + block];
            value += only(counted, roots[1].mul_add(SLOPE_WEIGHT, roots[0]));
            let (second, first) = (only(counted, weights[0]), only(counted, weights[1] * SLOPE_WEIGHT));

            for channel in 0..CHANNELS {
                let (xx, yy, xy) = (xx[channel] * second, yy[channel] * second, xy[channel] * (second + second));
                let (x, y) = (x[channel] * first, y[channel] * first);
                let carried = &mut self.carried[channel];
                if let Some(above) = row.checked_sub(1) {
                    let at = grid.row_start(channel, above) + column;
                    let whole = load(simd, &carried.above, column) + load(simd, &carried.xx, column + 1) + yy;
                    let derivative = only(self.free[[channel, above, block]], whole);
                    slope = derivative.mul_add(load(simd, d, at), slope);
                    store(derivative, gradient, at);
                }
                let (rightward, downward) = (xx - xy + x, yy - xy + y);
                let kept = load(simd, &carried.here, column) - (rightward + downward + xx + yy + xy);
                store(kept + left_of(rightward_before[channel], rightward), &mut carried.above, column);
                store(downward + left_of(xy_before[channel], xy), &mut carried.here, column);
                store(xx, &mut carried.xx, column);
                (rightward_before[channel], xy_before[channel]) = (rightward, xy);
            }
        }
        (value.reduce_sum(), slope.reduce_sum())
    }

    /// Turns one difference t of each channel into Mt, and gives tᵀMt. M weighs luminance by 1 and chroma by more.
    #[inline(always)]
    fn couple<S: Simd, const CHANNELS: usize>(&self, t: &mut [f32x16<S>; CHANNELS]) -> f32x16<S> {
        let [red, green, blue] = t.as_mut_slice() else { return t[0] * t[0] };
        let shared = (*red + *green + *blue) * ((1.0 - CHROMA_WEIGHT) / 3.0);
        let before = [*red, *green, *blue];
        for channel in [&mut *red, &mut *green, &mut *blue] {
            *channel = channel.mul_add(CHROMA_WEIGHT, shared);
        }
        before[0].mul_add(*red, before[1].mul_add(*green, before[2] * *blue))
    }

    fn value_and_slope(&mut self, u: &[f32], d: &[f32], gradient: &mut [f32]) -> (f64, f64) {
        match self.grid.channels {
            1 => dispatch!(self.level, simd => self.sweep::<_, 1>(simd, u, d, gradient)),
            _ => dispatch!(self.level, simd => self.sweep::<_, 3>(simd, u, d, gradient)),
        }
    }
}

impl Objective<f32> for Curvature {
    fn evaluate(&mut self, x: &[f32], gradient: &mut [f32]) -> f64 {
        self.value_and_slope(x, x, gradient).0
    }

    fn evaluate_along(
        &mut self,
        x: &[f32],
        d: &[f32],
        step: f32,
        point: &mut [f32],
        gradient: &mut [f32],
    ) -> (f64, f64) {
        dispatch!(self.level, simd => advance(simd, x, d, step, point));
        self.value_and_slope(point, d, gradient)
    }
}

#[simd]
fn advance<S: Simd>(_: S, x: &[f32], d: &[f32], step: f32, point: &mut [f32]) {
    for ((point, x), d) in point.iter_mut().zip(x).zip(d) {
        *point = x + step * d;
    }
}
