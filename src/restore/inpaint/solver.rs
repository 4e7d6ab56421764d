//! Minimises the preset's functional over G with the user's method, tile by tile or channel by channel.

use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use ndarray::{Array3, ArrayView3, Zip};
use rayon::prelude::*;

use super::functional::{Curvature, Edges, Grid, Preconditioner};
use super::holes::CoarseSolution;
use super::record::Record;
use super::trace::{Scorer, Step};
use super::workspace::Workspace;
use crate::optimize::{Iterate, Limits, Objective, Solution, Tolerance, minimize_observed};
use crate::restore::preset::Functional;
use crate::restore::stats::interpolate;
use crate::restore::tiling::{Channels, Rect, cover, part_way};
use crate::{Image, Result, Stage, simd};

/// With so short a gradient, a small hole is within about a hundredth of a grey level of its minimum. A tile with a few
/// unknowns gets there long before the usual tolerance can tell, and would go on searching in nothing but rounding.
const NEGLIGIBLE_GRADIENT: f64 = 3e-3;

pub struct Solver<'a> {
    pub work: &'a Workspace<'a>,
    /// Where the unknown samples start, if not from a smooth interpolation.
    pub start: Option<&'a Image>,
    /// The clean picture, if a trace is wanted.
    pub clean: Option<&'a Image>,
    /// This step's stretch of the progress bar.
    pub span: Range<f32>,
}

/// A problem of its own: `window` is minimised, and `core` of it is kept.
struct Piece<'a> {
    channels: Channels<'a>,
    /// The tile as the plan cut it. The core is smaller if the tile reaches into a flat border around the picture.
    tile: Rect,
    core: Rect,
    window: Rect,
}

/// How the pieces share the time and the progress.
struct Shares {
    area: usize,
    area_done: AtomicUsize,
    workers: usize,
}

