//! The Folder view, judged by the files that it writes.

use crate::app::testing::{Desk, Window, clean_image, samples, spoilt_image};
use crate::{Fill, Image, Mask, Options, restore};

fn restored() -> Vec<u8> {
    samples(&restore(&spoilt_image(), &Options::default()).unwrap().image)
}

#[test]
fn a_folder_is_restored_past_a_bad_file_and_can_be_resumed() {
    let desk = Desk::new();
    desk.put("scans/b.png", spoilt_image());
    desk.put("scans/c.bmp", spoilt_image());
    std::fs::write(desk.path("scans/a.png"), "").unwrap();
    let mut window = Window::open(Some(&desk.path("scans")));
    assert!(window.shows("3 images"));

    window.click("Restore all");
    assert!(window.shows("2 restored, 0 skipped, 1 failed") && window.shows("salt and pepper in"));
    assert_eq!(samples(&Image::open(desk.path("scans/restored/b.png")).unwrap()), restored());
    window.click("Restore all");
    assert!(window.shows("0 restored, 2 skipped, 1 failed"));
    window.click("Only failures and losses");
    assert!(window.shows("a.png") && !window.shows("b.png"));
}

#[test]
fn originals_are_replaced_only_after_a_confirmation() {
    let desk = Desk::new();
    let file = desk.put("scans/a.png", spoilt_image());
    let mut window = Window::open(Some(&desk.path("scans")));
    window.click("To");
    window.choose(&desk.path("scans"));
    window.click("Replace");
    window.click("Restore all");
    assert!(window.shows("These are the original images"));
    window.click("Cancel");
    assert_eq!(samples(&Image::open(&file).unwrap()), samples(&spoilt_image()));

    window.click("Restore all");
    window.click("Replace them");
    assert_eq!(samples(&Image::open(&file).unwrap()), restored());
}

#[test]
fn two_inputs_with_one_output_name_are_caught_before_any_work() {
    let desk = Desk::new();
    desk.put("scans/a.png", spoilt_image());
    desk.put("scans/a.bmp", spoilt_image());
    let mut window = Window::open(Some(&desk.path("scans")));
    for label in ["Format", "TIFF", "Restore all"] {
        window.click(label);
    }
    assert!(window.shows("would both be written") && !desk.path("scans/restored").exists());
}

#[test]
fn a_loss_does_not_hide_what_was_found_and_a_row_opens_its_file() {
    let desk = Desk::new();
    desk.put("scans/a.png", spoilt_image());
    let mut window = Window::open(Some(&desk.path("scans")));
    for label in ["Format", "JPEG", "Restore all"] {
        window.click(label);
    }
    assert!(window.shows("JPEG quality") && window.shows("of the samples; saved, but"));
    window.click("Review a.png");
    assert!(window.shows("Noisy and Restored") && window.shows("64×48") && window.shows("Show repairs"));
}

#[test]
fn the_fill_and_the_other_controls_reach_the_results_the_command_and_a_row_that_is_opened() {
    let desk = Desk::new();
    desk.put("scans/a.png", spoilt_image());
    let hole: Vec<u8> = (0..64 * 48).map(|at| u8::from((20..30).contains(&(at / 64)) && at % 64 < 10)).collect();
    let hole = Image::from_interleaved(64, 48, 1, &hole).unwrap();
    let mut window = Window::open(Some(&desk.path("scans")));
    window.click("Mask file");
    window.choose(&desk.put("hole.png", hole.clone()));
    window.click("Review a.png");
    assert!(!window.copied_command().contains(&"--fill".into()));

    for label in ["Folder", "Texture", "Include subfolders", "Format", "TIFF", "Restore all"] {
        window.click(label);
    }
    // The list of formats is still open, and has the keyboard.
    window.press(egui::Modifiers::NONE, egui::Key::Escape);
    let options = Options { fill: Fill::Texture, mask: Some(Mask::from_image(&hole)), ..Options::default() };
    let expected = samples(&restore(&spoilt_image(), &options).unwrap().image);
    assert_eq!(samples(&Image::open(desk.path("scans/restored/a.tif")).unwrap()), expected);
    let hole = desk.path("hole.png").display().to_string();
    let flags = ["--fill", "texture", "--mask", &hole, "--skip-existing", "--recursive", "--format", "tif"];
    assert_eq!(window.copied_command()[5..], flags);
}

#[test]
fn the_files_of_a_series_are_evidence_for_each_other_here_and_in_restore() {
    let (desk, clean) = (Desk::new(), clean_image());
    let mut hit = samples(&clean);
    hit[clean.colour_channels() * (10 * clean.width() + 10)] ^= 128;
    let hit = Image::from_interleaved(clean.width(), clean.height(), clean.colour_channels(), &hit).unwrap();
    for (name, image) in [("f9", &clean), ("f10", &hit), ("f11", &clean)] {
        desk.put(&format!("night/{name}.png"), image.clone());
    }
    let mut window = Window::open(Some(&desk.path("night")));
    window.click("Files are a series");
    window.click("Restore all");
    assert_eq!(samples(&Image::open(desk.path("night/restored/f10.png")).unwrap()), samples(&clean));
    window.click("Review f10.png");
    assert!(window.shows("Found a passing hit"));
}
