//! Each rule, as the solver runs it, against its formula written out on full vectors.

use crate::optimize::recorder::{Full, Trial, accepted, assert_close, method, norm};
use crate::optimize::{Family, Method};

/// The next direction by the formula of `id`, and the θ that it gives to −g.
fn formula(id: &str, last: &Trial, theta0: f64) -> (Full, f64) {
    let Trial { g, g0, d, alpha, f0, f, .. } = last;
    let (s, y) = (&last.s(), &last.y());
    let (gg, gd, dy) = (g.dot(g), g.dot(d), d.dot(y));
    let two_term = |theta: f64, beta: f64| (-theta * g + beta * d, theta);
    let plain = |beta| two_term(1.0, beta);
    let powell = g.dot(g0).abs() > 0.2 * gg;
    let eta = -1.0 / (norm(d) * norm(g0).min(0.01));
    let shifted = &(y + 0.001 * norm(g0).powi(if norm(g0) >= 1.0 { 1 } else { 3 }) * s);
    let scaled = &(g - norm(g) / norm(g0) * g0);
    let vartheta = 6.0 * (f0 - f) + 3.0 * (g0 + g).dot(s);
    let secant = |weight: f64| Some(y + weight / s.dot(s) * s).filter(|z| z.dot(s) > 0.0).unwrap_or(y.clone());

    let spectral = |z: &Full, cut: bool| {
        let t = z.dot(s) / s.dot(s) + norm(z) / norm(s);
        let beta = if cut && g.dot(z).abs() > gg { 0.0 } else { g.dot(z) / d.dot(z) };
        if powell { plain(0.0) } else { two_term(f64::max(1.0, 1.0 + t * s.dot(g) / g.dot(z)), beta) }
    };
    let three_term = |z: &Full, w: f64, least: f64| {
        let theta = (s.dot(g) + (g.dot(z) * d.dot(z) - gd * z.dot(z)) / w) / g.dot(z);
        let theta = if least <= theta && theta <= 10.0 { theta } else { 1.0 };
        (-theta * g + g.dot(z) / w * d - gd / w * z, theta)
    };
    let modified = |z: &Full, floor: f64| {
        let beta = -(g0.dot(d) / dy) * (g.dot(z) / dy) - 1.3 * z.dot(z) * gd / (dy * dy);
        two_term(1.0 + gd * g.dot(z) / (dy * gg), beta.max(floor))
    };
    let dai_liao_plus = |z: &Full, t: f64| plain((g.dot(z) / d.dot(z)).max(0.0) - t * g.dot(s) / d.dot(z));
    let penalty = |z: &Full| {
        let q = 0.01 * y.dot(s).powi(2) / (z.dot(s) * s.dot(s));
        let t = f64::min(if 1.0 - alpha <= q { *alpha } else { (1.0 - q).abs() }, 1e4);
        let big_s = t * t * z.dot(s).powi(2) + y.dot(s).powi(2);
        let w = t * t * z.dot(s) * z + y.dot(s) * y - (big_s / (z.dot(s) * s.dot(s))).min(1.0) * z.dot(s) * s;
        let top =
            y.dot(g) * dy - t * s.dot(g) * z.dot(d) + t * t * z.dot(g) * z.dot(d) - w.dot(&w) * gd / (3.92 * big_s);
        plain((top / (t * t * z.dot(d).powi(2) + dy * dy)).max(eta))
    };

    match id {
        "gshs" => spectral(shifted, false),
        "gshs-cut" => spectral(shifted, true),
        "shs" => spectral(y, false),
        "cg-descent" => plain((g.dot(y) / dy - 2.0 * y.dot(y) * gd / (dy * dy)).max(eta)),
        "tscg" => three_term(shifted, d.dot(shifted), 0.001),
        "ndtthscg1" => three_term(y, dy, 0.251),
        "ndtthscg2" => three_term(shifted, d.dot(shifted), 0.251),
        "mstcg" => three_term(y, (0.2 * norm(d) * norm(y)).max(dy).max(g0.dot(g0)), 0.001),
        "hs" => plain(g.dot(y) / dy),
        "fr" => plain(gg / g0.dot(g0)),
        "prp" => plain(g.dot(y) / g0.dot(g0)),
        "prp+" => plain(g.dot(y).max(0.0) / g0.dot(g0)),
        "dy" => plain(gg / dy),
        "cd" => plain(-gg / d.dot(g0)),
        "ls" => plain(-g.dot(y) / d.dot(g0)),
        "dl" => plain((g.dot(y) - 0.1 * g.dot(s)) / dy),
        "dl+" => dai_liao_plus(y, 0.1),
        "ls-dy" => {
            let mut betas = [-g.dot(y) / d.dot(g0), (g.dot(y) - g.dot(s)) / dy, gg / dy];
            betas.sort_by(f64::total_cmp);
            plain(if powell { 0.0 } else { betas[1] })
        }
        "frscg" => {
            let theta = s.dot(s) / s.dot(y);
            let (next, _) = two_term(theta, theta * gg / (theta0 * g0.dot(g0)));
            if g.dot(&next) > -0.001 * norm(&next) * norm(g) { two_term(theta, 0.0) } else { (next, theta) }
        }
        "swh" => plain(g.dot(scaled) / dy),
        "mswh" => modified(scaled, f64::NEG_INFINITY),
        "mhs" if g.dot(y) < 0.0 => plain(0.0),
        "mhs" if gd <= 0.0 => plain(g.dot(y) / dy),
        "mhs" => modified(y, eta),
        "mscg" => penalty(&secant(0.7 * vartheta)),
        "mscg-y" if s.dot(y) + 0.8 * vartheta > 0.0 => penalty(&((1.0 + 0.8 * vartheta / s.dot(y)) * y)),
        "fatemi" | "mscg-y" => penalty(y),
        "yabe-takano" => dai_liao_plus(&secant(0.5 * vartheta), 0.3),
        "bg1" => dai_liao_plus(&secant(if norm(s) <= 1.0 { vartheta.max(0.0) } else { 0.0 }), 0.5005),
        "bg2" => {
            let tau = (2.0 * (f0 - f + g.dot(s)) / s.dot(y)).clamp(0.01, 100.0);
            plain((g.dot(y) / dy).max(0.0) - 0.501 * g.dot(s) / (tau * dy))
        }
        _ => panic!("{id} has no formula here"),
    }
}

