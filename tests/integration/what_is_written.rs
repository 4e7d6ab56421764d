//! The flags and signals that decide which samples change, and which files appear.

use unsalt::{Batch, Document, Image, Options, Overwrite, restore};

use crate::support::{Scratch, noisy_picture, picture};

/// A mask of 48×40 that marks the rows from `top` on.
fn rows_from(top: usize) -> Image {
    Image::from_interleaved(48, 40, 1, &Vec::from_iter((0..48 * 40).map(|at| u8::from(at / 48 >= top)))).unwrap()
}

#[test]
fn include_adds_to_g_and_protect_keeps_out_of_it() {
    let scratch = Scratch::with_pictures(1);
    scratch.save("lower.png", &rows_from(20));
    scratch.save("last.png", &rows_from(39));
    assert_eq!(scratch.run("restore clean.png -o a.png --include last.png --json").json()["candidates"], 48);

    scratch.run("restore noisy.png -o b.png --protect lower.png --include last.png").succeeds();
    let (noisy, result) = (scratch.samples("noisy.png"), scratch.samples("b.png"));
    assert!(result[48 * 20..] == noisy[48 * 20..] && !result[..48 * 20].contains(&255));

    let stack = |name: &str, pages: Vec<Image>| {
        Document::new(pages).unwrap().save(scratch.path(name), Overwrite::Refuse).unwrap()
    };
    stack("stack.tif", vec![picture(48, 40, 1); 2]);
    stack("each.tif", vec![rows_from(39), rows_from(38)]);
    assert_eq!(scratch.run("restore stack.tif -o c.tif --include each.tif --json").json()["candidates"], 3 * 48);
    scratch.run("restore clean.png -o d.png --protect each.tif").fails(1, &["each.tif", "2 pages"]);
    scratch.run("restore clean.png -o last.png --force --include last.png").fails(2, &["is an input"]);
}

#[test]
fn a_dry_run_says_what_it_finds_and_writes_nothing() {
    let scratch = Scratch::with_pictures(1);
    let found = scratch.run("restore noisy.png --dry-run --json").json();
    assert!(found["output"].is_null() && found["iterations"] == 0);
    let run = scratch.run("restore . --dry-run -o out --save-mask masks").succeeds();
    assert!(
        run.stdout.contains("would restore") && run.stdout.ends_with("2 examined, 0 skipped, 0 failed\n"),
        "{run:?}"
    );
    scratch.run("restore noisy.png").fails(2, &["--output"]);

    let mut batch = Batch::default();
    batch.dry_run = true;
    let summary = batch.run(&batch.plan(&[scratch.path(".")], "").unwrap(), &()).unwrap();
    assert!((summary.examined, summary.restored) == (2, 0) && scratch.list(".") == ["clean.png", "noisy.png"]);
    assert_eq!(scratch.run("restore noisy.png -o out.png --json").json()["candidates"], found["candidates"]);
}

#[test]
fn an_image_that_is_all_nan_comes_back_with_a_warning() {
    let scratch = Scratch::new();
    scratch.save("nan.tif", &Image::from_interleaved(9, 8, 1, &[f32::NAN; 72]).unwrap());
    let run = scratch.run("restore nan.tif -o out.tif --json").fails(0, &["warning", "nan.tif", "NaN"]);
    let report = run.json();
    assert!(report["candidates"] == 0 && report["warnings"].as_array().unwrap().len() == 1);
    assert_eq!(scratch.read("out.tif"), scratch.read("nan.tif"));
}

#[test]
fn a_blank_page_is_left_as_it_is() {
    for value in [0, 77, 255] {
        let blank = Image::from_interleaved(8, 8, 1, &[value as u8; 64]).unwrap();
        let restored = restore(&blank, &Options::default()).unwrap();
        assert!(restored.image == blank && restored.report.evaluations == 0 && restored.mask.count() == 0);
    }
}

#[test]
fn the_quality_of_a_jpeg_can_be_chosen() {
    let scratch = Scratch::with_pictures(3);
    for command in ["restore noisy.png", "noise clean.png --density 0.1"] {
        scratch.run(&format!("{command} --force -o fine.jpg")).succeeds();
        scratch.run(&format!("{command} --force -o coarse.jpg --jpeg-quality 30")).succeeds();
        assert!(scratch.read("coarse.jpg").len() < scratch.read("fine.jpg").len());
        scratch.run(&format!("{command} -o bad.jpg --jpeg-quality 0")).fails(2, &["from 1 to 100"]);
    }
}

#[test]
fn a_jpeg_with_nothing_to_mend_is_copied_unless_a_quality_is_named() {
    let scratch = Scratch::with_pictures(3);
    scratch.run("noise clean.png --density 0 -o in.jpg --jpeg-quality 60").succeeds();
    assert_eq!(scratch.run("restore in.jpg -o same.jpg --faults none --json").json()["losses"], serde_json::json!([]));
    scratch.run("restore in.jpg -o fine.jpg --faults none --jpeg-quality 98").succeeds();
    assert!(
        scratch.read("same.jpg") == scratch.read("in.jpg")
            && scratch.read("fine.jpg").len() > scratch.read("in.jpg").len()
    );
}

