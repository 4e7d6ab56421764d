//! The rounds in which the posterior of each sample of a tile is worked out.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::{Array3, s};

use super::directional;
use super::distribution::ImpulseModel;
use super::thresholds::NEGLIGIBLE;
use crate::restore::patches::{Doubts, Expectation, Pass, Worker};
use crate::restore::stats::interpolate;
use crate::restore::tiling::{Rect, flat, flat_mut};
use crate::simd::{self, dispatch};

/// The two explanations of a sample, as they hold for the whole image.
pub struct Mixture {
    pub model: ImpulseModel,
    /// Whether impulses hit all channels of a pixel together.
    pub whole_pixel: bool,
    /// Whether dark impulses are looked for, and whether bright ones are.
    pub wanted: [bool; 2],
    /// A factor on the odds of noise.
    pub odds_factor: f32,
}

/// The state of the rounds over one tile and its margin.
pub struct Beliefs {
    margin: usize,
    pub seen: Array3<f32>,
    pub expected: Array3<Expectation>,
    /// The chance that each sample is noise.
    pub posterior: Array3<f32>,
    /// Each sample, moved towards its prediction as far as it is doubted.
    cleaned: Array3<f32>,
}

/// How a predictor's residuals are spread: as Student's t.
#[derive(Clone, Copy)]
struct Residuals {
    /// Seven degrees of freedom if so, and else three.
    light_tails: bool,
    /// Added to the predictor's own variance.
    floor: f32,
}

const QUICK_RESIDUALS: Residuals = Residuals { light_tails: false, floor: 1.0 };
const PATCH_RESIDUALS: Residuals = Residuals { light_tails: true, floor: 0.3 };
const QUICK_ROUNDS: usize = 4;

impl Mixture {
    /// The quick rounds, which at first do not trust the samples in `marks`.
    pub fn quick_rounds(&self, seen: Array3<f32>, marks: &Array3<bool>, margin: usize) -> Beliefs {
        let (_, height, stride) = seen.dim();
        let expected = seen.mapv(|value| Expectation { value, variance: 1.0 });
        let mut cleaned = seen.clone();
        interpolate(&mut cleaned, marks.view());
        let mut beliefs = Beliefs { margin, expected, posterior: Array3::zeros(seen.dim()), cleaned, seen };
        for round in 0..QUICK_ROUNDS {
            let planes = flat(&beliefs.cleaned)
                .chunks(height * stride)
                .zip(flat_mut(&mut beliefs.expected).chunks_mut(height * stride));
            for (plane, expected) in planes {
                match round {
                    0 => dispatch!(simd::level(), simd => directional::expect_robustly(simd, plane, stride, expected)),
                    _ => dispatch!(simd::level(), simd => directional::expect(simd, plane, stride, expected)),
                }
            }
            dispatch!(simd::level(), simd => self.weigh(simd, &mut beliefs, QUICK_RESIDUALS));
        }
        beliefs
    }

    /// A round in which patch regression predicts the doubtful samples.
    pub fn cross_check(&self, beliefs: &mut Beliefs, tile: &Rect, pass: &Pass) {
        let channels = beliefs.seen.dim().0;
        // Channels that are hit together say nothing of each other.
        let group = if self.whole_pixel { 1 } else { channels };
        let worker = Worker::new(pass, group, simd::level());
        for first in (0..channels).step_by(group) {
            let planes = s![first..first + group, .., ..];
            let (posterior, mut expected) = (beliefs.posterior.slice(planes), beliefs.expected.slice_mut(planes));
            let (posterior, expected) = (flat(&posterior), flat_mut(&mut expected));
            // The odds of noise, capped so that the system stays well conditioned, scale the variance.
            let doubt = |(posterior, expected): (&f32, &Expectation)| {
                (expected.variance + 1.0) * posterior / (1.03 - posterior)
            };
            let doubts = Doubts {
                variance: posterior.iter().zip(expected.iter()).map(doubt).collect(),
                suspect: posterior.iter().map(|&posterior| posterior > 0.5).collect(),
                wanted: posterior.iter().map(|&posterior| posterior > NEGLIGIBLE).collect(),
            };
            worker.cross_check(&beliefs.cleaned.slice(planes).to_owned(), &doubts, tile, expected);
        }
        dispatch!(simd::level(), simd => self.weigh(simd, beliefs, PATCH_RESIDUALS));
    }

    /// Works out each sample's posterior from its expectation, and cleans it accordingly.
    #[simd]
    fn weigh<S: Simd>(&self, _: S, beliefs: &mut Beliefs, residuals: Residuals) {
        let (seen, expected, odds) = (flat(&beliefs.seen), flat(&beliefs.expected), flat_mut(&mut beliefs.posterior));
        for ((odds, &value), expected) in odds.iter_mut().zip(seen).zip(expected) {
            let bright = value > expected.value;
            *odds = self.model.density(value, bright) * f32::from(self.wanted[usize::from(bright)]);
        }
        let (freedom, peak) = if residuals.light_tails { (7.0, 0.385) } else { (3.0, 0.368) };
        for ((odds, &value), expected) in odds.iter_mut().zip(seen).zip(expected) {
            let (residual, variance) = (value - expected.value, expected.variance + residuals.floor);
            let tail = (1.0 + residual * residual / (freedom * variance)).min(1e6).powi(2);
            *odds *= variance.sqrt() / peak * if residuals.light_tails { tail * tail } else { tail };
        }
        if self.whole_pixel {
            self.pool_channels(odds);
        }
        let samples = odds.iter_mut().zip(flat_mut(&mut beliefs.cleaned)).zip(seen);
        for (((posterior, cleaned), &value), expected) in samples.zip(expected) {
            *posterior = 1.0 - (1.0 + *posterior * self.odds_factor).recip();
            *cleaned = value + *posterior * (expected.value - value);
        }
    }

    /// Gives the three channels of each pixel their joint odds.
    #[inline(always)]
    fn pool_channels(&self, odds: &mut [f32]) {
        let (red, others) = odds.split_at_mut(odds.len() / 3);
        let (green, blue) = others.split_at_mut(red.len());
        let prior = self.model.rate() / (1.0 - self.model.rate());
        for ((red, green), blue) in red.iter_mut().zip(green).zip(blue) {
            let evidence = |odds: f32| (odds / prior).clamp(0.2, 1e10);
            // The channels are far from independent, so their evidence counts for less than its product.
            let joint = prior * (evidence(*red) * evidence(*green) * evidence(*blue)).sqrt();
            (*red, *green, *blue) = (joint, joint, joint);
        }
    }
}

impl Beliefs {
    /// The value, the expectation and the posterior of each sample inside the margin.
    pub fn samples(&self) -> impl Iterator<Item = (f32, Expectation, f32)> {
        let margin = self.margin as isize;
        let inside = s![.., margin..-margin, margin..-margin];
        let all =
            self.seen.slice(inside).into_iter().zip(self.expected.slice(inside)).zip(self.posterior.slice(inside));
        all.map(|((&value, &expected), &posterior)| (value, expected, posterior))
    }
}
