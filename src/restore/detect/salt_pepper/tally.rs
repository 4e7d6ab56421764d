//! Counts how often samples lie at or near black and white, by what their neighbours are.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Array3;

use super::thresholds::{CLEARANCES, ENOUGH_CASES};
use crate::raster::Levels;
use crate::restore::tiling::stencil::{neighbours, padded, vectors_inside};
use crate::simd::load;

/// Samples whose neighbours rule a level out, by how near they come to it.
#[derive(Clone, Copy, Default)]
pub struct Cases {
    pub all: u32,
    pub at: u32,
    pub near: u32,
    further: u32,
    /// Those at the level whose whole pixel is.
    pub whole_pixel: u32,
}

/// The same classes, as a bit for each lane of a vector.
#[derive(Clone, Copy)]
struct Lanes {
    at: u64,
    near: u64,
    further: u64,
    whole_pixel: u64,
}

impl Cases {
    #[inline(always)]
    fn count(&mut self, cases: u64, lanes: Lanes) {
        let count = |class: u64| (cases & class).count_ones();
        self.add(Self {
            all: cases.count_ones(),
            at: count(lanes.at),
            near: count(lanes.near),
            further: count(lanes.further),
            whole_pixel: count(lanes.whole_pixel),
        });
    }

    #[inline(always)]
    fn add(&mut self, other: Self) {
        self.all += other.all;
        self.at += other.at;
        self.near += other.near;
        self.further += other.further;
        self.whole_pixel += other.whole_pixel;
    }

    /// Whether more are near the level than a little further off, by more than chance would make it.
    pub fn crowd_towards_level(self) -> bool {
        let (near, further) = (self.near as f32, self.further as f32);
        near - 1.15 * further > 3.0 * (near + further).sqrt()
    }

    /// The share at the level, and its standard error.
    pub fn rate(self) -> (f32, f32) {
        let all = self.all.max(1) as f32;
        let rate = self.at as f32 / all;
        (rate, (rate * (1.0 - rate) / all).sqrt())
    }
}

#[derive(Default)]
pub struct Tally {
    pub samples: u32,
    pub ordinary: u32,
    /// By level and clearance, among samples with an ordinary neighbour.
    pub cleared: [[Cases; CLEARANCES.len()]; 2],
    /// By level, among samples whose neighbours are all at the other one.
    opposed: [Cases; 2],
    /// How many samples are black, white and ordinary among those whose ordinary neighbours are all midtones.
    pub beside_midtones: [u32; 3],
}

impl Tally {
    /// `cell` has a margin of one sample. In its stored values, `unit` is one grey level and `step` the finest in use.
    #[simd]
    pub fn of<S: Simd>(simd: S, cell: &Array3<f32>, levels: Levels, unit: f32, step: f32) -> Self {
        let (channels, height, stride) = cell.dim();
        let (samples, plane) = (padded(cell), height * stride);
        let mut tally = Self::default();
        for (at, valid) in vectors_inside::<S>(cell, 1) {
            let (value, around) = (load(simd, &samples, at), neighbours(simd, &samples, at, stride));
            let (highest, lowest) = (S::f32s::splat(simd, f32::MAX), S::f32s::splat(simd, f32::MIN));
            let (mut least, mut most, mut least_ordinary, mut most_ordinary) = (highest, lowest, highest, lowest);
            for neighbour in around {
                let extreme = neighbour.simd_eq(levels.black) | neighbour.simd_eq(levels.white);
                (least, most) = (least.min(neighbour), most.max(neighbour));
                least_ordinary = least_ordinary.min(extreme.select(highest, neighbour));
                most_ordinary = most_ordinary.max(extreme.select(lowest, neighbour));
            }
            let has_ordinary = least_ordinary.simd_le(most_ordinary).to_bitmask() & valid;
            let midtones =
                (least_ordinary - levels.black).min(-most_ordinary + levels.white).simd_ge(CLEARANCES[1] * unit);
            let (black, white) = (value.simd_eq(levels.black).to_bitmask(), value.simd_eq(levels.white).to_bitmask());
            tally.samples += valid.count_ones();
            tally.ordinary += (valid & !(black | white)).count_ones();
            for (count, class) in tally.beside_midtones.iter_mut().zip([black, white, !(black | white)]) {
                *count += (has_ordinary & midtones.to_bitmask() & class).count_ones();
            }
            let sides = [(levels.black, black, least - levels.black), (levels.white, white, -most + levels.white)];
            for (side, (level, at_level, clear)) in sides.into_iter().enumerate() {
                let mut whole_pixel = at_level;
                for channel in 0..channels {
                    whole_pixel &= load(simd, &samples, channel * plane + at % plane).simd_eq(level).to_bitmask();
                }
                let lanes = Lanes { at: at_level, whole_pixel, near: 0, further: 0 };
                tally.opposed[side].count(valid & !has_ordinary & clear.simd_gt(0.0).to_bitmask(), lanes);
                let off = (value - level).abs();
                for (cases, clearance) in tally.cleared[side].iter_mut().zip(CLEARANCES) {
                    let band = ((clearance / 4.0).max(2.5) * unit).max(1.5 * step);
                    let (near, further) = (off.simd_lt(band).to_bitmask(), off.simd_lt(2.0 * band).to_bitmask());
                    let lanes = Lanes { near: near & !at_level, further: further & !near, ..lanes };
                    cases.count(has_ordinary & clear.simd_ge(clearance * unit).to_bitmask(), lanes);
                }
            }
        }
        tally
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.samples += other.samples;
        self.ordinary += other.ordinary;
        let own = self.cleared.iter_mut().flatten().chain(&mut self.opposed);
        own.zip(other.cleared.into_iter().flatten().chain(other.opposed)).for_each(|(own, other)| own.add(other));
        self.beside_midtones.iter_mut().zip(other.beside_midtones).for_each(|(own, other)| *own += other);
        self
    }

    /// The samples that say most about the rate at a level: 0 for black and 1 for white.
    pub fn cases(&self, side: usize, two_level: bool) -> Cases {
        let [.., loosest] = self.cleared[side];
        // A drawing may have its few ordinary samples only where they touch black and white.
        if two_level || self.opposed[side].all > 16 * loosest.all {
            return self.opposed[side];
        }
        let enough = ENOUGH_CASES.max(loosest.all / 8);
        self.cleared[side].into_iter().find(|cases| cases.all >= enough).unwrap_or(loosest)
    }
}
