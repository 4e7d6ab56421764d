//! Each kind of noise goes with no flags, and real content stays.

use rand::RngExt;
use rand_distr::{Distribution, Poisson};
use unsalt::{Detector, Image, Impulses, Mask, Noise, NoiseKind, Options, Polarity, Preset, Restored, restore};

use crate::frames::{Frame, preset, psnr, removing, rng};

fn automatically(noisy: &Image, detector: Detector, kind: Impulses) -> Restored {
    let restored = restore(noisy, &Options::default()).unwrap();
    assert_eq!((restored.report.detector, restored.report.noise.kind), (detector, kind));
    restored
}

fn with_shot_noise(frame: &Frame) -> Frame {
    let mut rng = rng(1);
    frame.map(|value| 8.0 * Poisson::new(value * 8.0 + 50.0).unwrap().sample(&mut rng))
}

/// A dim sky with stars of many brightnesses, each a Gaussian about three pixels wide.
fn star_field() -> Frame {
    let mut rng = rng(2);
    let stars: Vec<[f32; 3]> = (0..40)
        .map(|_| [rng.random_range(5.0..155.0), rng.random_range(5.0..155.0), rng.random_range(20.0..230.0)])
        .collect();
    Frame::drawn(160, 160, |y, x| {
        let glow =
            |[row, column, peak]: &[f32; 3]| peak * (-(y as f32 - row).hypot(x as f32 - column).powi(2) / 2.9).exp();
        (12.0 + stars.iter().map(glow).sum::<f32>()).min(255.0).round()
    })
}

#[test]
fn true_black_and_white_stay_in_areas_lines_and_borders() {
    let mut clean = Frame::photograph("brick", 200);
    for (at, value) in clean.samples.iter_mut().enumerate() {
        match (at / 200, at % 200) {
            (0, _) | (_, 50) => *value = 0.0,
            (70, _) | (120..180, 100..170) => *value = 255.0,
            _ => (),
        }
    }
    for density in [0.1, 0.5] {
        let noisy = Noise::new(density, 1).apply(&clean.bytes()).unwrap();
        // Such lines are what a sensor's bad ones look like, so only impulses are named.
        let restored = restore(&noisy, &removing("impulses")).unwrap();
        assert_eq!((restored.report.detector, restored.report.noise.kind), (Detector::Extremes, Impulses::SaltPepper));
        assert!((restored.report.noise.density - density).abs() < 0.02);
        let mut published = Options::default();
        published.detector = Detector::Amf;
        let wrong = |image: &Image| Frame::of::<u8>(image).differences(&clean, 60.0);
        let (ours, theirs) = (wrong(&restored.image), wrong(&restore(&noisy, &published).unwrap().image));
        assert!(4 * ours < theirs, "{ours} against {theirs} at {density}");
    }
}

#[test]
fn random_valued_impulses_go_from_single_channels_and_whole_pixels() {
    for (name, whole_pixel) in [("camera", false), ("chelsea", false), ("chelsea", true)] {
        let clean = Frame::photograph(name, 128).bytes();
        let mut noise = Noise::new(0.2, 2);
        (noise.kind, noise.whole_pixel) = (NoiseKind::Random, whole_pixel);
        let restored = automatically(&noise.apply(&clean).unwrap(), Detector::Outlier, Impulses::Random);
        assert!(psnr(&clean, &restored.image) > 28.0, "{name}");
        assert!((restored.report.noise.density - 0.2).abs() < 0.04, "{name}");
    }
}

#[test]
fn salt_and_pepper_goes_after_jpeg_compression() {
    let clean = Frame::photograph("brick", 128).bytes();
    let mut jpeg = Vec::new();
    let noisy = Noise::new(0.1, 3).apply(&clean).unwrap().to_interleaved::<u8>().unwrap();
    image::codecs::jpeg::JpegEncoder::new_with_quality(&mut jpeg, 80)
        .encode(&noisy, 128, 128, image::ExtendedColorType::L8)
        .unwrap();
    let noisy = Image::decode(&jpeg).unwrap();
    assert!(psnr(&clean, &restore(&noisy, &preset(Preset::Paper)).unwrap().image) < 22.0);
    assert!(psnr(&clean, &automatically(&noisy, Detector::Outlier, Impulses::Compressed).image) > 32.0);
}

