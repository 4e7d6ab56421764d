//! Patch regression: predicts the unknown samples of each patch from its known ones, under a Gaussian model that is
//! fitted to the most similar patches nearby.

mod cholesky;
mod pass;
mod patches;
mod regression;
mod schedule;
mod search;
#[cfg(test)]
mod tests;
mod worker;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::job::{Job, part_way};
use super::rect::Rect;
use super::{Stage, tiles};
use crate::{Result, simd};
pub(super) use pass::Pass;
pub(super) use schedule::{cross_checks, schedule};
pub(super) use worker::{Doubts, Expectation, Worker};

/// Small enough to stay in cache; large enough that few patches straddle two tiles and are worked out twice.
const TILE_SIDE: usize = 128;

/// Improves the canvas, one pass after another. `span` is this stage's part of the progress.
pub(super) fn refine(job: &Job<'_>, passes: &[Pass], span: &Range<f32>) -> Result<()> {
    let unknown = job.source.marks(&job.unknown.marked);
    let Some(margin) = passes.iter().map(|pass| pass.patch).max() else { return Ok(()) };
    let tiles = tiles::cover(unknown, TILE_SIDE, margin);
    let (work, done) = (passes.len() * tiles.iter().map(Rect::area).sum::<usize>(), AtomicUsize::new(0));
    job.watch.share_out(tiles.len());
    for pass in passes {
        // Every tile reads the picture as the last pass left it, so neither tiles nor threads show in the result.
        let before = job.canvas.lock().clone();
        let estimate = job.source.of(&before);
        let worker = || Worker::new(pass, unknown.dim().0, simd::level());
        tiles.par_iter().with_max_len(tiles.len().div_ceil(256)).try_for_each_init(worker, |worker, tile| {
            let margin = pass.margin();
            let mut values = estimate.read(tile, margin);
            worker.refine(&mut values, &tile.read(unknown, margin, |mark| mark), tile);
            job.paint(&job.source, tile, tile.inside_margin(margin).of(values.view()));
            job.watch.offer_preview(job.canvas, || ());
            let done = done.fetch_add(tile.area(), Relaxed) + tile.area();
            job.watch.report(Stage::Refining, part_way(span, done as f32 / work as f32))
        })?;
    }
    Ok(())
}
