//! A change of variables that evens out the curvature functional in colour.
//!
//! Moving all of a pixel's n unknown channels together mostly changes its luminance, which the functional resists far
//! less than a change in chroma. Any method crawls along so flat a valley. So it is given variables z instead, where
//! u = z + c·Σz over those channels, with the c that makes the valley as steep as its sides.

use fearless_simd::{Level, f32x16, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, ArrayView3, Axis};

use super::curvature::CHROMA_WEIGHT;
use super::{Curvature, Grid, LANES, load, only, store};
use crate::optimize::Objective;
use crate::restore::tiling::flat;
use crate::simd::dispatch;

/// The matrix P of u = Pz, for a tile of three channels.
pub struct Preconditioner {
    grid: Grid,
    free: Array3<u16>,
    /// For each pixel, row by row: the c of P, and that of its inverse.
    coupling: [Vec<f32>; 2],
    level: Level,
}

/// The functional as a function of z.
pub struct Preconditioned<'a> {
    functional: Curvature,
    preconditioner: &'a Preconditioner,
    u: Vec<f32>,
}

impl Preconditioner {
    pub fn new(grid: Grid, unknown: ArrayView3<'_, bool>, level: Level) -> Self {
        // Along the sum of n channels the functional is this many times softer than across it.
        let softer = |n: f32| CHROMA_WEIGHT / (CHROMA_WEIGHT - (CHROMA_WEIGHT - 1.0) * n / 3.0);
        let counts = unknown.fold_axis(Axis(0), 0_u8, |count, &unknown| count + u8::from(unknown));
        let coupling = [0.5, -0.5].map(|power| {
            let by_count = [0.0, 1.0, 2.0, 3.0].map(|n: f32| (softer(n).powf(power) - 1.0) / n.max(1.0));
            let mut plane = vec![0.0; grid.height * grid.stride()];
            for (row, counts) in plane.chunks_mut(grid.stride()).zip(counts.rows()) {
                row.iter_mut().zip(counts).for_each(|(c, &count)| *c = by_count[usize::from(count & 3)]);
            }
            plane
        });
        Self { grid, free: grid.lanes(unknown), coupling, level }
    }

    /// The z of these samples.
    pub fn variables(&self, mut u: Vec<f32>) -> Vec<f32> {
        dispatch!(self.level, simd => self.multiply(simd, &self.coupling[1], &mut u, None));
        u
    }

    /// The samples that `z` stands for.
    pub fn samples(&self, z: &[f32]) -> Vec<f32> {
        let mut u = z.to_vec();
        dispatch!(self.level, simd => self.multiply(simd, &self.coupling[0], &mut u, None));
        u
    }

    pub fn of(&self, functional: Curvature) -> Preconditioned<'_> {
        Preconditioned { functional, preconditioner: self, u: vec![0.0; self.grid.length()] }
    }

    /// Multiplies `vector` by P or its inverse, and gives the product of the result with `d`.
    #[simd]
    fn multiply<S: Simd>(&self, simd: S, coupling: &[f32], vector: &mut [f32], d: Option<&[f32]>) -> f64 {
        let mut slope = f32x16::splat(simd, 0.0);
        for (c, starts, free) in self.blocks(coupling) {
            let blocks = [load(simd, vector, starts[0]), load(simd, vector, starts[1]), load(simd, vector, starts[2])];
            for (block, at) in couple(blocks, free, f32x16::from_slice(simd, c)).into_iter().zip(starts) {
                store(block, vector, at);
                if let Some(d) = d {
                    slope = block.mul_add(load(simd, d, at), slope);
                }
            }
        }
        f64::from(slope.reduce_sum())
    }

    /// Writes x + step·d to `z`, and its samples to `u`.
    #[simd]
    fn advance<S: Simd>(&self, simd: S, [x, d]: [&[f32]; 2], step: f32, z: &mut [f32], u: &mut [f32]) {
        self.grid.clear_padding(z);
        for (c, starts, free) in self.blocks(&self.coupling[0]) {
            let mut blocks = [f32x16::splat(simd, 0.0); 3];
            for (block, at) in blocks.iter_mut().zip(starts) {
                *block = load(simd, d, at).mul_add(step, load(simd, x, at));
                store(*block, z, at);
            }
            for (block, at) in couple(blocks, free, f32x16::from_slice(simd, c)).into_iter().zip(starts) {
                store(block, u, at);
            }
        }
    }

    /// For each block of pixels: its c, and in each channel where it lies and which lanes are in G.
    #[inline(always)]
    fn blocks<'a>(&'a self, coupling: &'a [f32]) -> impl Iterator<Item = (&'a [f32], [usize; 3], [u16; 3])> {
        let (starts, free) = ([0, 1, 2].map(|channel| self.grid.row_start(channel, 0)), flat(&self.free));
        let count = free.len() / 3;
        (0..).zip(coupling.chunks_exact(LANES)).map(move |(index, c)| {
            let at = index * LANES;
            (
                c,
                [starts[0] + at, starts[1] + at, starts[2] + at],
                [free[index], free[count + index], free[2 * count + index]],
            )
        })
    }
}

#[inline(always)]
fn couple<S: Simd>([red, green, blue]: [f32x16<S>; 3], free: [u16; 3], c: f32x16<S>) -> [f32x16<S>; 3] {
    let shared = (only(free[0], red) + only(free[1], green) + only(free[2], blue)) * c;
    [red + only(free[0], shared), green + only(free[1], shared), blue + only(free[2], shared)]
}

impl Objective<f32> for Preconditioned<'_> {
    fn evaluate(&mut self, z: &[f32], gradient: &mut [f32]) -> f64 {
        self.evaluate_along(z, z, 0.0, &mut vec![0.0; z.len()], gradient).0
    }

    fn evaluate_along(
        &mut self,
        x: &[f32],
        d: &[f32],
        step: f32,
        point: &mut [f32],
        gradient: &mut [f32],
    ) -> (f64, f64) {
        let Self { functional, preconditioner: p, u } = self;
        dispatch!(p.level, simd => p.advance(simd, [x, d], step, point, u));
        let value = functional.evaluate(u, gradient);
        (value, dispatch!(p.level, simd => p.multiply(simd, &p.coupling[0], gradient, Some(d))))
    }
}