#[test]
fn hot_and_dead_pixels_and_clusters_go_from_deep_frames_with_shot_noise() {
    let clean = with_shot_noise(&Frame::drawn(200, 200, |y, x| {
        120.0 + 60.0 * (y as f32 / 30.0).sin() * (x as f32 / 40.0).cos()
    }));
    let (mut noisy, mut rng, mut spoilt) = (clean.clone(), rng(4), 0);
    for spot in 0..100 {
        let (side, corner) = (1 + spot % 3, (8 + spot / 10 * 19) * 200 + 8 + spot % 10 * 19);
        for at in (0..side * side).map(|index| corner + index / side * 200 + index % side) {
            noisy.samples[at] = if spot % 4 == 0 { 0.0 } else { noisy.samples[at] + rng.random_range(8000.0..30000.0) };
            spoilt += 1;
        }
    }
    let from_words = Frame::of::<u16>(&automatically(&noisy.words(), Detector::Outlier, Impulses::Spots).image);
    let from_floats =
        automatically(&noisy.image(|value| value / 1024.0 - 9.0), Detector::Outlier, Impulses::Spots).image;
    for restored in [from_words, Frame::of::<f32>(&from_floats).map(|value| (value + 9.0) * 1024.0)] {
        assert_eq!(restored.differences(&clean, 2000.0), 0);
        assert!(restored.differences(&noisy, 0.1) < spoilt + 40);
    }
}

#[test]
fn stuck_pixels_go_together_with_their_clusters() {
    let clean = with_shot_noise(&Frame::photograph("brick", 200));
    let mut rng = rng(12);
    let mut noisy = clean.map(|value| if rng.random_bool(0.003) { 65535.0 } else { value });
    for corner in (1..20).map(|step| step * 2010) {
        [0, 1, 200, 201].into_iter().for_each(|offset| noisy.samples[corner + offset] = 65535.0);
    }
    let restored = restore(&noisy.words(), &Options::default()).unwrap();
    assert_eq!(Frame::of::<u16>(&restored.image).differences(&clean, 5000.0), 0);
}

#[test]
fn dense_one_sided_noise_and_a_mixture_of_kinds_are_recognised() {
    let clean = Frame::photograph("brick", 128).bytes();
    let spoil = |image: &Image, kind, density| {
        let mut noise = Noise::new(density, kind as u64);
        noise.kind = kind;
        noise.apply(image).unwrap()
    };
    let pepper = automatically(&spoil(&clean, NoiseKind::Pepper, 0.8), Detector::Extremes, Impulses::SaltPepper);
    automatically(&spoil(&clean, NoiseKind::Salt, 0.45), Detector::Extremes, Impulses::SaltPepper);
    let mixture = spoil(&spoil(&clean, NoiseKind::Random, 0.05), NoiseKind::SaltPepper, 0.2);
    for restored in [pepper, automatically(&mixture, Detector::Outlier, Impulses::Random)] {
        assert!(psnr(&clean, &restored.image) > 30.0);
    }
}

#[test]
fn stars_stay_when_hot_pixels_go() {
    let clean = with_shot_noise(&star_field());
    let mut rng = rng(5);
    let noisy = clean.map(|value| if rng.random_bool(0.003) { value + 20000.0 } else { value });
    let restored = Frame::of::<u16>(&automatically(&noisy.words(), Detector::Outlier, Impulses::Spots).image);
    assert_eq!(restored.differences(&clean, 2500.0), 0);
}

#[test]
fn removing_pepper_keeps_every_star() {
    let mut rng = rng(6);
    let clean = star_field().map(|value| if rng.random_bool(0.01) { 255.0 } else { value });
    let noisy = clean.map(|value| if rng.random_bool(0.05) { 0.0 } else { value });
    for detector in [Detector::Auto, Detector::Amf, Detector::Outlier] {
        let mut options = Options::default();
        (options.detector, options.polarity) = (detector, Polarity::Pepper);
        let restored = Frame::of::<u8>(&restore(&noisy.bytes(), &options).unwrap().image);
        let count = |frame: &Frame, level: f32| frame.samples.iter().filter(|&&value| value == level).count();
        assert!(
            restored.samples.iter().zip(&noisy.samples).all(|(after, &before)| before < 255.0 || *after == before),
            "{detector}"
        );
        assert!(6 * count(&restored, 0.0) < count(&noisy, 0.0), "{detector}");
    }
}

