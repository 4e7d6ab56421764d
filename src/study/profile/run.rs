//! Runs every method on every problem of a suite.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use super::clock::measurable;
use super::suite::Case;
use super::{Profile, Run, Suite};
use crate::optimize::{Limits, Method, Stop};
use crate::restore::{detect_observed, inpaint_observed};
use crate::study::{Outcome, Problem};
use crate::timing::timed;
use crate::{Error, Image, Observer, Options, Preset, Progress, Result, Stage};

/// About how many variables are updated between two chances to cancel.
const WORK_BETWEEN_POLLS: usize = 200_000;
/// H can also stop falling for a method that merely crawls. So it must also end within this share of the lowest H.
const NEAR_LOWEST: f64 = 1e-3;

/// Runs each of `methods` on each problem of `suite`, one at a time and on one thread, so that times are fair.
///
/// This profiles a direction rule of your own against two of ours:
///
/// ```
/// use unsalt::optimize::{Limits, Method, Step};
/// use unsalt::study::{Cost, Problem, Suite, profile};
///
/// // The hybrid of Touati-Ahmed and Storey. These vectors are symbols: the rule makes no pass over the variables.
/// let hybrid = Method::custom("hybrid", |&Step { g, g0, y, d, .. }| {
///     let (prp, fr) = (g.dot(y) / g0.norm_squared(), g.norm_squared() / g0.norm_squared());
///     let beta = if (0.0..=fr).contains(&prp) { prp } else { fr };
///     -g + beta * d
/// });
///
/// // Or take a whole published suite, such as Suite::large().
/// let problems = [Problem::new("rosenbrock", 100)?, Problem::new("beale", 100)?, Problem::new("hager", 50)?];
/// let suite = Suite::new("mine", problems, Limits::default());
/// let profile = profile(&suite, &[hybrid, "gshs".parse()?, "cg-descent".parse()?])?;
///
/// for standing in profile.standings(Cost::Evaluations) {
///     println!("{} solved {:.0}%, won {:.0}%", standing.method, 100.0 * standing.solved, 100.0 * standing.won);
///     assert_eq!(standing.solved, 1.0);
/// }
/// # let folder = tempfile::tempdir().unwrap();
/// profile.save(&folder, unsalt::Overwrite::Refuse)?; // CSV, Markdown, LaTeX and SVG
/// # Ok::<(), unsalt::Error>(())
/// ```
pub fn profile(suite: &Suite, methods: &[Method]) -> Result<Profile> {
    profile_observed(suite, methods, &())
}

/// Like [`profile`], with progress and cancellation.
pub fn profile_observed(suite: &Suite, methods: &[Method], observer: &dyn Observer) -> Result<Profile> {
    if methods.is_empty() || suite.cases.is_empty() {
        return Err(Error::InvalidSetting("a profile needs at least one method and one problem".into()));
    }
    let labels = distinct_labels(methods);
    let run_all = || {
        let mut runs = Vec::new();
        for (index, case) in suite.cases.iter().enumerate() {
            let total = suite.cases.len() * methods.len();
            let place = |method| Place { observer, run: index * methods.len() + method, total };
            let (dim, outcomes) = match case {
                Case::Function(problem) => {
                    let solve = |(index, method)| solve(problem, method, &suite.limits, &place(index));
                    (problem.dim(), methods.iter().enumerate().map(solve).collect::<Result<_>>()?)
                }
                Case::Picture { clean, noise, .. } => restore(&noise.apply(clean)?, methods, &suite.limits, place)?,
            };
            runs.extend(judge(case, dim, &labels, outcomes));
        }
        Ok(runs)
    };
    let runs: Result<_> = timed(Some(NonZeroUsize::MIN), run_all)?.0;
    Ok(Profile { suite: suite.clone(), methods: methods.to_vec(), runs: runs? })
}

/// The ids, numbered where one method comes again with other settings.
fn distinct_labels(methods: &[Method]) -> Vec<String> {
    let label = |(index, method): (usize, &Method)| match methods[..index]
        .iter()
        .filter(|earlier| earlier.id() == method.id())
        .count()
    {
        0 => method.id().to_owned(),
        earlier => format!("{method} ({})", earlier + 1),
    };
    methods.iter().enumerate().map(label).collect()
}

pub(super) fn judge(case: &Case, dim: usize, labels: &[String], outcomes: Vec<Outcome>) -> Vec<Run> {
    let lowest = outcomes.iter().map(|outcome| outcome.objective).fold(f64::INFINITY, f64::min);
    let run = |(method, outcome): (&String, Outcome)| {
        let jammed = matches!(case, Case::Picture { .. }) && outcome.objective > lowest * (1.0 + NEAR_LOWEST);
        let solved = outcome.stop == Stop::Converged && !jammed;
        Run { problem: case.label(), dim, method: method.clone(), solved, outcome }
    };
    labels.iter().zip(outcomes).map(run).collect()
}

fn solve(problem: &Problem, method: &Method, limits: &Limits, place: &Place<'_>) -> Result<Outcome> {
    let between_polls = (WORK_BETWEEN_POLLS / problem.dim().max(1)).max(1);
    let mut go_on = |iteration: usize| match (iteration + 1) % between_polls {
        0 => place.report(iteration as f32 / (limits.max_iterations as f32).max(1.0)),
        _ => ControlFlow::Continue(()),
    };
    let mut outcome = problem.solve_here(method, limits, &mut go_on);
    if outcome.stop == Stop::Cancelled || place.report(1.0).is_break() {
        return Err(Error::Cancelled);
    }
    let again = || Ok(problem.solve_here(method, limits, &mut |_| ControlFlow::Continue(())).cpu_seconds);
    outcome.cpu_seconds = measurable(outcome.cpu_seconds, again)?;
    Ok(outcome)
}

/// Gives the size of G, and how each method did on it.
fn restore<'a>(
    noisy: &Image,
    methods: &[Method],
    limits: &Limits,
    place: impl Fn(usize) -> Place<'a>,
) -> Result<(usize, Vec<Outcome>)> {
    let mut options = Options {
        preset: Preset::Paper,
        tolerance: Some(limits.tolerance.bound()),
        max_iterations: Some(limits.max_iterations),
        threads: Some(NonZeroUsize::MIN),
        ..Options::default()
    };
    let detection = detect_observed(noisy, &options, &place(0))?;
    let (mut candidates, mut outcomes) = (0, Vec::new());
    for (index, method) in methods.iter().enumerate() {
        options.method = method.clone();
        let report = inpaint_observed(noisy, detection.clone(), &options, &place(index), None)?.report;
        let crate::Report { objective, iterations, evaluations, restarts, stop, cpu_seconds, .. } = report;
        let again = || Ok(inpaint_observed(noisy, detection.clone(), &options, &(), None)?.report.cpu_seconds);
        let (cpu_seconds, gradient_norm) = (measurable(cpu_seconds, again)?, f64::NAN);
        outcomes.push(Outcome { objective, gradient_norm, iterations, evaluations, restarts, stop, cpu_seconds });
        candidates = report.candidates;
    }
    Ok((candidates, outcomes))
}

/// One run among all, which passes its progress on as a share of the whole.
struct Place<'a> {
    observer: &'a dyn Observer,
    run: usize,
    total: usize,
}

impl Place<'_> {
    fn report(&self, share_of_run: f32) -> ControlFlow<()> {
        let fraction = (self.run as f32 + share_of_run) / self.total as f32;
        self.observer.progress(Progress { stage: Stage::Minimising, fraction })
    }
}

impl Observer for Place<'_> {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.report(progress.fraction)
    }
}
