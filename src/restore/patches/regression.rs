//! Fits a Gaussian model to the neighbours of each patch of a batch, and conditions it on the patch's known samples ξ_k.
//!
//! μ and C are the weighted mean and covariance of the neighbours. To C is added a multiple of a smooth kernel K,
//! and a little noise. What comes out is z = C_kk⁻¹·(ξ_k − μ_k).
//!
//! A patch with fewer samples or neighbours than others in its batch is padded with terms that are exactly zero. So its
//! result does not depend on which patches it is batched with.

use fearless_simd::{i32x8, prelude::*};
use fearless_simd_macros::simd;

use super::kernel::Kernel;
use super::panels::{BATCH, Column, Lanes, Panels, ROWS, add_dot, add_multiple, gather};
use super::surroundings::{Patch, Site, Surroundings};
use super::{Pass, cholesky};

/// The variance of what no neighbour can predict, rounding included.
pub const NOISE_FLOOR: f32 = 0.5;

/// How well the model suits a patch.
#[derive(Clone, Copy)]
pub struct Fit {
    /// The multiple of K in the covariance.
    pub spread: f32,
    /// The squared Mahalanobis distance of the known samples.
    pub misfit: f32,
}

/// Noise on the known samples. Both slices are laid out as the surroundings are.
#[derive(Clone, Copy)]
pub struct Noise<'a> {
    pub observed: &'a [f32],
    pub variances: &'a [f32],
    /// Its covariance between the samples of a patch where the variance is 1, unless they are independent.
    pub kernel: Option<&'a [f32]>,
}

pub struct Regression<'a, S: Simd> {
    pass: &'a Pass,
    kernel: &'a Kernel,
    around: &'a Surroundings,
    noise: Option<Noise<'a>>,
    /// One for each known sample, and zero for the padding.
    present: Vec<Column<S>>,
    /// Of the noise on the known samples.
    variances: Vec<Column<S>>,
    /// The neighbours' weights, and their square roots.
    weights: Vec<Lanes<S>>,
    roots: Vec<Lanes<S>>,
    /// X: a column for each neighbour, centred and scaled so that XXᵀ is their covariance.
    samples: Panels<S>,
    matrix: Panels<S>,
    z: Vec<Column<S>>,
    spread: Lanes<S>,
    misfit: Lanes<S>,
}

impl<'a, S: Simd> Regression<'a, S> {
    pub fn new(
        simd: S,
        pass: &'a Pass,
        kernel: &'a Kernel,
        around: &'a Surroundings,
        noise: Option<Noise<'a>>,
    ) -> Self {
        Self {
            pass,
            kernel,
            around,
            noise,
            present: Vec::new(),
            variances: Vec::new(),
            weights: Vec::new(),
            roots: Vec::new(),
            samples: Panels::new(),
            matrix: Panels::new(),
            z: Vec::new(),
            spread: Lanes::splat(simd, 0.0),
            misfit: Lanes::splat(simd, 0.0),
        }
    }

    /// Fits up to [`BATCH`] `patches`, each in the lane of its index.
    #[simd]
    pub fn fit(&mut self, simd: S, patches: &[Patch]) {
        let variance = self.observe(simd, patches);
        self.spread = self.weigh(simd, patches, variance) * self.pass.prior;
        self.centre(simd, patches);
        self.set_up(simd, patches);
        if let Some(kernel) = self.noise.and_then(|noise| noise.kernel) {
            self.correlate_noise(simd, patches, kernel);
        }
        cholesky::factorise(simd, &mut self.matrix, &self.samples, self.z.len());
        self.misfit = cholesky::solve(simd, &self.matrix, &mut self.z);
    }

    /// How well the model suits the patch in a `lane`, unless it could not be fitted.
    pub fn fit_of(&self, lane: usize) -> Option<Fit> {
        Some(Fit { spread: self.spread[lane], misfit: self.misfit[lane] }).filter(|fit| fit.misfit.is_finite())
    }

    pub fn z(&self) -> &[Lanes<S>] {
        self.z.as_flattened()
    }

    /// The precision with which the other known samples predict each one.
    #[inline(always)]
    pub fn precisions(&self, simd: S) -> Vec<Lanes<S>> {
        let mut diagonal = self.z.clone();
        cholesky::inverse_diagonal(simd, &self.matrix, &mut diagonal);
        diagonal.into_flattened()
    }

