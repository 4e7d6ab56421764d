//! With no flags a clean picture comes back as it was, and what is found does not depend on how a picture is stored.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::RngExt;
use unsalt::{Image, Options, Preset, restore};

use crate::frames::{Frame, preset, rng, sample};
use crate::scenes::{cells, dithered, exposed, grainy, halftone, mosaic_light, print, salted, starlight, with_hits};

#[track_caller]
fn is_untouched(name: &str, image: &Image) {
    let restored = restore(image, &Options::default()).unwrap();
    assert!(restored.image == *image && restored.report.faults.is_empty(), "{name}: {:?}", restored.report.faults);
}

#[test]
fn photographs_are_untouched() {
    for name in ["astronaut", "brick", "camera", "chelsea", "coffee"] {
        let clean = sample(name);
        assert!(restore(&clean, &Options::default()).unwrap().image == clean, "{name}");
    }
    let camera = Frame::photograph("camera", 160);
    is_untouched("clipped grain", &grainy(&camera.map(|value| 0.25 * value), 15.0, 1).bytes());
    is_untouched("a frame", &camera.in_margin(2, 0.0).bytes());
}

#[test]
fn dithers_and_halftones_are_untouched() {
    let flat = |shade: f32| Frame::drawn(160, 160, |_, _| shade);
    for (name, grey) in [("camera", Frame::photograph("camera", 200)), ("mid grey", flat(120.0)), ("pale", flat(243.0))]
    {
        is_untouched(name, &dithered(&grey).bytes());
        is_untouched(name, &halftone(&grey).bytes());
    }
}

#[test]
fn small_print_and_hatching_are_untouched() {
    is_untouched("two levels", &print(1, 200).bytes());
    is_untouched("grey", &print(3, 640).halved().halved().bytes());
    let hatched =
        Frame::drawn(400, 400, |y, x| if (x + 2 * y) % 11 < 3 && (y / 70 + x / 90) % 2 == 0 { 0.0 } else { 255.0 });
    is_untouched("hatching", &hatched.halved().bytes());
}

#[test]
fn rules_and_pixel_art_are_untouched() {
    for period in 1..8 {
        let ruled = |y: usize, x: usize| (y % 40 == 20 && x.is_multiple_of(period)) || x % 50 == 25;
        let ground = |y: usize, x: usize| if y > 150 { (90 + x / 3) as f32 } else { 255.0 };
        let chart = Frame::drawn(200, 200, |y, x| if ruled(y, x) { 0.0 } else { ground(y, x) }).bytes();
        // A rule across the shaded part may be reported.
        assert!(restore(&chart, &Options::default()).unwrap().image == chart, "{period}");
    }
    let mut rng = rng(2);
    let sprite: Vec<f32> = (0..64).map(|_| [0.0, 70.0, 150.0, 255.0][rng.random_range(0..4)]).collect();
    let tiled = |y: usize, x: usize| if y % 16 < 8 && x % 16 < 8 { sprite[y % 16 * 8 + x % 16] } else { 150.0 };
    is_untouched("sprites", &Frame::drawn(128, 128, tiled).bytes());
}

#[test]
fn counts_of_photons_are_untouched_in_any_sample_type() {
    for (seed, (ground, bright)) in (0..).zip([(0.05, 8.0), (0.7, 20.0), (3.0, 30.0), (100.0, 20000.0)]) {
        let frame = exposed(&cells(ground, bright), seed);
        is_untouched("16 bits", &frame.words());
        is_untouched("float", &frame.image(|count| count / 65535.0));
    }
}

#[test]
fn the_empty_ground_of_sparse_events_is_no_pepper() {
    let mut rng = rng(4);
    let events =
        Frame::drawn(90, 90, |_, _| 0.0).map(|_| if rng.random_bool(0.04) { rng.random_range(0.3..3.0) } else { 0.0 });
    assert!(restore(&events.image(|event| event), &Options::default()).unwrap().report.noise.density < 0.1);
}

#[test]
fn sharp_stars_and_mosaics_are_untouched() {
    for (seed, fwhm) in (0..).zip([1.6, 2.2, 4.0]) {
        is_untouched("stars", &exposed(&starlight(fwhm, seed), seed).words());
    }
    is_untouched("a mosaic", &exposed(&mosaic_light(), 1).words());
}

fn spoilt(seed: u64) -> Frame {
    if seed.is_multiple_of(2) {
        return salted(&Frame::photograph("camera", 96), 0.1, seed);
    }
    let frame = grainy(&cells(40.0, 60.0), 2.0, seed);
    with_hits(&frame, 40, 1.5, seed).map(|value| value.min(255.0))
}

fn suspects(image: &Image) -> Frame {
    Frame::of::<u8>(&restore(image, &preset(Preset::Fast)).unwrap().mask.to_image())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 4, rng_seed: RngSeed::Fixed(11), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_same_samples_are_found_however_the_picture_is_stored(seed in 0..500_u64, turns in 1..4_usize, margin in 1..30_usize) {
        for picture in [spoilt(2 * seed), spoilt(2 * seed + 1)] {
            let found = suspects(&picture.bytes());
            let count = found.samples.iter().filter(|&&mark| mark > 0.0).count();
            prop_assert!(count > 50);
            let turned = |frame: &Frame| (0..turns).fold(frame.clone(), |frame, _| frame.turned());
            for (stored, expected) in [
                (picture.map(|value| value * 257.0).words(), found.clone()),
                (picture.image(|value| value / 255.0), found.clone()),
                (turned(&picture).bytes(), turned(&found)),
                (picture.in_margin(margin, 255.0).bytes(), found.in_margin(margin, 0.0)),
            ] {
                prop_assert!(100 * suspects(&stored).differences(&expected, 0.0) <= count);
            }
        }
    }
}
