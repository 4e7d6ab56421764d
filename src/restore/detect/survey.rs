//! Estimates the kind of noise, its density and its levels from a sample of the image.
//!
//! Noise does not depend on what surrounds it, and the picture does. So how often a sample is white where its
//! neighbours are far from white is the rate of salt, whatever the picture shows; and likewise for the other kinds.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::Array3;
use rayon::prelude::*;

use super::sampling::{SURVEYED, neighbours, padded, sample_cells, vectors_inside};
use crate::raster::{Levels, Planes};
use crate::restore::channels::Channels;
use crate::restore::rect::flat;
use crate::simd::{self, load};

/// How far, on the 0–255 scale, neighbours must be from a level to rule it out. The first that has enough cases is used.
const CLEARANCES: [f32; 3] = [96.0, 32.0, 4.0];
const ENOUGH_CASES: u32 = 400;
/// Fewer lone samples at a level than this may be the picture's own.
const FEWEST_IMPULSES: u32 = 4;

/// Impulses at exactly one level.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spike {
    /// The stored value.
    pub level: f32,
    /// The share of samples that noise has set to it.
    pub rate: f32,
    /// Whether there are such impulses, and next to none that only come near the level.
    pub exact: bool,
    /// Whether impulses crowd towards the level without all reaching it, as after lossy compression.
    pub smeared: bool,
}

pub(super) struct Survey {
    pub pepper: Spike,
    pub salt: Spike,
    /// Whether those impulses hit all channels of a pixel together.
    pub whole_pixel: bool,
    /// Whether (nearly) every sample is at one of the two levels.
    pub two_level: bool,
}

impl Survey {
    /// `nominal` are the levels of the image's depth.
    pub fn new(channels: &Channels<'_>, nominal: Levels) -> Self {
        let cells: Vec<Array3<f32>> = sample_cells(channels, SURVEYED)
            .par_iter()
            .map(|cell| channels.read_as(cell, 1, |sample| sample))
            .collect();
        let levels = spike_levels(&cells, nominal);
        let unit = if matches!(channels.image.planes(), Planes::U8(_)) { 1.0 } else { channels.levels.unit() };
        let tally = cells
            .par_iter()
            .map(|cell| dispatch!(simd::level(), simd => Tally::of(simd, cell, levels, unit)))
            .reduce(Tally::default, Tally::merge);
        let two_level = tally.ordinary <= tally.samples / 2000;
        let [pepper, salt] = [0, 1].map(|side| tally.cases(side, two_level));
        let beside_midtones = |class: usize| {
            tally.beside_midtones[class] as f32 / tally.beside_midtones.iter().sum::<u32>().max(1) as f32
        };
        let scattered = beside_midtones(2) < 1.5 * tally.ordinary as f32 / tally.samples as f32;
        let spike = |side: usize, level: f32, own: Cases, other: Cases| {
            // Where the picture is too near a level to tell, its impulses are taken to be as common as the others.
            let cases = if own.all < ENOUGH_CASES && other.all > 4 * own.all { other } else { own };
            let (rate, doubt) = cases.rate();
            // Where the neighbours are near the level, the picture itself comes near it.
            let telling = cases.all == tally.cleared[side][0].all;
            // The looser count has far more cases in dense noise, but takes the edges of true black and white for noise.
            let loose = beside_midtones(side);
            // Noise so dense that it leaves no cases also scatters the ordinary samples evenly, as no picture does.
            if own.all < ENOUGH_CASES && loose > 0.5 && scattered && !two_level {
                return Spike { level, rate: loose, exact: true, smeared: false };
            }
            Spike {
                level,
                rate: if rate > 0.1 && !two_level { loose.clamp(rate - 2.0 * doubt, rate + 2.0 * doubt) } else { rate },
                exact: cases.at >= FEWEST_IMPULSES && 6 * cases.near < cases.at,
                smeared: telling
                    && cases.near >= cases.all / 2000
                    && 6 * cases.near >= cases.at
                    && cases.crowd_towards_level(),
            }
        };
        Self {
            pepper: spike(0, levels.black, pepper, salt),
            salt: spike(1, levels.white, salt, pepper),
            whole_pixel: channels.range.len() > 1 && 2 * (pepper.whole_pixel + salt.whole_pixel) > pepper.at + salt.at,
            two_level,
        }
    }