#[test]
fn ten_twelve_and_fourteen_bits_have_their_own_levels() {
    for white in [1023.0, 4095.0, 16383.0] {
        let clean = Frame::photograph("brick", 96).map(|value| value * white / 255.0).words();
        let restored =
            automatically(&Noise::new(0.3, 7).apply(&clean).unwrap(), Detector::Extremes, Impulses::SaltPepper);
        assert_eq!(restored.report.noise.white, white);
        assert!((36.0..50.0).contains(&psnr(&clean, &restored.image)));
    }
}

#[test]
fn a_two_level_page_keeps_its_thin_rules_and_full_stops() {
    let (stem, stop) = (
        |y: usize, x: usize| (4..16).contains(&(y % 24)) && x % 14 < 3,
        |y: usize, x: usize| (14..16).contains(&(y % 24)) && (7..9).contains(&(x % 14)),
    );
    let clean = Frame::drawn(280, 240, |y, x| if stem(y, x) || stop(y, x) || y % 24 == 20 { 0.0 } else { 255.0 });
    let noisy = Noise::new(0.05, 8).apply(&clean.bytes()).unwrap();
    let restored = Frame::of::<u8>(&automatically(&noisy, Detector::TwoLevel, Impulses::Specks).image);
    assert!(restored.samples.iter().all(|&value| value == 0.0 || value == 255.0));
    assert!(6 * restored.differences(&clean, 0.0) < Frame::of::<u8>(&noisy).differences(&clean, 0.0));
    assert_eq!(automatically(&clean.bytes(), Detector::TwoLevel, Impulses::None).image, clean.bytes());
}

#[test]
fn values_that_are_not_numbers_are_restored_in_the_range_of_the_data() {
    let clean = Frame::photograph("brick", 64).map(|value| value * 1e-6 - 2e-4);
    let mut rng = rng(9);
    let noisy = clean.map(|value| [f32::NAN, f32::NEG_INFINITY].get(rng.random_range(0..30)).copied().unwrap_or(value));
    let restored = automatically(&noisy.image(|value| value), Detector::Outlier, Impulses::NotFinite);
    assert_eq!(Frame::of::<f32>(&restored.image).differences(&clean, 2e-5), 0);
}

#[test]
fn a_higher_sensitivity_suspects_more() {
    let mut noise = Noise::new(0.05, 10);
    noise.kind = NoiseKind::Random;
    let noisy = noise.apply(&Frame::photograph("camera", 96).bytes()).unwrap();
    let counts = [0.0, 0.5, 1.0].map(|sensitivity| {
        let mut options = preset(Preset::Fast);
        options.sensitivity = sensitivity;
        restore(&noisy, &options).unwrap().report.candidates
    });
    assert!(counts.is_sorted_by(|a, b| a < b), "{counts:?}");
}

#[test]
fn the_users_marks_overrule_the_detector() {
    let noisy = Noise::new(0.2, 11).apply(&Frame::photograph("chelsea", 48).bytes()).unwrap();
    let rows = |rows: std::ops::Range<usize>| {
        Some(Mask::from_image(&Frame::drawn(48, 48, |y, _| f32::from(rows.contains(&y))).bytes()))
    };
    let mut options = Options::default();
    (options.include, options.protect) = (rows(10..14), rows(12..20));
    let marks = Frame::of::<u8>(&restore(&noisy, &options).unwrap().mask.to_image());
    let marked = |row: usize| marks.samples[row * 144..][..144].iter().filter(|&&mark| mark > 0.0).count();
    assert_eq!([marked(11), marked(12), marked(19)], [144, 0, 0]);
    assert!((10..60).contains(&marked(30)));
}
