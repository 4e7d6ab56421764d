//! Inpaints a page that has only two levels, where a suspect pixel can only be one or the other.

use ndarray::Array3;
use rayon::prelude::*;

use super::workspace::Workspace;
use crate::Image;
use crate::raster::{Levels, Stored, with_planes};
use crate::restore::stats::interpolate;
use crate::restore::tiling::{cover, flat, flat_mut};

/// Sets each unknown sample to the level that prevails around it.
pub fn to_levels(work: &Workspace<'_>, page: Levels) {
    let (source, [side, margin]) = (&work.source, work.plan.tiling());
    let unknown = source.marks(&work.unknown.marked);
    let [black, white] = [page.black, page.white].map(|level| source.levels.on_scale(level));
    cover(unknown, work.region, side, margin).par_iter().for_each(|tile| {
        let window = tile.grown(margin, &source.bounds());
        let mut values = source.read(&window, 0);
        interpolate(&mut values, window.of(unknown));
        values.mapv_inplace(|value| if value > black.midpoint(white) { white } else { black });
        work.paint(source, tile, tile.within(&window).of(values.view()));
    });
}

/// Sets each of the `flipped` samples of `page` to the other level.
pub fn flip(page: &mut Image, flipped: &Array3<bool>, levels: Levels) {
    with_planes!(page.planes_mut(), planes => {
        for (sample, _) in flat_mut(planes).iter_mut().zip(flat(flipped)).filter(|(_, flipped)| **flipped) {
            let was_white = sample.to_f32() > levels.black.midpoint(levels.white);
            *sample = Stored::from_f32(if was_white { levels.black } else { levels.white });
        }
    });
}
