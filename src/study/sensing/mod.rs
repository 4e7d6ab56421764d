//! Compressed sensing: recovers a sparse signal from fewer random measurements than it has entries.

mod objective;
mod report;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use rand::seq::index;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use super::Outcome;
use crate::optimize::{Iterate, Limits, Method, Stop, Tolerance, minimize_observed};
use crate::timing::timed;
use crate::{Error, Observer, Progress, Result, Stage};
use objective::{Matrix, SparseFit};

/// The most entries of A, which take a gigabyte.
const MOST_ENTRIES: usize = 1 << 28;
/// The longest signal. Its work vectors take about as much again.
const LONGEST: usize = 1 << 21;
/// About how many iterations the default sizes take, for the progress bar.
const USUAL_ITERATIONS: f32 = 6000.0;

/// The settings of a compressed-sensing experiment. Start from the default and change what you need.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Sensing {
    /// The length n of the signal.
    pub length: usize,
    /// The number m of measurements.
    pub measurements: usize,
    /// How many entries of the signal are not zero.
    pub nonzeros: usize,
    /// The standard deviation of the noise on each measurement.
    pub noise: f64,
    /// Picks the signal, the matrix, the noise and the start.
    pub seed: u64,
    /// The method that minimises.
    pub method: Method,
    /// Stop when ‖g‖∞ is less than this share of 1 + |f|.
    pub tolerance: f64,
    /// The most iterations.
    pub max_iterations: usize,
}

impl Default for Sensing {
    fn default() -> Self {
        Self {
            length: 4096,
            measurements: 409,
            nonzeros: 120,
            noise: 0.01,
            seed: 0,
            method: "mswh".parse().expect("the table of methods has it"),
            tolerance: 1e-6,
            // The study's 10,000 cuts short some draws, the first among them, that would converge.
            max_iterations: 100_000,
        }
    }
}

impl Sensing {
    /// Refuses settings that make no experiment, and gives the limits of those that do.
    pub(crate) fn validate(&self) -> Result<Limits> {
        let Self { length, measurements, nonzeros, noise, .. } = *self;
        let refuse = |message: String| Err(Error::InvalidSetting(message));
        if !(1..=LONGEST).contains(&length) {
            return refuse(format!("the length must be from 1 to {LONGEST}, not {length}"));
        }
        let most = (MOST_ENTRIES / length).min(LONGEST);
        if !(1..=most).contains(&measurements) {
            return refuse(format!("at this length the measurements must be from 1 to {most}, not {measurements}"));
        }
        if !(1..=length).contains(&nonzeros) {
            return refuse(format!("the nonzeros must be from 1 to the length, {length}, not {nonzeros}"));
        }
        if !(0.0..f64::INFINITY).contains(&noise) {
            return refuse(format!("the noise must be zero or a positive number, not {noise}"));
        }
        Ok(Limits::new(Tolerance::LargestGradient(0.0).with_bound(self.tolerance)?, self.max_iterations))
    }

    /// The true signal, the function whose minimum recovers it, and the start.
    fn draw(&self) -> (Vec<f64>, SparseFit, Vec<f64>) {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        let mut truth = vec![0.0; self.length];
        for place in index::sample(&mut random, self.length, self.nonzeros) {
            truth[place] = random.sample(StandardNormal);
        }
        let start = (0..self.length).map(|_| random.random()).collect();
        let deviation = (self.measurements as f32).sqrt().recip();
        let a = Matrix::from_fn(self.measurements, self.length, || deviation * random.sample::<f32, _>(StandardNormal));
        let mut b = a.times(&truth);
        b.iter_mut().for_each(|b| *b += self.noise * random.sample::<f64, _>(StandardNormal));
        (truth, SparseFit::new(a, b), start)
    }
}

/// A signal, and what was recovered of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recovery {
    /// The settings that made it.
    pub settings: Sensing,
    /// The true signal.
    pub truth: Vec<f64>,
    /// The recovered signal.
    pub recovered: Vec<f64>,
    /// ‖recovered − truth‖₂ / ‖truth‖₂.
    pub rel_err: f64,
    /// How the minimisation ended. Its time leaves out drawing the experiment.
    pub outcome: Outcome,
}

/// Draws a sparse signal x and noisy measurements b = Ax + e, and recovers x by minimising ½‖Ax − b‖² + θ·Σψ(xᵢ),
/// where ψ is ln(1 + |x|) smoothed at zero.
pub fn sense(settings: &Sensing) -> Result<Recovery> {
    sense_observed(settings, &())
}

/// Like [`sense`], with progress and cancellation.
pub fn sense_observed(settings: &Sensing, observer: &dyn Observer) -> Result<Recovery> {
    let limits = settings.validate()?;
    let (truth, mut fit, start) = settings.draw();
    let mut report = |iterate: &Iterate<'_>| -> ControlFlow<()> {
        // Most runs end far short of the limit, so the bar also creeps towards the end by itself.
        let done = iterate.iteration as f32;
        let fraction = (done / (limits.max_iterations as f32).max(1.0)).max(done / (done + USUAL_ITERATIONS / 2.0));
        observer.progress(Progress { stage: Stage::Minimising, fraction })
    };
    let (solution, times) = timed(None, || minimize_observed(&mut fit, start, &settings.method, &limits, &mut report))?;
    if solution.stop == Stop::Cancelled {
        return Err(Error::Cancelled);
    }
    let error: f64 = solution.x.iter().zip(&truth).map(|(x, truth)| (x - truth).powi(2)).sum();
    let rel_err = (error / truth.iter().map(|truth| truth * truth).sum::<f64>()).sqrt();
    let outcome = Outcome::new(&solution, times.cpu_seconds);
    Ok(Recovery { settings: settings.clone(), truth, recovered: solution.x, rel_err, outcome })
}
