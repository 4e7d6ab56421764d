//! One pass over one tile: predicts patch after patch, and blends the predictions.

use std::f32::consts::PI;

use fearless_simd::{Level, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, Zip};

use super::Pass;
use super::kernel::Kernel;
use super::panels::BATCH;
use super::prediction::{Fitted, Predictor};
use super::regression::{Fit, NOISE_FLOOR, Noise, Regression};
use super::search::Search;
use super::surroundings::{Patch, Surroundings, patch_counts};
use crate::restore::tiling::{Rect, flat, flat_mut};
use crate::simd::dispatch;

/// How many samples' worth of belief the model's own scale starts with.
const PRIOR_CASES: f32 = 8.0;

/// What a pass needs for every tile.
pub struct Worker<'a> {
    pass: &'a Pass,
    kernel: Kernel,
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
        Self { pass, kernel: Kernel::new(pass, channels), taper, level }
    }

    /// Improves the unknown `values` of `tile`, and given their `noise` the known ones. All arrays hold it with the pass's margin.
    pub fn refine(&self, values: &mut Array3<f32>, unknown: &Array3<bool>, noise: Option<Noise<'_>>, tile: &Rect) {
        if let Some(noise) = noise {
            // What the last pass smoothed away was partly detail, and the neighbours should show some of it.
            for ((value, observed), &unknown) in flat_mut(values).iter_mut().zip(noise.observed).zip(flat(unknown)) {
                *value += if unknown { 0.0 } else { self.pass.noise.feedback * (observed - *value) };
            }
        }
        let around = Surroundings::new(values, self.pass.patch);
        let corners = self.worth_predicting(&around, unknown, noise.is_some(), tile);
        let mut blend = Array3::from_elem(values.dim(), [0.0_f32; 2]);
        dispatch!(self.level, simd => self.predict_unknown(simd, &around, flat(unknown), noise, &corners, flat_mut(&mut blend)));
        let overshoot = self.pass.overshoot;
        Zip::from(values).and(&blend).for_each(|value, &[sum, weight]| {
            let blended = sum / weight;
            *value = if blended.is_finite() { blended + overshoot * (blended - *value) } else { *value };
        });
    }

    /// Predicts the wanted samples of `tile`, each from all the others. `values` holds it with the pass's margin.
    pub fn cross_check(&self, values: &Array3<f32>, doubts: &Doubts, tile: &Rect, expected: &mut [Expectation]) {
        let around = Surroundings::new(values, self.pass.patch);
        let mut corners = around.corners(self.pass, tile, self.pass.margin());
        corners.retain(|corner| around.sites.iter().any(|site| doubts.wanted[corner + site.offset as usize]));
        let mut blend = vec![[0.0_f32; 3]; values.len()];
        dispatch!(self.level, simd => self.predict_each(simd, &around, doubts, &corners, &mut blend));
        for (expected, [value, variance, weight]) in expected.iter_mut().zip(blend) {
            if ((value + variance) / weight).is_finite() {
                *expected = Expectation { value: value / weight, variance: variance / weight };
            }
        }
    }

    /// The corners of the patches that have something to predict. They are sorted by how many samples are unknown, so
    /// that the systems of a batch are of much the same size.
    fn worth_predicting(&self, around: &Surroundings, unknown: &Array3<bool>, noisy: bool, tile: &Rect) -> Vec<usize> {
        let Pass { patch: side, rim, fewest_unknown, flat: least_variance, .. } = *self.pass;
        let count = |side| patch_counts(flat(unknown), unknown.dim(), side);
        let (counts, inner_counts) = (count(side), (rim > 0).then(|| count(side - 2 * rim)));
        let has_enough_unknown = |corner: usize| {
            usize::from(counts[corner]) >= fewest_unknown
                && inner_counts.as_ref().is_none_or(|counts| counts[corner + rim * (around.stride + 1)] > 0)
        };
        let mut corners = around.corners(self.pass, tile, self.pass.margin());
        corners.retain(|&corner| {
            (noisy || has_enough_unknown(corner))
                && usize::from(counts[corner]) < around.sites.len()
                && !around.is_flat(corner, least_variance)
        });
        corners.sort_by_key(|&corner| counts[corner]);
        corners
    }

    /// Adds each patch's weighted prediction, and its weight, to `blend`.
    #[simd]
    fn predict_unknown<S: Simd>(
        &self,
        simd: S,
        around: &Surroundings,
        unknown: &[bool],
        noise: Option<Noise<'_>>,
        corners: &[usize],
        blend: &mut [[f32; 2]],
    ) {
        let mut regression = Regression::new(simd, self.pass, &self.kernel, around, noise);
        let mut predictor = Predictor::new(self.pass.patch, &self.kernel, around);
        let (mut search, mut patches) = (Search::new(self.pass, around), vec![Patch::new(around); BATCH]);
        for corners in corners.chunks(BATCH) {
            patches.truncate(corners.len());
            for (patch, &corner) in patches.iter_mut().zip(corners) {
                patch.corner = corner;
                patch.sort_samples(around, unknown);
                search.nearest(simd, around, patch);
            }
            regression.fit(simd, &patches);
            let shares = regression.shares(simd);
            for (lane, patch) in patches.iter().enumerate() {
                let Some(Fit { spread, misfit }) = regression.fit_of(lane) else { continue };
                let predicted =
                    predictor.predict(simd, patch, &Fitted { lane, shares: &shares, z: regression.z(), spread });
                let confidence = (0.1 + spread * (misfit + 1.0) / (patch.known().len() + 1) as f32).sqrt().recip();
                for site in if noise.is_some() { &around.sites } else { patch.unknown() } {
                    let weight = confidence * self.taper[site.index as usize];
                    let [sum, total] = &mut blend[patch.corner + site.offset as usize];
                    *sum += weight * predicted[site.index as usize];
                    *total += weight;
                }
            }
        }
    }

    /// Adds each patch's weighted leave-one-out predictions, their variances and their weights to `blend`.
    #[simd]
    fn predict_each<S: Simd>(
        &self,
        simd: S,
        around: &Surroundings,
        doubts: &Doubts,
        corners: &[usize],
        blend: &mut [[f32; 3]],
    ) {
        let noise = Noise { observed: &around.values, variances: &doubts.variance, kernel: None };
        let mut regression = Regression::new(simd, self.pass, &self.kernel, around, Some(noise));
        let (mut search, mut patches) = (Search::new(self.pass, around), vec![Patch::new(around); BATCH]);
        for corners in corners.chunks(BATCH) {
            patches.truncate(corners.len());
            for (patch, &corner) in patches.iter_mut().zip(corners) {
                patch.corner = corner;
                search.nearest(simd, around, patch);
            }
            regression.fit(simd, &patches);
            let precisions = regression.precisions(simd);
            for (lane, &corner) in (0..BATCH).zip(corners) {
                let Some(Fit { misfit, .. }) = regression.fit_of(lane) else { continue };
                let places = || around.sites.iter().map(|site| corner + site.offset as usize);
                let freedom = places().filter(|&at| !doubts.suspect[at]).count() as f32 + PRIOR_CASES;
                for (((at, taper), z), precision) in places().zip(&self.taper).zip(regression.z()).zip(&precisions) {
                    // By this much the sample exceeds its prediction from the others.
                    let miss = z[lane] / precision[lane];
                    // If the other samples fit the model worse than it expects, so will this one.
                    let inflation = ((misfit - miss * z[lane]).max(0.0) + PRIOR_CASES) / freedom;
                    let variance = (precision[lane].recip() - doubts.variance[at]).max(NOISE_FLOOR) * inflation;
                    let weight = taper / variance;
                    let [value_sum, variance_sum, total] = &mut blend[at];
                    *value_sum += weight * (around.values[at] - miss);
                    *variance_sum += weight * variance;
                    *total += weight;
                }
            }
        }
    }
}
