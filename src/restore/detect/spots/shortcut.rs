//! Spares the network a frame whose faults are nearly all lone and stark, as stuck pixels are.
//!
//! A rule takes those, and the network reads only a window around whatever else stands out. The shortcut is first
//! tried on tiles that the network has read whole, and is taken only if it marks the same there.

use rayon::prelude::*;

use super::glance::Glance;
use crate::Result;
use crate::restore::detect::finder::{Search, count_marked};
use crate::restore::detect::network::Posterior;
use crate::restore::rect::Rect;

/// It takes so many stark samples, with no exception, to show that they are all faults.
const LEAST_STARK: usize = 100;
/// The share of the network's marks by which the shortcut's may differ.
const MOST_DIFFERING: f32 = 0.01;
/// The log-odds of a mark that counts in that comparison.
const SURE: f32 = 0.5;
/// How far a window reaches from a doubtful sample.
const WINDOW: usize = 4;
/// More doubtful samples in a tile may be parts of one thing, which the network must see whole.
const MOST_WINDOWS: usize = 4;

#[derive(Default)]
pub(super) struct Shortcut {
    tiles: Vec<Rect>,
    /// The faults that need no network, by channel, row and column.
    stark: Vec<[usize; 3]>,
    /// What the network must still read.
    windows: Vec<Rect>,
    /// The tiles that it does not serve.
    pub passed_over: Vec<Rect>,
}

impl Shortcut {
    pub fn through(tiles: &[Rect], search: &Search<'_>) -> Self {
        let glances: Vec<Glance> = tiles.par_iter().map(|tile| Glance::at(tile, search)).collect();
        let (mut shortcut, bounds) = (Self::default(), search.survey.picture.bounds());
        let window = |[_, y, x]: [usize; 3]| Rect::pixel(y, x).grown(WINDOW, &bounds);
        for (tile, glance) in tiles.iter().cloned().zip(glances) {
            if glance.doubtful.len() <= MOST_WINDOWS {
                shortcut.tiles.push(tile);
                shortcut.stark.extend(glance.stark);
                shortcut.windows.extend(glance.doubtful.into_iter().map(window));
            } else {
                shortcut.passed_over.push(tile);
            }
        }
        shortcut
    }

    /// Gives `posterior` the log-odds in the tiles that it serves.
    pub fn take(&self, posterior: &mut Posterior, search: &Search<'_>) -> Result<()> {
        posterior.read(&self.windows, search)?;
        // A mark that runs on to the edge of its window may go further, so its tile is read whole after all.
        let is_outgrown = |window: &&Rect| {
            let is_edge = |y, x| y == 0 || x == 0 || y + 1 == window.rows.len() || x + 1 == window.columns.len();
            posterior.above_in(window, 0.0, search).indexed_iter().any(|((_, y, x), &is)| is && is_edge(y, x))
        };
        let outgrown: Vec<&Rect> = self.windows.iter().filter(is_outgrown).collect();
        let tiles = self.tiles.iter().filter(|tile| outgrown.iter().any(|window| window.overlaps(tile)));
        posterior.read(&tiles.cloned().collect::<Vec<_>>(), search)?;
        posterior.settle(&self.stark);
        Ok(())
    }

    /// Whether it leads to the same marks as `whole`, for which the network read all of the same tiles.
    pub fn agrees_with(&self, whole: &Posterior, search: &Search<'_>) -> Result<bool> {
        if self.stark.len() < LEAST_STARK {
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
        Ok(self.stark.iter().all(is_fault) && differing as f32 <= MOST_DIFFERING * marked as f32)
    }
}
