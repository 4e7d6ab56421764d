//! A map of the holes: the blocks of the picture in which no sample is known.

use ndarray::{Array2, ArrayView3, s};
use rayon::prelude::*;

use crate::restore::tiling::{Rect, flat};

/// Fewer rows of blocks are not worth waking another thread for.
const ROWS_SHARED_FROM: usize = 64;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct EmptyBlocks {
    /// In pixels. The last block of a row or a column also stands for the sliver that is left at the border.
    pub side: usize,
    /// The [row, column] of each, in reading order.
    pub places: Vec<[usize; 2]>,
    /// A summed-area table: how many lie above and left of each corner. Without any, it has no entries.
    sums: Array2<u32>,
}

impl EmptyBlocks {
    pub fn find(unknown: ArrayView3<'_, bool>, side: usize) -> Self {
        // A sliver at the border is too easily empty by chance.
        let [down, across] = [unknown.dim().1, unknown.dim().2].map(|length| (length / side).max(1));
        let rows = (0..down).into_par_iter().with_min_len(ROWS_SHARED_FROM);
        let places: Vec<_> = rows.flat_map_iter(|row| empty_in_row(unknown, row, side, across)).collect();
        if places.is_empty() {
            return Self { side, ..Self::default() };
        }
        let mut sums = Array2::zeros((down + 1, across + 1));
        places.iter().for_each(|[row, column]| sums[[row + 1, column + 1]] = 1);
        for axis in [0, 1] {
            sums.accumulate_axis_inplace(ndarray::Axis(axis), |before, sum| *sum += before);
        }
        Self { side, places, sums }
    }

    /// The whole picture, counted in blocks.
    pub fn grid(&self) -> Rect {
        Rect::whole(self.sums.nrows().saturating_sub(1), self.sums.ncols().saturating_sub(1))
    }

    /// The blocks that `pixels` touch.
    pub fn under(&self, pixels: &Rect) -> Rect {
        let (Rect { rows, columns }, grid) = (pixels.in_blocks(self.side), self.grid());
        let clip = |own: std::ops::Range<usize>, end: usize| own.start.min(end.saturating_sub(1))..own.end.min(end);
        Rect { rows: clip(rows, grid.rows.end), columns: clip(columns, grid.columns.end) }
    }

    /// The pixels that the block at `place` stands for, in a picture of these `bounds`.
    pub fn pixels_of(&self, [row, column]: [usize; 2], bounds: &Rect) -> Rect {
        let along =
            |at: usize, blocks: usize, end| at * self.side..if at + 1 == blocks { end } else { (at + 1) * self.side };
        let grid = self.grid();
        Rect {
            rows: along(row, grid.rows.end, bounds.rows.end),
            columns: along(column, grid.columns.end, bounds.columns.end),
        }
    }

    /// How many of `blocks` are empty.
    pub fn count(&self, blocks: &Rect) -> usize {
        let Rect { rows, columns } = blocks;
        let sum = |row, column| self.sums.get((row, column)).map_or(0, |&sum| sum as usize);
        sum(rows.end, columns.end) + sum(rows.start, columns.start)
            - (sum(rows.start, columns.end) + sum(rows.end, columns.start))
    }

    /// The share of the blocks under `pixels` that are empty.
    pub fn share(&self, pixels: &Rect) -> f32 {
        let blocks = self.under(pixels);
        self.count(&blocks) as f32 / blocks.area().max(1) as f32
    }

    /// How many are under `pixels` or next to those. A hole's rim lies in blocks that are not quite empty themselves.
    pub fn count_near(&self, pixels: &Rect) -> usize {
        self.count(&self.under(pixels).grown(1, &self.grid()))
    }

    /// Whether the block at `place` and all within `reach` blocks of it are empty.
    pub fn is_deep(&self, [row, column]: [usize; 2], reach: usize) -> bool {
        let around = Rect::pixel(row, column).grown(reach, &self.grid());
        self.count(&around) == around.area()
    }
}

/// The places of the empty ones among so many `blocks` of one `row`.
fn empty_in_row(unknown: ArrayView3<'_, bool>, row: usize, side: usize, blocks: usize) -> Vec<[usize; 2]> {
    let (_, height, width) = unknown.dim();
    let mut all_the_way_down = vec![true; width];
    for marks in unknown.slice(s![.., row * side..height.min((row + 1) * side), ..]).rows() {
        all_the_way_down.iter_mut().zip(flat(&marks)).for_each(|(all, &own)| *all &= own);
        if !all_the_way_down.iter().fold(false, |any, &all| any | all) {
            return Vec::new();
        }
    }
    let is_empty = |(_, columns): &(usize, &[bool])| columns.iter().all(|&all| all);
    (0..blocks).zip(all_the_way_down.chunks(side)).filter(is_empty).map(|(column, _)| [row, column]).collect()
}
