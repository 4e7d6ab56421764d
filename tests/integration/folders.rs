//! Working through folders.

use std::ops::ControlFlow;
use std::process::Stdio;

use unsalt::{Batch, BatchObserver, Existing, Job};

use crate::support::{Run, Scratch, noisy_picture, picture};

fn folder_of(names: &[&str]) -> Scratch {
    let scratch = Scratch::new();
    names.iter().for_each(|name| scratch.save(format!("in/{name}"), &noisy_picture(32, 24, 1)));
    scratch
}

#[test]
fn a_folder_goes_on_past_a_bad_file_and_then_fails() {
    let scratch = folder_of(&["a b.png", "z.TIF", "عکس.PNG", "deeper/x.png", ".hidden.png"]);
    scratch.write("in/broken.png", b"\x89PNG");
    scratch.write("in/notes.txt", "not an image");
    scratch.write("in/frame.001", scratch.read("in/z.TIF"));
    scratch.write("in/really-tiff.png", scratch.read("in/z.TIF"));

    let run = scratch.run("restore in -o out").fails(1, &["broken.png"]);
    assert_eq!(scratch.list("out"), ["a b.png", "frame.001", "really-tiff.png", "z.TIF", "عکس.PNG"]);
    assert!(run.stdout.lines().count() == 6 && run.stdout.ends_with("5 restored, 0 skipped, 1 failed\n"), "{run:?}");
    assert!(
        scratch.read("out/frame.001").starts_with(b"II") && scratch.read("out/really-tiff.png").starts_with(b"\x89PNG")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_utf_8() {
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"caf\xE9.png");
    let scratch = Scratch::new();
    scratch.save(scratch.path("in").join(name), &noisy_picture(8, 8, 1));
    assert_eq!(scratch.run("restore in -o out --json").json()["input"], "in/caf\u{FFFD}.png");
    assert!(scratch.path("out").join(name).exists());
}

#[cfg(windows)]
#[test]
fn the_program_expands_wildcards_itself() {
    let scratch = folder_of(&["a.png", "b[1].PNG", "c.bmp"]);
    scratch.run(r"restore in\*.png -o out").succeeds();
    assert_eq!(scratch.list("out"), ["a.png", "b[1].PNG"]);
    scratch.run(r"restore in\*.tif -o out").fails(1, &["*.tif", "no file matches"]);
}

#[test]
fn a_path_may_be_longer_than_260_characters() {
    let (scratch, folder) = (folder_of(&["a.png"]), vec!["long".repeat(20); 4].join("/"));
    for flags in ["", "--force"] {
        scratch.run(&format!("restore in -o {folder} {flags}")).succeeds();
        assert_eq!(scratch.list(&folder), ["a.png"]);
    }
}

#[test]
fn clashing_names_are_caught_before_any_work() {
    let scratch = folder_of(&["a.png", "b.png", "b.bmp", "other/b.png"]);
    scratch.run("restore in in/other -o out").fails(2, &["other", "b.png", "both"]);
    scratch.run("restore in -o out --format tif").fails(2, &["b.bmp", "b.png", "b.tif"]);
    assert!(!scratch.path("out").exists());
}

#[test]
fn subfolders_formats_and_references() {
    let scratch = folder_of(&["a.png", "deeper/b.bmp"]);
    for name in ["clean/a.png", "clean/deeper/b.bmp"] {
        scratch.save(name, &picture(32, 24, 1));
    }
    // The second run must not take the first one's results for inputs.
    for _ in 0..2 {
        let run = scratch.run("restore in -o in/out --recursive --format TIF --reference clean --force").succeeds();
        assert_eq!(run.stdout.matches("PSNR").count(), 2);
    }
    assert!(scratch.list("in/out") == ["a.tif", "deeper"] && scratch.list("in/out/deeper") == ["b.tif"]);

    scratch.run("restore in/a.png -o one/").succeeds();
    assert_eq!(scratch.list("one"), ["a.png"]);
    std::fs::create_dir(scratch.path("none")).unwrap();
    scratch.run("restore none -o out").fails(1, &["none", "no images"]);
}

#[test]
fn skip_existing_resumes_a_run() {
    let scratch = folder_of(&["a.png", "b.png", "c.png"]);
    scratch.run("restore in -o out --shard 1/2").succeeds();
    assert_eq!(scratch.list("out"), ["a.png", "c.png"]);
    scratch.write("out/a.png", "mine");
    assert!(scratch.run("restore in -o out --skip-existing").succeeds().stdout.contains("1 restored, 2 skipped"));
    scratch.run("restore in -o out").fails(1, &["a.png", "--force"]);
    assert!(scratch.read("out/a.png") == b"mine" && scratch.open("out/b.png") == scratch.open("out/c.png"));
}

#[test]
fn processes_that_share_a_folder_write_each_output_once() {
    let names: Vec<String> = (10..22).map(|number| format!("{number}.png")).collect();
    let scratch = folder_of(&names.iter().map(String::as_str).collect::<Vec<_>>());
    let start = || {
        let mut command = scratch.command("restore in -o out --save-mask masks --skip-existing --json");
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let runs = [start(), start(), start()].map(|child| Run::from(child.wait_with_output().unwrap()).succeeds());
    assert_eq!(runs.iter().map(|run| run.stdout.lines().count()).sum::<usize>(), 12);
    assert!(scratch.list("out") == names && scratch.list("masks").len() == 12);
}

/// Does something whenever the job for `b.png` is under way.
struct DuringSecondFile<F>(F);

impl<F: Fn(&Job) -> ControlFlow<()> + Sync> BatchObserver for DuringSecondFile<F> {
    fn progress(&self, job: &Job, fraction: f32) -> ControlFlow<()> {
        if job.input.ends_with("b.png") && fraction > 0.0 { self.0(job) } else { ControlFlow::Continue(()) }
    }
}

#[test]
fn cancelling_keeps_what_is_finished_and_leaves_nothing_else() {
    let scratch = folder_of(&["a.png", "b.png", "c.png"]);
    let batch = Batch::default();
    let jobs = batch.plan(&[scratch.path("in")], scratch.path("out")).unwrap();
    let summary = batch.run(&jobs, &DuringSecondFile(|_: &Job| ControlFlow::Break(()))).unwrap();
    assert!(summary.cancelled && summary.restored == 1 && scratch.list("out") == ["a.png"]);
}

#[test]
fn an_output_that_appears_during_the_work_is_not_replaced() {
    for (existing, skipped, failed) in [(Existing::Fail, 0, 1), (Existing::Skip, 1, 0)] {
        let scratch = folder_of(&["a.png", "b.png"]);
        let mut batch = Batch::default();
        batch.existing = existing;
        let jobs = batch.plan(&[scratch.path("in")], scratch.path("out")).unwrap();
        let rival = DuringSecondFile(|job: &Job| {
            scratch.write(&job.output, "theirs");
            ControlFlow::Continue(())
        });
        let summary = batch.run(&jobs, &rival).unwrap();
        assert_eq!((summary.restored, summary.skipped, summary.failed), (1, skipped, failed));
        assert!(scratch.read("out/b.png") == b"theirs" && scratch.list("out") == ["a.png", "b.png"]);
    }
}

#[test]
fn files_side_by_side_come_out_as_one_after_another_does_and_are_told_in_order() {
    let scratch = folder_of(&["b.png", "c.png", "e.png", "f.png"]);
    scratch.save("in/a.png", &noisy_picture(200, 150, 3));
    // Few bytes, but too many pixels to share the machine.
    scratch.save("in/d.png", &unsalt::Image::from_interleaved(2100, 1000, 1, &vec![90_u8; 2_100_000]).unwrap());

    let run = scratch.run("restore in -o together --preset fast").succeeds();
    scratch.run("restore in -o alone --preset fast --threads 1").succeeds();
    let told: String = run.stdout.lines().filter_map(|line| line.strip_prefix("in")?.get(1..2)).collect();
    assert_eq!(told, "abcdef");
    for name in scratch.list("in") {
        assert_eq!(scratch.read(format!("together/{name}")), scratch.read(format!("alone/{name}")), "{name}");
    }
}
