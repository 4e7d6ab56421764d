//! The network's log-odds for every sample of a picture, and the marks that follow from them.

use ndarray::{Array3, ArrayRef3};
use rayon::prelude::*;

use crate::restore::detect::finder::Search;
use crate::restore::stats::components::{self, Component};
use crate::restore::tiling::{Rect, flat, flat_mut};

/// Log-odds are kept in a byte each, in steps of this size. Zero stands for samples that were not read.
const STEP: f32 = 0.125;
/// Log-odds that no finder marks at any sensitivity. Rows with none higher are not stored, and so take no memory.
const HOPELESS: f32 = -6.5;
/// Samples in a page of memory.
const PAGE: usize = 4096;

pub struct Posterior(Array3<u8>);

pub fn packed(logit: f32) -> u8 {
    (128.0 + logit / STEP) as u8
}

/// The samples whose packed `log_odds` exceed `threshold`, as the sensitivity weighs them.
pub fn above(log_odds: &ArrayRef3<u8>, threshold: f32, search: &Search<'_>) -> Array3<bool> {
    let threshold = packed(threshold - search.odds_factor().ln());
    log_odds.mapv(|own| own >= threshold)
}

impl Posterior {
    pub fn new(search: &Search<'_>) -> Self {
        Self(Array3::zeros(search.survey.picture.shape()))
    }

    /// Takes what a reading gave for each tile. Where they overlap, the greater odds stand. A single plane goes to
    /// all channels.
    pub fn place(&mut self, tiles: &[Rect], log_odds: &[Array3<u8>]) {
        for (tile, log_odds) in tiles.iter().zip(log_odds) {
            for (mut own, new) in
                tile.of_mut(&mut self.0).rows_mut().into_iter().zip(log_odds.rows().into_iter().cycle())
            {
                if new.fold(0, |most, &new| new.max(most)) > packed(HOPELESS) {
                    own.zip_mut_with(&new, |own, &new| *own = new.max(*own));
                }
            }
        }
    }

    /// Takes `samples` for faults beyond doubt.
    pub fn take_for_certain(&mut self, samples: &[[usize; 3]]) {
        samples.iter().for_each(|&sample| self.0[sample] = u8::MAX);
    }

    /// The samples of `area` whose log-odds exceed `threshold`, as the sensitivity weighs them.
    pub fn above_in(&self, area: &Rect, threshold: f32, search: &Search<'_>) -> Array3<bool> {
        above(&area.of(self.0.view()), threshold, search)
    }

    /// The samples whose log-odds exceed `threshold`, or the likeliest `share` of all if that is fewer.
    pub fn surest(&self, threshold: f32, share: f32, search: &Search<'_>) -> Array3<bool> {
        let mut counts = [0_usize; 256];
        self.0.iter().for_each(|&log_odds| counts[usize::from(log_odds)] += 1);
        let few_enough =
            |&least: &u8| counts[usize::from(least)..].iter().sum::<usize>() as f32 <= share * self.0.len() as f32;
        let least = (packed(threshold - search.odds_factor().ln())..u8::MAX).find(few_enough).unwrap_or(u8::MAX);
        self.0.mapv(|log_odds| log_odds >= least)
    }

    /// Thresholds with hysteresis: the marks that exceed `rim` throughout, and their `core` somewhere. A doubtful
    /// sample beside a sure fault is mostly part of it, and one that stands alone is mostly detail.
    pub fn marks(&self, rim: f32, core: impl Fn(&Component) -> f32 + Sync, search: &Search<'_>) -> Array3<bool> {
        let (mut marks, rim) = (search.no_samples(), packed(rim - search.odds_factor().ln()));
        // Memory costs time only once it is written to, and most of it would only get the zeros that it has.
        flat_mut(&mut marks).par_chunks_mut(PAGE).zip(flat(&self.0).par_chunks(PAGE)).for_each(|(marks, log_odds)| {
            if log_odds.iter().fold(0, |most, &own| own.max(most)) >= rim {
                marks.iter_mut().zip(log_odds).for_each(|(mark, &own)| *mark = own >= rim);
            }
        });
        let is_doubtful = |mark: &Component| {
            let core = packed(core(mark) - search.odds_factor().ln());
            !mark
                .pixels()
                .any(|[row, column]| (0..self.0.dim().0).any(|channel| self.0[[channel, row, column]] >= core))
        };
        components::unmark(&mut marks, is_doubtful);
        marks
    }
}