    pub fn levels(&self) -> Levels {
        Levels { black: self.pepper.level, white: self.salt.level }
    }

    /// The share of samples that are salt or pepper.
    pub fn density(&self) -> f32 {
        (self.pepper.rate + self.salt.rate).min(1.0)
    }
}

/// At each end, the more common of the depth's own level and the sample's extreme.
fn spike_levels(cells: &[Array3<f32>], nominal: Levels) -> Levels {
    let samples = || cells.iter().map(|cell| flat(cell));
    let count =
        |level: f32| samples().map(|cell| cell.iter().filter(|&&sample| sample == level).count()).sum::<usize>();
    let (least, most) = samples().flatten().fold((f32::MAX, f32::MIN), |(least, most), &sample| {
        (if sample < least { sample } else { least }, if sample > most { sample } else { most })
    });
    let commoner = |own: f32, seen: f32| if seen != own && count(seen) > count(own).max(2) { seen } else { own };
    let levels = Levels { black: commoner(nominal.black, least), white: commoner(nominal.white, most) };
    if levels.black < levels.white { levels } else { nominal }
}

/// Samples whose neighbours rule a level out, by how near they come to it.
#[derive(Clone, Copy, Default)]
struct Cases {
    all: u32,
    at: u32,
    near: u32,
    further: u32,
    /// Those at the level whose whole pixel is.
    whole_pixel: u32,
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
    fn crowd_towards_level(self) -> bool {
        let (near, further) = (self.near as f32, self.further as f32);
        near - 1.15 * further > 3.0 * (near + further).sqrt()
    }

    /// The share at the level, and its standard error.
    fn rate(self) -> (f32, f32) {
        let all = self.all.max(1) as f32;
        let rate = self.at as f32 / all;
        (rate, (rate * (1.0 - rate) / all).sqrt())
    }
}

#[derive(Default)]
struct Tally {
    samples: u32,
    ordinary: u32,
    /// By level and clearance, among samples with an ordinary neighbour.
    cleared: [[Cases; CLEARANCES.len()]; 2],
    /// By level, among samples whose neighbours are all at the other one.
    opposed: [Cases; 2],
    /// How many samples are black, white and ordinary among those whose ordinary neighbours are all midtones.
    beside_midtones: [u32; 3],
}

impl Tally {
    /// `cell` has a margin of one sample.
    #[simd]
    fn of<S: Simd>(simd: S, cell: &Array3<f32>, levels: Levels, unit: f32) -> Self {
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
                    let band = (clearance / 4.0).max(2.5) * unit;
                    let (near, further) = (off.simd_lt(band).to_bitmask(), off.simd_lt(2.0 * band).to_bitmask());
                    let lanes = Lanes { near: near & !at_level, further: further & !near, ..lanes };
                    cases.count(has_ordinary & clear.simd_ge(clearance * unit).to_bitmask(), lanes);
                }
            }
        }
        tally
    }

    fn merge(mut self, other: Self) -> Self {
        self.samples += other.samples;
        self.ordinary += other.ordinary;
        let own = self.cleared.iter_mut().flatten().chain(&mut self.opposed);
        own.zip(other.cleared.into_iter().flatten().chain(other.opposed)).for_each(|(own, other)| own.add(other));
        self.beside_midtones.iter_mut().zip(other.beside_midtones).for_each(|(own, other)| *own += other);
        self
    }

    /// The most telling cases for a level.
    fn cases(&self, side: usize, two_level: bool) -> Cases {
        let [.., loosest] = self.cleared[side];
        // A drawing may have its few ordinary samples only where they touch black and white.
        if two_level || self.opposed[side].all > 16 * loosest.all {
            return self.opposed[side];
        }
        let enough = ENOUGH_CASES.max(loosest.all / 8);
        self.cleared[side].into_iter().find(|cases| cases.all >= enough).unwrap_or(loosest)
    }
}
