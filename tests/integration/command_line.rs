//! The commands, through the real binary.

use crate::support::{Scratch, picture};

#[test]
fn noise_follows_the_seed_and_metrics_scores_it() {
    let scratch = Scratch::new();
    scratch.save("clean.png", &picture(40, 30, 3));
    scratch.run("noise clean.png -o a.png --density 0.4 --seed 1").succeeds();
    scratch.run("noise clean.png -o b.png --density 40% --seed 1 --kind SALT-Pepper").succeeds();
    scratch.run("noise clean.png -o c.png --density 0.4 --seed 2").succeeds();
    assert_eq!(scratch.open("a.png"), scratch.open("b.png"));
    assert_ne!(scratch.open("a.png"), scratch.open("c.png"));
    scratch.run("noise clean.png -o a.png --density 0.1").fails(1, &["a.png", "--force"]);

    let expected = unsalt::score(&scratch.open("clean.png"), &scratch.open("a.png")).unwrap();
    let said = scratch.run("metrics clean.png a.png --json").json();
    assert!((said["psnr"].as_f64().unwrap() - expected.psnr).abs() < 1e-9);
}
