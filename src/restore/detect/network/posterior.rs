//! The network's log-odds for every sample of a picture, and the marks that follow from them.

use ndarray::{Array3, ArrayRef3};
use rayon::prelude::*;

use crate::restore::detect::finder::Search;
use crate::restore::stats::components::{self, Component};
use crate::restore::tiling::{Rect, flat, flat_mut};

/// Log-odds are kept in a byte each, in steps of this size. Zero stands for samples that were not read.
const STEP: f32 = 0.125;
/// Log-odds. No finder may mark at a lower threshold, since rows that stay below this are not stored.
pub const LOWEST_THRESHOLD: f32 = -2.0;
/// Samples in a page of memory.
const PAGE: usize = 4096;

pub struct Posterior {
    log_odds: Array3<u8>,
    /// The lowest threshold, packed and as the sensitivity weighs it.
    lowest: u8,
}

pub fn packed(logit: f32) -> u8 {
    (128.0 + logit / STEP) as u8
}

/// A `threshold` as the sensitivity weighs it, packed.
fn weighed(threshold: f32, search: &Search<'_>) -> u8 {
    packed(threshold - search.odds_factor().ln())
}

/// The samples whose packed `log_odds` exceed `threshold`, as the sensitivity weighs them.
pub fn above(log_odds: &ArrayRef3<u8>, threshold: f32, search: &Search<'_>) -> Array3<bool> {
    let threshold = weighed(threshold, search);
    log_odds.mapv(|own| own >= threshold)
}

impl Posterior {
    pub fn new(search: &Search<'_>) -> Self {
        Self { log_odds: Array3::zeros(search.survey.picture.shape()), lowest: weighed(LOWEST_THRESHOLD, search) }
    }

    /// Takes what a reading gave for each tile. Where they overlap, the greater odds stand. A single plane goes to
    /// all channels.
    pub fn place(&mut self, tiles: &[Rect], log_odds: &[Array3<u8>]) {
        for (tile, log_odds) in tiles.iter().zip(log_odds) {
            for (mut own, new) in
                tile.of_mut(&mut self.log_odds).rows_mut().into_iter().zip(log_odds.rows().into_iter().cycle())
            {
                if new.fold(0, |most, &new| new.max(most)) >= self.lowest {
                    own.zip_mut_with(&new, |own, &new| *own = new.max(*own));
                }
            }
        }
    }

    /// Takes `samples` for faults beyond doubt.
    pub fn take_for_certain(&mut self, samples: &[[usize; 3]]) {
        samples.iter().for_each(|&sample| self.log_odds[sample] = u8::MAX);
    }

    /// The samples of `area` whose log-odds exceed `threshold`, as the sensitivity weighs them.
    pub fn above_in(&self, area: &Rect, threshold: f32, search: &Search<'_>) -> Array3<bool> {
        above(&area.of(self.log_odds.view()), threshold, search)
    }

    /// The samples whose log-odds exceed `threshold`, or the likeliest `share` of all if that is fewer.
    pub fn surest(&self, threshold: f32, share: f32, search: &Search<'_>) -> Array3<bool> {
        let mut counts = [0_usize; 256];
        self.log_odds.iter().for_each(|&log_odds| counts[usize::from(log_odds)] += 1);
        let few_enough = |&least: &u8| {
            counts[usize::from(least)..].iter().sum::<usize>() as f32 <= share * self.log_odds.len() as f32
        };
        let least = (weighed(threshold, search)..u8::MAX).find(few_enough).unwrap_or(u8::MAX);
        self.log_odds.mapv(|log_odds| log_odds >= least)
    }

    /// Thresholds with hysteresis: the marks that exceed `rim` throughout, and their `core` somewhere. A doubtful
    /// sample beside a sure fault is mostly part of it, and one that stands alone is mostly detail.
    pub fn marks(&self, rim: f32, core: impl Fn(&Component) -> f32 + Sync, search: &Search<'_>) -> Array3<bool> {
        let (mut marks, rim) = (search.no_samples(), weighed(rim, search));
        // Memory costs time only once it is written to, and most of it would only get the zeros that it has.
        flat_mut(&mut marks).par_chunks_mut(PAGE).zip(flat(&self.log_odds).par_chunks(PAGE)).for_each(
            |(marks, log_odds)| {
                if log_odds.iter().fold(0, |most, &own| own.max(most)) >= rim {
                    marks.iter_mut().zip(log_odds).for_each(|(mark, &own)| *mark = own >= rim);
                }
            },
        );
        let is_doubtful = |mark: &Component| {
            let core = weighed(core(mark), search);
            !mark.pixels().any(|[row, column]| {
                (0..self.log_odds.dim().0).any(|channel| self.log_odds[[channel, row, column]] >= core)
            })
        };
        components::unmark(&mut marks, is_doubtful);
        marks
    }
}
