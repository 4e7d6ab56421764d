//! The commands, through the real binary.

use std::process::Stdio;

use unsalt::{Document, Image, Options, Overwrite, Preset};

use crate::support::{Run, Scratch, noisy_picture, picture};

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

#[test]
fn restore_does_what_the_library_does_and_reports_it() {
    let scratch = Scratch::with_pictures(3);
    let flags =
        "--preset PAPER --method MSTCG --alpha 4 --tolerance 0 --max-iterations 7 --largest-window 9 --threads 1";
    let said = scratch.run(&format!("restore noisy.png -o out.png --reference clean.png --json {flags}")).json();

    let mut options = Options::default();
    (options.preset, options.method, options.largest_window) = (Preset::Paper, "mstcg".parse().unwrap(), 9);
    (options.alpha, options.tolerance, options.max_iterations) = (Some(4.0), Some(0.0), Some(7));
    let expected = unsalt::restore(&scratch.open("noisy.png"), &options).unwrap();
    assert_eq!(scratch.open("out.png"), expected.image);

    let words = ["input", "output", "preset", "detector", "method", "stop"].map(|key| said[key].as_str().unwrap());
    assert_eq!(words, ["noisy.png", "out.png", "paper", "amf", "mstcg", "iteration-limit"]);
    assert!(said["candidates"] == expected.report.candidates && said["iterations"] == 7);
    assert!(["evaluations", "objective", "wall_seconds", "cpu_seconds"].iter().all(|&key| said[key].is_number()));
    let scored = scratch.run("metrics clean.png out.png --json").json();
    assert!(["psnr", "ssim", "rel_err"].iter().all(|&key| said[key] == scored[key] && said[key].is_number()));
}

#[test]
fn the_line_for_people_names_the_noise_and_the_detector() {
    let scratch = Scratch::with_pictures(1);
    let run = scratch.run("restore noisy.png -o out.png --reference clean.png").succeeds();
    assert!(["salt and pepper in", "detector", "PSNR"].iter().all(|word| run.stdout.contains(word)), "{run:?}");
    assert_eq!((run.stdout.lines().count(), &*run.stderr), (1, ""), "no bar away from a terminal");

    let run = scratch.run("restore clean.png -o same.png").succeeds();
    assert!(run.stdout.contains("found nothing") && scratch.open("same.png") == scratch.open("clean.png"), "{run:?}");
}

#[test]
fn a_lossy_output_is_announced_and_scored_as_saved() {
    let scratch = Scratch::with_pictures(3);
    let run = scratch.run("restore noisy.png -o out.jpg --reference clean.png --json");
    assert!(run.stderr.contains("warning: out.jpg: JPEG is lossy"), "{run:?}");
    assert_eq!(run.json()["psnr"], scratch.run("metrics clean.png out.jpg --json").json()["psnr"]);
}

#[test]
fn a_stack_gets_one_line_and_keeps_its_pages() {
    let scratch = Scratch::new();
    let stack = Document::new(vec![picture(30, 20, 1); 3]).unwrap();
    stack.save(scratch.path("clean.tif"), Overwrite::Refuse).unwrap();
    scratch.run("noise clean.tif -o noisy.tif --density 30%").succeeds();
    let said = scratch.run("restore noisy.tif -o out.tif --save-mask g.tif --reference clean.tif --json").json();
    let masks = Document::open(scratch.path("g.tif")).unwrap().into_pages();
    let marked: usize = masks.iter().map(|page| unsalt::Mask::from_image(page).count()).sum();
    assert!(said["pages"] == 3 && said["candidates"] == marked && masks[0] != masks[1], "{said}");
    assert!(said["psnr"].as_f64().unwrap() > 35.0);

    assert_eq!(scratch.run("restore noisy.tif -o again.tif --mask g.tif --json").json()["candidates"], marked);
    scratch.run("restore noisy.tif -o out.png").fails(1, &["noisy.tif", "3 pages", "TIFF"]);
}

#[test]
fn the_smallest_and_the_noisiest_images_end_cleanly() {
    let scratch = Scratch::with_pictures(3);
    scratch.save("dot.png", &Image::from_interleaved(1, 1, 1, &[255u8]).unwrap());
    scratch.save("line.png", &noisy_picture(1, 30, 3));
    scratch.run("noise clean.png -o all.png --density 1").succeeds();
    for preset in ["paper", "fast", "balanced", "best"] {
        scratch.run(&format!("restore dot.png line.png all.png -o {preset} --preset {preset}")).succeeds();
        assert_eq!(scratch.list(preset), ["all.png", "dot.png", "line.png"]);
    }
}

#[test]
fn a_closed_pipe_stops_neither_the_work_nor_the_program() {
    let scratch = Scratch::with_pictures(1);
    for line in ["restore clean.png noisy.png -o out --json", "methods", "completions zsh", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        Run::from(scratch.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap()).succeeds();
    }
    assert_eq!(scratch.list("out"), ["clean.png", "noisy.png"]);
}

#[test]
fn completions_know_the_commands_and_the_ids() {
    let scratch = Scratch::new();
    for shell in ["bash", "zsh", "FISH"] {
        let script = scratch.run(&format!("completions {shell}")).succeeds().stdout;
        assert!(
            ["restore", "skip-existing", "balanced", "cg-descent"].iter().all(|word| script.contains(word)),
            "{shell}"
        );
    }
}

#[test]
fn the_manual_has_a_page_for_each_command() {
    let scratch = Scratch::new();
    scratch.run("manual man/man1").succeeds();
    assert!(scratch.list("man/man1").contains(&"unsalt.1".to_owned()));
    assert!(String::from_utf8(scratch.read("man/man1/unsalt-restore.1")).unwrap().contains("sensitivity"));
}
