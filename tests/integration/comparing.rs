//! `unsalt compare`.

use unsalt::{Image, Noise, score};

use crate::support::{Scratch, picture};

fn scratch() -> Scratch {
    let scratch = Scratch::new();
    scratch.save("a.png", &picture(32, 24, 1));
    scratch
}

fn text(scratch: &Scratch, name: &str) -> String {
    std::fs::read_to_string(scratch.path(name)).unwrap()
}

#[test]
fn the_defaults_are_those_of_the_published_experiment() {
    let scratch = scratch();
    let runs = scratch.run("compare a.png -o out --json").json();
    let runs = runs.as_array().unwrap();
    let methods: Vec<_> = runs.iter().map(|run| run["method"].as_str().unwrap()).collect();
    assert_eq!(methods, ["median", "adaptive-median", "gshs", "ndtthscg1", "cg-descent", "mstcg"].repeat(2));
    assert!(runs[2]["preset"] == "paper" && runs[2]["density"] == 0.4 && runs[8]["density"] == 0.8);

    let saved = score(&scratch.open("a.png"), &scratch.open("out/1-a/noise-80/paper-gshs.png")).unwrap();
    assert!((runs[8]["psnr"].as_f64().unwrap() - saved.psnr).abs() < 1e-9);
    assert!(text(&scratch, "out/results.csv").contains(&format!("a.png,0.8,paper,gshs,{},", saved.psnr)));
    assert!(text(&scratch, "out/1-a/noise-40/plots/gradient-by-time.svg").contains(">CG-DESCENT<"));
}

#[test]
fn the_noise_is_that_of_the_noise_command_and_from_repeats_it() {
    let scratch = scratch();
    scratch.run("compare a.png -o out --density 30% --seed 4 --methods LBFGS --iterations 3").succeeds();
    scratch.run("noise a.png -o noisy.png --density 0.3 --seed 4").succeeds();
    assert_eq!(scratch.open("out/1-a/noise-30/noisy.png"), scratch.open("noisy.png"));

    std::fs::remove_file(scratch.path("a.png")).unwrap();
    scratch.run("compare --from out/experiment.json -o again").succeeds();
    assert_eq!(scratch.open("again/1-a/noise-30/paper-lbfgs.png"), scratch.open("out/1-a/noise-30/paper-lbfgs.png"));
    scratch.run("compare --from out -o other --seed 5").fails(2, &["--seed"]);
    scratch.run("compare --from out -o other --wolfe-sigma 0.5").fails(2, &["--wolfe-sigma"]);
}

#[test]
fn one_file_in_the_way_stops_everything_until_forced() {
    let (scratch, precious) = (scratch(), picture(3, 3, 3));
    scratch.save("out/1-a/noise-80/paper-mstcg.png", &precious);
    let refused = scratch.run("compare a.png -o out").fails(1, &["paper-mstcg.png", "--force"]);
    assert!(refused.stdout.is_empty() && !scratch.path("out/results.csv").exists());
    assert_eq!(scratch.open("out/1-a/noise-80/paper-mstcg.png").width(), 3);
    scratch.run("compare a.png -o out --force").succeeds();
    assert_eq!(scratch.open("out/1-a/noise-80/paper-mstcg.png").width(), 32);
}

#[test]
fn namesakes_stay_apart_and_names_stay_text() {
    let scratch = Scratch::new();
    scratch.save("one/=a_&b.png", &picture(16, 16, 1));
    scratch.save("two/=a_&b.png", &picture(20, 16, 3));
    scratch.run("compare one two -o out --density 0.1 --methods hs").succeeds();
    assert_eq!(["1", "2"].map(|n| scratch.open(format!("out/{n}-a-b/noise-10/paper-hs.png")).width()), [16, 20]);
    assert!(text(&scratch, "out/results.csv").contains("\n'=a_&b.png (2),"));
    assert!(text(&scratch, "out/results.md").contains(r"=a\_\&b.png"));
    assert!(text(&scratch, "out/results.tex").contains(r"=a\_\&b.png"));
    assert!(text(&scratch, "out/1-a-b/noise-10/plots/psnr-by-iteration.svg").contains("=a_&amp;b.png"));
}

#[test]
fn a_method_that_jams_above_the_minimum_is_not_called_converged() {
    let scratch = Scratch::new();
    let rough: Vec<u8> = (0..48 * 48).map(|i| 20 + (i % 48 * 5 + i / 48 * 3 + i * i % 7 * 9) as u8 % 200).collect();
    scratch.save("a.png", &Image::from_interleaved(48, 48, 1, &rough).unwrap());
    let line = "compare a.png -o out --density 0.8 --methods gshs,cd --max-iterations 50000 --no-baselines --json";
    let runs = scratch.run(line).json();
    let [gshs, cd] = [0, 1].map(|run| runs[run]["objective"].as_f64().unwrap());
    assert!(cd > 1.001 * gshs && runs[0]["stop"] == "converged" && runs[1]["stop"] == "jammed", "{runs}");
}

#[test]
fn a_spoilt_image_is_scored_only_against_a_reference() {
    let scratch = scratch();
    scratch.save("spoilt.png", &Noise::new(0.3, 1).apply(&scratch.open("a.png")).unwrap());
    let blind = scratch.run("compare spoilt.png --noisy -o blind --methods gshs --json").json();
    assert!(blind[2].get("psnr").is_none() && blind[2]["iterations"].as_u64() > Some(0));
    assert!(!scratch.path("blind/1-spoilt/plots/psnr-by-time.svg").exists());
    let scored = scratch.run("compare spoilt.png --reference a.png -o scored --methods gshs --json").json();
    assert!(scored[2]["psnr"].as_f64() > Some(30.0));
}

#[test]
fn wrong_calls_and_bad_files_leave_no_folder() {
    let scratch = scratch();
    scratch.run("compare a.png -o out --methods gshs,cg-decent").fails(2, &["cg-descent"]);
    scratch.run("compare a.png -o out --density 1.5").fails(2, &["1.5"]);
    scratch.run("compare a.png -o out --seconds -1").fails(2, &["-1"]);
    scratch.run("compare a.png -o out --alpha 0").fails(2, &["alpha"]);
    scratch.run("compare a.png gone.png -o out").fails(1, &["gone.png"]);
    scratch.run("compare --from a.png -o out").fails(1, &["a.png", "not a valid experiment file"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_comparison_with_a_typed_rule_repeats_without_its_file() {
    let scratch = Scratch::with_pictures(1);
    // It shares its name with a built-in method, and is told from it all the same.
    scratch.write("hs.m", "t = 1; beta = t * (g'*g) / (g0'*g0)");
    scratch.run("compare clean.png -o first -m hs,hs.m -d 0.5 --iterations 4 --param hs:t=0.5").succeeds();
    std::fs::remove_file(scratch.path("hs.m")).unwrap();
    scratch.run("compare --from first -o again").succeeds();
    let picture = |folder: &str, id: &str| scratch.samples(&format!("{folder}/1-clean/noise-50/paper-{id}.png"));
    assert_eq!(picture("first", "hs-2"), picture("again", "hs-2"));
    assert_ne!(picture("again", "hs"), picture("again", "hs-2"));
}
