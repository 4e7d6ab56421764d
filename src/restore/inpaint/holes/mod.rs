//! Finds the wide holes in the known samples, and makes sure that no seam shows in them.
//!
//! Inside a hole nothing pins the estimate down, so two tiles that shared one would not agree. A hole therefore gets a
//! tile of its own. Where it is too large for that, its interior is solved on a `coarse` copy, and the tiles agree
//! because they all take that solution as known.

mod blocks;
mod coarse;

use std::collections::BTreeSet;

use ndarray::ArrayView3;

use crate::restore::tiling::Rect;
pub use blocks::EmptyBlocks;
pub use coarse::CoarseSolution;

/// A hole larger than this is shared between the ordinary tiles, to bound the memory.
const LARGEST_AREA: usize = 1 << 21;
/// So many holes are a texture of noise, not damage.
const MOST_HOLES: usize = 2000;
/// The interior of a hole is what lies at least this many pixels from every known sample.
const RIM_WIDTH: usize = 12;
/// The margin of a tile that has a part of a hole. It must see across the rim.
pub const SHARED_MARGIN: usize = 2 * RIM_WIDTH;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Holes {
    pub empty: EmptyBlocks,
    /// Disjoint rectangles around the holes that get a tile of their own.
    pub tiles: Vec<Rect>,
    /// Whether any hole gets none.
    pub are_shared: bool,
    pub interiors: Vec<Interior>,
}

/// The connected interior of a hole.
#[derive(Clone, Debug, PartialEq)]
pub struct Interior {
    blocks: Vec<Rect>,
    /// The pixels that its solution is made from: its own, the rim, and known ones all around.
    pub window: Rect,
}

impl Holes {
    /// The holes that are wider than about `margin`, which the tiles see across.
    pub fn find(unknown: ArrayView3<'_, bool>, margin: usize) -> Self {
        let ((_, height, width), side) = (unknown.dim(), margin - margin / 5);
        let (bounds, empty) = (Rect::whole(height, width), EmptyBlocks::find(unknown, side));
        let around = |blocks: &[[usize; 2]], margin: usize| {
            let extent = blocks.iter().map(|&[row, column]| Rect::pixel(row, column)).reduce(|a, b| a.joined(&b));
            extent.map(|extent| extent.of_blocks(side, &bounds).grown(margin, &bounds))
        };
        let mut tiles = merged(connected(&empty.places).filter_map(|blocks| around(&blocks, 2 * side)));
        let all = tiles.len();
        tiles.retain(|tile| tile.area() <= LARGEST_AREA);
        tiles.sort_unstable_by_key(Rect::corner);
        let are_shared = tiles.len() < all || (all == 0 && !empty.places.is_empty());

        let reach = RIM_WIDTH.div_ceil(side);
        let deep: Vec<_> = empty.places.iter().copied().filter(|&place| empty.is_deep(place, reach)).collect();
        let interior = |places: Vec<_>| {
            let blocks = places.iter().map(|&place| empty.pixels_of(place, &bounds)).collect();
            Some(Interior { blocks, window: around(&places, (2 * reach + 2) * side)? })
        };
        Self { interiors: connected(&deep).filter_map(interior).collect(), empty, tiles, are_shared }
    }

    /// Cuts the holes in `region` out of `tiles`, and adds them whole.
    pub fn keep_whole(&self, mut tiles: Vec<Rect>, region: &Rect) -> Vec<Rect> {
        let extent = tiles.iter().fold(region.clone(), |all, tile| all.joined(tile));
        let mut holes: Vec<Rect> = self.tiles.iter().filter(|hole| hole.overlaps(&extent)).cloned().collect();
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

    /// Whether `tile` has only a part of some hole.
    pub fn cuts_one(&self, tile: &Rect) -> bool {
        self.are_shared && self.empty.share(tile) > 0.0 && !self.tiles.contains(tile)
    }

    /// Where the solution may differ from that for the holes `before`, if G has changed only inside `touched`.
    pub fn outdates(&self, before: &Self, touched: &[Rect]) -> Vec<Rect> {
        let mut changed = touched.to_vec();
        for [own, other] in [[self, before], [before, self]] {
            changed.extend(own.tiles.iter().filter(|tile| !other.tiles.contains(tile)).cloned());
            let windows = own.interiors.iter().map(|interior| &interior.window);
            changed.extend(windows.filter(|window| touched.iter().any(|rect| rect.overlaps(window))).cloned());
        }
        changed
    }
}

/// The groups of `places` that touch along a side.
fn connected(places: &[[usize; 2]]) -> impl Iterator<Item = Vec<[usize; 2]>> + use<> {
    let mut left: BTreeSet<_> = places.iter().copied().collect();
    std::iter::from_fn(move || {
        let (mut group, mut visited) = (vec![left.pop_first()?], 0);
        while let Some(&[y, x]) = group.get(visited) {
            let beside = [[y.wrapping_sub(1), x], [y + 1, x], [y, x.wrapping_sub(1)], [y, x + 1]];
            group.extend(beside.into_iter().filter(|place| left.remove(place)));
            visited += 1;
        }
        Some(group)
    })
}

/// Joins the rectangles that overlap. Gives none if too many are left.
fn merged(rectangles: impl Iterator<Item = Rect>) -> Vec<Rect> {
    let mut disjoint: Vec<Rect> = Vec::new();
    for mut rect in rectangles {
        while let Some(index) = disjoint.iter().position(|other| other.overlaps(&rect)) {
            rect = rect.joined(&disjoint.swap_remove(index));
        }
        disjoint.push(rect);
        if disjoint.len() > MOST_HOLES {
            return Vec::new();
        }
    }
    disjoint
}