    /// The neighbours' part of a prediction is a combination of them, so C_uk is never formed. These are their shares.
    #[inline(always)]
    pub fn shares(&self, simd: S) -> Vec<Lanes<S>> {
        let mut shares = vec![Lanes::splat(simd, 0.0); self.weights.len()];
        for (panel, z) in self.z.iter().enumerate() {
            for (share, column) in shares.iter_mut().zip(self.samples.panel(panel)) {
                *share = add_dot(*share, column, z);
            }
        }
        for ((share, &weight), &root) in shares.iter_mut().zip(&self.weights).zip(&self.roots) {
            *share = share.mul_add(root, weight);
        }
        shares
    }

    /// Reads ξ_k into z, and the noise on it. Gives the mean variance of that.
    #[inline(always)]
    fn observe(&mut self, simd: S, patches: &[Patch]) -> Lanes<S> {
        let (zero, size) = (Lanes::splat(simd, 0.0), patches.iter().map(|patch| patch.known().len()).max());
        for vector in [&mut self.present, &mut self.variances, &mut self.z] {
            vector.clear();
            vector.resize(size.unwrap_or(0).div_ceil(ROWS), [zero; ROWS]);
        }
        let observed = self.noise.map_or(&self.around.values[..], |noise| noise.observed);
        for (lane, patch) in (0..BATCH).zip(patches) {
            let places = || patch.known().iter().map(|site| patch.corner + site.offset as usize);
            for ((z, present), at) in
                self.z.as_flattened_mut().iter_mut().zip(self.present.as_flattened_mut()).zip(places())
            {
                (z[lane], present[lane]) = (observed[at], 1.0);
            }
            if let Some(noise) = self.noise {
                for (variance, at) in self.variances.as_flattened_mut().iter_mut().zip(places()) {
                    variance[lane] = noise.variances[at];
                }
            }
        }
        let (mut total, mut count) = (zero, zero);
        for (variance, &present) in self.variances.as_flattened_mut().iter_mut().zip(self.present.as_flattened()) {
            (total, count) = (total + *variance, count + present);
            *variance *= self.pass.noise.factor;
        }
        total / count
    }

    /// Gives the neighbours weights that sum to 1, and returns their mean distance.
    #[inline(always)]
    fn weigh(&mut self, simd: S, patches: &[Patch], variance: Lanes<S>) -> Lanes<S> {
        let zero = Lanes::splat(simd, 0.0);
        self.weights.clear();
        self.weights.resize(patches[0].neighbours.len(), zero);
        for (lane, patch) in (0..BATCH).zip(patches) {
            for (distance, neighbour) in self.weights.iter_mut().zip(&patch.neighbours) {
                distance[lane] = neighbour.distance;
            }
        }
        let (left, least) = (variance * self.pass.noise.left, variance * self.pass.noise.floor);
        let (mut total, mut weighted) = (zero, zero);
        for weight in &mut self.weights {
            let distance = (*weight - left).max(0.0) + least;
            *weight = weight.simd_gt(0.0).select(rough_power(distance, -self.pass.falloff), zero);
            (total, weighted) = (total + *weight, weight.mul_add(distance, weighted));
        }
        self.roots.resize(self.weights.len(), zero);
        let scale = total.recip();
        for (weight, root) in self.weights.iter_mut().zip(&mut self.roots) {
            *weight *= scale;
            *root = weight.sqrt();
        }
        weighted * scale
    }

    /// Gathers the neighbours' known samples, centres and scales them, and takes their mean off z.
    #[inline(always)]
    fn centre(&mut self, simd: S, patches: &[Patch]) {
        self.samples.reshape(simd, self.z.len(), self.weights.len());
        for (index, (z, present)) in self.z.iter_mut().zip(&self.present).enumerate() {
            let panel = self.samples.panel_mut(index);
            for (lane, patch) in patches.iter().enumerate() {
                let offsets = sites_of(patch, index).map(|site| site.offset as usize);
                let corners = patch.neighbours.iter().map(|neighbour| neighbour.corner as usize);
                gather(panel, lane, &self.around.values, offsets, corners);
            }
            let mut mean = [Lanes::splat(simd, 0.0); ROWS];
            for (column, &weight) in panel.iter().zip(&self.weights) {
                add_multiple(&mut mean, column, weight);
            }
            for (column, &root) in panel.iter_mut().zip(&self.roots) {
                for row in 0..ROWS {
                    column[row] = (column[row] - mean[row]) * (root * present[row]);
                }
            }
            for row in 0..ROWS {
                z[row] = (z[row] - mean[row]) * present[row];
            }
        }
    }

