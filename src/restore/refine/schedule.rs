//! Which passes each preset makes.
//!
//! The denser the noise, the larger a patch must be to hold enough known samples, the less a small distance means,
//! and the more passes it takes for what is known to spread. Several passes on sparse grids beat one on a dense grid.

use super::Pass;
use crate::restore::Preset;

/// Each setting has a value for up to each of these densities, and one for more.
const DENSITIES: [f32; 3] = [0.2, 0.6, 0.8];

/// A preset's settings by density. [`Pass`] explains most of them.
struct Plan {
    passes: [usize; 4],
    patch: [usize; 4],
    /// Every other pass has patches this much larger, so that it does not merely confirm the one before.
    growth: [usize; 4],
    stride: [usize; 4],
    /// The last pass makes the picture, and so blends more patches.
    last_stride: [usize; 4],
    window: [usize; 4],
    neighbours: [usize; 4],
    falloff: [f32; 4],
    prior: [f32; 4],
    range: [f32; 4],
    across_channels: [f32; 4],
    overshoot: [f32; 4],
}

const BALANCED_GREY: Plan = Plan {
    passes: [2, 2, 3, 4],
    patch: [7, 7, 8, 9],
    growth: [0; 4],
    stride: [5, 6, 6, 7],
    last_stride: [5, 5, 5, 6],
    window: [16; 4],
    neighbours: [36, 36, 40, 48],
    falloff: [1.55, 1.1, 0.7, 0.45],
    prior: [0.4; 4],
    range: [0.5; 4],
    across_channels: [0.965, 0.965, 0.98, 0.995],
    overshoot: [0.05, 0.3, 0.5, 0.6],
};

const BALANCED_COLOUR: Plan = Plan {
    passes: [2, 2, 3, 4],
    patch: [5, 5, 6, 7],
    stride: [4, 4, 5, 6],
    last_stride: [3, 3, 4, 5],
    neighbours: [40, 40, 40, 48],
    range: [0.7, 0.5, 0.5, 0.5],
    overshoot: [0.05, 0.3, 0.4, 0.4],
    ..BALANCED_GREY
};

const BEST_GREY: Plan = Plan {
    passes: [5, 7, 10, 16],
    patch: [6, 7, 8, 11],
    growth: [0, 0, 1, 3],
    stride: [3, 4, 5, 7],
    last_stride: [2, 2, 3, 3],
    window: [32, 32, 32, 48],
    neighbours: [96, 64, 72, 96],
    falloff: [1.55, 1.2, 0.8, 0.2],
    prior: [0.12, 0.3, 0.3, 0.2],
    range: [0.5, 0.48, 0.46, 0.44],
    across_channels: BALANCED_GREY.across_channels,
    overshoot: [0.05, 0.1, 0.3, 0.55],
};

const BEST_COLOUR: Plan = Plan {
    passes: [4, 6, 7, 10],
    patch: [5, 5, 6, 8],
    growth: [0, 0, 0, 1],
    stride: [3, 3, 4, 6],
    last_stride: [2, 2, 3, 4],
    window: [32; 4],
    neighbours: [96, 80, 80, 96],
    prior: [0.12, 0.15, 0.2, 0.25],
    range: BALANCED_COLOUR.range,
    ..BEST_GREY
};

/// The passes of `preset` over an image of `channels` in which `density` of the samples are unknown.
pub(in crate::restore) fn schedule(preset: Preset, channels: usize, density: f32) -> Vec<Pass> {
    let plan = match (preset, channels) {
        (Preset::Paper | Preset::Fast, _) => return Vec::new(),
        (Preset::Balanced, 1) => BALANCED_GREY,
        (Preset::Balanced, _) => BALANCED_COLOUR,
        (Preset::Best, 1) => BEST_GREY,
        (Preset::Best, _) => BEST_COLOUR,
    };
    let class = DENSITIES.iter().filter(|&&limit| density > limit).count();
    let pass = |index: usize| {
        let still_to_come = plan.passes[class] - 1 - index;
        let stride = if still_to_come == 0 { plan.last_stride } else { plan.stride }[class];
        Pass {
            patch: plan.patch[class] + plan.growth[class] * (still_to_come % 2),
            stride,
            shift: shift(index, stride),
            window: plan.window[class],
            neighbours: plan.neighbours[class],
            falloff: plan.falloff[class],
            prior: plan.prior[class],
            range: plan.range[class],
            across_channels: plan.across_channels[class],
            overshoot: if still_to_come == 0 { 0.0 } else { plan.overshoot[class] },
        }
    };
    (0..plan.passes[class]).map(pass).collect()
}

/// The passes that check samples for the outlier detector.
pub(in crate::restore) fn cross_checks(channels: usize) -> Vec<Pass> {
    let (patch, stride) = (if channels == 1 { 5 } else { 4 }, 3);
    let pass = |index: usize| Pass {
        patch,
        stride,
        shift: [index; 2],
        window: 16,
        neighbours: 48,
        falloff: 1.25,
        prior: 0.3,
        range: 0.9,
        across_channels: 0.965,
        overshoot: 0.0,
    };
    (0..stride).map(pass).collect()
}

/// Grids that lie well apart from all before them: the plastic number's low-discrepancy sequence, after a half step.
fn shift(index: usize, stride: usize) -> [usize; 2] {
    [0.754_877_7, 0.569_840_3].map(|step: f32| {
        let phase = (index / 2) as f32 * step + (index % 2) as f32 / 2.0;
        (phase * stride as f32) as usize % stride
    })
}
