//! The network's reading of a picture: first a few tiles for evidence, and the rest only if there is something to remove.

use ndarray::Array3;
use rayon::prelude::*;

use super::peaks::Peaks;
use super::posterior::Posterior;
use super::reading::{self, Reading, TILE_SIDE};
use super::screen;
use super::sharp::SharpSamples;
use super::shortcut::Shortcut;
use super::thresholds::{FIRST_TILES, LEAST_CONTRAST};
use crate::Result;
use crate::restore::detect::finder::{Found, Search};
use crate::restore::tiling::Rect;

pub struct Scan {
    pub posterior: Posterior,
    pub peaks: Peaks,
    pub first_tiles: Vec<Rect>,
    /// The log-odds of dust in each of those.
    pub dust: Vec<Array3<u8>>,
    /// The tiles that are still to be read, each with its contrast.
    unread: Vec<(f32, Rect)>,
}

impl Scan {
    /// Peaks beside the `known` faults are no evidence. With `only_coloured`, nor are those that show in all channels.
    pub fn begin(search: &Search<'_>, known: &[&Found], only_coloured: bool) -> Result<Self> {
        let (mut tiles, mut unread) = (search.survey.orientation.cells(TILE_SIDE), Vec::new());
        if tiles.len() > FIRST_TILES {
            unread = screen::contrasts(&search.survey, tiles);
            unread.sort_by(|a, b| b.0.total_cmp(&a.0));
            tiles = unread.drain(..FIRST_TILES).map(|(_, tile)| tile).collect();
        }
        let digest = |reading: &Reading| {
            (reading.outliers(search), reading.dust(search), Peaks::of(reading, search, known, only_coloured))
        };
        let (log_odds, dust, peaks): (Vec<_>, _, Vec<_>) = reading::read(search, &tiles, digest)?.into_iter().collect();
        let mut posterior = Posterior::new(search);
        posterior.place(&tiles, &log_odds);
        Ok(Self {
            posterior,
            peaks: peaks.into_iter().fold(Peaks::default(), Peaks::and),
            first_tiles: tiles,
            dust,
            unread,
        })
    }

    pub fn read_the_rest(&mut self, search: &Search<'_>) -> Result<()> {
        // Dense noise has little contrast, since it spoils the surroundings of each sample too.
        let least = if self.peaks.are_dense() { 0.0 } else { LEAST_CONTRAST / search.leniency() };
        let mut tiles: Vec<Rect> =
            self.unread.drain(..).filter(|&(contrast, _)| contrast >= least).map(|(_, tile)| tile).collect();
        // The network misses faults of shapes that it never saw, such as a track that runs down a column to the border.
        let unblurred =
            self.first_tiles.par_iter().chain(&tiles).flat_map_iter(|tile| SharpSamples::at(tile, search).unblurred);
        let unblurred: Vec<_> = unblurred.collect();
        if !tiles.is_empty() && Shortcut::through(&self.first_tiles, search).agrees_with(&self.posterior, search)? {
            let shortcut = Shortcut::through(&tiles, search);
            shortcut.take(&mut self.posterior, search)?;
            tiles = shortcut.passed_over;
        }
        self.posterior.take_for_certain(&unblurred);
        reading::read_into(&mut self.posterior, &tiles, search)
    }
}
