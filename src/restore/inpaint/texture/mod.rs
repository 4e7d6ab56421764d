//! Gives wide holes the detail and the grain of their surroundings.
//!
//! The functional's solution has the right tone, but is smooth, and that is what the eye finds. So each hole is cut
//! into *targets*, which are filled from the rim inwards. For each, `search` finds the place nearby that best matches
//! what is already settled around it, and `blend` copies that place's detail onto the tone of the solution.
//!
//! The search is random, but seeded by the target's position. So a target comes out the same in any run that has done
//! the targets it touches, and `layout` knows which those are.

mod blend;
mod layout;
mod probes;
mod search;

use std::collections::HashMap;

use ndarray::{Array2, s};

use super::workspace::Workspace;
use crate::restore::tiling::Rect;
use crate::{Result, Stage};
pub use layout::Layout;
use layout::{SMALLEST_CELL, Target};
use search::{Offset, Search};

/// For each of the smallest cells that has its texture, how far away that was found.
type Offsets = HashMap<[usize; 2], Offset>;

/// Paints the texture of the `targets`, in their order, over the smooth fill on the canvas.
pub fn transfer(work: &Workspace<'_>, targets: &[&Target]) -> Result<()> {
    let Workspace { source, canvas, watch, plan, .. } = work;
    if targets.is_empty() {
        return Ok(());
    }
    // Texture is copied from the picture as it is now, so that no target depends on a distant one.
    let before = canvas.lock().clone();
    let (exemplars, mut offsets) = (source.of(&before), Offsets::new());
    for &target in targets {
        let (pending, inherited) = survey(work, target, &offsets);
        let mut values = source.of(&canvas.lock()).read(&target.patch.within(&canvas.region), 0);
        let search = Search::new(target, &values, &pending, (&exemplars, &canvas.region), &plan.holes.empty);
        let (place, offset) = search.best(&inherited);
        blend::copy_detail(target, &exemplars.read(&place.within(&canvas.region), 0), &pending, &mut values);
        work.paint(source, &target.cell, target.cell.within(&target.patch).of(values.view()));

        let Rect { rows, columns } = target.cell.in_blocks(SMALLEST_CELL);
        offsets.extend(rows.flat_map(|row| columns.clone().map(move |column| ([row, column], offset))));
        watch.report(Stage::Refining, watch.fraction())?;
    }
    Ok(())
}

/// The pixels of the target's patch that still wait for texture, and the offsets of those that have got theirs.
fn survey(work: &Workspace<'_>, target: &Target, offsets: &Offsets) -> (Array2<bool>, Vec<Offset>) {
    let (unknown, patch) = (work.source.marks(&work.unknown.marked), &target.patch);
    let mut inherited = Vec::new();
    let pending = Array2::from_shape_fn((patch.rows.len(), patch.columns.len()), |(y, x)| {
        let (y, x) = (patch.rows.start + y, patch.columns.start + x);
        let is_in_hole = unknown[[0, y, x]]
            && unknown.slice(s![.., y, x]).iter().all(|&unknown| unknown)
            && work.plan.holes.empty.count_near(&Rect::pixel(y, x)) > 0;
        if !is_in_hole {
            return false;
        }
        let done = offsets.get(&[y / SMALLEST_CELL, x / SMALLEST_CELL]);
        inherited.extend(done.copied().filter(|offset| !inherited.contains(offset)));
        done.is_none()
    });
    (pending, inherited)
}
