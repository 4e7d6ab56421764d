use crate::optimize::recorder::{Trial, accepted, method, quadratic, record, valleys};
use crate::optimize::{Limits, LineSearch, Method, Stop, Tolerance, Wolfe, minimize};

fn on_hager_zhang(id: &str) -> Method {
    let mut method = method(id);
    method.set_line_search(LineSearch::HagerZhang);
    method
}

fn slope(trial: &Trial) -> f64 {
    trial.g0.dot(&trial.d)
}

#[test]
fn accepted_steps_meet_the_wolfe_or_the_approximate_wolfe_conditions() {
    for method in Method::all().filter(Method::is_conjugate_gradient).map(|it| on_hager_zhang(it.id())) {
        for trial in (0..4).flat_map(|start| accepted(&method, start)) {
            let (before, after, rise) = (slope(&trial), trial.g.dot(&trial.d), trial.f - trial.f0);
            let approximately = after <= -0.8 * before && rise <= 1e-4 * trial.f0;
            assert!(after >= 0.9 * before && (rise <= 0.1 * trial.alpha * before || approximately), "{method}");
        }
    }
}

#[test]
fn the_first_trials_are_those_of_the_papers() {
    let (searches, _) = record(&on_hager_zhang("cg-descent"), 0);
    let largest = |vector: &ndarray::Array1<f64>| vector.fold(0.0, |most, entry| entry.abs().max(most));
    let first = &searches[0][0];
    assert_eq!(first.alpha, 0.1 * (0.01 * (largest(&first.x) / largest(&first.g0))));

    let mut parabolas = 0;
    for [earlier, later] in searches.array_windows() {
        let (last, near) = (earlier.last().unwrap().alpha, &later[0]);
        assert_eq!(near.alpha, 0.1 * last);
        let curvature = (near.f - near.f0 - near.alpha * slope(near)) / near.alpha.powi(2);
        let fits = near.f <= near.f0 && curvature > 0.0;
        let expected = if fits { -slope(near) / (2.0 * curvature) } else { 2.0 * last };
        assert!((later[1].alpha / expected - 1.0).abs() < 1e-4);
        parabolas += usize::from(fits);
    }
    assert!(parabolas > 10);
}

#[test]
fn only_cg_descent_on_its_own_search_restarts_periodically() {
    let restarts = |method: &Method| {
        let steps = accepted(method, 0);
        (1..20).filter(|&index| steps[index].d == -&steps[index].g0).collect::<Vec<_>>()
    };
    let mut own = on_hager_zhang("cg-descent");
    own.set_parameter("restart", 1.0).unwrap();
    assert_eq!(restarts(&own), [8, 16]);
    let mut on_wolfe = own.clone();
    on_wolfe.set_line_search(LineSearch::Wolfe);
    own.set_parameter("restart", 0.0).unwrap();
    for other in [own, on_wolfe, on_hager_zhang("dy")] {
        assert!(restarts(&other).is_empty(), "{other}");
    }
}

#[test]
fn on_a_quadratic_every_step_is_exact() {
    let solution = minimize(&mut quadratic, vec![1.0; 5], &on_hager_zhang("cg-descent"), &Limits::default());
    assert_eq!((solution.stop, solution.iterations, solution.evaluations), (Stop::Converged, 5, 11));
}

/// The example that comes with Algorithm 851, whose output shows 32 iterations and f = −653.0786727.
#[test]
fn cg_descent_solves_its_authors_example_as_their_program_does() {
    let mut example = |x: &[f64], gradient: &mut [f64]| {
        let roots = || (1..).map(|i| f64::from(i).sqrt());
        gradient.iter_mut().zip(x).zip(roots()).for_each(|((slope, x), root)| *slope = x.exp() - root);
        x.iter().zip(roots()).map(|(x, root)| x.exp() - root * x).sum()
    };
    let limits = Limits::new(Tolerance::LargestEntry(1e-8), 100);
    let solution = minimize(&mut example, vec![1.0; 100], &on_hager_zhang("cg-descent"), &limits);
    assert!((30..=34).contains(&solution.iterations), "{}", solution.iterations);
    assert!((solution.objective + 653.0786727).abs() < 1e-6);
}

#[test]
fn a_search_brings_its_constants_and_is_stored_with_them() {
    let mut gshs = on_hager_zhang("gshs");
    assert_eq!(gshs.wolfe(), Wolfe::new(0.1, 0.9).ok());
    gshs.set_wolfe(Wolfe::new(0.2, 0.5).unwrap());
    let text = serde_json::to_string(&gshs).unwrap();
    assert_eq!(serde_json::from_str::<Method>(&text).unwrap(), gshs);
    gshs.set_line_search(LineSearch::Wolfe);
    assert_eq!(gshs, method("gshs"));

    let bare: Method = serde_json::from_str(r#"{"id":"hs","line_search":"hager-zhang"}"#).unwrap();
    assert_eq!(bare, on_hager_zhang("hs"));
    assert_eq!([on_hager_zhang("lbfgs"), on_hager_zhang("btr0")], [method("lbfgs"), method("btr0")]);
    assert_eq!(method("btr0").line_search(), None);
}

#[test]
fn a_rule_of_ones_own_can_use_it() {
    let mut mine = Method::custom("mine", |step| -step.g + step.g.dot(step.y) / step.d.dot(step.y) * step.d);
    mine.set_line_search("Hager-Zhang".parse().unwrap());
    let [mine, ours] =
        [mine, on_hager_zhang("hs")].map(|it| minimize(&mut valleys, vec![0.0; 6], &it, &Limits::default()));
    assert_eq!((mine.stop, mine.x), (Stop::Converged, ours.x));
}
