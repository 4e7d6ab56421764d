//! Estimates the kind of noise, its density and its levels from a sample of the image.
//!
//! Noise does not depend on what surrounds it, and the picture does. So how often a sample is white where its
//! neighbours are far from white is the rate of salt, whatever the picture shows; and likewise for the other kinds.

use ndarray::Array3;
use rayon::prelude::*;

use crate::raster::{Levels, Planes};
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, flat};
use crate::restore::tune;

const CELL_SIDE: usize = 64;
/// How far, on the 0–255 scale, neighbours must be from a level to rule it out. The first that has enough cases is used.
const CLEARANCES: [f32; 3] = [96.0, 32.0, 4.0];
const ENOUGH_CASES: u32 = 400;

/// Evenly spread cells of an image, with about `samples` samples in all.
pub(super) fn sample_cells(channels: &Channels<'_>, samples: usize) -> Vec<Rect> {
    let cells = channels.bounds().cells(CELL_SIDE);
    let wanted = samples.div_ceil(cells[0].area() * channels.range.len());
    if cells.len() <= wanted {
        return cells;
    }
    // Multiples of the golden ratio spread evenly and fall in step with no row of cells.
    let pick = |index: usize| {
        cells[((index as f64 * std::f64::consts::GOLDEN_RATIO).fract() * cells.len() as f64) as usize].clone()
    };
    (0..wanted).map(pick).collect()
}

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
        let cells: Vec<Array3<f32>> =
            sample_cells(channels, 1 << 18).par_iter().map(|cell| channels.read_as(cell, 1, |sample| sample)).collect();
        let levels = spike_levels(&cells, nominal);
        let unit = if matches!(channels.image.planes(), Planes::U8(_)) { 1.0 } else { channels.levels.unit() };
        let tally = cells.par_iter().map(|cell| Tally::of(cell, levels, unit)).reduce(Tally::default, Tally::merge);
        let two_level = tally.ordinary <= tally.samples / 2000;
        let [pepper, salt] = [0, 1].map(|side| tally.cases(side, two_level));
        let spike = |side: usize, level: f32, own: Cases, other: Cases| {
            // Where the picture is too near a level to tell, its impulses are taken to be as common as the others.
            let cases = if own.all < ENOUGH_CASES && other.all > 4 * own.all { other } else { own };
            let (rate, doubt) = cases.rate();
            // The looser count has far more cases in dense noise, but takes the edges of true black and white for noise.
            let loose = tally.beside_midtones[side] as f32 / tally.beside_midtones.iter().sum::<u32>().max(1) as f32;
            Spike {
                level,
                rate: if rate > 0.1 && !two_level { loose.clamp(rate - 2.0 * doubt, rate + 2.0 * doubt) } else { rate },
                exact: cases.at >= 2 && 6 * cases.near < cases.at,
                smeared: cases.near >= 8 && 6 * cases.near >= cases.at && 4 * cases.near > 5 * cases.further,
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

impl Cases {
    fn add(&mut self, other: Self) {
        self.all += other.all;
        self.at += other.at;
        self.near += other.near;
        self.further += other.further;
        self.whole_pixel += other.whole_pixel;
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
    fn of(cell: &Array3<f32>, levels: Levels, unit: f32) -> Self {
        let (channels, height, stride) = cell.dim();
        let (samples, plane) = (flat(cell), height * stride);
        let mut tally = Self::default();
        for at in (0..channels * height)
            .filter(|row| !matches!((row + 1) % height, 0 | 1))
            .flat_map(|row| row * stride + 1..(row + 1) * stride - 1)
        {
            let value = samples[at];
            let neighbours = super::neighbours(samples, at, stride);
            // The least and greatest of all neighbours, and of the ordinary ones.
            let (mut all, mut ordinary) = ([f32::MAX, f32::MIN], [f32::MAX, f32::MIN]);
            for neighbour in neighbours {
                let widen = |[least, most]: [f32; 2], low: f32, high: f32| {
                    [if low < least { low } else { least }, if high > most { high } else { most }]
                };
                let extreme = (neighbour == levels.black) | (neighbour == levels.white);
                let unless_extreme = |instead: f32| std::hint::select_unpredictable(extreme, instead, neighbour);
                all = widen(all, neighbour, neighbour);
                ordinary = widen(ordinary, unless_extreme(f32::MAX), unless_extreme(f32::MIN));
            }
            let has_ordinary = ordinary[0] <= ordinary[1];
            let class =
                usize::from(value != levels.black) + usize::from((value != levels.black) & (value != levels.white));
            let midtones = (ordinary[0] - levels.black).min(levels.white - ordinary[1]) >= CLEARANCES[1] * unit;
            tally.samples += 1;
            tally.ordinary += u32::from(class == 2);
            tally.beside_midtones[class] += u32::from(has_ordinary & midtones);
            for (side, (level, clear)) in
                [(levels.black, all[0] - levels.black), (levels.white, levels.white - all[1])].into_iter().enumerate()
            {
                if clear <= 0.0 {
                    continue;
                }
                let off = (value - level).abs();
                let whole_pixel =
                    off == 0.0 && samples[at % plane..].iter().step_by(plane).all(|&sample| sample == level);
                let case = |band: f32| Cases {
                    all: 1,
                    at: u32::from(off == 0.0),
                    near: u32::from((off > 0.0) & (off < band)),
                    further: u32::from((off >= band) & (off < 2.0 * band)),
                    whole_pixel: u32::from(whole_pixel),
                };
                if !has_ordinary {
                    tally.opposed[side].add(case(0.0));
                    continue;
                }
                for (cases, clearance) in tally.cleared[side].iter_mut().zip(CLEARANCES) {
                    if clear >= clearance * unit {
                        cases.add(case(clearance * unit / 4.0));
                    }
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

/// Impulses of any value, as seen where the neighbours are flat.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Strays {
    /// Their share of the samples, counting only those that stand well out.
    pub rate: f32,
    /// Whether they hit all channels of a pixel together.
    pub whole_pixel: bool,
}

impl Strays {
    /// Looks for impulses other than the survey's exact salt and pepper. Too few to be sure of count as none.
    pub fn new(channels: &Channels<'_>, survey: &Survey) -> Self {
        let on_scale = |spike: Spike| spike.exact.then(|| channels.levels.on_scale(spike.level));
        let exact = [on_scale(survey.pepper), on_scale(survey.salt)];
        // For each sample: its neighbours' range, and how far it and the next channel's sample lie outside theirs.
        let measure = |cell: &Rect| {
            let cell = channels.read(cell, 1);
            let (count, height, stride) = cell.dim();
            let range_and_excess = |at: usize| {
                let (value, neighbours) = (flat(&cell)[at], super::neighbours(flat(&cell), at, stride));
                let (least, most) =
                    neighbours.into_iter().fold((f32::MAX, f32::MIN), |(least, most), v| (least.min(v), most.max(v)));
                (most - least, if exact.contains(&Some(value)) { 0.0 } else { (value - most).max(least - value) })
            };
            let places = (1..height - 1).flat_map(|row| row * stride + 1..(row + 1) * stride - 1);
            let planes: Vec<Vec<_>> = (0..count)
                .map(|channel| places.clone().map(|at| range_and_excess(channel * height * stride + at)).collect())
                .collect();
            let with_next = |channel: usize| {
                planes[channel].iter().zip(&planes[(channel + 1) % count]).map(|(own, next)| [own.0, own.1, next.1])
            };
            (0..count).flat_map(with_next).collect::<Vec<_>>()
        };
        let mut cases: Vec<[f32; 3]> = sample_cells(channels, 1 << 18).par_iter().flat_map_iter(measure).collect();
        let quantile = cases.len() / tune!("flatq", 20.0) as usize;
        let flat_range =
            cases.select_nth_unstable_by(quantile, |a, b| a[0].total_cmp(&b[0])).1[0].max(tune!("flat", 14.0));
        cases.retain(|case| case[0] <= flat_range);
        let jump = flat_range + 10.0;
        let strays: Vec<_> = cases.iter().filter(|case| case[1] > jump.min(64.0)).collect();
        if strays.len() < 8 {
            return Self::default();
        }
        let together = strays.iter().filter(|case| case[2] > 10.0).count();
        Self {
            rate: strays.len() as f32 / cases.len() as f32,
            whole_pixel: channels.range.len() > 1 && 2 * together > strays.len(),
        }
    }
}
