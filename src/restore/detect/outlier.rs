//! Finds impulses of any value by weighing two explanations of each sample: the picture, or noise.
//!
//! Under the first, the sample lies near what its trusted neighbours predict, with heavy tails and a local scale.
//! Under the second, its value follows the impulses' own distribution, learnt from the image. Verdicts and predictions
//! improve each other round by round: first with a quick directional predictor, then with patch regression.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fearless_simd::dispatch;
use ndarray::{Array3, s};
use rayon::prelude::*;

use super::directional;
use super::impulses::ImpulseModel;
use super::sampling::sample_cells;
use super::strays::Strays;
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, flat, flat_mut};
use crate::restore::refine::{Doubts, Expectation, Pass, Worker, cross_checks};
use crate::restore::watch::Watch;
use crate::restore::{Options, Stage, tune};
use crate::{Result, simd};

const TILE_SIDE: usize = 128;
/// How far the quick rounds look.
const QUICK_MARGIN: usize = 8;

/// Adds the impulses to `suspects`, taking those already there for certain. Gives the share of samples that were hit.
pub(super) fn find(
    channels: &Channels<'_>,
    strays: Strays,
    options: &Options,
    watch: &Watch<'_>,
    suspects: &mut Array3<bool>,
) -> Result<f32> {
    let mut judge = Judge {
        channels,
        certain: suspects,
        model: ImpulseModel::uniform(strays.rate),
        whole_pixel: strays.whole_pixel,
        wanted: options.polarity.dark_and_bright(),
        eagerness: 1.0,
    };
    let cells = sample_cells(channels);
    for _ in 0..tune!("learn", 2.0) as usize {
        let cases: Vec<_> =
            cells.par_iter().map(|cell| judge.first_impressions(cell, QUICK_MARGIN).evidence()).collect();
        judge.model = ImpulseModel::learn(cases.iter().flatten(), &judge.model);
    }
    if tune!("debug", 0.0) > 0.0 {
        eprintln!("{:?}", judge.model);
    }
    judge.eagerness = super::odds_factor(options.sensitivity);

    let passes = cross_checks(if strays.whole_pixel { 1 } else { channels.range.len() });
    let (tiles, done) = (channels.bounds().cells(TILE_SIDE), AtomicUsize::new(0));
    let judged: Vec<(Array3<bool>, f64)> = tiles
        .par_iter()
        .with_max_len(1)
        .map(|tile| {
            let verdicts = judge.verdicts(tile, &passes);
            watch.report(Stage::Detecting, (done.fetch_add(1, Relaxed) + 1) as f32 / tiles.len() as f32)?;
            Ok(verdicts)
        })
        .collect::<Result<_>>()?;
    for (tile, (verdicts, _)) in tiles.iter().zip(&judged) {
        suspects.slice_mut(s![.., tile.rows.clone(), tile.columns.clone()]).assign(verdicts);
    }
    Ok((judged.iter().map(|(_, hits)| hits).sum::<f64>() / suspects.len() as f64) as f32)
}

struct Judge<'a> {
    channels: &'a Channels<'a>,
    certain: &'a Array3<bool>,
    model: ImpulseModel,
    whole_pixel: bool,
    wanted: [bool; 2],
    eagerness: f32,
}

/// The state of the rounds over one tile and its margin.
struct Hearing {
    margin: usize,
    seen: Array3<f32>,
    certain: Array3<bool>,
    expected: Vec<Expectation>,
    /// The chance that each sample is noise.
    guilt: Array3<f32>,
    /// Each sample, moved towards its prediction as far as it is doubted.
    cleaned: Array3<f32>,
}

