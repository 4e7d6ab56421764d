//! Improves the solver's result by patch regression, which brings back texture and can remove grain.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;

use super::workspace::Workspace;
use crate::restore::patches::{Noise, Pass, Worker};
use crate::restore::tiling::{Rect, cover, flat, part_way};
use crate::{Image, Result, Stage, simd};

/// Small enough to stay in cache; large enough that few patches straddle two tiles and are worked out twice.
const TILE_SIDE: usize = 128;

/// Improves `region` of the canvas, one pass after another. Given their noise, it estimates the known samples too.
/// `span` is this stage's part of the progress.
pub fn refine(work: &Workspace<'_>, region: &Rect, passes: &[Pass], span: &Range<f32>) -> Result<()> {
    let Workspace { source, plan, canvas, watch, .. } = work;
    let unknown = source.marks(&work.unknown.marked);
    let Some(margin) = passes.iter().map(|pass| pass.patch).max() else { return Ok(()) };
    let tiles = cover(source.marks(&canvas.paintable.marked), &canvas.region, TILE_SIDE, margin);
    let (total, done) = (passes.len() * tiles.iter().map(Rect::area).sum::<usize>(), AtomicUsize::new(0));
    watch.share_out(tiles.len());
    for (index, pass) in passes.iter().enumerate().filter(|_| !tiles.is_empty()) {
        let later = &passes[index + 1..];
        let needed = region.grown(later.iter().map(Pass::margin).sum(), &canvas.region);
        let tiles: Vec<Rect> = tiles.iter().filter_map(|tile| tile.clipped(&needed)).collect();
        // Every tile reads the picture as the last pass left it, so neither tiles nor threads show in the result.
        let (margin, before) = (pass.margin(), copies(&canvas.lock(), &tiles, pass.margin(), &canvas.region));
        let kernel = plan.noise.and_then(|model| model.kernel(plan.channels, pass.patch));
        let worker = Worker::new(pass, plan.channels, simd::level());
        tiles.par_iter().zip(before).with_max_len(tiles.len().div_ceil(256)).try_for_each(
            |(tile, (window, before))| {
                let mut values = source.of(&before).read(&tile.within(&window), margin);
                let unknown = tile.read(unknown, margin, |mark| mark);
                match &plan.noise {
                    None => worker.refine(&mut values, &unknown, None, tile),
                    Some(model) => {
                        let (observed, variances) = (source.read(tile, margin), model.of_tile(&values, &unknown));
                        let noise =
                            Noise { observed: flat(&observed), variances: flat(&variances), kernel: kernel.as_deref() };
                        worker.refine(&mut values, &unknown, Some(noise), tile);
                        if let Some(clipping) = plan.clipping.filter(|_| later.is_empty()) {
                            clipping.undo(&mut values, model);
                        }
                    }
                }
                work.paint(source, tile, tile.inside_margin(margin).of(values.view()));
                work.offer_preview(|| ());
                let done = done.fetch_add(tile.area(), Relaxed) + tile.area();
                watch.report(Stage::Refining, part_way(span, done as f32 / total as f32))
            },
        )?;
    }
    Ok(())
}

/// Each tile with as much of its `margin` as lies in the `region` that `image` holds: where that is, and a copy of it.
fn copies(image: &Image, tiles: &[Rect], margin: usize, region: &Rect) -> Vec<(Rect, Image)> {
    let windows = tiles.par_iter().map(|tile| tile.grown(margin, region));
    windows.map(|window| (window.clone(), window.within(region).of_image(image))).collect()
}
