//! For tests: an objective that notes every point at which a method probes it.

use ndarray::Array1;

use super::{Limits, Method, Objective, Solution, Tolerance, minimize};

pub type Full = Array1<f64>;

/// An evaluation at x + αd.
#[derive(Clone, Debug)]
pub struct Trial {
    pub x: Full,
    pub f0: f64,
    pub g0: Full,
    pub d: Full,
    pub alpha: f64,
    pub f: f64,
    pub g: Full,
}

impl Trial {
    pub fn s(&self) -> Full {
        self.alpha * &self.d
    }

    pub fn y(&self) -> Full {
        &self.g - &self.g0
    }
}

pub fn norm(vector: &Full) -> f64 {
    vector.dot(vector).sqrt()
}

#[track_caller]
pub fn assert_close(actual: &Full, expected: &Full, what: &str) {
    assert!(norm(&(actual - expected)) <= 1e-6 * norm(expected), "{what}: {actual} is not {expected}");
}

/// ½Σ(i·xᵢ)².
pub fn quadratic(x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.iter_mut().zip(x).zip(1..).for_each(|((slope, x), i)| *slope = f64::from(i * i) * x);
    x.iter().zip(gradient).map(|(x, slope)| x * *slope / 2.0).sum()
}

/// A chain of curved valleys: neither quadratic nor convex, so that rules take all their branches.
pub fn valleys(x: &[f64], gradient: &mut [f64]) -> f64 {
    gradient.fill(0.0);
    let mut f = 0.0;
    for i in 0..x.len() - 1 {
        let (steepness, gap) = (2.0 + i as f64, x[i + 1] - x[i] * x[i]);
        f += steepness * gap * gap + (1.0 - x[i]).powi(2);
        gradient[i] += -4.0 * steepness * gap * x[i] - 2.0 * (1.0 - x[i]);
        gradient[i + 1] += 2.0 * steepness * gap;
    }
    f
}

struct Recorder(Vec<Trial>);

impl Objective for Recorder {
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        valleys(x, gradient)
    }

    fn evaluate_along(&mut self, x: &[f64], d: &[f64], alpha: f64, point: &mut [f64], g: &mut [f64]) -> (f64, f64) {
        let f0 = valleys(x, g);
        let (x, d, g0) = (Full::from(x.to_vec()), Full::from(d.to_vec()), Full::from(g.to_vec()));
        point.copy_from_slice(&(&x + alpha * &d).to_vec());
        let trial = Trial { x, f0, g0, d, alpha, f: valleys(point, g), g: Full::from(g.to_vec()) };
        let outcome = (trial.f, trial.g.dot(&trial.d));
        self.0.push(trial);
        outcome
    }
}

/// Runs `method` on [`valleys`] from one of many starts, and stops well before rounding matters.
///
/// Gives the trials in groups that set out from the same point. The last of each group was accepted.
pub fn record(method: &Method, start: u32) -> (Vec<Vec<Trial>>, Solution) {
    let start = (1..=8).map(|i| 2.0 * f64::from(i * (start + 1)).sin()).collect();
    let mut recorder = Recorder(Vec::new());
    let solution = minimize(&mut recorder, start, method, &Limits::new(Tolerance::GradientNorm(1e-2), 60));
    (recorder.0.chunk_by(|one, next| one.x == next.x).map(<[_]>::to_vec).collect(), solution)
}

/// The steps that `method` took.
pub fn accepted(method: &Method, start: u32) -> Vec<Trial> {
    record(method, start).0.into_iter().filter_map(|mut group| group.pop()).collect()
}

pub fn method(id: &str) -> Method {
    id.parse().unwrap()
}
