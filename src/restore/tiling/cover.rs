//! Cuts the work into tiles that cover G and little else, so that the cost follows the noise.

use ndarray::ArrayView3;
use rayon::prelude::*;

use super::rect::Rect;

/// What starting a tile costs, in pixels' worth of work.
const TILE_OVERHEAD: usize = 200;

/// Disjoint rectangles with sides of at most `side` that cover every suspect in `region`, and are the same whatever
/// the region. Each will be read with `margin`.
pub fn cover(suspects: ArrayView3<'_, bool>, region: &Rect, side: usize, margin: usize) -> Vec<Rect> {
    let (_, height, width) = suspects.dim();
    let cover_cell = |cell: Rect| {
        let too_many = 2 * cell.area() / cost(&Rect::whole(1, 1), margin) + 1;
        match few_suspects(suspects, &cell, too_many) {
            Some(mut pixels) => cheapest_cover(&mut pixels, margin).0,
            None => vec![cell],
        }
    };
    let cells = Rect::whole(height, width).cells(side).into_iter().filter(|cell| cell.overlaps(region));
    cells.collect::<Vec<_>>().into_par_iter().flat_map_iter(cover_cell).filter(|tile| tile.overlaps(region)).collect()
}

fn cost(tile: &Rect, margin: usize) -> usize {
    TILE_OVERHEAD + (tile.rows.len() + 2 * margin) * (tile.columns.len() + 2 * margin)
}

/// The [row, column] of each suspect in `cell`, unless there are too many.
fn few_suspects(suspects: ArrayView3<'_, bool>, cell: &Rect, too_many: usize) -> Option<Vec<[usize; 2]>> {
    let mut pixels = Vec::new();
    for plane in cell.of(suspects).outer_iter() {
        for (row, marks) in cell.rows.clone().zip(plane.outer_iter()) {
            if marks.fold(false, |any, &mark| any | mark) {
                pixels.extend(
                    cell.columns.clone().zip(marks).filter(|(_, mark)| **mark).map(|(column, _)| [row, column]),
                );
            }
            if pixels.len() > too_many {
                return None;
            }
        }
    }
    Some(pixels)
}

/// The bounding box of `pixels`, or the covers of its two halves if they cost less; and that cost.
fn cheapest_cover(pixels: &mut [[usize; 2]], margin: usize) -> (Vec<Rect>, usize) {
    let extent = |axis: usize| {
        let along = pixels.iter().map(|pixel| pixel[axis]);
        Some(along.clone().min()?..along.max()? + 1)
    };
    let (Some(rows), Some(columns)) = (extent(0), extent(1)) else { return (Vec::new(), 0) };
    let (axis, longer) = if rows.len() > columns.len() { (0, &rows) } else { (1, &columns) };
    let (middle, divisible) = (longer.start + longer.len() / 2, longer.len() > margin.max(1));
    let bounds = Rect { rows, columns };
    let whole_cost = cost(&bounds, margin);
    if divisible {
        pixels.sort_unstable_by_key(|pixel| pixel[axis]);
        let (first, second) = pixels.split_at_mut(pixels.partition_point(|pixel| pixel[axis] < middle));
        let ((mut tiles, first_cost), (more, second_cost)) =
            (cheapest_cover(first, margin), cheapest_cover(second, margin));
        if first_cost + second_cost < whole_cost {
            tiles.extend(more);
            return (tiles, first_cost + second_cost);
        }
    }
    (vec![bounds], whole_cost)
}
