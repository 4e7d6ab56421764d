//! A change of variables that evens out the curvature functional in colour. In grey it changes nothing.
//!
//! Moving all of a pixel's n unknown channels together mostly changes its luminance, which the functional resists far
//! less than a change in chroma. Any method crawls along so flat a valley. So it is given variables z instead, where
//! u = z + c·Σz over those channels, with the c that makes the valley as steep as its sides.
//!
//! The functional itself is handed u as luminance and two planes of chroma, scaled so that all their squares count alike.

use std::borrow::Cow;

use fearless_simd::{Level, f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, ArrayView3, Axis};

use super::Grid;
use super::lanes::{Along, Block, Row, blocks, blocks_mut, load, only};
use crate::restore::tiling::flat;
use crate::simd::dispatch;

/// How much more a squared difference in chroma counts than one in luminance.
pub const CHROMA_WEIGHT: f32 = 25.0;

/// The matrix P of u = Pz, for one tile.
pub struct Preconditioner {
    pub(super) grid: Grid,
    /// By channel, row and block, the lanes that are in G.
    pub(super) free: Array3<u16>,
    pub(super) level: Level,
    /// For each pixel in colour, row by row: the c of P, and that of its inverse.
    coupling: [Vec<f32>; 2],
}

/// One row of P or its inverse.
struct Coupling<'a> {
    c: &'a [Block],
    free: [&'a [u16]; 3],
}

impl Preconditioner {
    pub fn new(grid: Grid, unknown: ArrayView3<'_, bool>, level: Level) -> Self {
        let coupling = if grid.channels == 1 { Default::default() } else { couplings(grid, unknown) };
        Self { grid, free: grid.lanes(unknown), level, coupling }
    }

    /// The z of these samples.
    pub fn variables(&self, mut u: Vec<f32>) -> Vec<f32> {
        if self.grid.channels > 1 {
            dispatch!(self.level, simd => self.multiply(simd, &self.coupling[1], &mut u));
        }
        u
    }

