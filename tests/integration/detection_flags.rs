//! The flags that put the user in charge of G.

use rand::RngExt;
use unsalt::{Detector, Image, Mask, Noise, NoiseKind, Options, restore};

use crate::frames::{Frame, removing, rng};
use crate::scenes::{cells, exposed, print};
use crate::support::{Scratch, picture};

#[test]
fn polarity_leaves_the_other_impulses() {
    let scratch = Scratch::with_pictures(1);
    for (polarity, kept, removed) in [("pepper", 255, 0), ("salt", 0, 255)] {
        scratch.run(&format!("restore noisy.png -o out.png --force --polarity {polarity}")).succeeds();
        let count = |name, value| scratch.samples(name).iter().filter(|&&sample| sample == value).count();
        assert!(count("out.png", kept) >= count("noisy.png", kept), "{polarity}");
        assert!(count("out.png", removed) * 10 < count("noisy.png", removed), "{polarity}");
    }
}

#[test]
fn the_detector_and_the_sensitivity_decide_what_is_found() {
    let scratch = Scratch::new();
    let mut noise = Noise::new(0.1, 1);
    noise.kind = NoiseKind::Random;
    scratch.save("noisy.png", &noise.apply(&picture(96, 96, 1)).unwrap());
    let found = |flags: &str, detector: &str| {
        let said = scratch.run(&format!("restore noisy.png -o out.png --force --preset fast --json {flags}")).json();
        assert_eq!(said["detector"], detector, "{flags}");
        said["candidates"].as_u64().unwrap()
    };
    assert!(found("--detector AMF", "amf") * 10 < found("", "outlier"));
    assert!(
        found("--detector outlier --sensitivity 0", "outlier") < found("--detector outlier --sensitivity 1", "outlier")
    );
}

#[test]
fn the_saved_mask_marks_all_that_changed() {
    let scratch = Scratch::with_pictures(3);
    let said = scratch.run("restore noisy.png -o out.png --save-mask g.png --json").json();
    let [before, after, mask] = ["noisy.png", "out.png", "g.png"].map(|name| scratch.samples(name));
    assert_eq!(said["candidates"], mask.iter().filter(|&&mark| mark == 255).count());
    assert!(
        mask.len() == before.len()
            && (0..mask.len()).all(|at| mask[at] == 255 || mask[at] == 0 && before[at] == after[at])
    );
}

#[test]
fn a_given_mask_is_g_for_every_input() {
    let scratch = Scratch::with_pictures(3);
    let mut marks = vec![0u8; 48 * 40];
    marks[500] = 1;
    scratch.save("map.png", &Image::from_interleaved(48, 40, 1, &marks).unwrap());
    let mut spotted = scratch.samples("noisy.png");
    spotted[1500..1503].fill(7);
    scratch.save("in/colour.png", &Image::from_interleaved(48, 40, 3, &spotted).unwrap());
    scratch.save("in/grey.png", &picture(48, 40, 1));
    scratch.save("in/small.png", &picture(20, 10, 1));

    let run = scratch.run("restore in -o out --mask map.png --save-mask masks --json");
    let run = run.fails(1, &["small.png", "map.png", "48×40", "20×10"]);
    let lines: Vec<serde_json::Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(
        lines.len() == 2
            && lines[0]["candidates"] == 3
            && lines[1]["candidates"] == 1
            && lines[1]["detector"] == "mask"
    );
    let restored = scratch.samples("out/colour.png");
    assert_eq!((0..spotted.len()).filter(|&at| restored[at] != spotted[at]).collect::<Vec<_>>(), [1500, 1501, 1502]);
    assert_eq!(scratch.list("masks"), ["colour.mask.png", "grey.mask.png"]);
}

#[test]
fn noise_takes_each_kind() {
    let scratch = Scratch::with_pictures(3);
    let kinds = [("salt", NoiseKind::Salt), ("pepper", NoiseKind::Pepper), ("random", NoiseKind::Random)];
    for (id, kind) in kinds {
        scratch
            .run(&format!("noise clean.png -o out.png --force --density 0.3 --seed 5 --whole-pixel --kind {id}"))
            .succeeds();
        let mut noise = Noise::new(0.3, 5);
        (noise.kind, noise.whole_pixel) = (kind, true);
        assert_eq!(scratch.open("out.png"), noise.apply(&scratch.open("clean.png")).unwrap());
    }
}

#[test]
fn no_faults_changes_nothing_under_any_preset_or_detector() {
    let scratch = Scratch::with_pictures(1);
    for flags in ["", "--preset paper", "--detector amf", "--detector extremes", "--detector outlier"] {
        let said = scratch.run(&format!("restore noisy.png -o out.png --force --faults none --json {flags}")).json();
        assert_eq!(scratch.samples("out.png"), scratch.samples("noisy.png"), "{flags}");
        assert_eq!((&said["faults"][0]["removed"], &said["candidates"]), (&false.into(), &0.into()), "{flags}");
    }
    let with_nan = Frame::drawn(20, 20, |y, x| if (y, x) == (5, 5) { f32::NAN } else { x as f32 });
    let restored = restore(&with_nan.image(|value| value), &removing("none")).unwrap();
    assert_eq!(Frame::of::<f32>(&restored.image).differences(&with_nan, 0.0), 0);
}

#[test]
fn named_spots_take_saturated_ones() {
    let (clean, mut rng) = (Frame::photograph("camera", 96).map(|value| value.clamp(30.0, 220.0)), rng(1));
    let noisy = clean.map(|value| if rng.random_bool(0.04) { 255.0 } else { value });
    let restored = Frame::of::<u8>(&restore(&noisy.bytes(), &removing("spots")).unwrap().image);
    assert!(10 * restored.differences(&clean, 34.0) < noisy.differences(&clean, 34.0));
}

#[test]
fn a_column_near_the_border_goes_when_lines_are_named_and_the_report_names_its_finder() {
    let clean = exposed(&cells(500.0, 900.0), 1);
    for column in [1, 3, 157] {
        let dead = Frame::drawn(160, 160, |y, x| if x == column { 0.0 } else { clean.samples[y * 160 + x] });
        let restored = restore(&dead.words(), &removing("lines")).unwrap();
        assert_eq!((restored.report.detector, restored.report.candidates), (Detector::Lines, 160), "{column}");
    }
}

#[test]
fn a_two_level_page_stays_two_level_under_a_mask() {
    let (page, mut rng, mut options) = (print(3, 120), rng(1), Options::default());
    options.mask = Some(Mask::from_image(&page.map(|_| f32::from(rng.random_bool(0.1))).bytes()));
    let restored = Frame::of::<u8>(&restore(&page.bytes(), &options).unwrap().image);
    assert!(restored.samples.iter().all(|&sample| sample == 0.0 || sample == 255.0));
}

#[test]
fn a_picture_given_as_a_mask_is_refused_with_advice() {
    let scratch = Scratch::with_pictures(1);
    scratch.save("dark.png", &Frame::drawn(48, 40, |y, x| (3 + (y + x) % 5) as f32).bytes());
    for flag in ["--mask", "--include"] {
        scratch.run(&format!("restore noisy.png -o out.png {flag} dark.png")).fails(1, &["unsalt map"]);
        assert!(!scratch.path("out.png").exists());
    }
    scratch.run("map dark.png -o map.png --threads 1").succeeds();
}