impl Judge<'_> {
    /// The suspects of `tile`, and how many of its samples are expected to be noise.
    fn verdicts(&self, tile: &Rect, passes: &[Pass]) -> (Array3<bool>, f64) {
        let margin = passes.iter().map(Pass::margin).max().unwrap_or(QUICK_MARGIN);
        let mut hearing = self.first_impressions(tile, margin);
        for pass in passes {
            hearing.cross_check(tile, pass, self.whole_pixel);
            self.weigh(&mut hearing, tune!("xnu2", 5.0), tune!("xscale", 1.0), tune!("xfloor", 1.0));
        }
        let guilt = hearing.guilt.slice(s![.., margin..margin + tile.rows.len(), margin..margin + tile.columns.len()]);
        let cut = tune!("cut", 0.5);
        (guilt.mapv(|guilt| guilt > cut), guilt.fold(0.0, |sum, &guilt| sum + f64::from(guilt)))
    }

    fn first_impressions(&self, tile: &Rect, margin: usize) -> Hearing {
        let seen = self.channels.read(tile, margin);
        let (_, height, stride) = seen.dim();
        let mut hearing = Hearing {
            margin,
            certain: tile.read(self.certain.view(), margin, |certain| certain),
            expected: flat(&seen).iter().map(|&value| Expectation { value, variance: 1.0 }).collect(),
            guilt: Array3::zeros(seen.dim()),
            cleaned: seen.clone(),
            seen,
        };
        for round in 0..tune!("rounds", 4.0) as usize {
            let planes =
                flat(&hearing.cleaned).chunks(height * stride).zip(hearing.expected.chunks_mut(height * stride));
            for (plane, expected) in planes {
                match round {
                    0 => dispatch!(simd::level(), simd => directional::expect_robustly(simd, plane, stride, expected)),
                    _ => dispatch!(simd::level(), simd => directional::expect(simd, plane, stride, expected)),
                }
            }
            self.weigh(
                &mut hearing,
                tune!("qnu", 3.0),
                if round == 0 { tune!("rscale", 1.0) } else { tune!("qscale", 1.0) },
                tune!("qfloor", 2.0),
            );
        }
        hearing
    }

    /// Works out each sample's guilt from its expectation, and cleans it accordingly.
    fn weigh(&self, hearing: &mut Hearing, freedom: f32, scale: f32, floor: f32) {
        let (seen, odds) = (flat(&hearing.seen), flat_mut(&mut hearing.guilt));
        let half = (freedom as i32 + 1) / 2;
        let freedom = (2 * half - 1) as f32;
        for ((odds, &value), expected) in odds.iter_mut().zip(seen).zip(&hearing.expected) {
            let (miss, variance) = (value - expected.value, expected.variance * scale + floor);
            // Student's t.
            let as_picture = 0.38 / (variance.sqrt() * (1.0 + miss * miss / (freedom * variance)).powi(half));
            let bright = miss > 0.0;
            let as_noise = if self.wanted[usize::from(bright)] { self.model.density(value, bright) } else { 0.0 };
            *odds = (as_noise / as_picture.max(1e-20)).min(1e12);
        }
        if self.whole_pixel {
            let pixels = seen.len() / hearing.seen.dim().0;
            let prior = self.model.prior_odds();
            let (share, sum_share) = (tune!("wp", 0.6), tune!("wpsum", 0.0));
            for pixel in 0..pixels {
                // The channels are far from independent witnesses, so their evidence counts for less than its product.
                let evidence: f32 = odds[pixel..].iter().step_by(pixels).map(|odds| (odds / prior).max(0.2).ln()).sum();
                let sum: f32 = odds[pixel..].iter().step_by(pixels).sum();
                odds[pixel..]
                    .iter_mut()
                    .step_by(pixels)
                    .for_each(|odds| *odds = prior * (evidence * share).exp() + sum_share * sum);
            }
        }
        let samples = odds.iter_mut().zip(flat_mut(&mut hearing.cleaned)).zip(seen.iter().zip(flat(&hearing.certain)));
        for (((guilt, cleaned), (&value, &certain)), expected) in samples.zip(&hearing.expected) {
            *guilt = if certain { 1.0 } else { 1.0 - (1.0 + *guilt * self.eagerness).recip() };
            *cleaned = value + *guilt * (expected.value - value);
        }
    }
}

impl Hearing {
    /// Replaces the expectations of the doubtful samples by those of patch regression.
    fn cross_check(&mut self, tile: &Rect, pass: &Pass, apart: bool) {
        let (channels, height, stride) = self.seen.dim();
        let group = if apart { 1 } else { channels };
        let mut worker = Worker::new(pass, group, simd::level());
        for first in (0..channels).step_by(group) {
            let range = first * height * stride..(first + group) * height * stride;
            let (guilt, expected) = (&flat(&self.guilt)[range.clone()], &mut self.expected[range]);
            let suspect: Vec<bool> = guilt.iter().map(|&guilt| guilt > 0.5).collect();
            let least = tune!("least", 0.02);
            let wanted: Vec<bool> = guilt.iter().map(|&guilt| guilt > least).collect();
            let (k, cap) = (tune!("dk", 1.0), tune!("dcap", 0.05));
            let doubt =
                |(guilt, expected): (&f32, &Expectation)| k * (expected.variance + 1.0) * guilt / (1.0 + cap - guilt);
            let variance: Vec<f32> = guilt.iter().zip(expected.iter()).map(doubt).collect();
            let values = self.cleaned.slice(s![first..first + group, .., ..]).to_owned();
            let checked =
                worker.cross_check(&values, &Doubts { variance: &variance, suspect: &suspect, wanted: &wanted }, tile);
            let (mixv, mixs) = (tune!("mixv", 0.0), tune!("mixs", 0.0));
            for (expected, checked) in expected.iter_mut().zip(checked) {
                if let Some(checked) = checked {
                    *expected = Expectation {
                        value: checked.value + mixv * (expected.value - checked.value),
                        variance: checked.variance + mixs * (expected.variance - checked.variance),
                    };
                }
            }
        }
    }

    /// Each sample inside the margin, with what was expected of it and its guilt.
    fn evidence(&self) -> Vec<(f32, Expectation, f32)> {
        let (_, height, stride) = self.seen.dim();
        let inside = |index: usize, length: usize| (self.margin..length - self.margin).contains(&index);
        let cases = self.seen.indexed_iter().zip(&self.expected).zip(&self.guilt);
        cases
            .filter(|((((_, row, column), _), _), _)| inside(*row, height) && inside(*column, stride))
            .map(|(((_, &value), &expected), &guilt)| (value, expected, guilt))
            .collect()
    }
}
