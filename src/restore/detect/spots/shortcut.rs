//! Spares the network a frame whose faults are nearly all lone and stark, as stuck pixels are.
//!
//! A rule takes those, and the network reads only a window around whatever else stands out. The shortcut is first
//! tried on tiles that the network has read whole, and is taken only if it marks the same there.

use ndarray::Array3;
use rayon::prelude::*;

use super::glance::Glance;
use crate::Result;
use crate::restore::detect::finder::Search;
use crate::restore::detect::network::Posterior;
use crate::restore::rect::Rect;

/// It takes so many stark samples, with no exception, to show that they are all faults.
const LEAST_STARK: usize = 100;
/// The share of the network's marks by which the shortcut's may differ.
const MOST_DIFFERING: f32 = 0.01;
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
        let window = |[_, y, x]: [usize; 3]| Rect { rows: y..y + 1, columns: x..x + 1 }.grown(WINDOW, &bounds);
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

    /// Gives `posterior` the log-odds in the tiles that it serves. A spot goes on for as long as they exceed `rim`.
    pub fn take(&self, posterior: &mut Posterior, rim: f32, search: &Search<'_>) -> Result<()> {
        posterior.read(&self.windows, search)?;
        let outgrown = self.outgrown(&posterior.above(rim, search));
        posterior.read(&outgrown, search)?;
        posterior.settle(&self.stark);
        Ok(())
    }

    /// Whether `spots` makes the same of it as of `whole`, for which the network read all of the same tiles.
    pub fn agrees_with(
        &self,
        whole: &Posterior,
        spots: impl Fn(&Posterior) -> Array3<bool>,
        rim: f32,
        search: &Search<'_>,
    ) -> Result<bool> {
        if self.stark.len() < LEAST_STARK {
            return Ok(false);
        }
        let marks = spots(whole);
        if !self.stark.iter().all(|&sample| marks[sample]) {
            return Ok(false);
        }
        let mut trial = Posterior::new(search);
        self.take(&mut trial, rim, search)?;
        let differing = spots(&trial) ^ &marks;
        let count = |marks: &Array3<bool>| {
            self.tiles.iter().map(|tile| tile.of(marks.view()).iter().filter(|&&is| is).count()).sum::<usize>() as f32
        };
        Ok(count(&differing) <= MOST_DIFFERING * count(&marks))
    }

    /// The tiles that must be read whole after all, since a mark runs on to the edge of a window there.
    fn outgrown(&self, marks: &Array3<bool>) -> Vec<Rect> {
        let is_outgrown = |window: &&Rect| {
            let is_edge = |y, x| y == 0 || x == 0 || y + 1 == window.rows.len() || x + 1 == window.columns.len();
            window.of(marks.view()).indexed_iter().any(|((_, y, x), &is)| is && is_edge(y, x))
        };
        let outgrown: Vec<&Rect> = self.windows.iter().filter(is_outgrown).collect();
        self.tiles.iter().filter(|tile| outgrown.iter().any(|window| window.overlaps(tile))).cloned().collect()
    }
}
