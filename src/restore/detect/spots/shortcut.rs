//! Spares the network a frame whose faults are nearly all lone and stark, as stuck pixels are.
//!
//! A rule takes those, and the network reads only a window around whatever else stands out. The shortcut is first
//! tried on tiles that the network has read whole, and is taken only if it would have marked the same there.

use ndarray::Array3;
use rayon::prelude::*;

use super::glance::Glance;
use crate::restore::detect::finder::{Search, count_marked};
use crate::restore::rect::Rect;

/// It takes so many stark samples, with no exception, to show that they are all faults.
const LEAST_STARK: usize = 100;
/// The share of the network's marks that the shortcut may miss.
const MOST_MISSED: f32 = 0.01;
/// How far a window reaches from a doubtful sample.
const WINDOW: usize = 4;
/// More doubtful samples in a tile may be parts of one thing, which the network must see whole.
const MOST_WINDOWS: usize = 4;

pub(super) struct Shortcut {
    /// The faults that need no network, by channel, row and column.
    pub stark: Vec<[usize; 3]>,
    /// What the network must still read.
    pub windows: Vec<Rect>,
}

impl Shortcut {
    pub fn through(tiles: &[Rect], search: &Search<'_>) -> Self {
        let glances: Vec<Glance> = tiles.par_iter().map(|tile| Glance::at(tile, search)).collect();
        let (mut stark, mut windows, bounds) = (Vec::new(), Vec::new(), search.survey.picture.bounds());
        let window = |[_, y, x]: [usize; 3]| Rect { rows: y..y + 1, columns: x..x + 1 }.grown(WINDOW, &bounds);
        for (tile, glance) in tiles.iter().zip(glances) {
            if glance.doubtful.len() <= MOST_WINDOWS {
                stark.extend(glance.stark);
                windows.extend(glance.doubtful.into_iter().map(window));
            } else {
                windows.push(tile.clone());
            }
        }
        Self { stark, windows }
    }

    /// Whether it leads to the `marks` that the network made in the same tiles.
    pub fn agrees_with(&self, marks: impl FnOnce() -> Array3<bool>) -> bool {
        if self.stark.len() < LEAST_STARK {
            return false;
        }
        let mut marks = marks();
        let (marked, all_are_faults) = (count_marked(&marks), self.stark.iter().all(|&sample| marks[sample]));
        self.stark.iter().for_each(|&sample| marks[sample] = false);
        self.windows.iter().for_each(|window| window.of_mut(&mut marks).fill(false));
        all_are_faults && count_marked(&marks) as f32 <= MOST_MISSED * marked as f32
    }

    /// The `tiles` that must be read whole after all, since a mark runs on to the rim of a window there.
    pub fn outgrown(&self, tiles: &[Rect], mut marks: Array3<bool>) -> Vec<Rect> {
        self.stark.iter().for_each(|&sample| marks[sample] = false);
        let is_outgrown = |window: &&Rect| {
            let is_rim = |y, x| y == 0 || x == 0 || y + 1 == window.rows.len() || x + 1 == window.columns.len();
            !tiles.contains(window) && window.of(marks.view()).indexed_iter().any(|((_, y, x), &is)| is && is_rim(y, x))
        };
        let outgrown: Vec<&Rect> = self.windows.iter().filter(is_outgrown).collect();
        tiles.iter().filter(|tile| outgrown.iter().any(|window| window.overlaps(tile))).cloned().collect()
    }
}
