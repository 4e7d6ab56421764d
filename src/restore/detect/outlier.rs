//! Finds impulses of any value by weighing two explanations of each sample: the picture, or noise.
//!
//! Under the first, the sample lies near what its trusted neighbours predict, with heavy tails and a local scale.
//! Under the second, its value follows the impulses' own distribution, learnt from the image. Verdicts and predictions
//! improve each other round by round: first with a quick directional predictor, then with patch regression.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use ndarray::{Array3, Zip, s};
use rayon::prelude::*;

use super::hearing::{Hearing, Judge};
use super::impulses::ImpulseModel;
use super::ringing::{self, Ringing};
use super::sampling::sample_cells;
use super::strays::Strays;
use super::{Settled, odds_factor};
use crate::restore::canvas::paint;
use crate::restore::channels::Channels;
use crate::restore::refine::{Pass, cross_checks};
use crate::restore::watch::Watch;
use crate::restore::{Options, Stage};
use crate::{Mask, Result};

/// About how much of a restoration's time this detector takes.
pub(super) const SHARE_OF_WORK: f32 = 0.6;
const TILE_SIDE: usize = 128;
/// How often the impulses' distribution is learnt anew from a sample of the image.
const LEARNING_ROUNDS: usize = 2;

/// How far the quick rounds look.
const QUICK_MARGIN: usize = 4;

/// What the rounds have found.
pub(super) struct Outliers {
    pub suspects: Array3<bool>,
    /// The share of samples that were hit, counting impulses too like the picture to be found.
    pub density: f32,
    /// The samples that compression has disturbed, if it has.
    pub ringing: Option<Settled>,
}

/// Finds the impulses, taking those in `certain` for granted.
pub(super) fn find(
    channels: &Channels<'_>,
    strays: Strays,
    certain: &Array3<bool>,
    options: &Options,
    watch: &Watch<'_>,
) -> Result<Outliers> {
    let mut judge = Judge {
        model: ImpulseModel::uniform(strays.rate),
        whole_pixel: strays.whole_pixel,
        wanted: options.polarity.dark_and_bright(),
        eagerness: 1.0,
    };
    let hear = |judge: &Judge, tile: &_, margin: usize| {
        judge.first_hearing(channels.read(tile, margin), tile.read(certain.view(), margin, |certain| certain), margin)
    };
    let cells = sample_cells(channels, 1 << 17);
    let mut trials: Vec<Hearing> = Vec::new();
    for _ in 0..LEARNING_ROUNDS {
        trials = cells.par_iter().map(|cell| hear(&judge, cell, QUICK_MARGIN)).collect();
        judge.model = judge.model.learn(&trials);
    }
    let ringing = if strays.compressed { Ringing::measure(&trials) } else { None };
    judge.eagerness = odds_factor(options.sensitivity);

    let passes = cross_checks(if strays.whole_pixel { 1 } else { channels.range.len() });
    let margin = passes.iter().map(Pass::margin).max().unwrap_or(QUICK_MARGIN);
    let (tiles, done) = (channels.bounds().cells(TILE_SIDE), AtomicUsize::new(0));
    let settled =
        ringing.map(|_| Settled { samples: Mask::empty(channels.image.shape()), values: channels.image.clone() });
    let found = Mutex::new((Array3::default(channels.shape()), settled));
    tiles.par_iter().with_max_len(1).try_for_each(|tile| {
        let mut hearing = hear(&judge, tile, margin);
        for pass in &passes {
            judge.cross_examine(&mut hearing, tile, pass);
        }
        let inside = tile.inside_margin(margin);
        let corrections = ringing.map(|ringing| ringing.corrected(&hearing));
        let (suspects, settled) = &mut *found.lock().unwrap_or_else(PoisonError::into_inner);
        let mut suspects = suspects.slice_mut(s![.., tile.rows.clone(), tile.columns.clone()]);
        Zip::from(&mut suspects)
            .and(inside.of(hearing.guilt.view()))
            .for_each(|suspect, &guilt| *suspect = guilt > 0.5);
        if let (Some(settled), Some(corrected)) = (settled, corrections) {
            let (corrected, all) = (inside.of(corrected.view()), 0..channels.image.colour_channels());
            Zip::from(settled.samples.marked.slice_mut(s![.., tile.rows.clone(), tile.columns.clone()]))
                .and_broadcast(corrected)
                .and_broadcast(inside.of(hearing.seen.view()))
                .and_broadcast(&suspects)
                .for_each(|mark, corrected, seen, &suspect| {
                    *mark = !suspect && (corrected - seen).abs() > ringing::WORTH_MENDING
                });
            paint(&mut settled.values, &settled.samples, all, tile, corrected, channels.levels, (0.0, 255.0));
        }
        watch.report(Stage::Detecting, SHARE_OF_WORK * (done.fetch_add(1, Relaxed) + 1) as f32 / tiles.len() as f32)
    })?;
    let (suspects, ringing) = found.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(Outliers { suspects, density: judge.model.rate(), ringing })
}
