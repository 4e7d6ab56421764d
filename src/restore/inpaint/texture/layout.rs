//! Cuts the holes into targets, puts those in order, and works out which depend on which.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::restore::inpaint::holes::EmptyBlocks;
use crate::restore::tiling::Rect;

/// The sides of the cells, in pixels. A wide hole gets large ones, which carry over the larger features of a texture.
pub const SMALLEST_CELL: usize = 16;
const LARGEST_CELL: usize = 64;
/// The search reaches at least this many cells beyond a patch.
const LEAST_REACH: usize = 3;
/// It reaches further until no more than this share of its window is hole.
const MOST_HOLE: f32 = 0.3;

/// The part of a hole that lies in one cell of a grid.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    /// Of the grid's cells.
    pub side: usize,
    /// How many cells lie between it and the rim.
    depth: usize,
    /// How many empty blocks its patch has, in thousandths of all.
    emptiness: usize,
    /// What it fills.
    pub cell: Rect,
    /// That and a margin, which is what an exemplar must match.
    pub patch: Rect,
    /// Where the exemplar is looked for.
    pub window: Rect,
}

/// All the targets of a picture, in the order in which they are filled.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Layout(Vec<Target>);

impl Layout {
    pub fn new(empty: &EmptyBlocks, bounds: &Rect) -> Self {
        let mut targets = Vec::new();
        let Rect { rows, columns } = bounds.in_blocks(LARGEST_CELL);
        for place in rows.flat_map(|row| columns.clone().map(move |column| [row, column])) {
            divide(place, LARGEST_CELL, empty, bounds, &mut targets);
        }
        // Ties are broken at random. In reading order, each target of a long scratch would depend on all before it.
        targets.sort_by_key(|own| (Reverse(own.side), own.depth, own.emptiness, own.seed()));
        Self(targets)
    }

    /// The targets in `region`, and those that they depend on.
    pub fn needed_for(&self, region: &Rect) -> Vec<&Target> {
        let mut needed: Vec<&Target> = Vec::new();
        for target in self.0.iter().rev() {
            if target.cell.overlaps(region) || needed.iter().any(|later| later.patch.overlaps(&target.cell)) {
                needed.push(target);
            }
        }
        needed.reverse();
        needed
    }

    /// Where the result may differ from that of the layout `before`, if the smooth fill has `changed` in one place.
    pub fn outdates(&self, before: &Self, changed: &Rect, empty: &EmptyBlocks, bounds: &Rect) -> Rect {
        // A change can empty the block that it lies in, and a window looks at the blocks next to its own.
        let felt = changed.grown(3 * empty.side, bounds);
        let reads_it = |target: &&Target| target.window.overlaps(&felt);
        let mut outdated: Vec<&Rect> = before.0.iter().filter(reads_it).map(|target| &target.cell).collect();
        for target in &self.0 {
            if reads_it(&target) || outdated.iter().any(|cell| cell.overlaps(&target.patch)) {
                outdated.push(&target.cell);
            }
        }
        outdated.into_iter().fold(changed.clone(), |all, cell| all.joined(cell))
    }

    /// The cells of the targets that only one of the two layouts has.
    pub fn differences(&self, other: &Self) -> Vec<Rect> {
        let [own, other] = [self, other].map(|layout| layout.0.iter().collect::<HashSet<_>>());
        own.symmetric_difference(&other).map(|target| target.cell.clone()).collect()
    }
}

/// Adds the target of the cell at `place` in the grid of `side`, or those of its quarters.
fn divide([row, column]: [usize; 2], side: usize, empty: &EmptyBlocks, bounds: &Rect, targets: &mut Vec<Target>) {
    let cell = Rect::pixel(row, column).of_blocks(side, bounds);
    if cell.area() == 0 || empty.count_near(&cell) == 0 {
        return;
    }
    // A cell of this size is used in and next to a hole that is two such cells wide.
    let is_wide = |(down, across): (usize, usize)| {
        let [top, left] = [row + down, column + across].map(|at| at.saturating_sub(2) * side);
        let square = Rect { rows: top..top + 2 * side, columns: left..left + 2 * side };
        bounds.holds(&square) && empty.share(&square) == 1.0
    };
    if side == SMALLEST_CELL || ndarray::indices((4, 4)).into_iter().any(is_wide) {
        targets.push(Target::new(cell, side, empty, bounds));
    } else {
        for (down, across) in ndarray::indices((2, 2)) {
            divide([2 * row + down, 2 * column + across], side / 2, empty, bounds, targets);
        }
    }
}

impl Target {
    fn new(mut cell: Rect, side: usize, empty: &EmptyBlocks, bounds: &Rect) -> Self {
        // Trimmed to the hole, the patch has known pixels on as many sides as it can.
        let has_hole = |rows, columns| empty.count_near(&Rect { rows, columns }) > 0;
        let trimmed = |all: std::ops::Range<usize>, keep: &dyn Fn(usize) -> bool| {
            let mut kept = all.clone().filter(|&at| keep(at));
            kept.next().map_or(all, |first| first..kept.next_back().unwrap_or(first) + 1)
        };
        cell.rows = trimmed(cell.rows.clone(), &|y| has_hole(y..y + 1, cell.columns.clone()));
        cell.columns = trimmed(cell.columns.clone(), &|x| has_hole(cell.rows.clone(), x..x + 1));

        let patch = cell.grown(side * 3 / 8, bounds);
        let first_reach_with = |least: usize, is_enough: &dyn Fn(f32) -> bool| {
            let around = |reach: usize| patch.grown(reach * side, bounds);
            (least..).find(|&reach| is_enough(empty.share(&around(reach))) || around(reach) == *bounds).unwrap_or(least)
        };
        let depth = first_reach_with(0, &|share| share < 1.0);
        let window = patch.grown(side * first_reach_with(LEAST_REACH, &|share| share <= MOST_HOLE), bounds);
        Self { side, depth, emptiness: (1000.0 * empty.share(&patch)) as usize, cell, patch, window }
    }

    /// The share of its patch that is hole.
    pub fn hole_share(&self) -> f32 {
        self.emptiness as f32 / 1000.0
    }

    /// A number that looks random, and depends only on where the target is.
    pub fn seed(&self) -> u64 {
        let corner = self.cell.corner().map(|at| (at as u64).to_le_bytes());
        twox_hash::XxHash64::oneshot(0, corner.as_flattened())
    }
}
