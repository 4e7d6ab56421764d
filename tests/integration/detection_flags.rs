//! The flags that put the user in charge of G.

use unsalt::{Image, Noise, NoiseKind};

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
