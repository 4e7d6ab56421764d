//! The network's work on a picture, which stops early if there is nothing to remove.

use ndarray::Array3;

use super::evidence::Witnesses;
use super::shortcut::Shortcut;
use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::detect::network::{self, Posterior, Reading, TILE_SIDE};
use crate::restore::detect::{components, impulses};
use crate::restore::rect::Rect;
use crate::{FaultKind, Result};

/// The evidence is sought in this many tiles at most: those where something stands out the most.
const WITNESS_TILES: usize = 48;
/// In a larger picture, a tile where nothing stands out by this much is passed over.
const LEAST_CONTRAST: f32 = 1.5;

/// The log-odds of a spot's rim and of its core.
const RIM: f32 = -0.5;
const CORE: f32 = 0.5;
/// The network's odds hold for about this density of spots. Where they are rarer, more of its marks are look-alikes.
const TRAINED_DENSITY: f32 = 5e-4;
/// In log-odds, the most that this may add: beyond it, plain faults would be left too.
const MOST_RARITY: f32 = 2.5;
/// Resizing gives every impulse a faint rim.
const SMEARED_RIM: f32 = -1.0;

/// The network weighs each sample as if its neighbours stayed, so in dense noise it would leave none to mend from.
const MOST_MARKED: f32 = 0.55;
/// Where the cross-checks go on from its marks, they do best to start from fewer.
const SUREST_MARKED: f32 = 0.35;

pub(super) struct Marking {
    posterior: Posterior,
    pub witnesses: Witnesses,
    witness_tiles: Vec<Rect>,
    /// The tiles that are still to be read, each with its contrast.
    unread: Vec<(f32, Rect)>,
}

impl Marking {
    pub fn begin(search: &Search<'_>, known: &[&Found], only_coloured: bool) -> Result<Self> {
        let (mut tiles, mut unread) = (search.survey.pose.cells(TILE_SIDE), Vec::new());
        if tiles.len() > WITNESS_TILES {
            unread = network::contrasts(&search.survey, tiles);
            unread.sort_by(|a, b| b.0.total_cmp(&a.0));
            tiles = unread.drain(..WITNESS_TILES).map(|(_, tile)| tile).collect();
        }
        let digest =
            |reading: &Reading| (reading.outliers(search), Witnesses::of(reading, search, known, only_coloured));
        let (log_odds, witnesses): (Vec<_>, Vec<_>) = network::read(search, &tiles, digest)?.into_iter().unzip();
        let mut posterior = Posterior::new(search);
        posterior.place(&tiles, &log_odds);
        let witnesses = witnesses.into_iter().fold(Witnesses::default(), Witnesses::and);
        Ok(Self { posterior, witnesses, witness_tiles: tiles, unread })
    }

    /// What the marks are, if they are faults, and the evidence that they are.
    pub fn weigh(&self, search: &Search<'_>) -> (FaultKind, Evidence) {
        if impulses::are_very_dense(&search.survey) {
            return (FaultKind::Impulses, Evidence::BeyondDoubt);
        }
        // A mosaic is straight from the sensor, where an impulse is called a hot pixel.
        let kind = if search.survey.mosaic { FaultKind::Spots } else { self.witnesses.kind() };
        (kind, self.witnesses.evidence(search))
    }

    pub fn finish(mut self, search: &Search<'_>, kind: FaultKind, evidence: Evidence) -> Result<Found> {
        self.read_the_rest(search)?;
        // The cross-checks would set the colours of a mosaic against each other.
        if kind == FaultKind::Impulses && !search.survey.mosaic {
            let most = if impulses::are_very_dense(&search.survey) { SUREST_MARKED } else { MOST_MARKED };
            let mut marks = self.posterior.surest(0.0, most, search);
            let resized = self.witnesses.were_resized() && !impulses::stand_alone(search, &marks);
            if resized {
                marks = self.posterior.surest(SMEARED_RIM, most, search)
                    & self.posterior.marks(SMEARED_RIM, |_| CORE, search);
            }
            return impulses::from_marks(search, marks, evidence, resized);
        }
        let mut samples = self.spots(search);
        let count = components::keep_narrow(&mut samples, search.options.size);
        Ok(Found::new(kind, evidence, samples, count))
    }

    fn read_the_rest(&mut self, search: &Search<'_>) -> Result<()> {
        // Dense noise hides from the screen, since it spoils the surroundings too.
        let least = if self.witnesses.are_dense() { 0.0 } else { LEAST_CONTRAST / search.leniency() };
        let mut tiles: Vec<Rect> =
            self.unread.drain(..).filter(|&(contrast, _)| contrast >= least).map(|(_, tile)| tile).collect();
        if !tiles.is_empty() && Shortcut::through(&self.witness_tiles, search).agrees_with(&self.posterior, search)? {
            let shortcut = Shortcut::through(&tiles, search);
            shortcut.take(&mut self.posterior, search)?;
            tiles = shortcut.passed_over;
        }
        self.posterior.read(&tiles, search)
    }

    /// The spots in the tiles that have been read.
    pub fn spots(&self, search: &Search<'_>) -> Array3<bool> {
        // To mend a wide mark wrongly costs more, so it takes greater odds. Among dense spots it is several that touch.
        let per_log_area = f32::from(!self.witnesses.are_dense());
        let rarity = (TRAINED_DENSITY / self.witnesses.density()).ln().clamp(0.0, MOST_RARITY);
        self.posterior.marks(RIM, |mark| CORE + rarity + per_log_area * (mark.area as f32).ln(), search)
    }
}
