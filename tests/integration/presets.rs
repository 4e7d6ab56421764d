//! What every preset promises.

use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::sync::Mutex;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use unsalt::{
    Detector, Error, Image, Noise, NoiseKind, Observer, Options, Preset, Progress, Stage, restore, restore_observed,
};

use crate::frames::{Frame, preset, psnr};

const PRESETS: [Preset; 4] = [Preset::Paper, Preset::Fast, Preset::Balanced, Preset::Best];

#[test]
fn each_preset_gives_a_better_picture_than_the_one_before() {
    for name in ["camera", "coffee"] {
        let clean = Frame::photograph(name, 112).bytes();
        let noisy = Noise::new(0.5, 1).apply(&clean).unwrap();
        let scores = PRESETS.map(|which| psnr(&clean, &restore(&noisy, &preset(which)).unwrap().image));
        assert!(scores[0] > 24.0 && scores.is_sorted_by(|a, b| a + 0.1 < *b), "{name}: {scores:?}");
    }
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let clean = Frame::photograph("camera", 300).bytes();
    for (which, kind) in [
        (Preset::Paper, NoiseKind::SaltPepper),
        (Preset::Balanced, NoiseKind::SaltPepper),
        (Preset::Fast, NoiseKind::Random),
    ] {
        let mut noise = Noise::new(0.3, 2);
        noise.kind = kind;
        let noisy = noise.apply(&clean).unwrap();
        let [one, three] = [1, 3].map(|threads| {
            let mut options = preset(which);
            (options.threads, options.max_iterations) = (NonZeroUsize::new(threads), Some(40));
            restore(&noisy, &options).unwrap()
        });
        assert_eq!((one.image, one.report.objective), (three.image, three.report.objective), "{which}");
    }
}

#[test]
fn a_grey_picture_stored_as_rgb_comes_back_grey() {
    let grey = Frame::photograph("camera", 64);
    let clean =
        Frame { channels: 3, samples: grey.samples.iter().flat_map(|&value| [value; 3]).collect(), ..grey }.bytes();
    let mut noise = Noise::new(0.4, 3);
    noise.whole_pixel = true;
    for which in PRESETS {
        let restored = restore(&noise.apply(&clean).unwrap(), &preset(which)).unwrap().image;
        assert!(Frame::of::<u8>(&restored).samples.chunks(3).all(|pixel| pixel == [pixel[0]; 3]), "{which}");
        assert!(psnr(&clean, &restored) > 24.0, "{which}");
    }
}

#[derive(Default)]
struct Recorder {
    stop_at: Option<Stage>,
    progress: Mutex<Vec<Progress>>,
    previews: Mutex<Vec<Image>>,
}

impl Observer for Recorder {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.progress.lock().unwrap().push(progress);
        if self.stop_at == Some(progress.stage) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn wants_preview(&self) -> bool {
        true
    }

    fn preview(&self, image: &Image) {
        self.previews.lock().unwrap().push(image.clone());
    }
}

#[test]
fn an_observer_sees_progress_and_ever_better_previews_and_can_cancel_any_stage() {
    let clean = Frame::photograph("chelsea", 64).bytes();
    let (noisy, options) = (Noise::new(0.5, 4).apply(&clean).unwrap(), Options::default());
    let recorder = Recorder::default();
    let watched = restore_observed(&noisy, &options, &recorder).unwrap().image;
    assert_eq!(watched, restore(&noisy, &options).unwrap().image);
    let fractions: Vec<f32> =
        recorder.progress.into_inner().unwrap().iter().map(|progress| progress.fraction).collect();
    assert!(fractions.is_sorted() && fractions[0] == 0.0 && fractions[fractions.len() - 1] > 0.999);
    let previews = recorder.previews.into_inner().unwrap();
    assert!(psnr(&clean, &previews[0]) < psnr(&clean, &watched) && previews.last() == Some(&watched));

    for stage in [Stage::Detecting, Stage::Minimising, Stage::Refining] {
        let canceller = Recorder { stop_at: Some(stage), ..Recorder::default() };
        assert!(matches!(restore_observed(&noisy, &options, &canceller), Err(Error::Cancelled)));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_image_ends_cleanly_and_changes_only_in_g(
        (width, height) in prop_oneof![(1..4_usize, 1..4_usize), (1..30_usize, 1..30_usize), (1..3_usize, 60..200_usize), (60..200_usize, 1..3_usize)],
        channels in 1..=4_usize,
        depth in 0..4,
        pool in prop::collection::vec(prop_oneof![4 => 0.0..255.0_f32, 1 => any::<f32>(), 1 => Just(f32::NAN), 1 => Just(f32::INFINITY)], 1..20),
        density in prop::sample::select(vec![0.0, 0.01, 0.3, 0.95, 1.0]),
        kind in prop::sample::select(vec![NoiseKind::SaltPepper, NoiseKind::Salt, NoiseKind::Random]),
        which in prop::sample::select(PRESETS.to_vec()),
        detector in prop::sample::select(vec![Detector::Auto, Detector::Auto, Detector::Amf, Detector::Extremes, Detector::Outlier, Detector::TwoLevel]),
    ) {
        let frame = Frame { width, channels, samples: (0..width * height * channels).map(|at| pool[at / 7 % pool.len()]).collect() };
        let (clean, read): (Image, fn(&Image) -> Frame) = match depth {
            0 => (frame.bytes(), Frame::of::<u8>),
            1 => (frame.image(|value| (value * 16.0) as u16), Frame::of::<u16>),
            2 => (frame.image(|value| (value - 99.0) as i16), Frame::of::<i16>),
            _ => (frame.image(|value| value), Frame::of::<f32>),
        };
        let mut noise = Noise::new(density, 8);
        noise.kind = kind;
        let mut options = preset(which);
        (options.detector, options.max_iterations) = (detector, Some(20));
        let noisy = noise.apply(&clean).unwrap();
        let restored = restore(&noisy, &options).unwrap();
        prop_assert!(restored.report.objective.is_finite());
        let (before, after, mask) = (read(&noisy), read(&restored.image), Frame::of::<u8>(&restored.mask.to_image()));
        let has_numbers = Vec::from_iter((0..channels).map(|first| before.samples[first..].iter().step_by(channels).any(|sample| sample.is_finite())));
        for (at, (before, after)) in before.samples.iter().zip(&after.samples).enumerate() {
            let colour = at % channels < mask.channels;
            let suspect = colour && mask.samples[at / channels * mask.channels + at % channels] > 0.0;
            prop_assert!(suspect || before.to_bits() == after.to_bits());
            prop_assert!(!colour || after.is_finite() || !has_numbers[at % channels]);
        }
    }
}
