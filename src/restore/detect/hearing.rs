//! The rounds in which the outlier detector weighs the samples of one tile.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, s};

use super::directional;
use super::impulses::ImpulseModel;
use crate::restore::rect::{Rect, flat, flat_mut};
use crate::restore::refine::{Doubts, Expectation, Pass, Worker};
use crate::simd;

/// What holds for the whole image.
pub(super) struct Judge {
    pub model: ImpulseModel,
    /// Whether impulses hit all channels of a pixel together.
    pub whole_pixel: bool,
    /// Whether dark impulses are looked for, and whether bright ones are.
    pub wanted: [bool; 2],
    /// A factor on the odds of noise.
    pub eagerness: f32,
}

/// The state of the rounds over one tile and its margin.
pub(super) struct Hearing {
    margin: usize,
    pub seen: Array3<f32>,
    certain: Array3<bool>,
    pub expected: Array3<Expectation>,
    /// The chance that each sample is noise.
    pub guilt: Array3<f32>,
    /// Each sample, moved towards its prediction as far as it is doubted.
    cleaned: Array3<f32>,
}

/// How a predictor's misses are spread: as Student's t.
#[derive(Clone, Copy)]
struct Misses {
    /// Seven degrees of freedom if so, and else three.
    light_tails: bool,
    /// Added to the predictor's own variance.
    floor: f32,
}

const QUICK_MISSES: Misses = Misses { light_tails: false, floor: 1.0 };
const PATCH_MISSES: Misses = Misses { light_tails: true, floor: 0.3 };
const QUICK_ROUNDS: usize = 4;
/// A sample with less guilt than this after the quick rounds is not cross-examined.
const ABOVE_SUSPICION: f32 = 0.02;

impl Judge {
    /// The quick rounds.
    pub fn first_hearing(&self, seen: Array3<f32>, certain: Array3<bool>, margin: usize) -> Hearing {
        let (_, height, stride) = seen.dim();
        let expected = seen.mapv(|value| Expectation { value, variance: 1.0 });
        let mut hearing =
            Hearing { margin, certain, expected, guilt: Array3::zeros(seen.dim()), cleaned: seen.clone(), seen };
        for round in 0..QUICK_ROUNDS {
            let planes = flat(&hearing.cleaned)
                .chunks(height * stride)
                .zip(flat_mut(&mut hearing.expected).chunks_mut(height * stride));
            for (plane, expected) in planes {
                match round {
                    0 => dispatch!(simd::level(), simd => directional::expect_robustly(simd, plane, stride, expected)),
                    _ => dispatch!(simd::level(), simd => directional::expect(simd, plane, stride, expected)),
                }
            }
            dispatch!(simd::level(), simd => self.weigh(simd, &mut hearing, QUICK_MISSES));
        }
        hearing
    }

    /// A round in which patch regression predicts the doubtful samples.
    pub fn cross_examine(&self, hearing: &mut Hearing, tile: &Rect, pass: &Pass) {
        let channels = hearing.seen.dim().0;
        // Channels that are hit together are no witnesses for each other.
        let group = if self.whole_pixel { 1 } else { channels };
        let mut worker = Worker::new(pass, group, simd::level());
        for first in (0..channels).step_by(group) {
            let planes = s![first..first + group, .., ..];
            let (guilt, mut expected) = (hearing.guilt.slice(planes), hearing.expected.slice_mut(planes));
            let (guilt, expected) = (flat(&guilt), flat_mut(&mut expected));
            // The odds of noise, capped so that the system stays well conditioned, scale the variance.
            let doubt = |(guilt, expected): (&f32, &Expectation)| (expected.variance + 1.0) * guilt / (1.03 - guilt);
            let doubts = Doubts {
                variance: guilt.iter().zip(expected.iter()).map(doubt).collect(),
                suspect: guilt.iter().map(|&guilt| guilt > 0.5).collect(),
                wanted: guilt.iter().map(|&guilt| guilt > ABOVE_SUSPICION).collect(),
            };
            worker.cross_check(&hearing.cleaned.slice(planes).to_owned(), &doubts, tile, expected);
        }
        dispatch!(simd::level(), simd => self.weigh(simd, hearing, PATCH_MISSES));
    }

    /// Works out each sample's guilt from its expectation, and cleans it accordingly.
    #[simd]
    fn weigh<S: Simd>(&self, _: S, hearing: &mut Hearing, misses: Misses) {
        let (seen, expected, odds) = (flat(&hearing.seen), flat(&hearing.expected), flat_mut(&mut hearing.guilt));
        for ((odds, &value), expected) in odds.iter_mut().zip(seen).zip(expected) {
            let bright = value > expected.value;
            *odds = self.model.density(value, bright) * f32::from(self.wanted[usize::from(bright)]);
        }
        let (freedom, peak) = if misses.light_tails { (7.0, 0.385) } else { (3.0, 0.368) };
        for ((odds, &value), expected) in odds.iter_mut().zip(seen).zip(expected) {
            let (miss, variance) = (value - expected.value, expected.variance + misses.floor);
            let tail = (1.0 + miss * miss / (freedom * variance)).min(1e6).powi(2);
            *odds *= variance.sqrt() / peak * if misses.light_tails { tail * tail } else { tail };
        }
        if self.whole_pixel {
            self.pool_channels(odds);
        }
        let samples = odds.iter_mut().zip(flat_mut(&mut hearing.cleaned)).zip(seen.iter().zip(flat(&hearing.certain)));
        for (((guilt, cleaned), (&value, &certain)), expected) in samples.zip(expected) {
            *guilt = if certain { 1.0 } else { 1.0 - (1.0 + *guilt * self.eagerness).recip() };
            *cleaned = value + *guilt * (expected.value - value);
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

impl Hearing {
    /// The tile without its margin.
    pub fn inside(&self) -> Rect {
        let (_, height, stride) = self.seen.dim();
        Rect { rows: self.margin..height - self.margin, columns: self.margin..stride - self.margin }
    }
}
