//! Minimises the preset's functional over G: channel by channel for `paper`, and tile by tile for the others.

use std::borrow::Cow;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use ndarray::Zip;
use rayon::prelude::*;

use super::channels::Channels;
use super::fill::fill;
use super::functional::{Curvature, Edges, Grid, Preconditioner};
use super::job::{Job, part_way};
use super::rect::Rect;
use super::trace::{self, Scorer, Step};
use super::{Preset, Stage, TracePoint, holes, tiles};
use crate::optimize::{Iterate, Limits, Objective, Stop, Tolerance, minimize_observed};
use crate::{Image, Result, simd};

/// How the minimisation went. The counts are the most that any piece took.
pub(super) struct Outcome {
    pub iterations: usize,
    pub evaluations: usize,
    pub restarts: usize,
    pub objective: f64,
    pub stop: Stop,
    /// The deviation of the grain that was removed afterwards, in stored values.
    pub grain: Option<f64>,
    pub trace: Vec<TracePoint>,
}

impl Outcome {
    pub const NOTHING_TO_DO: Self = Self {
        iterations: 0,
        evaluations: 0,
        restarts: 0,
        objective: 0.0,
        stop: Stop::Converged,
        grain: None,
        trace: Vec::new(),
    };

    pub fn and(self, other: &Self) -> Self {
        Self {
            iterations: self.iterations.max(other.iterations),
            evaluations: self.evaluations.max(other.evaluations),
            restarts: self.restarts.max(other.restarts),
            objective: self.objective + other.objective,
            stop: if self.stop == Stop::Converged { other.stop } else { self.stop },
            grain: self.grain.or(other.grain),
            trace: self.trace,
        }
    }
}

/// A problem of its own: `window` is minimised, and `core` of it is kept.
struct Piece<'a> {
    channels: Channels<'a>,
    core: Rect,
    window: Rect,
}

/// The minimisation of a job.
pub(super) struct Minimisation<'a> {
    pub job: &'a Job<'a>,
    /// Where the unknown samples start, if not from a smooth fill.
    pub start: Option<&'a Image>,
    /// The clean image, if a trace is wanted.
    pub clean: Option<&'a Image>,
    /// This stage's part of the progress.
    pub span: Range<f32>,
}

/// How the pieces share the time and the progress.
struct Shares {
    area: usize,
    area_done: AtomicUsize,
    workers: usize,
}

