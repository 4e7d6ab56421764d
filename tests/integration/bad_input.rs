//! Bad files exit with 1 and wrong calls with 2. Each names its cause, and loses nothing.

use crate::support::{Scratch, picture};

#[test]
fn a_bad_file_is_named_with_its_cause_and_harms_no_earlier_result() {
    let scratch = Scratch::with_pictures(3);
    scratch.write("empty.png", "");
    scratch.write("text.png", "not an image");
    scratch.write("cut.png", &scratch.read("noisy.png")[..900]);
    scratch.write("huge.ppm", "P6 100000 100000 255\n");
    scratch.write("out.png", "earlier");
    let before = scratch.list(".");
    let causes = [
        ("missing.png", "cannot read"),
        ("empty.png", "empty"),
        ("text.png", "not a PNG"),
        ("cut.png", "cut short"),
        ("huge.ppm", "--max-megapixels"),
    ];
    for (name, cause) in causes {
        scratch.run(&format!("restore {name} -o out.png --force")).fails(1, &[name, cause]);
        scratch.run(&format!("noise {name} -o out.png --force --density 0.1")).fails(1, &[name, cause]);
        scratch.run(&format!("metrics clean.png {name}")).fails(1, &[name, cause]);
        scratch.run(&format!("restore noisy.png -o out.png --force --mask {name}")).fails(1, &[name, cause]);
    }
    assert!(scratch.read("out.png") == b"earlier" && scratch.list(".") == before);
}

#[test]
fn a_wrong_call_is_explained() {
    let scratch = Scratch::with_pictures(1);
    let restore_flags = [
        ("--alpha 0", "alpha"),
        ("--alpha -1", "positive"),
        ("--alpha nan", "alpha"),
        ("--tolerance -1", "tolerance"),
        ("--sensitivity 2", "sensitivity"),
        ("--largest-window 4", "odd"),
        ("--threads 0", "--threads"),
        ("--max-time -1", "seconds"),
        ("--method gshz", "gshs"),
        ("--preset bset", "best"),
        ("--shard 0/4", "K from 1"),
        ("--format tif", "folder"),
        ("--force --skip-existing", "--force"),
        ("--save-mask out.png", "both be written"),
        ("--force --save-mask noisy.png", "is an input"),
    ];
    for (flags, cause) in restore_flags {
        scratch.run(&format!("restore noisy.png -o out.png {flags}")).fails(2, &[cause]);
    }
    for density in ["1.5", "-0.1", "150%", "nan", "much"] {
        scratch.run(&format!("noise clean.png -o out.png --density {density}")).fails(2, &["the density must"]);
    }
    scratch.run("restor").fails(2, &["'restore'"]);
    scratch.run("restor noisy.png -o out.png").fails(2, &["'restore'"]);
    assert_eq!(scratch.list("."), ["clean.png", "noisy.png"]);
}

#[test]
fn a_reference_of_another_size_is_refused_before_anything_is_written() {
    let scratch = Scratch::with_pictures(1);
    scratch.save("small.png", &picture(9, 8, 1));
    scratch.run("restore noisy.png -o out.png --reference small.png").fails(1, &["small.png", "9×8", "48×40"]);
    scratch.run("metrics small.png noisy.png").fails(1, &["small.png", "noisy.png", "size"]);
    assert!(!scratch.path("out.png").exists());
}

#[test]
fn an_output_that_cannot_be_written_is_named() {
    let scratch = Scratch::with_pictures(1);
    scratch.run("restore noisy.png -o out.gif").fails(1, &["out.gif", ".png"]);
    scratch.run("restore noisy.png -o nowhere/out.png").fails(1, &["cannot write", "out.png"]);
    scratch.run("restore noisy.png -o clean.png/").fails(1, &["cannot write", "clean.png"]);
    assert_eq!(scratch.list("."), ["clean.png", "noisy.png"]);
}

#[test]
fn the_size_limit_can_be_moved() {
    let scratch = Scratch::with_pictures(1);
    scratch.run("restore noisy.png -o out.png --max-megapixels 0.001").fails(1, &["noisy.png", "limit"]);
    scratch.run("restore noisy.png -o out.png --max-megapixels 0.002").succeeds();
}

#[test]
fn writing_over_the_input_needs_force() {
    let scratch = Scratch::with_pictures(1);
    let before = scratch.read("noisy.png");
    scratch.run("restore noisy.png -o noisy.png").fails(1, &["noisy.png", "--force"]);
    assert_eq!(scratch.read("noisy.png"), before);
    scratch.run("restore noisy.png -o ./noisy.png --force").succeeds();
    assert!(unsalt::score(&scratch.open("clean.png"), &scratch.open("noisy.png")).unwrap().psnr > 35.0);
}

#[cfg(unix)]
#[test]
fn a_write_that_fails_half_way_leaves_the_earlier_file_and_nothing_else() {
    let scratch = Scratch::with_pictures(3);
    scratch.write("out.ppm", "earlier");
    // A limit on the size of files stands in for a full disk.
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" restore noisy.png -o out.ppm --force";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_unsalt")]).current_dir(scratch.path("."));
    crate::support::Run::from(shell.output().unwrap()).fails(1, &["cannot write out.ppm"]);
    assert!(scratch.read("out.ppm") == b"earlier" && scratch.list(".") == ["clean.png", "noisy.png", "out.ppm"]);
}

#[cfg(unix)]
#[test]
fn outputs_get_ordinary_permissions_or_keep_those_they_had() {
    use std::os::unix::fs::PermissionsExt;

    let scratch = Scratch::with_pictures(1);
    let mode = |name| scratch.path(name).metadata().unwrap().permissions().mode() & 0o777;
    scratch.write("ordinary", "");
    assert_eq!(mode("clean.png"), mode("ordinary"));
    std::fs::set_permissions(scratch.path("clean.png"), PermissionsExt::from_mode(0o640)).unwrap();
    scratch.run("restore noisy.png -o clean.png --force").succeeds();
    assert_eq!(mode("clean.png"), 0o640);
}
