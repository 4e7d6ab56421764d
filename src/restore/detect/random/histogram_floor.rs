//! Tells very dense random values by the floor that they put under every local histogram.
//!
//! They leave no flat place to stand out from. But they fill the whole range of values everywhere, and no part of a
//! picture does that evenly, let alone most parts.

use super::thresholds::{FEWEST_CELLS, FLOOR, MOST_CELLS};
use crate::restore::detect::survey::Survey;
use crate::restore::tiling::flat;

const CELL_SIDE: usize = 24;
const SAMPLES: usize = 1 << 16;
const BINS: usize = 8;

pub fn are_very_dense(survey: &Survey<'_>) -> bool {
    let cells = survey.cells(CELL_SIDE, SAMPLES);
    let has_floor = |samples: &[f32]| {
        let mut counts = [0_u16; BINS];
        samples.iter().for_each(|sample| counts[((sample * BINS as f32 / 256.0) as usize).min(BINS - 1)] += 1);
        counts.iter().all(|&count| f32::from(count) * BINS as f32 >= FLOOR * samples.len() as f32)
    };
    let in_cell = |cell| flat(&survey.picture.read(cell, 0)).chunks(cell.area()).all(has_floor);
    cells.len() >= FEWEST_CELLS
        && cells.iter().filter(|cell| in_cell(cell)).count() as f32 >= MOST_CELLS * cells.len() as f32
}
