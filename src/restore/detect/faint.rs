//! Finds the faint spots of a smooth, grainy frame, such as a radiograph.
//!
//! Grain strays as far below its surroundings as above them. So where one tail of the differences is far heavier than
//! the other, the lighter one shows where grain ends and spots begin.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::Array3;
use rayon::prelude::*;

use super::sampling::{SURVEYED, ring, sample_cells, sorted};
use crate::raster::Planes;
use crate::restore::Options;
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, flat};
use crate::simd::{self, load};

/// The background of a sample is the median of eight samples this far away.
const RING: usize = 2;
const MARGIN: usize = RING + 1;
/// The heavy tail must hold this many times as many samples as the light one.
const LOPSIDED: usize = 100;
/// Beyond this many times the usual difference, the light tail is detail and not grain.
const GRAIN_LIMIT: f32 = 12.0;
/// A star's four neighbours reach more than this share of its peak.
const HALO: f32 = 0.44;
/// The most pixels in a faint spot.
const LARGEST: usize = 4;

/// Adds the faint spots to `suspects`, if the frame is of that kind.
pub(super) fn add(channels: &Channels<'_>, options: &Options, suspects: &mut Array3<bool>) {
    let differences = |cell: &Rect| {
        let (_, excess) = excess(channels, cell);
        cell.inside_margin(MARGIN).of(excess.view()).iter().copied().collect::<Vec<_>>()
    };
    let mut sample: Vec<f32> = sample_cells(channels, SURVEYED).par_iter().flat_map_iter(differences).collect();
    sample.par_sort_unstable_by(f32::total_cmp);
    // Grain of only a few counts is lopsided by itself, since counts cannot fall below zero.
    let usual = (sample[sample.len() * 3 / 4] - sample[sample.len() / 4]) / 2.0;
    let whole_numbers = !matches!(channels.image.planes(), Planes::F32(_));
    if usual <= 0.0 || (whole_numbers && usual * channels.levels.unit() < 2.0) {
        return;
    }
    for (sign, wanted) in [-1.0, 1.0].into_iter().zip(options.polarity.dark_and_bright()) {
        let Some(threshold) = end_of_grain(&sample, usual, sign).filter(|_| wanted) else { continue };
        let threshold = threshold * super::odds_factor(options.sensitivity).powf(-0.15);
        let cells = channels.bounds().cells(128);
        let found: Vec<[usize; 3]> =
            cells.par_iter().flat_map_iter(|cell| spots(channels, cell, sign, threshold)).collect();
        super::mark(suspects, found);
    }
}

/// The least difference beyond which nearly all are of the given sign, if that is within the reach of grain.
fn end_of_grain(sorted: &[f32], usual: f32, sign: f32) -> Option<f32> {
    let beyond = |limit: f32| {
        let below = sorted.partition_point(|&difference| difference < limit);
        if limit > 0.0 { sorted.len() - below } else { below }
    };
    let mut thresholds =
        (8..).map(|halves| halves as f32 / 2.0).take_while(|&times| times <= GRAIN_LIMIT).map(|times| times * usual);
    thresholds.find(|&threshold| beyond(sign * threshold) > LOPSIDED * beyond(-sign * threshold).max(1))
}

/// The sharp peaks of `cell` that pass `threshold`, and those of their neighbours that do.
fn spots(channels: &Channels<'_>, cell: &Rect, sign: f32, threshold: f32) -> Vec<[usize; 3]> {
    let (values, excess) = excess(channels, cell);
    let mut found = Vec::new();
    for ((channel, row, column), &peak) in cell.inside_margin(MARGIN).of(excess.view()).indexed_iter() {
        if sign * peak <= threshold {
            continue;
        }
        let (y, x) = (row + MARGIN, column + MARGIN);
        let background = values[[channel, y, x]] - peak;
        let height = |(y, x): (usize, usize)| sign * (values[[channel, y, x]] - background);
        let square = (y - 1..=y + 1).flat_map(|y| (x - 1..=x + 1).map(move |x| (y, x)));
        let halo = [(y - 1, x), (y + 1, x), (y, x - 1), (y, x + 1)].map(height).iter().sum::<f32>() / 4.0;
        if halo < HALO * sign * peak && square.clone().all(|pixel| height(pixel) <= height((y, x))) {
            let place = |(y, x): (usize, usize)| {
                [channel, (cell.rows.start + y).wrapping_sub(MARGIN), (cell.columns.start + x).wrapping_sub(MARGIN)]
            };
            // A spot that sits on something bright, such as a star, must not take that with it.
            let raised: Vec<_> = square.filter(|&pixel| height(pixel) > threshold).collect();
            let spot = if raised.len() <= LARGEST { raised } else { vec![(y, x)] };
            found.extend(spot.into_iter().map(place));
        }
    }
    found
}

/// A cell with its margin, and how far each of its samples lies above its background.
fn excess(channels: &Channels<'_>, cell: &Rect) -> (Array3<f32>, Array3<f32>) {
    let values = channels.read(cell, MARGIN);
    let excess = dispatch!(simd::level(), simd => above_ring(simd, flat(&values), values.dim().2));
    let excess = Array3::from_shape_vec(values.dim(), excess).expect("there is a difference for each sample");
    (values, excess)
}

#[simd]
fn above_ring<S: Simd>(simd: S, samples: &[f32], stride: usize) -> Vec<f32> {
    let mut excess = vec![0.0; samples.len()];
    for at in super::sampling::blocks::<S>(samples.len(), RING * (stride + 1)) {
        let around = sorted::<S>(ring(simd, samples, at, stride, RING));
        (load(simd, samples, at) - (around[3] + around[4]) * 0.5).store_slice(&mut excess[at..at + S::f32s::LEN]);
    }
    excess
}
