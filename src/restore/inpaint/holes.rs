//! Gives each wide hole in the known samples a tile of its own.
//!
//! Inside a hole nothing pins the estimate down, so two tiles that shared one would not agree, and a seam would show.

use ndarray::{Array2, ArrayView3, s};

use crate::restore::tiling::Rect;

/// A hole larger than this is left to the ordinary tiles, to bound the memory.
const LARGEST_AREA: usize = 1 << 21;
/// So many holes are a texture of noise, not damage.
const MOST_HOLES: usize = 2000;

/// Cuts the holes in `region` out of `tiles`, and adds them whole.
pub fn keep_whole(mut tiles: Vec<Rect>, holes: &[Rect], region: &Rect) -> Vec<Rect> {
    let extent = tiles.iter().fold(region.clone(), |all, tile| all.joined(tile));
    let mut holes: Vec<Rect> = holes.iter().filter(|hole| hole.overlaps(&extent)).cloned().collect();
    for hole in &holes {
        let (cut, untouched): (Vec<_>, Vec<_>) = tiles.into_iter().partition(|tile| tile.overlaps(hole));
        tiles = untouched;
        tiles.extend(cut.iter().flat_map(|tile| tile.without(hole)));
    }
    // The slowest first, so that no thread is left alone with one at the end.
    holes.extend(tiles);
    holes.retain(|tile| tile.overlaps(region));
    holes
}

/// Disjoint rectangles around the holes that are wider than about `margin`, which the tiles see across.
pub fn find(unknown: ArrayView3<'_, bool>, margin: usize) -> Vec<Rect> {
    let ((channels, height, width), side) = (unknown.dim(), margin - margin / 5);
    let bounds = Rect::whole(height, width);
    let block = |(row, column): (usize, usize)| Rect {
        rows: row * side..height.min((row + 1) * side),
        columns: column * side..width.min((column + 1) * side),
    };
    let is_empty = |&place: &(usize, usize)| {
        let Rect { rows, columns } = block(place);
        rows.into_iter().all(|y| columns.clone().all(|x| (0..channels).all(|channel| unknown[[channel, y, x]])))
    };
    // A sliver at the border is too easily empty by chance.
    let [down, across] = [height, width].map(|length| (length / side).max(1));
    let rows = (0..down).filter(|row| unknown.slice(s![0, row * side, ..]).fold(false, |any, &mark| any | mark));
    let seeds: Vec<_> = rows.flat_map(|row| (0..across).map(move |column| (row, column))).filter(is_empty).collect();
    let mut empty = Array2::from_elem((down, across), false);
    seeds.iter().for_each(|&seed| empty[seed] = true);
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
    holes.retain(|hole| hole.area() <= LARGEST_AREA);
    holes.sort_unstable_by_key(Rect::corner);
    holes
}
