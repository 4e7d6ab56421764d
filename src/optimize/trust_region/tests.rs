//! The steps and radii against a model built as a full matrix.

use super::stepped_factors;
use crate::optimize::limited_memory::tests::{bfgs, limited_bfgs};
use crate::optimize::parameters::Parameters;
use crate::optimize::recorder::{method, norm, record, valleys};
use crate::optimize::{Limits, Tolerance, minimize};

fn stepped(radius: f64) -> (f64, f64) {
    stepped_factors(radius, &Parameters::default())
}

#[test]
fn the_stepped_factors_change_just_above_each_bound() {
    let radii = [100.0, 80.0, 50.0, 20.0, 10.0, 1e-2, 1e-4, 1e-8];
    assert_eq!(radii.map(|radius| stepped(radius).0), [0.17, 0.2, 0.2, 0.25, 0.25, 0.25, 0.3, 0.9]);
    assert_eq!(radii.map(|radius| stepped(radius).1), [1.2, 1.2, 2.5, 3.0, 3.5, 4.5, 4.5, 5.0]);
}

#[test]
fn each_step_ends_on_the_edge_or_solves_the_model_and_the_radius_follows_its_rule() {
    let variants = [
        ("btr0", 0.25, 0.75, Some((0.5, 2.0))),
        ("btr1", 0.01, 0.99, Some((0.25, 3.5))),
        ("new0", 0.25, 0.75, None),
        ("new1", 0.01, 0.99, None),
    ];
    for ((id, mu0, mu1, fixed), dense) in variants.into_iter().flat_map(|variant| [(variant, true), (variant, false)]) {
        let mut method = method(id);
        method.set_parameter("dense", if dense { 8.0 } else { 7.0 }).unwrap();
        let (mut on_edge, mut rejected) = (0, 0);
        for start in 0..4 {
            let (mut steps, mut radius) = (Vec::new(), 1.0);
            for trial in record(&method, start).0.into_iter().flatten() {
                let (s, g) = (&trial.d, &trial.g0);
                let bs = if dense { bfgs(&steps, 1.0) } else { limited_bfgs(&steps) }.dot(s);
                if (norm(s) / radius - 1.0).abs() < 1e-6 {
                    on_edge += 1;
                } else {
                    assert!(norm(s) < radius && norm(&(&bs + g)) <= 0.1 * norm(g), "{id}");
                }
                let ratio = (trial.f - trial.f0) / (g.dot(s) + bs.dot(s) / 2.0);
                let (shrink, grow) = fixed.unwrap_or(stepped(radius));
                if ratio < mu0 {
                    (radius, rejected) = (shrink * norm(s), rejected + 1);
                } else {
                    radius = if ratio >= mu1 { f64::min(grow * radius, 100.0) } else { radius };
                    steps.push(trial);
                }
            }
        }
        assert!(on_edge > 4 && rejected > 0, "{id}");
    }
}

#[test]
fn the_radius_is_measured_in_step_units() {
    let limits = Limits { step_unit: 0.01, ..Limits::new(Tolerance::GradientNorm(0.0), 1) };
    let solution = minimize(&mut valleys, vec![0.0; 8], &method("btr0"), &limits);
    assert!((norm(&solution.x.into()) - 0.01).abs() < 1e-12);
}
