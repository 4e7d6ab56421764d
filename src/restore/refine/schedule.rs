//! Which passes each preset makes.

use super::Pass;
use crate::restore::{Preset, tune};

/// The passes of `preset` over an image of `channels` in which `density` of the samples are unknown.
pub(in crate::restore) fn schedule(preset: Preset, channels: usize, density: f32) -> Vec<Pass> {
    let colour = channels > 1;
    let (patch, stride, window, neighbours, h, count) = match preset {
        Preset::Paper | Preset::Fast => return Vec::new(),
        Preset::Balanced => (
            if colour { 5.0 } else { 8.0 },
            if colour { 3.0 } else { 4.0 },
            16.0,
            32.0,
            1.0,
            if density > 0.6 { 2.0 } else { 1.0 },
        ),
        Preset::Best if density < 0.6 => (if colour { 5.0 } else { 7.0 }, 3.0, 32.0, 96.0, 1.0, 4.0),
        Preset::Best if density < 0.8 => (8.0, 4.0, 32.0, 96.0, 0.7, 8.0),
        Preset::Best => (11.0, 5.0, 32.0, 96.0, 0.0, 14.0),
    };
    let count = tune!("passes", count) as usize;
    (0..count)
        .map(|index| {
            let t = if count > 1 { index as f32 / (count - 1) as f32 } else { 1.0 };
            let mix = |first: f32, last: f32| first + (last - first) * t;
            let (patch, stride, n, h, prior) =
                (tune!("p", patch), tune!("s", stride), tune!("n", neighbours), tune!("h", h), tune!("prior", 0.3));
            let stride = if index + 1 == count { tune!("slast", stride) } else { stride } as usize;
            Pass {
                patch: (mix(tune!("p0", patch), patch) + tune!("alt", 0.0) * ((count - 1 - index) % 2) as f32).round()
                    as usize,
                stride,
                shift: [index * 2 % stride, (index * 2 + index / 2) % stride]
                    .map(|v| (v + index % 2 * usize::from(stride % 2 == 0) * (index / 2)) % stride),
                window: tune!("win", window) as usize,
                neighbours: mix(tune!("n0", n), n) as usize,
                falloff: mix(tune!("h0", h), h),
                prior: mix(tune!("prior0", prior), prior),
                mean_discount: tune!("md", 0.9),
                nearness: tune!("near", 0.0),
                range: tune!("range", 1.0),
                offset: tune!("dc", 2.0),
                nugget: tune!("nug", 0.0),
                correlation: tune!("cc", 0.98),
                grain: tune!("grain", 0.3),
                floor: tune!("floor", 1.0),
                trust: tune!("trust", 1.0),
                taper: tune!("taper", 1.0),
                inertia: if index == 0 {
                    tune!("in0", 0.0)
                } else if index + 1 == count {
                    tune!("inl", 0.0)
                } else {
                    tune!("in", 0.0)
                },
            }
        })
        .collect()
}

/// The passes that check samples for the outlier detector.
pub(in crate::restore) fn cross_checks(channels: usize) -> Vec<Pass> {
    let stride = if channels > 1 { 2 } else { tune!("xs", 3.0) as usize };
    (0..tune!("xpasses", 3.0) as usize)
        .map(|index| Pass {
            patch: if channels > 1 { 4 } else { tune!("xp", 5.0) as usize },
            stride,
            shift: [index % stride; 2],
            window: tune!("xwin", 16.0) as usize,
            neighbours: tune!("xn", 48.0) as usize,
            falloff: tune!("xh", 1.25),
            prior: tune!("xprior", 0.3),
            mean_discount: 0.9,
            nearness: tune!("xnear", 0.05),
            range: tune!("xrange", 1.0),
            offset: 2.0,
            nugget: tune!("xnug", 0.02),
            correlation: 0.98,
            grain: tune!("xgrain", 0.5),
            floor: 1.0,
            trust: 1.0,
            taper: tune!("xtaper", 0.7),
            inertia: 0.0,
        })
        .collect()
}
