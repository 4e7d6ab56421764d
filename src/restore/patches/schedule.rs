//! Which passes to make.
//!
//! The denser the noise, the larger a patch must be to hold enough known samples, the less a small distance means,
//! and the more passes it takes for what is known to spread. Several passes on sparse grids beat one on a dense grid.

use super::pass::{Allowance, Pass};
use crate::restore::preset::Passes;
use crate::restore::stats::noise::NoiseModel;

/// Each setting has a value for up to each of these densities, and one for more.
const DENSITIES: [f32; 3] = [0.2, 0.6, 0.8];

/// Neighbours that overlap a patch share its coarse grain, and so make that pass for picture. It takes a wider search
/// and harder shrinking to tell the two apart, and nothing that was removed is put back.
const COARSE_WINDOW: usize = 32;
const COARSE_ALLOWANCE: Allowance = Allowance { factor: 3.5, left: 0.0, floor: 1.5, feedback: 0.0 };

/// The settings by density. [`Pass`] explains most of them.
struct Schedule {
    passes: [usize; 4],
    patch: [usize; 4],
    /// Every other pass has patches this much larger, so that it does not merely confirm the one before.
    growth: [usize; 4],
    stride: [usize; 4],
    /// The last pass makes the picture, and so blends more patches.
    last_stride: [usize; 4],
    rim: [usize; 4],
    /// For the passes before the last. A lone fault gains nothing from a second pass, but a cluster does.
    fewest_unknown: [usize; 4],
    window: [usize; 4],
    neighbours: [usize; 4],
    falloff: [f32; 4],
    prior: [f32; 4],
    range: [f32; 4],
    across_channels: [f32; 4],
    overshoot: [f32; 4],
    /// Sparse faults leave few patches to save, and in faint grain regression is what averages it out.
    flat: [f32; 4],
}

const FEW_GREY: Schedule = Schedule {
    passes: [2, 2, 3, 4],
    patch: [5, 7, 8, 9],
    growth: [0; 4],
    stride: [4, 6, 6, 7],
    last_stride: [3, 5, 5, 6],
    rim: [1, 0, 0, 0],
    fewest_unknown: [4, 1, 1, 1],
    window: [16; 4],
    neighbours: [40, 36, 40, 48],
    falloff: [1.4, 1.1, 0.7, 0.45],
    prior: [0.4; 4],
    range: [0.45, 0.5, 0.5, 0.5],
    across_channels: [0.965, 0.965, 0.98, 0.995],
    overshoot: [0.2, 0.3, 0.5, 0.6],
    flat: [0.0, 4.0, 4.0, 4.0],
};

const FEW_COLOUR: Schedule = Schedule {
    passes: [2, 2, 3, 4],
    patch: [4, 4, 6, 7],
    stride: [4, 4, 5, 6],
    last_stride: [3, 3, 4, 5],
    rim: [0; 4],
    fewest_unknown: [1; 4],
    neighbours: [40, 40, 40, 48],
    falloff: [1.55, 1.1, 0.7, 0.45],
    range: [0.7, 0.5, 0.5, 0.5],
    overshoot: [0.05, 0.3, 0.4, 0.4],
    ..FEW_GREY
};

const MANY_GREY: Schedule = Schedule {
    passes: [5, 7, 10, 16],
    patch: [6, 7, 8, 11],
    growth: [0, 0, 1, 3],
    stride: [3, 5, 5, 7],
    last_stride: [2, 3, 3, 3],
    rim: [0; 4],
    fewest_unknown: [1; 4],
    window: [32, 32, 32, 48],
    neighbours: [96, 72, 72, 96],
    falloff: [1.55, 1.35, 0.8, 0.2],
    prior: [0.12, 0.22, 0.3, 0.2],
    range: [0.5, 0.48, 0.46, 0.44],
    across_channels: FEW_GREY.across_channels,
    overshoot: [0.05, 0.25, 0.3, 0.55],
    flat: [0.0, 1.5, 1.5, 1.5],
};

const MANY_COLOUR: Schedule = Schedule {
    passes: [4, 6, 7, 10],
    patch: [5, 5, 6, 8],
    growth: [0, 0, 0, 1],
    stride: [3, 3, 4, 6],
    last_stride: [2, 2, 3, 4],
    window: [32; 4],
    neighbours: [96, 80, 80, 96],
    prior: [0.12, 0.15, 0.2, 0.25],
    falloff: [1.55, 1.2, 0.8, 0.2],
    range: FEW_COLOUR.range,
    overshoot: [0.05, 0.1, 0.3, 0.55],
    ..MANY_GREY
};

