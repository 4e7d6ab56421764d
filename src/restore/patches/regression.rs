//! Predicts the unknown samples of one patch: μ_u + C_uk·C_kk⁻¹·(ξ_k − μ_k).
//!
//! μ and C are the weighted mean and covariance of the neighbours. To C is added a multiple of a smooth kernel K,
//! which stands for all that the neighbours fail to show, and a little noise.

use fearless_simd::{f32x8, prelude::*};
use fearless_simd_macros::simd;

use super::Pass;
use super::cholesky::{PADDING, ROWS, System, inverse_diagonal};
use super::search::{Neighbour, Search};
use super::surroundings::{OVERRUN, Patch, Site, Surroundings};
use crate::simd::load;

/// The part of K that all samples of a patch share, which frees its mean brightness.
const COMMON_LEVEL: f32 = 2.0;
/// The variance of what no neighbour can predict, rounding included.
pub const NOISE_FLOOR: f32 = 0.5;
/// Neighbours or rows handled together, which hides the latency of each.
const GROUP: usize = 4;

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

pub struct Regression<'a> {
    pass: &'a Pass,
    /// K, with rows `kernel_stride` apart.
    kernel: Vec<f32>,
    kernel_stride: usize,
    /// The neighbours' weights, and later their shares of the prediction.
    weights: Vec<f32>,
    roots: Vec<f32>,
    /// Of the noise on the known samples.
    deviations: Vec<f32>,
    /// The neighbours' known samples, centred and scaled so that XᵀX is their covariance.
    samples: Vec<f32>,
    mean: Vec<f32>,
    matrix: Vec<f32>,
    inverse: Vec<f32>,
    /// C_kk⁻¹·(ξ_k − μ_k).
    z: Vec<f32>,
    predicted: Vec<f32>,
}

impl<'a> Regression<'a> {
    pub fn new(pass: &'a Pass, channels: usize) -> Self {
        let (side, size) = (pass.patch, channels * pass.patch * pass.patch);
        let smooth = |apart: usize| {
            let r = ((apart / side) as f32).hypot((apart % side) as f32) / pass.range;
            (1.0 + r) * (-r).exp() + COMMON_LEVEL
        };
        let by_distance: Vec<f32> = (0..side * side).map(smooth).collect();
        let places: Vec<[usize; 3]> =
            (0..size).map(|index| [index / (side * side), index / side % side, index % side]).collect();
        let kernel_stride = size.next_multiple_of(PADDING);
        let mut kernel = vec![0.0; size * kernel_stride];
        for (row, a) in kernel.chunks_mut(kernel_stride).zip(&places) {
            for (entry, b) in row.iter_mut().zip(&places) {
                let across_channels = if a[0] == b[0] { 1.0 } else { pass.across_channels };
                *entry = across_channels * by_distance[a[1].abs_diff(b[1]) * side + a[2].abs_diff(b[2])];
            }
        }
        let stride = System::stride_for(size);
        Self {
            pass,
            kernel,
            kernel_stride,
            weights: Vec::with_capacity(Search::most(pass)),
            deviations: Vec::new(),
            roots: Vec::with_capacity(Search::most(pass)),
            samples: vec![0.0; Search::most(pass).next_multiple_of(GROUP) * stride + PADDING],
            mean: vec![0.0; stride],
            matrix: vec![0.0; stride * stride],
            inverse: Vec::new(),
            z: vec![0.0; stride],
            predicted: vec![0.0; kernel_stride + OVERRUN],
        }
    }

    /// Fits the model to the neighbours, and conditions it on the patch's known samples, which may have `noise`.
    #[simd]
    pub fn fit<S: Simd>(
        &mut self,
        simd: S,
        around: &Surroundings,
        patch: &Patch<'_>,
        neighbours: &[Neighbour],
        noise: Option<Noise<'_>>,
    ) -> Option<Fit> {
        let (size, stride) = (patch.known.len(), System::stride_for(patch.known.len()));
        let variance = |noise: Noise<'_>, site: &Site| noise.variances[patch.corner + site.offset as usize];
        let mean_variance =
            noise.map_or(0.0, |noise| patch.known.iter().map(|site| variance(noise, site)).sum::<f32>() / size as f32);
        let spread = self.pass.prior * self.weigh(neighbours, mean_variance)?;
        self.centre(simd, around, patch, neighbours, stride);
        self.set_up(around, patch, spread, stride);
        if let Some(noise) = noise {
            self.add_noise(around, patch, noise, stride);
        }
        let system =
            System { matrix: &mut self.matrix, samples: &self.samples[..neighbours.len() * stride], size, stride };
        Some(Fit { spread, misfit: system.solve(simd, &mut self.z)? })
    }

    /// After a fit: by how much each known sample exceeds its prediction from the others, and that prediction's precision.
    #[inline(always)]
    pub fn left_out<S: Simd>(&mut self, simd: S, patch: &Patch<'_>) -> impl Iterator<Item = (f32, f32)> {
        let size = patch.known.len();
        inverse_diagonal(simd, &self.matrix, size, &mut self.inverse, &mut self.mean);
        self.z[..size].iter().zip(&self.mean).map(|(z, &precision)| (z / precision, precision))
    }