impl Solver<'_> {
    pub fn run(&self, record: &mut Record<'_>) -> Result<()> {
        let Workspace { source, unknown, plan, watch, .. } = self.work;
        let pieces = if plan.settings.tiled { self.tiles() } else { self.channels() };
        // A whole channel keeps all threads busy, and takes too much memory to have three at once.
        let workers = watch.share_out(if plan.settings.tiled { pieces.len() } else { 1 });
        let shares =
            Shares { area: pieces.iter().map(|piece| piece.window.area()).sum(), area_done: 0.into(), workers };
        let interiors = self.interiors(&pieces)?;
        let solve = |piece| self.solve(piece, &interiors, &shares);
        let solved: Result<Vec<_>> = match workers {
            1 => pieces.iter().map(solve).collect(),
            _ => pieces.par_iter().with_max_len(1).map(solve).collect(),
        };
        for ((solution, steps), _) in solved?.into_iter().zip(&pieces).filter(|(_, piece)| self.counts(piece)) {
            record.add(&solution);
            record.trace.pieces.extend(self.clean.map(|_| steps));
        }
        if let Some(clean) = self.clean {
            watch.share_out(1);
            watch.aside(|| {
                let clean = Channels::all(clean, clean.levels());
                record.trace.add_picture(&clean.of(source.image), &clean, unknown);
            });
        }
        Ok(())
    }

    /// A piece may serve several regions, and counts in the report of only one of them.
    fn counts(&self, piece: &Piece<'_>) -> bool {
        let [row, column] = piece.tile.corner();
        self.work.region.holds(&Rect::pixel(row, column))
    }

    fn channels(&self) -> Vec<Piece<'_>> {
        let Workspace { source, unknown, .. } = self.work;
        let spoilt = source.each().filter(|channel| channel.marks(&unknown.marked).iter().any(|&mark| mark));
        spoilt
            .map(|channels| Piece { channels, tile: source.bounds(), core: source.bounds(), window: source.bounds() })
            .collect()
    }

    fn tiles(&self) -> Vec<Piece<'_>> {
        let Workspace { source, unknown, plan, canvas, .. } = self.work;
        let [side, margin] = plan.tiling();
        let tiles = cover(source.marks(&unknown.marked), &canvas.region, side, margin);
        let piece = |tile: Rect| {
            let [core, window] = plan.core_and_window(&tile, source.marks(&unknown.marked));
            Piece { channels: source.clone(), tile, core, window }
        };
        plan.holes.keep_whole(tiles, &canvas.region).into_iter().map(piece).collect()
    }

    /// The coarse solutions of the wide holes that the `pieces` reach into.
    fn interiors(&self, pieces: &[Piece<'_>]) -> Result<Vec<CoarseSolution<'_>>> {
        let Workspace { source, unknown, plan, watch, .. } = self.work;
        let go_on = || watch.report(Stage::Minimising, self.span.start);
        let interiors = plan.holes.interiors.par_iter();
        let reached = interiors.filter(|interior| pieces.iter().any(|piece| piece.window.overlaps(&interior.window)));
        reached.map(|interior| CoarseSolution::new(interior, source, &unknown.marked, self.alpha(), go_on)).collect()
    }

    fn alpha(&self) -> f32 {
        self.work.options.alpha.unwrap_or(self.work.plan.settings.alpha) as f32
    }

    /// Paints the piece's solution on the canvas. What comes back has only the figures of the run, and its steps.
    fn solve(
        &self,
        piece: &Piece<'_>,
        interiors: &[CoarseSolution<'_>],
        shares: &Shares,
    ) -> Result<(Solution<f32>, Vec<Step>)> {
        let Workspace { options, watch, plan, .. } = self.work;
        let unknown = piece.window.of(piece.channels.marks(&self.work.unknown.marked));
        let (values, outside_interiors) = self.start(piece, unknown, interiors);
        // The tiles that share a hole agree because none of them moves its interior.
        let unknown = outside_interiors
            .as_ref()
            .filter(|_| plan.holes.cuts_one(&piece.tile))
            .map_or(unknown.view(), |outside| outside.view());
        let (grid, alpha) = (Grid::new(unknown.dim()), self.alpha());
        let preconditioner = Preconditioner::new(grid, unknown, simd::level());
        let mut functional: Box<dyn Objective<f32>> = match plan.settings.functional {
            Functional::Edges => Box::new(Edges::new(grid, unknown, alpha, simd::level())),
            Functional::Curvature => Box::new(Curvature::new(&preconditioner, alpha)),
        };

        let (core, share) = (piece.core.within(&piece.window), piece.window.area() as f32 / shares.area as f32);
        let paint = |x: &[f32]| {
            self.work.paint(&piece.channels, &piece.core, core.of(grid.unpack(&preconditioner.samples(x))));
        };
        let report = |iteration: usize| {
            // How many iterations it will take is not known, so this creeps towards the end.
            let guess = iteration as f32 / (iteration as f32 + plan.settings.usual_iterations / 2.0);
            let done = shares.area_done.load(Relaxed) as f32 / shares.area as f32;
            watch.report(Stage::Minimising, part_way(&self.span, done + share * guess))
        };
        let scorer = self.clean.map(|image| {
            let clean = Channels { image, range: self.work.represented_by(&piece.channels), levels: plan.levels };
            watch.aside(|| Scorer::new(&clean, clean.marks(&self.work.unknown.marked), &piece.core))
        });
        let start = preconditioner.variables(grid.pack(values.view()));
        // Under `paper` this is a whole channel, whose memory the method can now have.
        drop(values);
        let (mut steps, mut last, mut resumed) = (Vec::new(), Step::default(), Instant::now());
        let mut after_iteration = |iterate: &Iterate<'_, f32>| {
            if self.counts(piece) {
                watch.bar.observer.objective_changed(iterate.iteration, iterate.objective - last.objective);
            }
            last.seconds += resumed.elapsed().as_secs_f64() / shares.workers as f64;
            (last.objective, last.gradient_square) = (iterate.objective, iterate.gradient_norm.powi(2));
            if let Some(scorer) = &scorer {
                last.error = watch.aside(|| scorer.error(core.of(grid.unpack(&preconditioner.samples(iterate.x)))));
                steps.push(last);
            }
            self.work.offer_preview(|| paint(iterate.x));
            let verdict = report(iterate.iteration).map_or(ControlFlow::Break(()), ControlFlow::Continue);
            resumed = Instant::now();
            verdict
        };
        let limits = self.limits(&piece.tile, unknown, f64::from(share) * shares.workers as f64);
        let mut solution = minimize_observed(&mut *functional, start, &options.method, &limits, &mut after_iteration);
        paint(&std::mem::take(&mut solution.x));
        shares.area_done.fetch_add(piece.window.area(), Relaxed);
        report(0).map(|()| (solution, steps))
    }

    /// When to stop, for a piece of this `tile` with these `unknown` samples that may use this share of the time limit.
    fn limits(&self, tile: &Rect, unknown: ArrayView3<'_, bool>, share_of_time: f64) -> Limits {
        let Workspace { options, plan, .. } = self.work;
        let tolerance = Tolerance::RelativeDecrease(options.tolerance.unwrap_or(plan.tolerance(tile)));
        let mut limits = Limits::new(tolerance, options.max_iterations.unwrap_or(plan.settings.max_iterations));
        let share = |time: Duration| Duration::try_from_secs_f64(time.as_secs_f64() * share_of_time).unwrap_or(time);
        limits.max_time = options.max_time.map(share);
        if plan.settings.tiled && options.tolerance.is_none() {
            limits.negligible_gradient = NEGLIGIBLE_GRADIENT;
        }
        limits.step_unit = (unknown.fold(0_usize, |count, &mark| count + usize::from(mark)) as f64).sqrt();
        limits
    }

    /// The values that the piece starts from. If it reaches into `interiors`, also the unknown samples outside them.
    fn start(
        &self,
        piece: &Piece<'_>,
        unknown: ArrayView3<'_, bool>,
        interiors: &[CoarseSolution<'_>],
    ) -> (Array3<f32>, Option<Array3<bool>>) {
        let (mut values, mut outside) = (piece.channels.read(&piece.window, 0), None);
        for solution in interiors.iter().filter(|solution| solution.reaches(&piece.window)) {
            solution.paste(
                &piece.window,
                &mut values,
                outside.get_or_insert_with(|| unknown.as_standard_layout().into_owned()),
            );
        }
        let unknown = outside.as_ref().map_or(unknown.view(), |outside| outside.view());
        match self.start {
            Some(start) => Zip::from(&mut values)
                .and(unknown)
                .and(&piece.channels.of(start).read(&piece.window, 0))
                .for_each(|value, &unknown, &start| *value = if unknown { start } else { *value }),
            None => interpolate(&mut values, unknown),
        }
        (values, outside)
    }
}
