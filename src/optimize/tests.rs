use std::ops::ControlFlow;
use std::time::Duration;

use super::recorder::{Trial, accepted, method, quadratic, record, valleys};
use super::{Family, Limits, LineSearch, Method, Solution, Step, Stop, Tolerance, Wolfe, minimize, minimize_observed};

/// Every method, and again on Hager and Zhang's line search those that do not jam with so loose a σ.
fn on_every_search() -> impl Iterator<Item = Method> {
    let can_take_it = |it: &Method| it.is_conjugate_gradient() && !["fr", "dy", "cd", "frscg"].contains(&it.id());
    Method::all().chain(Method::all().filter(can_take_it).map(|mut method| {
        method.set_line_search(LineSearch::HagerZhang);
        method
    }))
}

/// Runs every method on Σ term(xᵢ), where `term` gives a value and a slope.
fn by_every_method(start: f64, term: fn(f64) -> (f64, f64)) -> impl Iterator<Item = (Method, Solution)> {
    let mut sum = move |x: &[f64], gradient: &mut [f64]| {
        gradient.iter_mut().zip(x).for_each(|(slope, &x)| *slope = term(x).1);
        x.iter().map(|&x| term(x).0).sum()
    };
    on_every_search().map(move |method| {
        let limits = Limits::new(Tolerance::GradientNorm(1e-6), 500);
        let solution = minimize(&mut sum, vec![start, 0.9 * start], &method, &limits);
        (method, solution)
    })
}

#[test]
fn every_method_converges_and_counts_its_evaluations() {
    for method in on_every_search() {
        let mut calls = 0;
        let mut counted = |x: &[f64], gradient: &mut [f64]| {
            calls += 1;
            valleys(x, gradient)
        };
        let solution = minimize(&mut counted, vec![0.0; 6], &method, &Limits::default());
        assert_eq!((solution.stop, solution.evaluations), (Stop::Converged, calls), "{method}");
        assert!(solution.x.iter().all(|x| (x - 1.0).abs() < 1e-4), "{method}");
        assert_eq!(solution.objective, valleys(&solution.x, &mut [0.0; 6]));
    }
}

#[test]
fn accepted_steps_meet_the_wolfe_conditions_with_any_constants() {
    let searching = Method::all().filter(|method| method.wolfe().is_some() && method.id() != "htsa");
    for mut method in searching {
        for (delta, sigma) in [None, Some((0.4, 0.45)), Some((1e-5, 1e-3)), Some((0.6, 0.9))]
            .map(|constants| constants.or(method.wolfe().map(|own| (own.delta(), own.sigma()))).unwrap())
        {
            method.set_wolfe(Wolfe::new(delta, sigma).unwrap());
            for Trial { f0, g0, d, alpha, f, g, .. } in accepted(&method, 1) {
                assert!(f <= f0 + delta * alpha * g0.dot(&d) + 1e-12 * f0, "{method} at δ = {delta}");
                assert!(g.dot(&d).abs() <= -sigma * g0.dot(&d), "{method} at σ = {sigma}");
            }
        }
    }
}

#[test]
fn a_search_first_tries_the_step_that_promises_as_much_as_the_last() {
    let (searches, _) = record(&method("prp+"), 0);
    assert_eq!(searches[0][0].alpha, 1.0);
    for [earlier, later] in searches.array_windows() {
        let promise = |trial: &Trial| trial.alpha * trial.g0.dot(&trial.d);
        assert!((promise(&later[0]) / promise(earlier.last().unwrap()) - 1.0).abs() < 1e-9);
    }
}

#[test]
fn with_exact_steps_the_classical_rules_finish_a_quadratic_in_n_iterations() {
    for mut method in Method::all().filter(|method| method.family() == Family::Classical) {
        method.set_wolfe(Wolfe::new(1e-12, 1e-11).unwrap());
        let solution = minimize(&mut quadratic, vec![1.0; 5], &method, &Limits::default());
        assert_eq!((solution.stop, solution.iterations), (Stop::Converged, 5), "{method}");
    }
}