    /// Gives the neighbours weights that sum to 1, and returns their mean distance.
    #[inline(always)]
    fn weigh(&mut self, neighbours: &[Neighbour], variance: f32) -> Option<f32> {
        let (left, least) = (self.pass.noise.left * variance, self.pass.noise.floor * variance);
        let distance = |neighbour: &Neighbour| (neighbour.distance - left).max(0.0) + least;
        self.weights.clear();
        self.weights.extend(neighbours.iter().map(|neighbour| rough_power(distance(neighbour), -self.pass.falloff)));
        let total = Some(self.weights.iter().sum::<f32>()).filter(|&total| total > 0.0)?;
        self.weights.iter_mut().for_each(|weight| *weight /= total);
        self.roots.clone_from(&self.weights);
        self.roots.iter_mut().for_each(|root| *root = root.sqrt());
        Some(self.weights.iter().zip(neighbours).map(|(weight, neighbour)| weight * distance(neighbour)).sum())
    }

    /// Gathers the neighbours' known samples, finds their mean, and centres and scales them.
    #[inline(always)]
    fn centre<S: Simd>(
        &mut self,
        simd: S,
        around: &Surroundings,
        patch: &Patch<'_>,
        neighbours: &[Neighbour],
        stride: usize,
    ) {
        let (lanes, size) = (S::f32s::LEN, patch.known.len());
        match patch.unknown {
            [] => self.gather_whole(around, neighbours, stride),
            _ => self.gather_known(around, patch, neighbours, stride),
        }
        let samples = &mut self.samples[..neighbours.len() * stride];
        for left in (0..size).step_by(lanes) {
            // Two sums that take turns, so that neither waits for its last addition.
            let mut sums = [S::f32s::splat(simd, 0.0); 2];
            for (row, &weight) in samples.chunks_exact(stride).zip(&self.weights) {
                sums = [sums[1], load(simd, row, left).mul_add(weight, sums[0])];
            }
            let mean = sums[0] + sums[1];
            mean.store_slice(&mut self.mean[left..left + lanes]);
            for (row, &root) in samples.chunks_exact_mut(stride).zip(&self.roots) {
                ((load(simd, row, left) - mean) * root).store_slice(&mut row[left..left + lanes]);
            }
        }
    }

    #[inline(always)]
    fn gather_known(&mut self, around: &Surroundings, patch: &Patch<'_>, neighbours: &[Neighbour], stride: usize) {
        let size = patch.known.len();
        let extent = around.sites.last().map_or(0, |site| site.offset as usize + 1);
        for (rows, group) in self.samples.chunks_exact_mut(GROUP * stride).zip(neighbours.chunks(GROUP)) {
            // Slices of one length, so that one bounds check serves the whole group.
            let source = |member: usize| &around.values[group[member.min(group.len() - 1)].corner..][..extent];
            let (sources, mut rows) = ([source(0), source(1), source(2), source(3)], rows.chunks_exact_mut(stride));
            let mut target = || {
                let row = rows.next().expect("a group has this many rows");
                row[stride - PADDING..].copy_from_slice(&[0.0; PADDING]);
                &mut row[..size]
            };
            let mut targets = [target(), target(), target(), target()];
            for (index, site) in patch.known.iter().enumerate() {
                for (target, source) in targets.iter_mut().zip(sources) {
                    target[index] = source[site.offset as usize];
                }
            }
        }
    }

    /// With every sample known, a patch's rows are copied as vectors. What runs past one is overwritten by the next.
    #[inline(always)]
    fn gather_whole(&mut self, around: &Surroundings, neighbours: &[Neighbour], stride: usize) {
        let side = self.pass.patch;
        for (index, neighbour) in neighbours.iter().enumerate() {
            let (target, source) = (&mut self.samples[index * stride..], &around.values[neighbour.corner..]);
            let mut copy = |site: &Site| {
                target[site.index as usize..][..OVERRUN].copy_from_slice(&source[site.offset as usize..][..OVERRUN]);
            };
            for row in around.sites.chunks_exact(side) {
                copy(&row[0]);
                if side > OVERRUN {
                    copy(&row[side - OVERRUN]);
                }
            }
            target[around.sites.len()..][..PADDING].copy_from_slice(&[0.0; PADDING]);
        }
    }

    /// Writes the kernel's and the noise floor's part of C_kk, and ξ_k − μ_k beside it.
    #[inline(always)]
    fn set_up(&mut self, around: &Surroundings, patch: &Patch<'_>, spread: f32, stride: usize) {
        self.matrix[..patch.known.len().next_multiple_of(ROWS) * stride].fill(0.0);
        for (index, (row, site)) in self.matrix.chunks_exact_mut(stride).zip(patch.known).enumerate() {
            let kernel = &self.kernel[site.index as usize * self.kernel_stride..];
            if patch.unknown.is_empty() {
                // Whole vectors are quicker, and the solver reads nothing left of the diagonal.
                row.iter_mut().zip(&kernel[..self.kernel_stride]).for_each(|(entry, own)| *entry = spread * own);
            } else {
                for (entry, other) in row[index..].iter_mut().zip(&patch.known[index..]) {
                    *entry = spread * kernel[other.index as usize];
                }
            }
            row[index] += NOISE_FLOOR;
            row[patch.known.len()] = around.values[patch.corner + site.offset as usize] - self.mean[index];
        }
    }