impl Minimisation<'_> {
    pub fn run(&self) -> Result<Outcome> {
        let job = self.job;
        let published = job.options.preset == Preset::Paper;
        let pieces = if published { self.channels() } else { self.tiles() };
        let shares = Shares {
            area: pieces.iter().map(|piece| piece.window.area()).sum(),
            area_done: 0.into(),
            workers: job.watch.share_out(if published { 1 } else { pieces.len() }),
        };
        let solve = |piece| self.solve(piece, &shares);
        // A whole channel keeps all threads busy, and takes too much memory to have three at once.
        let solved: Vec<_> = if published {
            pieces.iter().map(solve).collect::<Result<_>>()?
        } else {
            pieces.par_iter().with_max_len(1).map(solve).collect::<Result<_>>()?
        };
        let own = solved.iter().zip(&pieces).filter(|(_, piece)| self.is_own(piece));
        let mut outcome = own.fold(Outcome::NOTHING_TO_DO, |all, ((outcome, _), _)| all.and(outcome));
        if let Some(clean) = self.clean {
            job.watch.share_out(1);
            let steps: Vec<&[Step]> = solved.iter().map(|(_, steps)| steps.as_slice()).collect();
            outcome.trace = job.watch.aside(|| {
                trace::merge(&steps, shares.workers, trace::psnr_given_error(job.source.image, clean, job.unknown))
            });
        }
        Ok(outcome)
    }

    /// A piece that serves several regions counts in only one of them.
    fn is_own(&self, piece: &Piece<'_>) -> bool {
        let [row, column] = piece.core.corner();
        self.job.region.rows.contains(&row) && self.job.region.columns.contains(&column)
    }

    fn channels(&self) -> Vec<Piece<'_>> {
        let source = &self.job.source;
        let spoilt = source.each().filter(|channel| channel.marks(&self.job.unknown.marked).iter().any(|&mark| mark));
        spoilt.map(|channels| Piece { channels, core: source.bounds(), window: source.bounds() }).collect()
    }

    fn tiles(&self) -> Vec<Piece<'_>> {
        let source = &self.job.source;
        let unknown = source.marks(&self.job.unknown.marked);
        let (plan, region) = (self.job.plan, &self.job.canvas.region);
        let [side, margin] = plan.tiling();
        let piece = |core: Rect| Piece { channels: source.clone(), window: plan.window(&core), core };
        let tiles = holes::keep_whole(tiles::cover(unknown, region, side, margin), &plan.holes, region);
        tiles.into_iter().map(piece).collect()
    }

    fn solve(&self, piece: &Piece<'_>, shares: &Shares) -> Result<(Outcome, Vec<Step>)> {
        let Job { options, watch, canvas, .. } = self.job;
        let unknown = piece.window.of(piece.channels.marks(&self.job.unknown.marked));
        let grid = Grid::new(unknown.dim());
        let alpha = options.alpha.unwrap_or(options.preset.alpha()) as f32;
        let preconditioner = (unknown.dim().0 == 3).then(|| Preconditioner::new(grid, unknown, simd::level()));
        let curvature = || Curvature::new(grid, unknown, alpha, simd::level());
        let mut functional: Box<dyn Objective<f32>> = match &preconditioner {
            _ if options.preset == Preset::Paper => Box::new(Edges::new(grid, unknown, alpha, simd::level())),
            Some(preconditioner) => Box::new(preconditioner.of(curvature())),
            None => Box::new(curvature()),
        };

        let share = piece.window.area() as f32 / shares.area as f32;
        let tolerance = options.tolerance.unwrap_or(self.job.plan.tolerance());
        let mut limits = Limits::new(
            Tolerance::RelativeDecrease(tolerance),
            options.max_iterations.unwrap_or(options.preset.max_iterations()),
        );
        limits.max_time = options.max_time.map(|time| {
            let seconds = time.as_secs_f64() * f64::from(share) * shares.workers as f64;
            Duration::try_from_secs_f64(seconds).unwrap_or(time)
        });
        limits.step_unit = (unknown.fold(0_usize, |count, &mark| count + usize::from(mark)) as f64).sqrt();

        let core = piece.core.within(&piece.window);
        let paint = |x: &[f32]| {
            self.job.paint(&piece.channels, &piece.core, core.of(grid.unpack(&samples(&preconditioner, x))))
        };
        let report = |iteration: usize| {
            // How many iterations it will take is not known, so this creeps towards the end.
            let guess = iteration as f32 / (iteration as f32 + options.preset.usual_iterations() / 2.0);
            let done = shares.area_done.load(Relaxed) as f32 / shares.area as f32;
            watch.report(Stage::Minimising, part_way(&self.span, done + share * guess))
        };
        let scorer = self.clean.map(|image| {
            let clean =
                Channels { image, range: self.job.represented_by(&piece.channels), levels: piece.channels.levels };
            watch.aside(|| Scorer::new(&clean, self.job.unknown, &piece.core))
        });
        let start = preconditioner.iter().fold(self.start(piece, grid), |u, own| own.variables(u));
        let (mut steps, mut seconds, mut resumed, mut objective) = (Vec::new(), 0.0, Instant::now(), 0.0);
        let solution =
            minimize_observed(functional.as_mut(), start, &options.method, &limits, &mut |iterate: &Iterate<
                '_,
                f32,
            >| {
                seconds += resumed.elapsed().as_secs_f64();
                if let Some(scorer) = &scorer {
                    let error =
                        watch.aside(|| scorer.error(core.of(grid.unpack(&samples(&preconditioner, iterate.x)))));
                    steps.push(Step {
                        seconds,
                        objective: iterate.objective,
                        gradient_square: iterate.gradient_norm.powi(2),
                        error,
                    });
                }
                if self.is_own(piece) {
                    watch.objective_changed(iterate.iteration, iterate.objective - objective);
                    objective = iterate.objective;
                }
                watch.offer_preview(canvas, || paint(iterate.x));
                let verdict = report(iterate.iteration).map_or(ControlFlow::Break(()), ControlFlow::Continue);
                resumed = Instant::now();
                verdict
            });
        paint(&solution.x);
        shares.area_done.fetch_add(piece.window.area(), Relaxed);
        report(0)?;
        let outcome = Outcome {
            iterations: solution.iterations,
            evaluations: solution.evaluations,
            restarts: solution.restarts,
            objective: solution.objective,
            stop: solution.stop,
            grain: None,
            trace: Vec::new(),
        };
        Ok((outcome, steps))
    }

    fn start(&self, piece: &Piece<'_>, grid: Grid) -> Vec<f32> {
        let unknown = piece.window.of(piece.channels.marks(&self.job.unknown.marked));
        let mut values = piece.channels.read(&piece.window, 0);
        match self.start {
            Some(start) => Zip::from(&mut values)
                .and(unknown)
                .and(&piece.channels.of(start).read(&piece.window, 0))
                .for_each(|value, &unknown, &start| *value = if unknown { start } else { *value }),
            None => fill(&mut values, unknown),
        }
        grid.pack(values.view())
    }
}

/// What the method's variables stand for.
fn samples<'a>(preconditioner: &Option<Preconditioner>, x: &'a [f32]) -> Cow<'a, [f32]> {
    preconditioner.as_ref().map_or(Cow::Borrowed(x), |own| Cow::Owned(own.samples(x)))
}
