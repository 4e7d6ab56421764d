//! Finds impulses of any value by weighing two explanations of each sample: the picture, or noise.
//!
//! Under the first, the sample lies near what its trusted neighbours predict, with heavy tails and a local scale.
//! Under the second, its value follows the impulses' own distribution, learnt from the image. Posteriors and predictions
//! improve each other round by round: first with a quick directional predictor, then with patch regression.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use ndarray::{Array3, Zip};
use rayon::prelude::*;

use super::distribution::ImpulseModel;
use super::posterior::{Beliefs, Mixture};
use crate::raster::count_marked;
use crate::restore::detect::finder::Search;
use crate::restore::detect::salt_pepper::CELL_SIDE;
use crate::restore::patches::{self, Pass};
use crate::restore::tiling::{Rect, part_way};
use crate::{Result, Stage};

/// About how much of a restoration's time this detector takes.
const SHARE_OF_WORK: f32 = 0.6;
const TILE_SIDE: usize = 128;
/// How often the impulses' distribution is learnt anew from a sample of the image.
const LEARNING_ROUNDS: usize = 2;

/// How far the quick rounds look.
const QUICK_MARGIN: usize = 4;

/// What the rounds start from.
#[derive(Clone, Copy)]
pub enum Start<'a> {
    /// The samples that are not to be trusted at first.
    Marks(&'a Array3<bool>),
    /// Only about what share of them is hit.
    Rate(f32),
}

/// The impulses, and the share of samples that were hit, counting those too like the picture to be found.
pub fn find(search: &Search<'_>, start: Start<'_>, whole_pixel: bool, compressed: bool) -> Result<(Array3<bool>, f32)> {
    let channels = &search.survey.picture;
    let none = search.no_samples();
    let (marks, rate) = match start {
        Start::Marks(marks) => (marks, count_marked(marks) as f32 / marks.len() as f32),
        Start::Rate(rate) => (&none, rate),
    };
    let mut mixture = Mixture {
        model: ImpulseModel::uniform(rate),
        whole_pixel,
        wanted: search.polarity.dark_and_bright(),
        odds_factor: 1.0,
    };
    let first_beliefs = |mixture: &Mixture, tile: &Rect, margin: usize| {
        mixture.quick_rounds(channels.read(tile, margin), &tile.read(marks.view(), margin, |mark| mark), margin)
    };
    let cells = search.survey.cells(CELL_SIDE, 1 << 17);
    for _ in 0..LEARNING_ROUNDS {
        let trials: Vec<Beliefs> = cells.par_iter().map(|cell| first_beliefs(&mixture, cell, QUICK_MARGIN)).collect();
        mixture.model = mixture.model.learn(trials.iter().flat_map(Beliefs::samples));
    }
    mixture.odds_factor = search.odds_factor();

    let mut passes = patches::for_cross_checks(if whole_pixel && !compressed { 1 } else { channels.range.len() });
    if compressed && channels.range.len() > 1 {
        // Compression has blurred the colours by more than wider patches or further rounds could tell apart.
        passes.truncate(1);
    }
    let margin = passes.iter().map(Pass::margin).max().unwrap_or(QUICK_MARGIN);
    let (tiles, done) = (channels.bounds().cells(TILE_SIDE), AtomicUsize::new(0));
    let (suspects, progress) = (Mutex::new(search.no_samples()), search.watch.fraction()..SHARE_OF_WORK);
    tiles.par_iter().with_max_len(1).try_for_each(|tile| {
        let mut beliefs = first_beliefs(&mixture, tile, margin);
        for pass in &passes {
            mixture.cross_check(&mut beliefs, tile, pass);
        }
        let mut suspects = suspects.lock().unwrap_or_else(PoisonError::into_inner);
        Zip::from(tile.of_mut(&mut suspects))
            .and(tile.inside_margin(margin).of(beliefs.posterior.view()))
            .for_each(|suspect, &posterior| *suspect = posterior > 0.5);
        let share = (done.fetch_add(1, Relaxed) + 1) as f32 / tiles.len() as f32;
        search.watch.report(Stage::Detecting, part_way(&progress, share))
    })?;
    Ok((suspects.into_inner().unwrap_or_else(PoisonError::into_inner), mixture.model.rate()))
}
