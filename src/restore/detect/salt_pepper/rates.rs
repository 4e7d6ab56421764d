//! Estimates the levels of salt and pepper, and the rate of each, from a sample of the picture.
//!
//! Noise does not depend on what surrounds it, and the picture does. So how often a sample is white where its
//! neighbours are far from white is the rate of salt, whatever the picture shows.

use ndarray::Array3;
use rayon::prelude::*;

use super::tally::{Cases, Tally};
use super::thresholds::{CLEARANCE, ENOUGH_CASES, FEWEST_IMPULSES, HITS_PER_NEAR_MISS};
use crate::raster::Levels;
use crate::restore::detect::survey::Survey;
use crate::restore::tiling::flat;
use crate::restore::tiling::stencil::with_neighbours;
use crate::simd::{self, dispatch};

/// Rates are measured in cells of this side, with enough samples to meet some dozens of impulses at one in ten thousand.
pub const CELL_SIDE: usize = 64;
pub const SAMPLES: usize = 1 << 19;

/// Impulses at exactly one level, which show as a spike in the histogram.
#[derive(Clone, Copy, Debug)]
pub struct Spike {
    /// The stored value.
    pub level: f32,
    /// The share of samples that noise has set to it.
    pub rate: f32,
    /// How many lone samples at the level the rate rests on.
    pub hits: u32,
    /// Whether there are such impulses, and next to none that only come near the level.
    pub exact: bool,
    /// The share of the picture that is itself at the level, as paper is white.
    pub ground: f32,
    /// Whether impulses crowd towards the level without all reaching it, as after lossy compression.
    pub smeared: bool,
}

pub struct Rates {
    pub pepper: Spike,
    pub salt: Spike,
    /// Whether those impulses hit all channels of a pixel together.
    pub whole_pixel: bool,
}

impl Rates {
    pub fn measure(survey: &Survey<'_>) -> Self {
        let (picture, two_level) = (&survey.picture, survey.two_level);
        let read = |cell| with_neighbours(picture, cell, 1);
        let cells = survey.cells(CELL_SIDE, SAMPLES);
        let cells: Vec<Array3<f32>> = cells.par_iter().flat_map_iter(read).collect();
        let unit = picture.levels.unit();
        let step = if two_level { 0.0 } else { survey.step * unit };
        let levels = spike_levels(&cells, survey.extremes, (CLEARANCE * unit).max(4.0 * step));
        let tally = cells
            .par_iter()
            .map(|cell| dispatch!(simd::level(), simd => Tally::of(simd, cell, levels, unit, step)))
            .reduce(Tally::default, Tally::merge);
        let [pepper, salt] = [0, 1].map(|side| tally.cases(side, two_level));
        let beside_midtones = |class: usize| {
            tally.beside_midtones[class] as f32 / tally.beside_midtones.iter().sum::<u32>().max(1) as f32
        };
        let scattered = beside_midtones(2) < 1.5 * tally.ordinary as f32 / tally.samples as f32;
        let spike = |side: usize, level: f32, own: Cases, other: Cases| {
            // Where the picture is too near a level to tell, its impulses are taken to be as common as the others,
            // unless its few cases plainly show more.
            let is_commoner = own.at >= FEWEST_IMPULSES && own.rate().0 - 3.0 * own.rate().1 > other.rate().0;
            let cases = if own.all < ENOUGH_CASES && other.all > 4 * own.all && !is_commoner { other } else { own };
            let (rate, doubt) = cases.rate();
            // Near misses count only far from the level, since next to it the picture has its own.
            let far_from_level = cases.all == tally.cleared[side][0].all;
            // Counting beside any midtone gives far more cases in dense noise, but takes the edges of true black and white
            // for noise. So it is used only within the error of the strict count.
            let loose = beside_midtones(side);
            // Noise so dense that it leaves no cases also scatters the ordinary samples evenly, as no picture does.
            if own.all < ENOUGH_CASES && loose > 0.5 && scattered && !two_level {
                return Spike {
                    level,
                    rate: loose,
                    hits: tally.beside_midtones[side],
                    exact: true,
                    smeared: false,
                    ground: 0.0,
                };
            }
            Spike {
                level,
                rate: if rate > 0.1 && !two_level { loose.clamp(rate - 2.0 * doubt, rate + 2.0 * doubt) } else { rate },
                hits: own.at.min(cases.at),
                ground: 0.0,
                exact: cases.at >= FEWEST_IMPULSES && HITS_PER_NEAR_MISS * cases.near < cases.at,
                smeared: far_from_level
                    && cases.near >= cases.all / 2000
                    && HITS_PER_NEAR_MISS * cases.near >= cases.at
                    && cases.crowd_towards_level(),
            }
        };
        Self {
            pepper: spike(0, levels.black, pepper, salt),
            salt: spike(1, levels.white, salt, pepper),
            whole_pixel: picture.range.len() > 1 && 2 * (pepper.whole_pixel + salt.whole_pixel) > pepper.at + salt.at,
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

/// At each end the picture's extreme, unless most samples that stand out from all their neighbours share another value.
fn spike_levels(cells: &[Array3<f32>], extremes: Levels, clearance: f32) -> Levels {
    let mut outliers = [Vec::new(), Vec::new()];
    for cell in cells.iter().step_by(cells.len().div_ceil(8)) {
        let (samples, (_, height, stride)) = (flat(cell), cell.dim());
        let rows = (0..samples.len() / stride).filter(|row| (1..height - 1).contains(&(row % height)));
        for at in rows.flat_map(|row| row * stride + 1..(row + 1) * stride - 1) {
            let around = [at - 1, at + 1, at - stride, at + stride].map(|neighbour| samples[neighbour]);
            let beyond =
                |sign: f32| around.iter().fold(true, |all, other| all & (sign * (samples[at] - other) > clearance));
            if beyond(1.0) | beyond(-1.0) {
                outliers[usize::from(beyond(1.0))].push(samples[at]);
            }
        }
    }
    let [black, white] = [(0, -1.0), (1, 1.0)].map(|(side, outwards)| {
        let values: &mut Vec<f32> = &mut outliers[side];
        values.sort_unstable_by(f32::total_cmp);
        let commonest = values.chunk_by(|a, b| a == b).max_by_key(|run| run.len())?;
        // One count on an empty ground is the commonest outlier too, but two and three are not far behind.
        let beyond = values.iter().filter(|&&value| outwards * (value - commonest[0]) > 0.0).count();
        (2 * commonest.len() > values.len() && commonest.len() > 20 * (beyond + 1)).then(|| commonest[0])
    });
    let levels = Levels { black: black.unwrap_or(extremes.black), white: white.unwrap_or(extremes.white) };
    if levels.black < levels.white { levels } else { extremes }
}