/// The passes over a picture of so many `channels` in which `density` of the samples are unknown.
pub fn for_inpainting(passes: Passes, channels: usize, density: f32) -> Vec<Pass> {
    let schedule = match (passes, channels) {
        (Passes::Few, 1) => FEW_GREY,
        (Passes::Few, _) => FEW_COLOUR,
        (Passes::Many, 1) => MANY_GREY,
        (Passes::Many, _) => MANY_COLOUR,
    };
    let class = DENSITIES.iter().filter(|&&limit| density > limit).count();
    let pass = |index: usize| {
        let still_to_come = schedule.passes[class] - 1 - index;
        let stride = if still_to_come == 0 { schedule.last_stride } else { schedule.stride }[class];
        Pass {
            patch: schedule.patch[class] + schedule.growth[class] * (still_to_come % 2),
            stride,
            rim: schedule.rim[class],
            fewest_unknown: if still_to_come == 0 { 1 } else { schedule.fewest_unknown[class] },
            shift: shift(index, stride),
            window: schedule.window[class],
            neighbours: schedule.neighbours[class],
            falloff: schedule.falloff[class],
            prior: schedule.prior[class],
            range: schedule.range[class],
            across_channels: schedule.across_channels[class],
            overshoot: if still_to_come == 0 { 0.0 } else { schedule.overshoot[class] },
            flat: schedule.flat[class],
            noise: Allowance::PLAIN,
        }
    };
    (0..schedule.passes[class]).map(pass).collect()
}

/// The passes when the known samples have noise too: grain, or else ringing.
///
/// The first has only noisy neighbours to go by, so it shrinks hard. Each of the others takes its neighbours from the
/// estimate so far. The more samples are unknown, the smoother that estimate is, so the less they shrink.
pub fn for_denoising(passes: Option<Passes>, channels: usize, density: f32, noise: &NoiseModel) -> Vec<Pass> {
    let (ringing, coarse) = (noise.is_ringing(), noise.is_coarse());
    let (many, density) = (passes == Some(Passes::Many), density.min(0.6));
    let more_when_dense = 1 + (4.0 * density).round() as usize;
    // With few impulses nearly every sample of a colour patch is known, which makes its solve several times dearer.
    let lighter = channels > 1 && !ringing && density < 0.1;
    // The side of a patch and the stride: for the first pass, for those between and for the last.
    let (grids, between) = match (many, channels) {
        (true, 1) => ([[6, 4], [7, 5], [7, 3]], 5),
        (true, _) => ([[4, 3], [5, 4], [5, 3]], 3),
        (false, 3) if coarse => ([[4, 4], [4, 4], [4, 3]], 1),
        (false, _) if lighter => ([[3, 3], [4, 4], [4, 3]], 1),
        (false, 1) if density > 0.4 => ([[6, 6], [8, 7], [8, 5]], more_when_dense),
        (false, 1) => ([[6, 5], [7, 6], [7, 4]], more_when_dense),
        (false, _) => ([[4, 4], [4, 3], [4, 3]], usize::from(!ringing)),
    };
    let (window, neighbours) = match (many, lighter) {
        (true, _) => (32, 90),
        (false, _) if coarse => (COARSE_WINDOW, 48),
        (false, true) => (16, 32),
        (false, false) => (16, 40 + (30.0 * density) as usize),
    };
    let pass = |index: usize| {
        let [patch, stride] = grids[usize::from(index > 0) + usize::from(index > between)];
        let later = Pass {
            patch,
            stride,
            rim: 0,
            fewest_unknown: 1,
            shift: shift(index, stride),
            window,
            neighbours,
            falloff: 1.5 - 0.8 * density,
            prior: 0.11 + 0.1 * density,
            range: 0.26,
            across_channels: 0.965,
            overshoot: if index > between { 0.0 } else { 0.4 * density },
            flat: f32::MIN,
            noise: Allowance { factor: 1.3 - 0.1 * density, left: 0.0, floor: 0.03, feedback: 0.08 + 0.06 * density },
        };
        let later = if coarse { Pass { range: 1.0, noise: COARSE_ALLOWANCE, ..later } } else { later };
        let factor = (400.0 - 550.0 * density) / neighbours as f32 * if coarse { COARSE_ALLOWANCE.factor } else { 1.0 };
        let noise = Allowance { factor, left: 1.8, floor: 0.3, feedback: 0.0 };
        if index == 0 { Pass { falloff: 1.0, prior: 0.1, range: 0.67, overshoot: 0.0, noise, ..later } } else { later }
    };
    (0..between + 2).map(pass).collect()
}

/// The passes that check samples for the outlier detector.
pub fn for_cross_checks(channels: usize) -> Vec<Pass> {
    let ((patch, neighbours), stride) = (if channels == 1 { (5, 48) } else { (3, 26) }, 3);
    let pass = |index: usize| Pass {
        patch,
        stride,
        rim: 0,
        fewest_unknown: 1,
        shift: [index; 2],
        window: 16,
        neighbours,
        falloff: 1.25,
        prior: 0.3,
        range: 0.9,
        across_channels: 0.965,
        overshoot: 0.0,
        flat: f32::MIN,
        noise: Allowance::PLAIN,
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
