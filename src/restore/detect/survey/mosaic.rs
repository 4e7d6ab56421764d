//! Tells a Bayer mosaic by its checkerboard.
//!
//! The two greens of a 2×2 block lie on one diagonal, and red and blue on the other. So the difference between the
//! diagonals keeps its sign from block to block, however far apart. In any other picture that sign is random.

use super::Pose;
use crate::Image;
use crate::raster::Levels;
use crate::restore::channels::Channels;

/// How far apart the blocks lie that are compared: beyond the reach of texture, but within that of a colour.
const APART: usize = 10;
const FEWEST_PAIRS: i32 = 400;
/// The least correlation of the signs.
const COHERENCE: f32 = 0.3;

pub(super) fn shows_in(image: &Image) -> bool {
    let picture = Channels::all(image, Levels { black: 0.0, white: 255.0 });
    let (mut agreement, mut pairs) = (0, 0);
    for cell in Pose::as_stored(&picture).spread_cells(&picture, 32, 1 << 15) {
        let samples = picture.read_as(&cell, 0, |sample| sample);
        let diagonals = |y: usize, x: usize| {
            let difference =
                (samples[[0, y, x]] - samples[[0, y, x + 1]]) - (samples[[0, y + 1, x]] - samples[[0, y + 1, x + 1]]);
            i32::from(difference > 0.0) - i32::from(difference < 0.0)
        };
        for y in (0..cell.rows.len().saturating_sub(APART + 1)).step_by(2) {
            for x in (0..cell.columns.len().saturating_sub(APART + 1)).step_by(2) {
                agreement += diagonals(y, x) * (diagonals(y + APART, x) + diagonals(y, x + APART));
                pairs += 2;
            }
        }
    }
    pairs >= FEWEST_PAIRS && agreement as f32 > COHERENCE * pairs as f32
}
