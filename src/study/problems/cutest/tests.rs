use super::sum::{DualNum, Sum, square};
use crate::optimize::{Limits, Objective, Tolerance};
use crate::study::Problem;

fn problem(name: &str, dim: usize) -> Problem {
    Problem::new(&format!("cutest:{name}"), dim).unwrap()
}

#[test]
fn a_sum_gives_the_gradient_of_elements_groups_and_totals() {
    let mut gradient = [f64::NAN; 3];
    let f = Sum::of(&[2.0, 3.0, 5.0], &mut gradient, |f, n| {
        f.add([1, 1, 2], |[a, again, b]| a * again * b);
        f.add([0, n, n + 1], |[before, c, after]| before.exp() * c + after);
        f.add_group(square, |t| t.add_each(2..=n, |i, x| x * i));
        f.add_each_with_total(1..=1, |a, total| a * total);
    });
    // a²b + c + (2b + 3c)² + a(a + b + c)
    assert_eq!(f, 12.0 + 5.0 + 441.0 + 20.0);
    assert_eq!(gradient, [12.0 + 12.0, 4.0 + 84.0 + 2.0, 1.0 + 126.0 + 2.0]);
}

#[test]
fn values_at_the_starts_are_those_worked_by_hand() {
    let known = [
        ("ARGLINA", 4, 4.0 + 16.0),
        ("BEALE", 2, 2.25 + 5.0625 + 6.890625),
        ("BROWNAL", 10, 9.0 * 5.5 * 5.5 + (1023.0_f64 / 1024.0).powi(2)),
        ("BRYBND", 8, 25.0 + 9.0 + 1.0 + 1.0 + 9.0 + 25.0 + 25.0 + 9.0),
        ("SBRYBND", 8, 104.0),
        ("DIXMAAND", 3, 1.0 + 12.0 + 0.26 * (288.0 + 128.0 + 4.0)),
        ("EG2", 5, -4.0 * 1.0_f64.sin()),
        ("EXTROSNB", 3, 4.0 + 800.0),
        ("HILBERTB", 2, 4.5 * (2.0 + 1.0 / 3.0) + 90.0),
        ("MODBEALE", 4, 2.0 * 14.203125 + 1250.0),
        ("PENALTY1", 2, 1e-5 + 4.75 * 4.75),
        ("POWELLSG", 8, 2.0 * 215.0),
        ("POWER", 4, 100.0),
        ("QUARTC", 4, 18.0),
        ("SPARSQUR", 4, 5.0 * 0.75 * 0.75),
        ("TOINTGSS", 4, 2.0 * 14.0),
        ("VARDIM", 2, 1.25 + 6.25 + 39.0625),
    ];
    for (name, dim, expected) in known {
        let mut problem = problem(name, dim);
        let f = problem.evaluate(&problem.start(), &mut vec![0.0; dim]);
        assert!((f / expected - 1.0).abs() < 1e-12, "{name}: {f}");
    }
}

#[test]
fn the_minima_are_the_published_ones() {
    let known = [
        ("ALLINITU", 4, 5.74438),
        ("ARGLINB", 10, 380.0 / 82.0),
        ("BARD", 3, 8.21488e-3),
        ("BOX3", 3, 0.0),
        ("CHNROSNB", 50, 0.0),
        ("COSINE", 10, -9.0),
        ("DANIWOODLS", 2, 4.31731e-3),
        ("DJTL", 2, -8951.54),
        ("ECKERLE4LS", 3, 1.46359e-3),
        ("FMINSURF", 16, 1.0),
        ("GENROSE", 10, 1.0),
        ("HAIRY", 2, 20.0),
        ("INTEQNELS", 12, 0.0),
        ("JENSMP", 2, 124.362),
        ("KOWOSB", 4, 3.07801e-4),
        ("MANCINO", 10, 0.0),
        ("MOREBV", 10, 0.0),
        ("PENALTY1", 10, 7.08765e-5),
        ("SCHMVETT", 10, -24.0),
        ("SPMSRTLS", 28, 0.0),
        ("TOINTGOR", 50, 1373.905),
        ("TOINTQOR", 50, 1175.472),
        ("YFITU", 3, 0.0),
        ("ZANGWIL2", 2, -18.2),
    ];
    let (method, limits) = ("new0".parse().unwrap(), Limits::new(Tolerance::GradientNorm(1e-9), 3000));
    for (name, dim, least) in known {
        let f = problem(name, dim).solve(&method, &limits).unwrap().objective;
        assert!((f - least).abs() <= 1e-5 * f64::abs(least) + 1e-10, "{name}: {f}");
    }
}

#[test]
fn a_namesake_is_our_function_at_the_studys_size() {
    let (mut theirs, mut ours) = (Problem::usual("CUTEST:woods").unwrap(), Problem::new("wood", 4000).unwrap());
    assert_eq!((theirs.id(), theirs.start()), ("cutest:WOODS", ours.start()));
    let (x, mut gradient) = (ours.start(), vec![0.0; 4000]);
    assert_eq!(theirs.evaluate(&x, &mut gradient), ours.evaluate(&x, &mut gradient));
}

#[test]
fn a_corner_of_a_formula_has_a_gradient() {
    for name in ["VAREIGVL", "TOINTGOR"] {
        let mut gradient = [f64::NAN; 50];
        problem(name, 50).evaluate(&[0.0; 50], &mut gradient);
        assert!(gradient.iter().all(|slope| slope.is_finite()), "{name}");
    }
}

#[test]
fn a_wrong_size_or_a_bare_name_is_explained() {
    for (id, dim, words) in [
        ("cutest:BARD", 4, "must be 3, not 4"),
        ("cutest:FMINSURF", 15, "a square"),
        ("cutest:SPMSRTLS", 30, "2 less than"),
        ("cutest:CHNROSNB", 51, "from 2 to 50"),
        ("cutest:DIXMAANA", 1000, "multiple of 3"),
        ("cutest:GENROS", 9, "nearest are cutest:GENROSE"),
        ("genrose", 9, "is cutest:GENROSE"),
    ] {
        let message = Problem::new(id, dim).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