#[test]
fn slopes_lead_on_where_rounding_hides_the_change_in_f() {
    let mut lifted = |x: &[f64], gradient: &mut [f64]| 1e15 + quadratic(x, gradient);
    for method in on_every_search() {
        assert_eq!(minimize(&mut lifted, vec![1.0; 5], &method, &Limits::default()).stop, Stop::Converged, "{method}");
    }
}

#[test]
fn single_precision_with_no_tolerance_ends_near_the_minimum() {
    let mut bowl = |x: &[f32], gradient: &mut [f32]| {
        let mut f = 0.0;
        for (i, (x, slope)) in x.iter().zip(gradient).enumerate() {
            let t = x - 100.3 - i as f32;
            let root = (t * t + 1.0).sqrt();
            (f, *slope) = (f + f64::from(root), t / root);
        }
        f
    };
    for method in on_every_search() {
        let limits = Limits::new(Tolerance::RelativeDecrease(0.0), 3000);
        let solution = minimize(&mut bowl, vec![95.0; 20], &method, &limits);
        assert!(solution.gradient_norm < 1e-3, "{method}: {solution:?}");
    }
}

#[test]
fn a_start_that_is_not_finite_ends_at_once() {
    let terms: [fn(f64) -> _; 3] = [|_| (f64::NAN, 1.0), |_| (1.0, f64::NAN), |x| (x.exp(), x.exp())];
    for (method, solution) in terms.into_iter().flat_map(|term| by_every_method(1000.0, term)) {
        assert_eq!((solution.stop, solution.evaluations), (Stop::NotFinite, 1), "{method}");
    }
}

#[test]
fn a_trial_that_is_not_finite_shortens_the_step() {
    let outside_the_domain = by_every_method(0.5, |x| (50.0 * x - x.ln(), 50.0 - 1.0 / x));
    let overflowing = by_every_method(9.0, |x| (x.cosh(), x.sinh()));
    for (method, solution) in outside_the_domain.chain(overflowing) {
        assert_eq!(solution.stop, Stop::Converged, "{method}");
    }
}

#[test]
fn an_unbounded_objective_never_converges() {
    let terms: [fn(f64) -> _; 3] = [|x| (-x, -1.0), |x| (-x * x, -2.0 * x), |x| (-x.exp(), -x.exp())];
    for (method, solution) in terms.into_iter().flat_map(|term| by_every_method(1.0, term)) {
        // A method that bounds its steps may only run out of them.
        let bounded_steps = method.wolfe().is_none() || method.id() == "htsa";
        let stop = solution.stop;
        assert!(stop == Stop::Unbounded || (bounded_steps && stop == Stop::IterationLimit), "{method}: {stop}");
    }
}

#[test]
fn a_wrong_gradient_gets_nowhere_and_says_so() {
    for (method, solution) in by_every_method(1.0, |x| (x * x, -2.0 * x)) {
        assert!(matches!(solution.stop, Stop::Stalled | Stop::IterationLimit), "{method}: {}", solution.stop);
        assert!((solution.objective - 1.81).abs() < 1e-6, "{method}");
    }
}

#[test]
fn nothing_to_minimise_is_converged() {
    for method in Method::all() {
        for start in [vec![], vec![0.0; 3]] {
            let solution = minimize(&mut quadratic, start, &method, &Limits::new(Tolerance::RelativeDecrease(0.0), 9));
            assert_eq!((solution.stop, solution.iterations), (Stop::Converged, 0), "{method}");
        }
    }
}

#[test]
fn a_direction_that_is_not_downhill_or_not_finite_is_a_counted_restart() {
    for rule in [Method::custom("uphill", |step| step.g), Method::custom("nan", |step| f64::NAN * step.d)] {
        let solution = minimize(&mut quadratic, vec![1.0; 2], &rule, &Limits::default());
        assert_eq!((solution.stop, solution.restarts), (Stop::Converged, solution.iterations - 1));
    }
}