#[test]
fn every_rule_makes_the_direction_of_its_formula() {
    let is_rule = |method: &Method| !matches!(method.family(), Family::TrustRegion | Family::LimitedMemory);
    for method in Method::all().filter(is_rule) {
        for start in 0..12 {
            let steps = accepted(&method, start);
            assert!(steps.len() > 5);
            assert_eq!(steps[0].d, -&steps[0].g0);
            let mut theta0 = 1.0;
            for [last, next] in steps.array_windows() {
                let (mut expected, mut theta) = formula(method.id(), last, theta0);
                if expected.dot(&last.g) >= 0.0 {
                    (expected, theta) = (-&last.g, 1.0);
                }
                assert_close(&next.d, &expected, method.id());
                theta0 = theta;
            }
        }
    }
}

#[test]
fn rules_descend_as_steeply_as_their_theory_says() {
    // g·d ≤ −c‖g‖². For the three-term rules c is the least θ.
    for (id, c) in [("mswh", 1.0), ("cg-descent", 7.0 / 8.0), ("ndtthscg1", 0.251), ("tscg", 0.001), ("mstcg", 0.001)] {
        for start in 0..12 {
            let (groups, solution) = crate::optimize::recorder::record(&method(id), start);
            assert_eq!(solution.restarts, 0, "{id} needed the safeguard");
            for Trial { g0, d, .. } in groups.iter().flatten() {
                assert!(g0.dot(d) <= -c * g0.dot(g0) * (1.0 - 1e-9), "{id}");
            }
        }
    }
}

#[test]
fn a_parameter_reaches_its_rule() {
    let mut without_its_term = method("dl");
    without_its_term.set_parameter("t", 0.0).unwrap();
    for [last, next] in accepted(&without_its_term, 0)[..6].array_windows() {
        assert_close(&next.d, &formula("hs", last, 1.0).0, "dl at t = 0");
    }
}