    /// Writes the part of C_kk that is not the neighbours', as if the noise on the samples were independent.
    #[inline(always)]
    fn set_up(&mut self, simd: S, patches: &[Patch]) {
        self.matrix.reshape(simd, self.z.len(), self.z.len() * ROWS);
        let is_independent = self.noise.is_none_or(|noise| noise.kernel.is_none());
        for (index, (present, variances)) in self.present.iter().zip(&self.variances).enumerate() {
            let panel = &mut self.matrix.panel_mut(index)[..(index + 1) * ROWS];
            gather_kernel(simd, panel, index, patches, &self.kernel.entries, self.kernel.stride);
            let scales = [present[0] * self.spread, present[1] * self.spread, present[2] * self.spread];
            for column in panel.iter_mut() {
                for (entry, &scale) in column.iter_mut().zip(&scales) {
                    *entry *= scale;
                }
            }
            for (row, &variance) in variances.iter().enumerate() {
                panel[index * ROWS + row][row] += variance * f32::from(is_independent) + NOISE_FLOOR;
            }
        }
    }

    /// Adds the covariance of noise that has this `kernel` to C_kk.
    #[inline(always)]
    fn correlate_noise(&mut self, simd: S, patches: &[Patch], kernel: &[f32]) {
        let mut deviations = self.variances.clone();
        for deviation in deviations.as_flattened_mut() {
            *deviation = deviation.sqrt();
        }
        let mut correlations = vec![[Lanes::splat(simd, 0.0); ROWS]; deviations.len() * ROWS];
        for (index, own) in deviations.iter().enumerate() {
            let correlations = &mut correlations[..(index + 1) * ROWS];
            gather_kernel(simd, correlations, index, patches, kernel, self.around.sites.len());
            let columns = self.matrix.panel_mut(index).iter_mut().zip(correlations).zip(deviations.as_flattened());
            for ((column, correlations), &other) in columns {
                for row in 0..ROWS {
                    column[row] = (own[row] * other).mul_add(correlations[row], column[row]);
                }
            }
        }
    }
}

/// Fills the `panel` of this `index` with what a `kernel` has between the known samples of each patch.
#[inline(always)]
fn gather_kernel<S: Simd>(
    simd: S,
    panel: &mut [Column<S>],
    index: usize,
    patches: &[Patch],
    kernel: &[f32],
    stride: usize,
) {
    if let [first, ..] = patches
        && patches.iter().all(|patch| patch.unknown().is_empty())
    {
        // With every sample known, all lanes get the same.
        for (row, site) in sites_of(first, index).into_iter().enumerate() {
            for (column, &entry) in panel.iter_mut().zip(&kernel[site.index as usize * stride..]) {
                column[row] = Lanes::splat(simd, entry);
            }
        }
        return;
    }
    for (lane, patch) in patches.iter().enumerate() {
        let rows = sites_of(patch, index).map(|site| site.index as usize * stride);
        gather(panel, lane, kernel, rows, patch.sites.iter().map(|site| site.index as usize));
    }
}

/// The known samples that make the rows of a `panel`. Others stand in for any padding.
#[inline(always)]
fn sites_of(patch: &Patch, panel: usize) -> [Site; ROWS] {
    std::array::from_fn(|row| patch.sites[(panel * ROWS + row).min(patch.sites.len() - 1)])
}

/// A positive `base` to a small power, within about 15%: a float's bits are nearly its logarithm.
#[inline(always)]
fn rough_power<S: Simd>(base: Lanes<S>, power: f32) -> Lanes<S> {
    let one = 1.0_f32.to_bits() as f32;
    let bits: Lanes<S> = base.bitcast::<i32x8<S>>().to_float();
    ((bits - one) * power + one).to_int::<i32x8<S>>().bitcast()
}
