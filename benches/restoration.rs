//! Times the kernels, the detectors and the presets on 512×512 photographs. `UNSALT_SIMD` picks the vector path.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use divan::Bencher;
use divan::counter::ItemsCount;
use unsalt::{
    Detector, Image, Noise, NoiseKind, Observer, Options, Preset, Progress, Stage, restore, restore_observed,
};

const PRESETS: [Preset; 4] = [Preset::Paper, Preset::Fast, Preset::Balanced, Preset::Best];

fn main() {
    divan::main();
}

fn noisy(name: &str, kind: NoiseKind, density: f64) -> Image {
    let clean =
        Image::open(format!("{}/sample_images/{name}.png", env!("CARGO_MANIFEST_DIR"))).expect("the sample opens");
    let mut noise = Noise::new(density, 1);
    noise.kind = kind;
    noise.apply(&clean).expect("the density is valid")
}

fn with_preset(preset: Preset) -> Options {
    let mut options = Options::default();
    options.preset = preset;
    options
}

/// Evaluations of the functional on one thread, each with its share of the method's own passes.
#[divan::bench(args = [Preset::Paper, Preset::Fast], sample_count = 10)]
fn kernel(bencher: Bencher<'_, '_>, preset: Preset) {
    let (image, mut options) = (noisy("camera", NoiseKind::SaltPepper, 0.9), with_preset(preset));
    (options.threads, options.tolerance, options.max_iterations) = (NonZeroUsize::new(1), Some(0.0), Some(60));
    options.mask = Some(restore(&image, &options).expect("the options are valid").mask);
    let evaluations = restore(&image, &options).expect("the options are valid").report.evaluations;
    bencher.counter(ItemsCount::new(evaluations)).bench(|| restore(&image, &options));
}

/// Stops a restoration as soon as G is known.
struct DetectionOnly;

impl Observer for DetectionOnly {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        if progress.stage == Stage::Detecting { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

#[divan::bench(args = [Detector::Amf, Detector::Extremes, Detector::Outlier, Detector::TwoLevel], sample_count = 10)]
fn detector(bencher: Bencher<'_, '_>, detector: Detector) {
    let image = match detector {
        Detector::Outlier => noisy("camera", NoiseKind::Random, 0.1),
        _ => noisy("camera", NoiseKind::SaltPepper, 0.5),
    };
    let mut options = Options::default();
    options.detector = detector;
    bencher.bench(|| restore_observed(&image, &options, &DetectionOnly));
}

#[divan::bench(args = PRESETS, sample_count = 5)]
fn grey(bencher: Bencher<'_, '_>, preset: Preset) {
    let image = noisy("camera", NoiseKind::SaltPepper, 0.5);
    bencher.bench(|| restore(&image, &with_preset(preset)));
}

#[divan::bench(args = PRESETS, sample_count = 5)]
fn colour(bencher: Bencher<'_, '_>, preset: Preset) {
    let image = noisy("astronaut", NoiseKind::SaltPepper, 0.5);
    bencher.bench(|| restore(&image, &with_preset(preset)));
}
