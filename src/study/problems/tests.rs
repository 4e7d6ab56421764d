use std::f64::consts::E;

use super::Problem;
use crate::optimize::{Limits, Method, Objective, Stop};

fn value(problem: &mut Problem, x: &[f64]) -> f64 {
    problem.evaluate(x, &mut vec![0.0; x.len()])
}

#[test]
fn every_gradient_agrees_with_finite_differences() {
    let sizes = |id| [1, 2, 3, 4, 6, 12, 13, 50].into_iter().filter_map(move |dim| Problem::new(id, dim).ok());
    for mut problem in Problem::ids().flat_map(sizes) {
        // Stale values, which a function must not add to.
        let mut gradient = vec![f64::NAN; problem.dim()];
        let x: Vec<_> = (1..=problem.dim()).map(|i| 0.6 + 0.3 * (1.7 * i as f64).sin()).collect();
        let f = problem.evaluate(&x, &mut gradient);
        for (i, slope) in gradient.into_iter().enumerate() {
            let [far_above, above, below, far_below] = [2e-5, 1e-5, -1e-5, -2e-5].map(|h| {
                let mut moved = x.clone();
                moved[i] += h;
                value(&mut problem, &moved)
            });
            let error = ((8.0 * (above - below) - (far_above - far_below)) / 12e-5 - slope).abs();
            assert!(error <= 1e-7 * (1.0 + slope.abs()) + 1e-10 * f.abs(), "{problem:?}, entry {i}: off by {error}");
        }
    }
}

#[test]
fn values_at_the_standard_starts_are_the_known_ones() {
    let trigonometric = |i: f64| ((12.0 + i) * (1.0 - 0.2_f64.cos()) - 0.2_f64.sin()).powi(2);
    let known = [
        ("rosenbrock", 6.0 * 24.2),
        ("freudenstein-roth", 6.0 * 400.5),
        ("wood", 3.0 * 19192.0),
        ("raydan1", 7.8 * (E - 1.0)),
        ("penalty", 385.0 + 649.75 * 649.75),
        ("engval1", 11.0 * 59.0),
        ("engval8", 11.0 * 73.0),
        ("arwhead", 11.0 * 3.0),
        ("nondia", 4.0 + 11.0 * 400.0),
        ("liarwhd", 12.0 * 585.0),
        ("broyden-tridiagonal", 4.0 + 10.0 + 9.0),
        ("dqdrtic", 10.0 * 1809.0),
        ("ppq1", 0.25 + 19.5 + 1.625),
        ("dixmaana", 1.0 + 48.0 + 64.0 + 2.0),
        ("dixmaanb", 1.0 + 48.0 + 99.0 + 32.0 + 1.0),
        ("trigonometric", (1..=12).map(f64::from).map(trigonometric).sum()),
    ];
    for (id, expected) in known {
        let mut problem = Problem::new(id, 12).unwrap();
        let start = problem.start();
        assert!((value(&mut problem, &start) / expected - 1.0).abs() < 1e-12, "{id}");
    }
}

#[test]
fn a_start_repeats_and_is_solved_from() {
    let problem = Problem::new("Rosenbrock", 4).unwrap();
    assert_eq!(problem.clone().starting_at(&[3.0, 4.0, 5.0]).unwrap().start(), [3.0, 4.0, 5.0, 3.0]);
    let outcome = problem.starting_at(&[1.0]).unwrap().solve(&Method::default(), &Limits::default()).unwrap();
    assert_eq!((outcome.stop, outcome.iterations, outcome.objective), (Stop::Converged, 0, 0.0));
}

#[test]
fn a_size_or_start_that_does_not_fit_is_refused() {
    let refusal = |id, dim| Problem::new(id, dim).unwrap_err().to_string();
    assert!(refusal("wood", 6).contains("multiple of 4"));
    assert!(refusal("rosenbrock", 0).contains("positive"));
    assert!(refusal("dqdrtic", 2).contains("at least 3"));
    assert!(refusal("penalty", usize::MAX).contains("at most"));
    assert!(refusal("rosenbrok", 2).contains("nearest are rosenbrock"));
    for start in [&[][..], &[f64::NAN], &[1.0; 3]] {
        assert!(Problem::new("beale", 2).unwrap().starting_at(start).is_err());
    }
}
