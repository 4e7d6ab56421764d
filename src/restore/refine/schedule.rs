//! Which passes each preset makes.
//!
//! The denser the noise, the larger a patch must be to hold enough known samples, the less a small distance means,
//! and the more passes it takes for what is known to spread. Several passes on sparse grids beat one on a dense grid.

use super::Pass;
use crate::restore::{Preset, tune};

/// The passes of `preset` over an image of `channels` in which `density` of the samples are unknown.
pub(in crate::restore) fn schedule(preset: Preset, channels: usize, density: f32) -> Vec<Pass> {
    // A setting's value for noise of up to 20%, 60% and 80%, and above.
    let class = [0.2, 0.6, 0.8].iter().filter(|&&limit| density > limit).count();
    let by_density = |values: [usize; 4]| values[class];
    let (count, patch, stride, last_stride, neighbours) = match (preset, channels) {
        (Preset::Paper | Preset::Fast, _) => return Vec::new(),
        (Preset::Balanced, 1) => ([2, 2, 3, 4], [7, 7, 8, 9], [5, 6, 6, 7], [5, 5, 5, 6], [36, 36, 40, 48]),
        (Preset::Balanced, _) => ([2, 2, 2, 3], [5, 5, 6, 7], [4, 4, 5, 6], [3, 3, 4, 5], [40, 40, 40, 48]),
        (Preset::Best, 1) => ([5, 8, 10, 16], [7, 8, 9, 11], [3, 4, 5, 7], [2, 3, 3, 3], [64, 64, 72, 96]),
        (Preset::Best, _) => ([4, 6, 7, 10], [5, 5, 6, 8], [3, 3, 4, 6], [2, 2, 3, 4], [80, 80, 80, 96]),
    };
    let count = tune!("passes", by_density(count) as f32) as usize;
    let best = preset == Preset::Best;
    let pass = |index: usize| {
        let last = index + 1 == count;
        let stride =
            if last { tune!("slast", by_density(last_stride) as f32) } else { tune!("s", by_density(stride) as f32) }
                as usize;
        Pass {
            // Changing the size keeps a pass from merely confirming the one before.
            patch: tune!("p", by_density(patch) as f32) as usize
                + usize::from(best && (count - index).is_multiple_of(2)) * tune!("alt", 1.0) as usize,
            stride,
            shift: shift(index, stride),
            window: if best { tune!("win", 32.0) as usize } else { 16 },
            neighbours: tune!("n", by_density(neighbours) as f32) as usize,
            falloff: tune!("h", 1.7 - if best { 1.7 } else { 1.4 } * density),
            prior: tune!("prior", if best { 0.2 } else { 0.4 }),
            range: tune!("range", if channels > 1 && class == 0 { 0.7 } else { 0.5 }),
            overshoot: if last { 0.0 } else { tune!("over", 0.7) * density },
        }
    };
    (0..count).map(pass).collect()
}

/// The passes that check samples for the outlier detector.
pub(in crate::restore) fn cross_checks(channels: usize) -> Vec<Pass> {
    let (patch, stride) = if channels == 1 { (5, 3) } else { (4, 3) };
    let pass = |index: usize| Pass {
        patch,
        stride,
        shift: [index; 2],
        window: 16,
        neighbours: 48,
        falloff: 1.25,
        prior: 0.3,
        range: 0.9,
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
