//! One pass over one tile: predicts patch after patch, and blends the predictions.

use std::f32::consts::PI;

use fearless_simd::{Level, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, Zip};

use super::Pass;
use super::regression::{NOISE_FLOOR, Noise, Regression};
use super::search::Search;
use super::surroundings::{Patch, Surroundings};
use crate::restore::tiling::{Rect, flat, flat_mut};
use crate::simd::dispatch;

/// How many samples' worth of belief the model's own scale starts with.
const PRIOR_CASES: f32 = 8.0;

/// The buffers that one thread needs.
pub struct Worker<'a> {
    pass: &'a Pass,
    search: Search<'a>,
    regression: Regression<'a>,
    /// How much each sample of a patch counts in the blend.
    taper: Vec<f32>,
    level: Level,
}

/// What the samples around one say of it.
#[derive(Clone, Copy, Debug)]
pub struct Expectation {
    pub value: f32,
    pub variance: f32,
}

/// What is known of the samples of a tile that is being cross-checked.
pub struct Doubts {
    /// The variance of each value about the truth: zero if it is trusted.
    pub variance: Vec<f32>,
    /// The samples that are more likely wrong than right.
    pub suspect: Vec<bool>,
    /// The samples to check.
    pub wanted: Vec<bool>,
}

impl<'a> Worker<'a> {
    pub fn new(pass: &'a Pass, channels: usize, level: Level) -> Self {
        let side = pass.patch;
        let sine: Vec<f32> = (0..side).map(|at| (PI * (at as f32 + 0.5) / side as f32).sin()).collect();
        let taper = (0..channels * side * side).map(|index| sine[index / side % side] * sine[index % side]).collect();
        Self { pass, search: Search::new(pass), regression: Regression::new(pass, channels), taper, level }
    }

    /// Improves the unknown `values` of `tile`, and given their `noise` the known ones. All arrays hold it with the pass's margin.
    pub fn refine(&mut self, values: &mut Array3<f32>, unknown: &Array3<bool>, noise: Option<Noise<'_>>, tile: &Rect) {
        if let Some(noise) = noise {
            // What the last pass smoothed away was partly detail, and the neighbours should show some of it.
            for ((value, observed), &unknown) in flat_mut(values).iter_mut().zip(noise.observed).zip(flat(unknown)) {
                *value += if unknown { 0.0 } else { self.pass.noise.feedback * (observed - *value) };
            }
        }
        let around = Surroundings::new(values, self.pass.patch);
        let corners = around.corners(self.pass, tile, self.pass.margin());
        let mut blend = Array3::from_elem(values.dim(), [0.0_f32; 2]);
        dispatch!(self.level, simd => self.predict_unknown(simd, &around, flat(unknown), noise, &corners, flat_mut(&mut blend)));
        let overshoot = self.pass.overshoot;
        Zip::from(values).and(&blend).for_each(|value, &[sum, weight]| {
            let blended = sum / weight;
            *value = if blended.is_finite() { blended + overshoot * (blended - *value) } else { *value };
        });
    }

    /// Predicts the wanted samples of `tile`, each from all the others. `values` holds it with the pass's margin.
    pub fn cross_check(&mut self, values: &Array3<f32>, doubts: &Doubts, tile: &Rect, expected: &mut [Expectation]) {
        let around = Surroundings::new(values, self.pass.patch);
        let corners = around.corners(self.pass, tile, self.pass.margin());
        let mut blend = vec![[0.0_f32; 3]; values.len()];
        dispatch!(self.level, simd => self.predict_each(simd, &around, doubts, &corners, &mut blend));
        for (expected, [value, variance, weight]) in expected.iter_mut().zip(blend) {
            if ((value + variance) / weight).is_finite() {
                *expected = Expectation { value: value / weight, variance: variance / weight };
            }
        }
    }

    /// Adds each patch's weighted prediction, and its weight, to `blend`.
    #[simd]
    fn predict_unknown<S: Simd>(
        &mut self,
        simd: S,
        around: &Surroundings,
        unknown: &[bool],
        noise: Option<Noise<'_>>,
        corners: &[usize],
        blend: &mut [[f32; 2]],
    ) {
        let mut lists = [around.sites.clone(), around.sites.clone()];
        let middle = around.offsets_inside(self.pass.patch, self.pass.rim);
        for &corner in corners {
            let has_unknown = || middle.iter().any(|offset| unknown[corner + offset]);
            if around.is_flat(corner, self.pass.flat) || (noise.is_none() && !has_unknown()) {
                continue;
            }
            let patch = around.patch(corner, unknown, &mut lists);
            let wanted = if noise.is_some() { &around.sites } else { patch.unknown };
            if wanted.len() < self.pass.fewest_unknown || patch.known.is_empty() {
                continue;
            }
            let neighbours = self.search.nearest(simd, around, corner);
            let Some(fit) = self.regression.fit(simd, around, &patch, neighbours, noise) else { continue };
            let predicted = self.regression.predict(simd, around, &patch, neighbours, fit);
            let confidence = (0.1 + fit.spread * (fit.misfit + 1.0) / (patch.known.len() + 1) as f32).sqrt().recip();
            for site in wanted {
                let weight = confidence * self.taper[site.index as usize];
                let [sum, total] = &mut blend[corner + site.offset as usize];
                *sum += weight * predicted[site.index as usize];
                *total += weight;
            }
        }
    }

    /// Adds each patch's weighted leave-one-out predictions, their variances and their weights to `blend`.
    #[simd]
    fn predict_each<S: Simd>(
        &mut self,
        simd: S,
        around: &Surroundings,
        doubts: &Doubts,
        corners: &[usize],
        blend: &mut [[f32; 3]],
    ) {
        let mut lists = [around.sites.clone(), around.sites.clone()];

        for &corner in corners {
            if !around.sites.iter().any(|site| doubts.wanted[corner + site.offset as usize]) {
                continue;
            }
            let sorted = around.patch(corner, &doubts.suspect, &mut lists);
            let neighbours = self.search.nearest(simd, around, corner);
            let noise = Noise { observed: &around.values, variances: &doubts.variance, kernel: None };
            let whole = Patch { corner, known: &around.sites, unknown: &[] };
            let Some(fit) = self.regression.fit(simd, around, &whole, neighbours, Some(noise)) else {
                continue;
            };
            let freedom = sorted.known.len() as f32 + PRIOR_CASES;
            for ((site, taper), (miss, precision)) in
                around.sites.iter().zip(&self.taper).zip(self.regression.left_out(simd, &whole))
            {
                let at = corner + site.offset as usize;
                // If the other samples fit the model worse than it expects, so will this one.
                let inflation = ((fit.misfit - miss * miss * precision).max(0.0) + PRIOR_CASES) / freedom;
                let variance = (precision.recip() - doubts.variance[at]).max(NOISE_FLOOR) * inflation;
                let weight = taper / variance;
                let [value_sum, variance_sum, total] = &mut blend[at];
                *value_sum += weight * (around.values[at] - miss);
                *variance_sum += weight * variance;
                *total += weight;
            }
        }
    }
}
