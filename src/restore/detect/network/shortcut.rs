//! Spares the network a frame whose faults are nearly all isolated samples, as stuck pixels are.
//!
//! A rule takes those, and the network reads only a window around whatever else stands out. The shortcut is first
//! tried on tiles that the network has read whole, and is taken only if it marks the same there.

use rayon::prelude::*;

use super::posterior::Posterior;
use super::reading::read_into;
use super::sharp::SharpSamples;
use super::thresholds::{FEWEST_ISOLATED, MOST_DIFFERING, MOST_WINDOWS};
use crate::Result;
use crate::raster::count_marked;
use crate::restore::detect::finder::Search;
use crate::restore::tiling::Rect;

/// The log-odds of a mark that counts in that comparison.
const SURE: f32 = 0.5;
/// How far a window reaches from an ambiguous sample.
const WINDOW: usize = 4;

#[derive(Default)]
pub struct Shortcut {
    tiles: Vec<Rect>,
    /// The faults that need no network, by channel, row and column.
    isolated: Vec<[usize; 3]>,
    /// What the network must still read.
    windows: Vec<Rect>,
    /// The tiles that it does not serve.
    pub passed_over: Vec<Rect>,
}

impl Shortcut {
    pub fn through(tiles: &[Rect], search: &Search<'_>) -> Self {
        let in_tiles: Vec<SharpSamples> = tiles.par_iter().map(|tile| SharpSamples::at(tile, search)).collect();
        let (mut shortcut, bounds) = (Self::default(), search.survey.picture.bounds());
        let window = |[_, y, x]: [usize; 3]| Rect::pixel(y, x).grown(WINDOW, &bounds);
        for (tile, sharp) in tiles.iter().cloned().zip(in_tiles) {
            if sharp.ambiguous.len() <= MOST_WINDOWS {
                shortcut.tiles.push(tile);
                shortcut.isolated.extend(sharp.isolated);
                shortcut.windows.extend(sharp.ambiguous.into_iter().map(window));
            } else {
                shortcut.passed_over.push(tile);
            }
        }
        shortcut
    }

    /// Gives `posterior` the log-odds in the tiles that it serves.
    pub fn take(&self, posterior: &mut Posterior, search: &Search<'_>) -> Result<()> {
        read_into(posterior, &self.windows, search)?;
        // A mark that runs on to the edge of its window may go further, so its tile is read whole after all.
        let is_outgrown = |window: &&Rect| {
            let is_edge = |y, x| y == 0 || x == 0 || y + 1 == window.rows.len() || x + 1 == window.columns.len();
            posterior.above_in(window, 0.0, search).indexed_iter().any(|((_, y, x), &is)| is && is_edge(y, x))
        };
        let outgrown: Vec<&Rect> = self.windows.iter().filter(is_outgrown).collect();
        let tiles = self.tiles.iter().filter(|tile| outgrown.iter().any(|window| window.overlaps(tile)));
        read_into(posterior, &tiles.cloned().collect::<Vec<_>>(), search)?;
        posterior.take_for_certain(&self.isolated);
        Ok(())
    }

    /// Whether it leads to the same marks as `whole`, for which the network read all of the same tiles.
    pub fn agrees_with(&self, whole: &Posterior, search: &Search<'_>) -> Result<bool> {
        if self.isolated.len() < FEWEST_ISOLATED {
            return Ok(false);
        }
        let mut trial = Posterior::new(search);
        self.take(&mut trial, search)?;
        let (mut marked, mut differing) = (0, 0);
        for tile in &self.tiles {
            let [expected, found] = [whole, &trial].map(|posterior| posterior.above_in(tile, SURE, search));
            marked += count_marked(&expected);
            differing += count_marked(&(expected ^ found));
        }
        let is_fault =
            |&[channel, y, x]: &[usize; 3]| whole.above_in(&Rect::pixel(y, x), SURE, search)[[channel, 0, 0]];
        Ok(self.isolated.iter().all(is_fault) && differing as f32 <= MOST_DIFFERING * marked as f32)
    }
}