    /// The samples that `z` stands for.
    pub fn samples<'a>(&self, z: &'a [f32]) -> Cow<'a, [f32]> {
        let mut u = Cow::Borrowed(z);
        if self.grid.channels > 1 {
            dispatch!(self.level, simd => self.multiply(simd, &self.coupling[0], u.to_mut()));
        }
        u
    }

    #[simd]
    fn multiply<S: Simd>(&self, simd: S, coupling: &[f32], vector: &mut [f32]) {
        let count = self.grid.blocks_per_row();
        for row in 0..self.grid.height {
            let (coupling, [red, green, blue]) = (self.row_of(coupling, row, count), self.rows_mut(vector, row, count));
            for at in 0..count {
                let coupled = coupling.apply(at, [load(simd, &red[at]), load(simd, &green[at]), load(simd, &blue[at])]);
                [red[at], green[at], blue[at]] = [coupled[0].to_array(), coupled[1].to_array(), coupled[2].to_array()];
            }
        }
    }

    /// Writes one `row` of the variables to `z`, and what the functional is to see of it to `planes`.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(&self, simd: S, along: Along<'_>, row: usize, z: &mut [f32], planes: &mut [Row]) {
        let count = self.grid.blocks_per_row();
        let [luminance, first, second] = planes else {
            let start = self.grid.row_start(0, row);
            let (x, d) = (blocks(along.x, start, count), blocks(along.d, start, count));
            let (z, grey) = (blocks_mut(z, start, count), planes[0].blocks_mut(count));
            for at in 0..count {
                let point = load(simd, &d[at]).mul_add(along.step, load(simd, &x[at])).to_array();
                (z[at], grey[at]) = (point, point);
            }
            return;
        };
        // Only differences count, so colours are taken from the first pixel's. In a small tile that keeps the numbers
        // small, and their rounding with them, which would otherwise mislead the line search.
        let mut origin = [0.0; 3];
        for (origin, at) in origin.iter_mut().zip([0, 1, 2].map(|channel| self.grid.row_start(channel, 0))) {
            *origin = f32x16::splat(simd, along.d[at]).mul_add(along.step, along.x[at])[0];
        }
        let (luminance, first, second) =
            (luminance.blocks_mut(count), first.blocks_mut(count), second.blocks_mut(count));
        let (x, d, z) = (self.rows(along.x, row, count), self.rows(along.d, row, count), self.rows_mut(z, row, count));
        let (coupling, scales) = (self.row_of(&self.coupling[0], row, count), scales());
        for at in 0..count {
            let mut point = [f32x16::splat(simd, 0.0); 3];
            for channel in 0..3 {
                point[channel] = load(simd, &d[channel][at]).mul_add(along.step, load(simd, &x[channel][at]));
                z[channel][at] = point[channel].to_array();
            }
            let [red, green, blue] = coupling.apply(at, point);
            let (red, green, blue) = (red - origin[0], green - origin[1], blue - origin[2]);
            luminance[at] = ((red + blue + green) * scales[0]).to_array();
            first[at] = ((red - blue) * scales[1]).to_array();
            second[at] = (green.mul_add(-2.0, red + blue) * scales[2]).to_array();
        }
    }

    /// Turns the functional's doubled `derivatives` by its planes into one `row` of the `gradient`, and gives that row's slope
    /// along `d`.
    #[inline(always)]
    pub(super) fn pull_back<S: Simd>(
        &self,
        simd: S,
        derivatives: &[Row],
        row: usize,
        d: &[f32],
        gradient: &mut [f32],
    ) -> f32 {
        let (count, mut slope) = (self.grid.blocks_per_row(), f32x16::splat(simd, 0.0));
        let [luminance, first, second] = derivatives else {
            let (start, own) = (self.grid.row_start(0, row), derivatives[0].blocks(count));
            let (free, d, gradient) =
                (self.free_in(0, row, count), blocks(d, start, count), blocks_mut(gradient, start, count));
            for at in 0..count {
                let derivative = only(free[at], load(simd, &own[at]) * 0.5);
                (gradient[at], slope) = (derivative.to_array(), derivative.mul_add(load(simd, &d[at]), slope));
            }
            return slope.reduce_sum();
        };
        let (luminance, first, second) = (luminance.blocks(count), first.blocks(count), second.blocks(count));
        let (coupling, scales) = (self.row_of(&self.coupling[0], row, count), scales().map(|scale| scale * 0.5));
        let (d, gradient) = (self.rows(d, row, count), self.rows_mut(gradient, row, count));
        for at in 0..count {
            let (shared, first, second) =
                (load(simd, &luminance[at]) * scales[0], load(simd, &first[at]), load(simd, &second[at]));
            let outer = second.mul_add(scales[2], shared);
            let by_channel = [
                first.mul_add(scales[1], outer),
                second.mul_add(-2.0 * scales[2], shared),
                first.mul_add(-scales[1], outer),
            ];
            let mut sum = f32x16::splat(simd, 0.0);
            for (channel, derivative) in coupling.apply(at, by_channel).into_iter().enumerate() {
                let derivative = only(coupling.free[channel][at], derivative);
                (gradient[channel][at], sum) =
                    (derivative.to_array(), derivative.mul_add(load(simd, &d[channel][at]), sum));
            }
            slope += sum;
        }
        slope.reduce_sum()
    }

    #[inline(always)]
    fn row_of<'a>(&'a self, coupling: &'a [f32], row: usize, count: usize) -> Coupling<'a> {
        let free = [self.free_in(0, row, count), self.free_in(1, row, count), self.free_in(2, row, count)];
        Coupling { c: blocks(coupling, row * self.grid.stride(), count), free }
    }

    #[inline(always)]
    fn free_in(&self, channel: usize, row: usize, count: usize) -> &[u16] {
        &flat(&self.free)[(channel * self.grid.height + row) * count..][..count]
    }

    /// One row of each of the three channels of a `vector`.
    #[inline(always)]
    fn rows<'a>(&self, vector: &'a [f32], row: usize, count: usize) -> [&'a [Block]; 3] {
        let (plane, start) = (vector.len() / 3, self.grid.row_start(0, row));
        [blocks(vector, start, count), blocks(vector, plane + start, count), blocks(vector, 2 * plane + start, count)]
    }

    #[inline(always)]
    fn rows_mut<'a>(&self, vector: &'a mut [f32], row: usize, count: usize) -> [&'a mut [Block]; 3] {
        let (plane, start) = (vector.len() / 3, self.grid.row_start(0, row));
        let (red, others) = vector.split_at_mut(plane);
        let (green, blue) = others.split_at_mut(plane);
        [blocks_mut(red, start, count), blocks_mut(green, start, count), blocks_mut(blue, start, count)]
    }
}

impl Coupling<'_> {
    #[inline(always)]
    fn apply<S: Simd>(&self, at: usize, [red, green, blue]: [f32x16<S>; 3]) -> [f32x16<S>; 3] {
        let free = [self.free[0][at], self.free[1][at], self.free[2][at]];
        let shared = (only(free[0], red) + only(free[1], green) + only(free[2], blue)) * load(red.token(), &self.c[at]);
        [red + only(free[0], shared), green + only(free[1], shared), blue + only(free[2], shared)]
    }
}

/// The factors on r + g + b, r − b and r − 2g + b.
#[inline(always)]
fn scales() -> [f32; 3] {
    [(1.0_f32 / 3.0).sqrt(), (CHROMA_WEIGHT / 2.0).sqrt(), (CHROMA_WEIGHT / 6.0).sqrt()]
}

fn couplings(grid: Grid, unknown: ArrayView3<'_, bool>) -> [Vec<f32>; 2] {
    // Along the sum of n channels the functional is this many times softer than across it.
    let softer = |n: f32| CHROMA_WEIGHT / (CHROMA_WEIGHT - (CHROMA_WEIGHT - 1.0) * n / 3.0);
    let counts = unknown.fold_axis(Axis(0), 0_u8, |count, &unknown| count + u8::from(unknown));
    [0.5, -0.5].map(|power| {
        let by_count = [0.0, 1.0, 2.0, 3.0].map(|n: f32| (softer(n).powf(power) - 1.0) / n.max(1.0));
        let mut plane = vec![0.0; grid.height * grid.stride()];
        for (row, counts) in plane.chunks_mut(grid.stride()).zip(flat(&counts).chunks(grid.width)) {
            row.iter_mut().zip(counts).for_each(|(c, &count)| *c = by_count[usize::from(count & 3)]);
        }
        plane
    })
}
