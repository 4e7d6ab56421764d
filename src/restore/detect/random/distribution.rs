//! How often impulses take each value, learnt from the image.

use super::thresholds::{CLEAR_DEVIATIONS, CLEAR_LEVELS};
use crate::restore::patches::Expectation;

/// Values are binned this finely on the 0–255 scale. The first and last bins hold all at or beyond black and white.
const BIN_WIDTH: f32 = 8.0;
const BINS: usize = 34;
/// How many impulses' worth of the mean rate each bin starts with.
const PSEUDOCOUNTS: f32 = 4.0;

/// Below this, a rate is taken for the picture's own rare surprises.
const LEAST_DENSITY: f32 = 1e-8;

/// The chance, per grey level, that a sample is an impulse of a given value.
#[derive(Clone, Debug)]
pub struct ImpulseModel {
    /// For impulses darker than the picture, and for brighter ones.
    densities: [[f32; BINS]; 2],
}

impl ImpulseModel {
    /// Impulses of any value, in `rate` of the samples.
    pub fn uniform(rate: f32) -> Self {
        Self { densities: [[rate.clamp(1e-4, 0.5) / 255.0; BINS]; 2] }
    }

    /// Counts the impulses among samples whose expectation is far from the bin, where the picture cannot pass for one.
    /// Each of the `samples` is a value, what was expected there, and the chance that it is noise.
    pub fn learn(&self, samples: impl Iterator<Item = (f32, Expectation, f32)>) -> Self {
        // By sign and bin: the impulses, and the samples for which it is the nearest bin that is far enough.
        let (mut hits, mut nearest) = ([[0.0_f32; BINS]; 2], [[0_u32; BINS]; 2]);
        for (value, expected, posterior) in samples {
            let clearance = CLEAR_DEVIATIONS * expected.variance.sqrt() + CLEAR_LEVELS;
            let (own, below, above) = (bin(value), bin(expected.value - clearance), bin(expected.value + clearance));
            if let Some(below) = below.checked_sub(1) {
                nearest[0][below] += 1;
                hits[0][own] += if own <= below { posterior } else { 0.0 };
            }
            if above + 1 < BINS {
                nearest[1][above + 1] += 1;
                hits[1][own] += if own > above { posterior } else { 0.0 };
            }
        }
        let mut densities = self.densities;
        for (bright, densities) in densities.iter_mut().enumerate() {
            let trials = |bin: usize| {
                if bright == 1 { &nearest[1][..=bin] } else { &nearest[0][bin..] }.iter().sum::<u32>() as f32
            };
            let inner = 1..BINS - 1;
            let (all_hits, all_trials) =
                (hits[bright][inner.clone()].iter().sum::<f32>(), inner.map(trials).sum::<f32>());
            // A bin with few trials falls back on the mean of all, and with none at all on the earlier model.
            let mean = (all_hits + 100.0 * densities[BINS / 2] * BIN_WIDTH) / (all_trials + 100.0);
            let prior_trials = PSEUDOCOUNTS / mean.max(1e-6);
            for (bin, density) in densities.iter_mut().enumerate() {
                *density = ((hits[bright][bin] + prior_trials * mean) / (trials(bin) + prior_trials) / BIN_WIDTH)
                    .max(LEAST_DENSITY);
            }
        }
        Self { densities }
    }

    #[inline(always)]
    pub fn density(&self, value: f32, bright: bool) -> f32 {
        self.densities[usize::from(bright)][bin(value)]
    }

    /// The chance that a sample is an impulse, before it is looked at.
    pub fn rate(&self) -> f32 {
        // A dark value is seen mostly as darker than the picture, and a bright one as brighter.
        let seen_as = |bin: usize| self.densities[usize::from(2 * bin >= BINS)][bin];
        ((0..BINS).map(seen_as).sum::<f32>() * BIN_WIDTH).min(0.9)
    }
}

#[inline(always)]
fn bin(value: f32) -> usize {
    let inner = (1.0 + value * ((BINS - 2) as f32 / 255.0)) as usize;
    if value <= 0.0 { 0 } else { inner.min(BINS - 1) }
}
