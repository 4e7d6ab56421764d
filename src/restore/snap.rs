//! Mends a page that has only two levels, where a suspect pixel can only be one or the other.

use ndarray::Zip;
use rayon::prelude::*;

use super::fill::fill;
use super::job::Job;
use super::tiles;
use crate::Image;
use crate::raster::Levels;

const MARGIN: usize = 16;

/// Sets each suspect to the detector's `guess` where that differs from the page, and else to the level around it.
pub(super) fn settle(job: &Job<'_>, guess: Option<&Image>, page: Levels) {
    let source = &job.source;
    let unknown = source.marks(&job.unknown.marked);
    let [black, white] = [page.black, page.white].map(|level| source.levels.on_scale(level));
    tiles::cover(unknown, 256, MARGIN).par_iter().for_each(|tile| {
        let window = tile.grown(MARGIN, &source.bounds());
        let seen = source.read(&window, 0);
        let mut values = source.of(guess.unwrap_or(source.image)).read(&window, 0);
        let open = Zip::from(window.of(unknown))
            .and(&seen)
            .and(&values)
            .map_collect(|&unknown, seen, guess| unknown && seen == guess);
        fill(&mut values, open.view());
        values.mapv_inplace(|value| if value > black.midpoint(white) { white } else { black });
        job.paint(source, tile, tile.within(&window).of(values.view()));
    });
}
