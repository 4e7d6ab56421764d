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
use super::rect::{Rect, flat};
use super::{Stage, tiles};
use crate::{Result, simd};
pub(super) use pass::Pass;
use regression::Noise;
pub(super) use schedule::{cross_checks, denoising, schedule};
pub(super) use worker::{Doubts, Expectation, Worker};

/// Small enough to stay in cache; large enough that few patches straddle two tiles and are worked out twice.
const TILE_SIDE: usize = 128;

/// Improves the canvas, one pass after another. Given their variance, it estimates the known samples too.
/// `span` is this stage's part of the progress.
pub(super) fn refine(job: &Job<'_>, passes: &[Pass], span: &Range<f32>) -> Result<()> {
    let Job { source, plan, canvas, watch, .. } = job;
    let unknown = source.marks(&job.unknown.marked);
    let Some(margin) = passes.iter().map(|pass| pass.patch).max() else { return Ok(()) };
    let tiles = tiles::cover(source.marks(&canvas.suspects().marked), &canvas.region, TILE_SIDE, margin);
    let (work, done) = (passes.len() * tiles.iter().map(Rect::area).sum::<usize>(), AtomicUsize::new(0));
    watch.share_out(tiles.len());
    for (index, pass) in passes.iter().enumerate().filter(|_| !tiles.is_empty()) {
        let later = &passes[index + 1..];
        let needed = job.region.grown(later.iter().map(Pass::margin).sum(), &canvas.region);
        let tiles: Vec<Rect> = tiles.iter().filter_map(|tile| tile.clipped(&needed)).collect();
        // Every tile reads the picture as the last pass left it, so neither tiles nor threads show in the result.
        let before = canvas.lock().clone();
        let estimate = source.of(&before);
        let kernel = plan.variance.and_then(|variance| variance.kernel(plan.channels, pass.patch));
        let worker = || Worker::new(pass, plan.channels, simd::level());
        tiles.par_iter().with_max_len(tiles.len().div_ceil(256)).try_for_each_init(worker, |worker, tile| {
            let margin = pass.margin();
            let mut values = estimate.read(&tile.within(&canvas.region), margin);
            let unknown = tile.read(unknown, margin, |mark| mark);
            match &plan.variance {
                None => worker.refine(&mut values, &unknown, None, tile),
                Some(variance) => {
                    let (observed, variances) = (source.read(tile, margin), variance.of_tile(&values, &unknown));
                    let noise =
                        Noise { observed: flat(&observed), variances: flat(&variances), kernel: kernel.as_deref() };
                    worker.refine(&mut values, &unknown, Some(noise), tile);
                    if let Some(clipping) = plan.clipping.filter(|_| later.is_empty()) {
                        clipping.undo(&mut values, variance);
                    }
                }
            }
            job.paint(source, tile, tile.inside_margin(margin).of(values.view()));
            watch.offer_preview(canvas, || ());
            let done = done.fetch_add(tile.area(), Relaxed) + tile.area();
            watch.report(Stage::Refining, part_way(span, done as f32 / work as f32))
        })?;
    }
    Ok(())
}