#[test]
fn a_gzipped_colour_cube_becomes_a_png_and_a_fits_says_what_was_done() {
    let scratch = Scratch::with_pictures(3);
    scratch.save("in/a.fits.gz", &scratch.open("noisy.png"));
    scratch.run("restore in -o out --format png --save-mask masks").succeeds();
    assert!(unsalt::score(&scratch.open("clean.png"), &scratch.open("out/a.png")).unwrap().psnr > 35.0);
    assert_eq!(scratch.list("masks"), ["a.mask.png"]);
    scratch.run("restore in/a.fits.gz -o a.fits --grain 5").succeeds();
    assert!(String::from_utf8_lossy(&scratch.read("a.fits")).contains("samples, removed grain"));
}

#[test]
fn a_gif_in_a_folder_becomes_a_png_or_a_tiff_if_it_is_animated() {
    let (scratch, noisy) = (Scratch::new(), noisy_picture(32, 24, 1).to_interleaved::<u8>().unwrap());
    for (name, frames) in [("a.gif", 1), ("b.gif", 2)] {
        let greys = Vec::from_iter((0..=255).flat_map(|grey| [grey; 3]));
        let mut encoder = gif::Encoder::new(Vec::new(), 32, 24, &greys).unwrap();
        (0..frames)
            .for_each(|_| encoder.write_frame(&gif::Frame::from_indexed_pixels(32, 24, noisy.clone(), None)).unwrap());
        scratch.write(name, encoder.into_inner().unwrap());
    }
    scratch.run("restore . -o out").succeeds();
    assert_eq!(scratch.list("out"), ["a.png", "b.tif"]);
    assert!(unsalt::score(&picture(32, 24, 1), &scratch.open("out/a.png")).unwrap().psnr > 35.0);
}

#[cfg(unix)]
#[test]
fn force_writes_through_a_link_and_a_dangling_one_is_not_done() {
    let scratch = Scratch::with_pictures(1);
    std::os::unix::fs::symlink("target.png", scratch.path("link.png")).unwrap();
    scratch.run("restore noisy.png -o link.png --skip-existing").fails(1, &["link.png", "target.png"]);
    for input in ["noisy.png", "clean.png"] {
        scratch.run(&format!("restore {input} -o link.png --force")).succeeds();
    }
    assert!(scratch.path("link.png").is_symlink() && scratch.open("target.png") == scratch.open("clean.png"));
    scratch.run("restore noisy.png -o link.png --force --reference target.png").fails(2, &["is an input"]);

    std::os::unix::fs::symlink("loop.png", scratch.path("loop.png")).unwrap();
    scratch.run("restore noisy.png -o loop.png --force").fails(1, &["loop.png", "form a loop"]);
}

#[cfg(unix)]
#[test]
fn a_signal_to_stop_leaves_no_hidden_file() {
    use std::os::unix::process::ExitStatusExt;

    let scratch = Scratch::new();
    // The first page opens the output at once, and the others keep it open for a long time.
    let pages = std::iter::once(noisy_picture(32, 24, 1)).chain(vec![noisy_picture(256, 256, 3); 60]).collect();
    Document::new(pages).unwrap().save(scratch.path("in.tif"), Overwrite::Refuse).unwrap();
    let mut child = scratch.command("restore in.tif -o out.tif --preset best --threads 1").spawn().unwrap();
    let has_samples =
        |name: &String| name.ends_with(".part") && scratch.path(name).metadata().is_ok_and(|file| file.len() > 0);
    while !scratch.list(".").iter().any(has_samples) && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    // Not Ctrl-C's own signal, which a test that runs in the background would have told the program to ignore.
    std::process::Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]).status().unwrap();
    assert_eq!((child.wait().unwrap().signal(), scratch.list(".")), (Some(15), vec!["in.tif".to_owned()]));
}

#[cfg(target_os = "linux")]
#[test]
fn a_picture_that_there_is_no_memory_for_is_refused() {
    // 19000×19000 in one strip that has been left out, as a sparse file may.
    let tags = [(256, 19000), (257, 19000), (258, 8), (262, 1), (273, 0), (279, 0)];
    let entries = tags.map(|(tag, value): (u32, u32)| [tag | 4 << 16, 1, value].map(u32::to_le_bytes));
    let scratch = Scratch::new();
    scratch.write("sparse.tif", [b"II*\0\x08\0\0\0\x06\0", entries.as_flattened().as_flattened(), &[0; 4]].concat());
    let mut shell = std::process::Command::new("sh");
    let script = "ulimit -v 2000000; exec \"$0\" restore sparse.tif -o out.tif";
    shell.args(["-c", script, env!("CARGO_BIN_EXE_unsalt")]).current_dir(scratch.path("."));
    crate::support::Run::from(shell.output().unwrap()).fails(1, &["sparse.tif", "not enough memory"]);
}
