//! Mends a page that has only two levels, where a suspect pixel can only be one or the other.

use rayon::prelude::*;

use super::fill::fill;
use super::job::Job;
use super::tiles;
use crate::raster::Levels;

pub(super) const TILE_SIDE: usize = 256;
pub(super) const MARGIN: usize = 16;

/// Sets each unknown sample to the level that prevails around it.
pub(super) fn to_levels(job: &Job<'_>, page: Levels) {
    let source = &job.source;
    let unknown = source.marks(&job.unknown.marked);
    let [black, white] = [page.black, page.white].map(|level| source.levels.on_scale(level));
    tiles::cover(unknown, job.region, TILE_SIDE, MARGIN).par_iter().for_each(|tile| {
        let window = tile.grown(MARGIN, &source.bounds());
        let mut values = source.read(&window, 0);
        fill(&mut values, window.of(unknown));
        values.mapv_inplace(|value| if value > black.midpoint(white) { white } else { black });
        job.paint(source, tile, tile.within(&window).of(values.view()));
    });
}
