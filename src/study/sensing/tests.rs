use super::objective::misfit;
use super::{Sensing, sense};
use crate::optimize::Objective;
use crate::simd::{self, dispatch};

fn small() -> Sensing {
    Sensing { length: 101, measurements: 45, nonzeros: 4, noise: 0.001, ..Sensing::default() }
}

#[test]
fn the_gradient_agrees_with_finite_differences_on_both_sides_of_gamma() {
    let (_, mut fit, mut x) = small().draw();
    x[..5].copy_from_slice(&[0.0, 0.0004, -0.0009, 0.001, -0.3]);
    let mut gradient = vec![0.0; x.len()];
    fit.evaluate(&x, &mut gradient);
    for i in [0, 1, 2, 3, 4, 100] {
        let [above, below] = [1e-7, -1e-7].map(|h| {
            let mut moved = x.clone();
            moved[i] += h;
            fit.evaluate(&moved, &mut vec![0.0; x.len()])
        });
        assert!(((above - below) / 2e-7 - gradient[i]).abs() < 1e-5, "entry {i}");
    }
}

#[test]
fn every_vector_path_gives_the_plain_misfit() {
    let a: Vec<f32> = (0..64_u8).map(|i| f32::from(i % 7) - 3.0).collect();
    let (b, x): (_, Vec<f64>) = ([1.0, -2.0], (0..32).map(f64::from).collect());
    let residuals = [0, 1].map(|row| (0..32).map(|i| f64::from(a[32 * row + i]) * x[i]).sum::<f64>() - b[row]);
    let expected: Vec<_> =
        (0..32).map(|i| residuals[0] * f64::from(a[i]) + residuals[1] * f64::from(a[32 + i])).collect();
    for (path, level) in simd::available() {
        let mut gradient = vec![f64::NAN; 32];
        let value = dispatch!(level, simd => misfit(simd, &a, &b, &x, &mut gradient));
        assert_eq!((2.0 * value, &gradient), (residuals.iter().map(|r| r * r).sum(), &expected), "{path}");
    }
}

#[test]
fn a_sparse_signal_is_recovered_and_follows_the_seed() {
    let recovery = sense(&small()).unwrap();
    assert_eq!(recovery.truth.iter().filter(|&&entry| entry != 0.0).count(), 4);
    assert!(recovery.rel_err > 0.0 && recovery.rel_err < 0.03, "{}", recovery.rel_err);
    assert_eq!(sense(&small()).unwrap().recovered, recovery.recovered);
    assert_ne!(Sensing { seed: 1, ..small() }.draw().0, recovery.truth);
}

#[test]
fn sizes_that_make_no_experiment_are_refused_by_name() {
    let refusals = [
        (Sensing { length: 0, ..small() }, "length"),
        (Sensing { measurements: 0, ..small() }, "measurements"),
        (Sensing { measurements: usize::MAX, ..small() }, "measurements"),
        (Sensing { nonzeros: 102, ..small() }, "nonzeros"),
        (Sensing { noise: f64::NAN, ..small() }, "noise"),
        (Sensing { tolerance: -1.0, ..small() }, "tolerance"),
    ];
    for (settings, name) in refusals {
        assert!(sense(&settings).unwrap_err().to_string().contains(name));
    }
    assert!(sense(&Sensing { length: 1, measurements: 1, nonzeros: 1, ..small() }).unwrap().rel_err.is_finite());
}
