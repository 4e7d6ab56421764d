use std::ops::ControlFlow;

use super::run::judge;
use super::{Cost, Profile, StandardSuite, StoppingRule, Suite, profile, profile_observed};
use crate::optimize::{Limits, Method, Stop, Tolerance};
use crate::study::{Outcome, Problem};
use crate::{Error, Image, Observer, Overwrite, Progress};

fn methods<const N: usize>(ids: [&str; N]) -> [Method; N] {
    ids.map(|id| id.parse().unwrap())
}

fn small_suite() -> Suite {
    let problems = ["rosenbrock", "diagonal4"].map(|id| Problem::new(id, 2).unwrap());
    Suite::new("small", problems, Limits::new(Tolerance::GradientNorm(1e-6), 10))
}

fn outcome(iterations: usize, stop: Stop, objective: f64) -> Outcome {
    Outcome { objective, gradient_norm: 0.0, iterations, evaluations: 7, restarts: 0, stop, cpu_seconds: 1.0 }
}

/// Three methods on four problems. A count of zero is a failure.
fn hand_worked() -> Profile {
    let (suite, labels) = (small_suite(), ["hs", "fr", "dy"].map(String::from));
    let stop = |count| if count == 0 { Stop::Stalled } else { Stop::Converged };
    let runs = [[10, 20, 40], [30, 30, 0], [0, 0, 0], [80, 10, 20]]
        .map(|counts| judge(&suite.cases[0], 2, &labels, counts.map(|count| outcome(count, stop(count), 0.0)).into()));
    Profile { suite, methods: methods(["hs", "fr", "dy"]).into(), runs: runs.concat() }
}

#[test]
fn standings_match_a_hand_worked_table() {
    const FAILED: f64 = f64::INFINITY;
    let standings = hand_worked().standings(Cost::Iterations);
    let ratios: Vec<_> = standings.iter().map(|standing| standing.ratios.clone()).collect();
    assert_eq!(ratios, [[1.0, 1.0, FAILED, 8.0], [2.0, 1.0, FAILED, 1.0], [4.0, FAILED, FAILED, 2.0]]);
    let shares: Vec<_> = standings.iter().map(|it| [it.solved, it.won, it.share_within(2.0)]).collect();
    assert_eq!(shares, [[0.75, 0.5, 0.5], [0.75, 0.5, 0.75], [0.5, 0.0, 0.25]]);
    for (standing, square) in standings.iter().zip([8.0, 2.0, 8.0]) {
        assert!((standing.mean_ratio.unwrap().powi(2) - square).abs() < 1e-12);
    }
    assert_eq!(hand_worked().standings(Cost::Evaluations)[2].won, 0.5);
}

#[test]
fn the_chart_steps_at_the_logarithm_of_each_ratio() {
    let chart = hand_worked().chart(Cost::Iterations);
    assert_eq!(chart.series[0].points, [[0.0, 0.5], [3.0, 0.75]]);
    assert_eq!(chart.series[2].points, [[0.0, 0.0], [1.0, 0.25], [2.0, 0.5]]);
}

#[test]
fn the_published_suites_have_their_sizes() {
    assert_eq!([Suite::spectral().cases.len(), Suite::large().cases.len()], [106, 150]);
    assert_eq!((Suite::cutest().cases.len(), Suite::cutest().limits().max_evaluations), (73, Some(3000)));
    let suites = [StandardSuite::Spectral, StandardSuite::Large, StandardSuite::Cutest, StandardSuite::Images];
    assert_eq!(suites.map(|it| it.usual_methods().len()), [6, 4, 6, 4]);
}

#[test]
fn a_studys_rule_replaces_the_limits_of_problems_but_not_of_images() {
    let stops = |suite: &Suite| {
        profile(suite, &methods(["gshs"])).unwrap().runs().iter().map(|run| run.outcome.stop).collect::<Vec<_>>()
    };
    let mut suite = small_suite();
    suite.set_stopping_rule(StoppingRule::Mscg).unwrap();
    assert_eq!(stops(&suite), [Stop::Converged; 2]);
    suite.set_max_evaluations(Some(20)).unwrap();
    assert_eq!(stops(&suite), [Stop::EvaluationLimit, Stop::Converged]);

    let image = Image::from_interleaved(2, 2, 1, &[9_u8; 4]).unwrap();
    let mut images = Suite::images([("grey".to_owned(), image)], &[0.3], 1).unwrap();
    assert!(images.set_stopping_rule(StoppingRule::Mswh).is_err() && images.set_max_evaluations(Some(9)).is_err());
}

#[test]
fn a_failed_run_is_saved_as_failed_and_nothing_is_overwritten() {
    let folder = tempfile::tempdir().unwrap();
    let [gshs] = methods(["gshs"]);
    let risky_name = Method::custom("=<mine>", |step| -step.g);
    let profile = profile(&small_suite(), &[gshs.clone(), gshs, risky_name]).unwrap();
    profile.save(&folder, Overwrite::Refuse).unwrap();

    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let runs = read("runs.csv");
    assert_eq!(runs.lines().count(), 7);
    for row in ["rosenbrock,2,gshs,failed,iteration-limit,10,", "diagonal4,2,gshs (2),solved,", ",'=<mine>,"] {
        assert!(runs.contains(row), "{row} is not in {runs}");
    }
    assert!(read("cpu-time.svg").contains("=&lt;mine"));
    assert!(matches!(profile.save(&folder, Overwrite::Refuse), Err(Error::Exists { .. })));
}

#[test]
fn on_an_image_a_method_that_settles_above_the_lowest_h_has_failed() {
    let ramp: Vec<u8> = (0..24 * 24).map(|i| (40 + i % 24 * 3 + i / 24 * 4) as u8).collect();
    let image = Image::from_interleaved(24, 24, 1, &ramp).unwrap();
    let suite = Suite::images([("ramp".to_owned(), image)], &[0.3], 1).unwrap();
    let profile = profile(&suite, &methods(["gshs", "lbfgs"])).unwrap();
    assert!(profile.runs().iter().all(|run| run.solved && run.problem == "ramp at 30%" && run.dim > 100));

    let outcomes = [1000.0, 1000.5, 1002.0].map(|h| outcome(5, Stop::Converged, h));
    let runs = judge(&suite.cases[0], 9, &["a", "b", "c"].map(String::from), outcomes.into());
    assert_eq!(runs.iter().map(|run| run.solved).collect::<Vec<_>>(), [true, true, false]);
}

#[test]
fn an_observer_can_cancel_and_an_empty_profile_is_refused() {
    struct Impatient;
    impl Observer for Impatient {
        fn progress(&self, progress: Progress) -> ControlFlow<()> {
            if progress.fraction < 0.5 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        }
    }
    assert!(matches!(profile_observed(&small_suite(), &methods(["hs"]), &Impatient), Err(Error::Cancelled)));
    assert!(matches!(profile(&small_suite(), &[]), Err(Error::InvalidSetting(_))));
}
