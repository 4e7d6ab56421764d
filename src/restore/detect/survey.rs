//! Estimates the kind of noise, its density and its levels from a sample of the image.
//!
//! Noise does not depend on what surrounds it, and the picture does. So how often a sample is white where its
//! neighbours are far from white is the rate of salt, whatever the picture shows; and likewise for the other kinds.

use fearless_simd::dispatch;
use ndarray::Array3;
use rayon::prelude::*;

use super::sampling::{SURVEYED, sample_cells};
use super::tally::{Cases, ENOUGH_CASES, Tally};
use crate::raster::{Levels, Planes};
use crate::restore::channels::Channels;
use crate::restore::rect::flat;
use crate::simd;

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
        // A black frame with a few hot pixels is no page.
        let rarer_level = tally.white.min(tally.samples - tally.ordinary - tally.white);
        let two_level = tally.ordinary <= (tally.samples / 2000).min(rarer_level / 10);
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

    pub fn has_exact(&self) -> bool {
        self.pepper.exact || self.salt.exact
    }

    pub fn has_smeared(&self) -> bool {
        self.pepper.smeared || self.salt.smeared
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