#[test]
fn each_limit_gives_its_stop() {
    let run = |limits: &Limits, cancel_at| {
        let mut values = Vec::new();
        let mut lifted = |x: &[f64], gradient: &mut [f64]| 5.0 + valleys(x, gradient);
        let solution = minimize_observed(&mut lifted, vec![0.0; 6], &Method::default(), limits, &mut |iterate| {
            values.push(iterate.objective);
            if iterate.iteration == cancel_at { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        assert_eq!(values.len(), solution.iterations + 1);
        (solution.stop, values)
    };
    let outcome =
        |limits: Limits, cancel_at| Some(run(&limits, cancel_at)).map(|(stop, values)| (stop, values.len() - 1));
    assert_eq!(outcome(Limits::default(), 2), Some((Stop::Cancelled, 2)));
    assert_eq!(outcome(Limits { max_iterations: 3, ..Limits::default() }, 9), Some((Stop::IterationLimit, 3)));
    assert_eq!(outcome(Limits { max_time: Some(Duration::ZERO), ..Limits::default() }, 9), Some((Stop::TimeLimit, 0)));

    let (stop, values) = run(&Limits::new(Tolerance::RelativeDecrease(1e-3), 1000), usize::MAX);
    let first_slow = values.windows(11).position(|window| window[0] - window[10] < 1e-3 * window[10]);
    assert_eq!((stop, first_slow), (Stop::Converged, Some(values.len() - 11)));
}

#[test]
fn a_run_converges_only_within_its_evaluations() {
    let within = |max_evaluations| {
        let limits = Limits { max_evaluations, ..Limits::default() };
        minimize(&mut valleys, vec![0.0; 6], &Method::default(), &limits)
    };
    let needed = within(None).evaluations;
    assert_eq!([needed, needed - 1].map(|most| within(Some(most)).stop), [Stop::Converged, Stop::EvaluationLimit]);
    assert_eq!((within(Some(1)).stop, within(Some(1)).iterations), (Stop::EvaluationLimit, 0));
}

#[test]
fn tolerances_on_the_gradient_stop_at_the_first_iterate_that_meets_them() {
    let largest = |g: &[f64]| g.iter().fold(0.0, |most, entry| entry.abs().max(most));
    let norm = |g: &[f64]| g.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
    let check = |tolerance, start: f64, ratio: &dyn Fn(&[f64], &[f64]) -> f64| {
        let mut gradients = Vec::new();
        let limits = Limits::new(tolerance, 1000);
        minimize_observed(&mut valleys, vec![start; 6], &Method::default(), &limits, &mut |iterate| {
            let mut g = [0.0; 6];
            valleys(iterate.x, &mut g);
            gradients.push(g);
            ControlFlow::Continue(())
        });
        let first = gradients.iter().position(|g| ratio(g, &gradients[0]) <= 1.0);
        assert_eq!(first, Some(gradients.len() - 1), "{tolerance:?} from {start}");
    };
    check(Tolerance::LargestEntry(1e-3), 3.0, &|g, _| largest(g) / 1e-3);
    check(Tolerance::LargestEntry(1e-9), 300.0, &|g, start| largest(g) / (1e-12 * largest(start)));
    check(Tolerance::RelativeGradient(1e-4), 3.0, &|g, start| norm(g) / (1e-4 * norm(start)));
}

#[test]
fn tiny_steps_beside_a_large_gradient_are_a_jam_and_not_convergence() {
    // It keeps all but a trace of the gradient out of its direction.
    let crab = Method::custom("crab", |&Step { g, d, .. }| {
        let across = d - g.dot(d) / g.norm_squared() * g;
        across / across.norm() - 1e-5 * g / g.norm()
    });
    let mut lifted = |x: &[f64], gradient: &mut [f64]| 5.0 + quadratic(x, gradient);
    let limits = Limits::new(Tolerance::RelativeDecrease(1e-6), 1000);
    let jammed = minimize(&mut lifted, vec![1.0; 5], &crab, &limits);
    assert!(jammed.stop == Stop::Jammed && jammed.objective > 6.0, "{jammed:?}");

    // Neither a loose tolerance nor a start at the minimum leaves the gradient much smaller than it was.
    for (method, (start, share)) in
        Method::all().flat_map(|it| [(1.0, 1e-6), (1.0, 0.5), (1e-9, 1e-6)].map(|case| (it.clone(), case)))
    {
        let limits = Limits::new(Tolerance::RelativeDecrease(share), 1000);
        assert_eq!(minimize(&mut lifted, vec![start; 5], &method, &limits).stop, Stop::Converged, "{method}");
    }
}

#[test]
fn a_wrong_gradient_does_not_pass_for_a_settled_value() {
    let mut wrong = |x: &[f64], gradient: &mut [f64]| quadratic(x, gradient) - 9.0 * x[0];
    for method in on_every_search() {
        let solution =
            minimize(&mut wrong, vec![1.0, 0.0, 0.0], &method, &Limits::new(Tolerance::RelativeDecrease(1e-6), 99));
        assert!(matches!(solution.stop, Stop::Stalled | Stop::Jammed), "{method}: {}", solution.stop);
    }
}

#[test]
fn ids_are_read_in_any_case_and_a_slip_gets_suggestions() {
    for method in Method::all() {
        assert_eq!(method.id().to_uppercase().parse::<Method>().unwrap(), method);
    }
    let message = "cgdescent".parse::<Method>().unwrap_err().to_string();
    assert!(message.contains("nearest are cg-descent"), "{message}");
}

#[test]
fn settings_out_of_range_are_refused_by_name() {
    let mut lbfgs = method("lbfgs");
    for (name, value) in [("memory", 0.0), ("memory", 2.5), ("memory", f64::NAN), ("memry", 3.0)] {
        assert!(lbfgs.set_parameter(name, value).unwrap_err().to_string().contains("memory"));
    }
    assert_eq!(lbfgs, method("lbfgs"));
    assert!([(0.0, 0.5), (0.5, 0.5), (0.1, 1.0), (f64::NAN, 0.5)].iter().all(|&(d, s)| Wolfe::new(d, s).is_err()));
}

#[test]
fn every_parameter_can_take_both_ends_of_its_range() {
    for method in Method::all() {
        for (parameter, end) in method.parameters().iter().flat_map(|it| [(it, it.min), (it, it.max)]) {
            let mut tuned = method.clone();
            tuned.set_parameter(parameter.name, end).unwrap();
            let solution = minimize(&mut valleys, vec![0.0; 4], &tuned, &Limits::new(Tolerance::GradientNorm(0.0), 30));
            assert!(solution.objective < 3.0, "{method} with {} = {end}", parameter.name);
        }
    }
}

#[test]
fn a_stored_method_keeps_its_settings_and_tolerates_missing_ones() {
    let mut tuned = method("dl");
    tuned.set_parameter("t", 0.5).unwrap();
    tuned.set_wolfe(Wolfe::new(0.01, 0.3).unwrap());
    let text = r#"{"id":"dl","parameters":{"t":0.5},"wolfe":{"delta":0.01,"sigma":0.3}}"#;
    assert_eq!(serde_json::to_string(&tuned).unwrap(), text);

    let read = |text| serde_json::from_str::<Method>(text).ok();
    assert_eq!(read(text), Some(tuned));
    assert_eq!([read(r#""dl""#), read(r#"{"id":"DL"}"#)], [Some(method("dl")), Some(method("dl"))]);
    assert_eq!(read(r#"{"id":"dl","parameters":{"t":-1}}"#), None);
    assert_eq!(read(r#"{"id":"dl","wolfe":{"delta":0.5,"sigma":0.1}}"#), None);
}
