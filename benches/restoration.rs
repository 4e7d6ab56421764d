//! Times the kernels, the detectors and the presets on 512×512 photographs, and the brush on a large one.
//! `UNSALT_SIMD` picks the vector path.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;

use divan::Bencher;
use divan::counter::ItemsCount;
use unsalt::{
    Detector, Image, Mask, Noise, NoiseKind, Observer, Options, Preset, Progress, Retouching, Stage, Verdict, restore,
    restore_observed,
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

/// 12 megapixels of colour, with salt in this share of the samples.
fn large(density: f64) -> Image {
    let small = noisy("astronaut", NoiseKind::Salt, 0.0).to_interleaved::<u8>().expect("the sample has 8 bits");
    let tiled: Vec<u8> = (0..3000 * 12000).map(|at| small[at / 12000 % 512 * 1536 + at % 12000 % 1536]).collect();
    let mut noise = Noise::new(density, 1);
    noise.kind = NoiseKind::Salt;
    noise
        .apply(&Image::from_interleaved(4000, 3000, 3, &tiled).expect("the sizes agree"))
        .expect("the density is valid")
}

const LARGE_DENSITIES: [f64; 2] = [1e-4, 0.3];

#[divan::bench(args = LARGE_DENSITIES, sample_count = 3)]
fn large_whole_run(bencher: Bencher<'_, '_>, density: f64) {
    let image = large(density);
    bencher.bench(|| restore(&image, &Options::default()));
}

/// One dab of a brush 12 pixels wide.
#[divan::bench(args = LARGE_DENSITIES, sample_count = 30, sample_size = 1)]
fn large_dab(bencher: Bencher<'_, '_>, density: f64) {
    let mut retouching = Retouching::new(large(density), &Options::default()).expect("the options are valid");
    let stamp = Mask::from_image(&Image::from_interleaved(12, 12, 1, &[1_u8; 144]).expect("the sizes agree"));
    let mut places = (1..).map(|index| (index * 737 % 3900, index * 499 % 2900));
    bencher.bench_local(|| places.next().map(|(x, y)| retouching.retouch(x, y, &stamp, Verdict::Include)));
}
