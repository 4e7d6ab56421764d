//! The slowly varying level of a plane, which stars, dust and other small things do not move.

use ndarray::Array2;

use super::quantile::median;
use crate::restore::tiling::Rect;

/// Each cell's median is taken from about so many rows and columns of it.
const SAMPLED: usize = 8;

/// The medians of cells, interpolated linearly between their centres.
pub struct Background {
    medians: Array2<f32>,
    rows: Vec<Between>,
    columns: Vec<Between>,
}

/// The two nearest cells, and the share of the way from one to the other.
type Between = (usize, usize, f32);

impl Background {
    /// Of a plane with this `sample` at each [row, column], in cells of at most `side`.
    pub fn of((height, width): (usize, usize), side: usize, sample: impl Fn([usize; 2]) -> f32) -> Self {
        let (down, across, step) = (height.div_ceil(side), width.div_ceil(side), side.div_ceil(SAMPLED));
        let of_cell = |Rect { rows, columns }: &Rect| {
            let in_row = |row| columns.clone().step_by(step).map(move |column| [row, column]);
            median(rows.clone().step_by(step).flat_map(in_row).map(&sample))
        };
        let cells = Rect::whole(height, width).cells(side);
        let medians = Array2::from_shape_fn((down, across), |(row, column)| of_cell(&cells[row * across + column]));
        Self { medians, rows: between_centres(height, down), columns: between_centres(width, across) }
    }

    pub fn along(&self, row: usize) -> impl Iterator<Item = f32> {
        let (above, below, share) = self.rows[row];
        let pairs = self.medians.row(above).into_iter().zip(self.medians.row(below));
        let centres: Vec<f32> = pairs.map(|(&above, &below)| blend(above, below, share)).collect();
        self.columns.iter().map(move |&(left, right, share)| blend(centres[left], centres[right], share))
    }

    /// `plane` less its background.
    pub fn taken_from(mut plane: Array2<f32>, side: usize) -> Array2<f32> {
        let background = Self::of(plane.dim(), side, |at| plane[at]);
        for (index, mut row) in plane.outer_iter_mut().enumerate() {
            row.iter_mut().zip(background.along(index)).for_each(|(value, level)| *value -= level);
        }
        plane
    }
}

/// For each place along a line of equal `cells`.
fn between_centres(length: usize, cells: usize) -> Vec<Between> {
    let locate = |place: usize| {
        let position = (place as f32 + 0.5) * cells as f32 / length as f32 - 0.5;
        let before = (position as usize).min(cells.saturating_sub(2));
        (before, (before + 1).min(cells - 1), position - before as f32)
    };
    (0..length).map(locate).collect()
}

/// The value that lies `share` of the way from `a` to `b`.
pub fn blend(a: f32, b: f32, share: f32) -> f32 {
    a + (b - a) * share
}