    /// Adds the noise's covariance to C_kk, and puts what was observed in place of the estimate ξ_k.
    #[inline(always)]
    fn add_noise(&mut self, around: &Surroundings, patch: &Patch<'_>, noise: Noise<'_>, stride: usize) {
        let (size, sites) = (patch.known.len(), around.sites.len());
        let variance = |site: &Site| self.pass.noise.factor * noise.variances[patch.corner + site.offset as usize];
        self.deviations.clear();
        self.deviations.extend(patch.known.iter().map(|site| variance(site).sqrt()));
        for (index, (row, site)) in self.matrix.chunks_exact_mut(stride).zip(patch.known).enumerate() {
            let (at, own) = (patch.corner + site.offset as usize, self.deviations[index]);
            row[size] += noise.observed[at] - around.values[at];
            let Some(kernel) = noise.kernel.map(|kernel| &kernel[site.index as usize * sites..]) else {
                row[index] += own * own;
                continue;
            };
            for ((entry, other), deviation) in
                row[index..].iter_mut().zip(&patch.known[index..]).zip(&self.deviations[index..])
            {
                *entry += own * deviation * kernel[other.index as usize];
            }
        }
    }

    /// The neighbours' part of the prediction is a combination of them, so C_uk is never formed. Finds the shares.
    #[inline(always)]
    fn share_out<S: Simd>(&mut self, simd: S, stride: usize) {
        for ((row, weight), root) in self.samples.chunks_exact(stride).zip(&mut self.weights).zip(&self.roots) {
            let mut dot = S::f32s::splat(simd, 0.0);
            for (row, z) in row.chunks_exact(S::f32s::LEN).zip(self.z.chunks_exact(S::f32s::LEN)) {
                dot = S::f32s::from_slice(simd, row).mul_add(S::f32s::from_slice(simd, z), dot);
            }
            *weight += root * dot.reduce_sum();
        }
    }

    /// After a fit: the prediction of every sample of the patch, by its index.
    #[simd]
    pub fn predict<S: Simd>(
        &mut self,
        simd: S,
        around: &Surroundings,
        patch: &Patch<'_>,
        neighbours: &[Neighbour],
        fit: Fit,
    ) -> &[f32] {
        self.share_out(simd, System::stride_for(patch.known.len()));
        let (side, lanes) = (self.pass.patch, S::f32s::LEN);
        // The shares sum to 1 but for rounding, which must not scale the patch's brightness.
        let remainder = (1.0 - self.weights.iter().sum::<f32>()) * around.means[patch.corner];
        for rows in around.sites.chunks(GROUP * side) {
            let starts: [Site; GROUP] = std::array::from_fn(|member| rows[(member * side).min(rows.len() - side)]);
            let length = around.values.len() - starts[GROUP - 1].offset as usize;
            // What runs past a short row is overwritten by the next; a long row ends with an overlapping vector.
            for left in (0..side).step_by(OVERRUN) {
                let left = left.min(side.saturating_sub(OVERRUN));
                let sources = starts.map(|start| &around.values[start.offset as usize..][..length]);
                let mut sums = [f32x8::splat(simd, remainder); GROUP];
                for (neighbour, &share) in neighbours.iter().zip(&self.weights) {
                    let at = neighbour.corner + left;
                    for (sum, source) in sums.iter_mut().zip(sources) {
                        *sum = f32x8::from_slice(simd, &source[at..at + OVERRUN]).mul_add(share, *sum);
                    }
                }
                for (sum, start) in sums.iter().zip(starts) {
                    sum.store_slice(&mut self.predicted[start.index as usize + left..][..OVERRUN]);
                }
            }
        }
        for left in (0..self.kernel_stride).step_by(lanes) {
            let (kernel, mut sum) = (&self.kernel[left..], S::f32s::splat(simd, 0.0));
            for (site, &z) in patch.known.iter().zip(&self.z) {
                sum = S::f32s::from_slice(simd, &kernel[site.index as usize * self.kernel_stride..][..lanes])
                    .mul_add(z, sum);
            }
            let predicted = &mut self.predicted[left..left + lanes];
            sum.mul_add(fit.spread, S::f32s::from_slice(simd, predicted)).store_slice(predicted);
        }
        &self.predicted
    }
}

/// A positive `base` to a small power, within about 15%: a float's bits are nearly its logarithm.
#[inline(always)]
fn rough_power(base: f32, power: f32) -> f32 {
    let one = 1.0_f32.to_bits() as f32;
    f32::from_bits((one + power * (base.to_bits() as f32 - one)) as u32)
}
