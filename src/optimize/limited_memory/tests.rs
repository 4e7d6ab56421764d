//! The methods' steps against the same models built as full matrices.

use ndarray::{Array2, Axis};

use crate::optimize::recorder::{Full, Trial, accepted, assert_close, method, norm, record};

type Matrix = Array2<f64>;

fn outer(u: &Full) -> Matrix {
    let column = u.view().insert_axis(Axis(1));
    column.dot(&column.t())
}

/// BFGS updates of `scale`·I by the convex ones among `steps`.
pub fn bfgs(steps: &[Trial], scale: f64) -> Matrix {
    let convex = steps.iter().map(|step| (step.s(), step.y())).filter(|(s, y)| s.dot(y) > 0.0);
    convex.fold(scale * Matrix::eye(8), |b, (s, y)| &b + outer(&y) / s.dot(&y) - outer(&b.dot(&s)) / b.dot(&s).dot(&s))
}

/// The limited-memory model after `steps`.
pub fn limited_bfgs(steps: &[Trial]) -> Matrix {
    let recent = &steps[steps.len().saturating_sub(5)..];
    let scales = recent.iter().map(|step| step.y().dot(&step.y()) / step.y().dot(&step.s()));
    bfgs(recent, scales.rev().find(|&scale| scale > 0.0).unwrap_or(1.0))
}

#[test]
fn lbfgs_solves_its_model_and_first_tries_the_whole_step() {
    for start in 0..6 {
        let steps = accepted(&method("lbfgs"), start);
        assert!(steps.len() > 8);
        for (k, step) in steps.iter().enumerate() {
            assert_close(&limited_bfgs(&steps[..k]).dot(&step.d), &-&step.g0, "Bd");
        }
        assert!(record(&method("lbfgs"), start).0.iter().all(|trials| trials[0].alpha == 1.0));
    }
}

#[test]
fn impbot_takes_implicit_euler_steps_and_doubles_or_halves_h() {
    for start in 0..6 {
        let (mut steps, mut h) = (Vec::new(), 1.0);
        for trial in record(&method("impbot"), start).0.into_iter().flatten() {
            assert_close(&(h * limited_bfgs(&steps).dot(&trial.d) + &trial.d), &(-h * &trial.g0), "(hB + I)p");
            h *= if trial.f < trial.f0 { 2.0 } else { 0.5 };
            steps.extend((trial.f < trial.f0).then_some(trial));
        }
        assert!(steps.len() > 8);
    }
}

/// Whether Gaussian elimination meets only positive pivots.
fn is_positive_definite(mut a: Matrix) -> bool {
    (0..a.nrows()).all(|pivot| {
        let (value, row) = (a[[pivot, pivot]], a.row(pivot).to_owned());
        a -= &(outer(&row) / value);
        value > 0.0
    })
}

/// B + λI by SR1 on the shifted pairs, restarted from the memoryless update where it would be indefinite.
fn shifted_sr1(steps: &[Trial], lambda: f64) -> Matrix {
    let mut model = None;
    for step in &steps[steps.len().saturating_sub(5)..] {
        let (s, y) = (step.s(), step.y() + lambda * step.s());
        let (ss, sy, yy) = (s.dot(&s), s.dot(&y), y.dot(&y));
        let update = |b: Matrix| &b + outer(&(&y - b.dot(&s))) / (sy - b.dot(&s).dot(&s));
        if sy > 0.0 {
            let gamma = ss / sy - ((ss / sy).powi(2) - ss / yy).sqrt();
            let updated = model.map(update).filter(|b| is_positive_definite(b.clone()));
            model = updated.or_else(|| Some(update(Matrix::eye(8) / gamma)));
        }
    }
    model.unwrap_or_else(|| (1.0 + lambda) * Matrix::eye(8))
}

#[test]
fn htsa_goes_through_its_three_steps() {
    let (mut subspace_steps, mut searches) = (0, 0);
    for start in 0..6 {
        let mut trials = record(&method("htsa"), start).0.into_iter().flatten().peekable();
        let (mut steps, mut h) = (Vec::new(), 1.0);
        while let Some(flow) = trials.next_if(|trial| norm(&trial.g0) > 0.1) {
            assert_close(&shifted_sr1(&steps, 1.0 / h).dot(&flow.d), &-&flow.g0, "step 1");
            if flow.f0 - flow.f > 0.01 * (flow.d.dot(&flow.d) / h - flow.g0.dot(&flow.d)) / 2.0 {
                steps.push(flow);
                let trial = trials.next().unwrap();
                let b = shifted_sr1(&steps, 1.0 / h) - Matrix::eye(8) / h;
                let gradients = [&trial.g0].into_iter().chain(steps.iter().rev().take(2).map(|step| &step.g0));
                let v: Matrix = ndarray::stack(Axis(1), &gradients.map(|g| g.view()).collect::<Vec<_>>()).unwrap();
                while !is_positive_definite(h * v.t().dot(&b).dot(&v) + Matrix::eye(v.ncols())) {
                    h /= 2.0;
                }
                // (hVᵀBV + I)q = −hVᵀg, multiplied by V.
                let pulled = h * v.dot(&v.t());
                assert_close(&(pulled.dot(&b.dot(&trial.d)) + &trial.d), &-pulled.dot(&trial.g0), "step 2");
                if trial.f <= trial.f0 + 0.01 * trial.g0.dot(&trial.d) {
                    steps.push(trial);
                    (h, subspace_steps) = (2.0 * h, subspace_steps + 1);
                    continue;
                }
            }
            let first = trials.next().unwrap();
            assert_close(&shifted_sr1(&steps, 2.0 / h).dot(&first.d), &-&first.g0, "step 3");
            let last = std::iter::from_fn(|| trials.next_if(|trial| trial.d == first.d)).last().unwrap_or(first);
            (h, searches) = (100.0 / norm(&last.g), searches + 1);
            steps.push(last);
        }
    }
    assert!(subspace_steps > 10 && searches > 5, "{subspace_steps} and {searches}");
}
