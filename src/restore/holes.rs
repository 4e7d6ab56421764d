//! Gives each wide hole in the known samples a tile of its own.
//!
//! Inside a hole nothing pins the estimate down, so two tiles that shared one would not agree, and a seam would show.

use ndarray::{Array2, ArrayView3};

use super::rect::Rect;

/// A hole larger than this is left to the ordinary tiles, to bound the memory.
const LARGEST_AREA: usize = 1 << 21;
/// So many holes are a texture of noise, not damage.
const MOST_HOLES: usize = 2000;

/// Cuts the holes out of `tiles`, and adds them whole. A hole is wider than about `margin`, which the tiles see across.
pub(super) fn keep_whole(mut tiles: Vec<Rect>, unknown: ArrayView3<'_, bool>, margin: usize) -> Vec<Rect> {
    let mut holes = find(unknown, margin - margin / 5);
    holes.retain(|hole| hole.area() <= LARGEST_AREA);
    for hole in &holes {
        let (cut, untouched): (Vec<_>, Vec<_>) = tiles.into_iter().partition(|tile| tile.overlaps(hole));
        tiles = untouched;
        tiles.extend(cut.iter().flat_map(|tile| tile.without(hole)));
    }
    // The slowest first, so that no thread is left alone with one at the end.
    holes.extend(tiles);
    holes
}

/// Disjoint rectangles around the connected groups of blocks that hold no known sample.
fn find(unknown: ArrayView3<'_, bool>, side: usize) -> Vec<Rect> {
    let (channels, height, width) = unknown.dim();
    let bounds = Rect::whole(height, width);
    let block = |(row, column): (usize, usize)| Rect {
        rows: row * side..height.min((row + 1) * side),
        columns: column * side..width.min((column + 1) * side),
    };
    let mut empty = Array2::from_shape_fn((height.div_ceil(side), width.div_ceil(side)), |place| {
        let Rect { rows, columns } = block(place);
        // A sliver at the border is too easily empty by chance.
        let whole = rows.len() == side.min(height) && columns.len() == side.min(width);
        whole
            && rows.into_iter().all(|y| columns.clone().all(|x| (0..channels).all(|channel| unknown[[channel, y, x]])))
    });
    let seeds: Vec<_> = empty.indexed_iter().filter_map(|(place, &empty)| empty.then_some(place)).collect();
    let mut holes: Vec<Rect> = Vec::new();
    for seed in seeds {
        let (mut pending, mut extent) = (vec![seed], None::<Rect>);
        while let Some((row, column)) = pending.pop() {
            if empty.get_mut((row, column)).is_some_and(std::mem::take) {
                extent = Some(extent.unwrap_or(block(seed)).joined(&block((row, column))));
                pending.extend([
                    (row.wrapping_sub(1), column),
                    (row + 1, column),
                    (row, column.wrapping_sub(1)),
                    (row, column + 1),
                ]);
            }
        }
        let Some(mut hole) = extent.map(|extent| extent.grown(2 * side, &bounds)) else { continue };
        while let Some(index) = holes.iter().position(|other| other.overlaps(&hole)) {
            hole = hole.joined(&holes.swap_remove(index));
        }
        holes.push(hole);
        if holes.len() > MOST_HOLES {
            return Vec::new();
        }
    }
    holes
}
