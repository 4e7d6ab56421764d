//! The Restore view, driven as a user would drive it and judged by the files that it saves.

use std::path::PathBuf;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use crate::app::testing::{Desk, Window, clean_image, samples, spoilt_image};
use crate::{Document, Image, Noise, NoiseKind, Options, Polarity, Preset, restore, score};

/// The window on a spoilt file.
fn start() -> (Desk, Window) {
    let desk = Desk::new();
    let window = Window::open(Some(&desk.put("spoilt.png", spoilt_image())));
    (desk, window)
}

/// Saves through the File menu, under a name not used before.
fn save(window: &mut Window, desk: &Desk, item: &str, extension: &str) -> PathBuf {
    let path = (0..).map(|n| desk.path(&format!("saved-{n}.{extension}"))).find(|path| !path.exists()).unwrap();
    window.menu("File", item);
    window.choose(&path);
    path
}

fn saved(window: &mut Window, desk: &Desk, item: &str) -> Vec<u8> {
    samples(&Image::open(save(window, desk, item, "png")).unwrap())
}

fn by_library(options: &Options) -> Vec<u8> {
    samples(&restore(&spoilt_image(), options).unwrap().image)
}

#[test]
fn the_first_start_shows_a_sample_spoilt_and_restored() {
    let window = Window::open(None);
    assert!(window.shows("coffee") && window.shows("Found salt and pepper"));
    assert!(window.shows("PSNR") && window.shows(" dB"));
}

#[test]
fn a_file_is_restored_as_the_library_would_and_gets_no_invented_score() {
    let (desk, mut window) = start();
    assert!(window.shows("Found salt and pepper") && !window.shows("PSNR"));
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&Options::default()));
    assert!(window.shows("Saved "));
}

#[test]
fn changing_a_control_restores_again() {
    let (desk, mut window) = start();
    for label in ["Paper", "Salt", "Method", "CG-DESCENT", "Advanced"] {
        window.click(label);
    }
    window.set_number("Iteration limit", 2.0);
    let method = "cg-descent".parse().unwrap();
    let options = Options {
        preset: Preset::Paper,
        polarity: Polarity::Salt,
        method,
        max_iterations: Some(2),
        ..Options::default()
    };
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&options));

    window.click("Reset all settings");
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&Options::default()));
}

#[test]
fn a_run_can_be_cancelled_and_started_again() {
    let desk = Desk::new();
    let photograph = crate::samples::SampleImage::named("camera").unwrap().image();
    let mut window = Window::open(Some(&desk.put("spoilt.png", Noise::new(0.9, 1).apply(&photograph).unwrap())));
    window.click_without_waiting("Best");
    window.click("Cancel");
    assert!(window.shows("The run did not finish") && !window.shows("Found") && !window.shows("Could not"));

    window.click_without_waiting("Run again");
    assert!(window.shows("Cancel"));
    window.click("Fast");
    assert!(window.shows("Found salt and pepper"));
}

#[test]
fn a_failed_open_names_the_file_keeps_the_picture_and_stays_until_dismissed() {
    let (desk, mut window) = start();
    std::fs::write(desk.path("broken.png"), "not an image").unwrap();
    window.press(Modifiers::COMMAND, Key::O);
    window.choose(&desk.path("broken.png"));
    window.0.run_steps(100);
    assert!(window.shows("Could not open the image") && window.shows("broken.png") && window.shows("spoilt.png"));
    window.click("Dismiss");
    assert!(!window.shows("Could not"));
}

#[test]
fn a_sample_can_be_opened_after_a_missing_file() {
    let mut window = Window::open(Some(&Desk::new().path("gone.png")));
    assert!(window.shows("gone.png") && window.shows("No image is open"));
    window.click("Samples…");
    window.click("brick");
    assert!(window.shows("512×512, 8-bit grey") && window.shows("PSNR"));
}

#[test]
fn a_reference_gives_scores_unless_its_size_is_another() {
    let (desk, mut window) = start();
    window.click("Reference");
    window.choose(&desk.put("small.png", Image::from_interleaved(1, 1, 1, &[9u8]).unwrap()));
    assert!(window.shows("small.png") && !window.shows("PSNR"));

    window.click("Reference");
    window.choose(&desk.put("clean.png", clean_image()));
    let restored = restore(&spoilt_image(), &Options::default()).unwrap().image;
    assert!(window.shows(&super::status::decibels(score(&clean_image(), &restored).unwrap().psnr)));
    for label in ["Side by side", "Show G", "Layer", "Error map"] {
        window.click(label);
    }
    assert!(["Original", "Noisy", "Error"].iter().all(|pane| window.0.query_by_label(pane).is_some()));
}

#[test]
fn added_noise_and_its_mask_can_be_saved() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("clean.png", clean_image())));
    assert!(window.shows("little or no impulse noise"));
    for label in ["Add test noise", "Kind", "Pepper only"] {
        window.click(label);
    }
    window.set_number("Density", 10.0);
    window.set_number("Seed", 5.0);
    let noisy = samples(&Noise { kind: NoiseKind::Pepper, ..Noise::new(0.1, 5) }.apply(&clean_image()).unwrap());
    assert_eq!(saved(&mut window, &desk, "Save the noisy image"), noisy);
    let hit: Vec<u8> = noisy.iter().map(|&sample| if sample == 0 { 255 } else { 0 }).collect();
    assert_eq!(saved(&mut window, &desk, "Save the mask"), hit);
}

#[test]
fn a_file_is_replaced_only_after_a_confirmation() {
    let (desk, mut window) = start();
    let input = desk.path("spoilt.png");
    window.click("Save…");
    window.choose(&desk.path("spoilt"));
    assert!(window.shows("already exists"));
    window.click("Cancel");
    assert_eq!(samples(&Image::open(&input).unwrap()), samples(&spoilt_image()));

    window.choose(&input);
    window.click("Replace");
    assert_eq!(samples(&Image::open(&input).unwrap()), by_library(&Options::default()));
}

#[test]
fn the_brush_adds_and_protects_and_can_be_undone() {
    let (desk, mut window) = start();
    let mut mask_after = |actions: &[&str]| {
        for &action in actions {
            if action != "dab" {
                window.click(action);
                continue;
            }
            window.0.get_by_label("Restored").click();
            window.settle();
        }
        saved(&mut window, &desk, "Save the mask")
    };
    let middle = |mask: &[u8]| (22..26).flat_map(|y| mask[y * 64 + 30..][..4].to_vec()).collect::<Vec<_>>();
    let detected = mask_after(&["Side by side"]);
    assert!(middle(&detected).contains(&0) && middle(&detected).contains(&255));

    let added = mask_after(&["Add", "dab"]);
    assert_eq!((middle(&added), &added[..640]), (vec![255; 16], &detected[..640]));
    assert_eq!(middle(&mask_after(&["Protect", "dab"])), [0; 16]);
    assert_eq!(mask_after(&["Undo"]), added);
    assert_eq!(mask_after(&["Undo"]), detected);
    assert_eq!(mask_after(&["Redo"]), added);
}

#[test]
fn unsaved_strokes_are_given_up_only_after_a_confirmation() {
    let (desk, mut window) = start();
    let other = desk.put("other.png", clean_image());
    window.click("Side by side");
    window.click("Add");
    window.0.get_by_label("Noisy").click();
    window.settle();
    window.click("Open…");
    window.choose(&other);
    assert!(window.shows("strokes have not been saved"));
    window.click("Cancel");
    assert!(window.shows("spoilt.png"));

    save(&mut window, &desk, "Save the result", "png");
    window.click("Open…");
    window.choose(&other);
    assert!(window.shows("other.png") && !window.shows("strokes have not been saved"));
}

#[test]
fn a_mask_file_is_used_as_g_or_refused_by_name() {
    let (desk, mut window) = start();
    window.click("Mask file");
    window.choose(&desk.put("other-camera.png", Image::from_interleaved(2, 1, 1, &[0u8, 255]).unwrap()));
    assert!(window.shows("other-camera.png: the mask is 2×1"));

    let map: Vec<u8> = (0..64 * 48).map(|index| if index % 97 == 0 { 255 } else { 0 }).collect();
    window.click("Mask file");
    window.choose(&desk.put("map.png", Image::from_interleaved(64, 48, 1, &map).unwrap()));
    assert_eq!(saved(&mut window, &desk, "Save the mask"), map);
}

#[test]
fn every_page_is_shown_and_saved() {
    let desk = Desk::new();
    let pages =
        [spoilt_image(), Noise::new(0.3, 2).apply(&Image::from_interleaved(9, 8, 1, &[90u8; 72]).unwrap()).unwrap()];
    let mut window = Window::open(Some(&desk.put("book.tif", Document::new(pages.to_vec()).unwrap())));
    window.press(Modifiers::NONE, Key::PageDown);
    assert!(window.shows("2 of 2") && window.shows("9×8"));

    let book = Document::open(save(&mut window, &desk, "Save the result", "tif")).unwrap();
    let expected = pages.map(|page| samples(&restore(&page, &Options::default()).unwrap().image));
    assert_eq!(book.pages().iter().map(samples).collect::<Vec<_>>(), expected);
    assert!(!save(&mut window, &desk, "Save the result", "png").exists() && window.shows("Could not save"));
}

#[test]
fn a_dark_frame_is_stretched_for_the_screen_and_a_shallow_format_is_warned_of() {
    let desk = Desk::new();
    let mut frame: Vec<u16> = (0..1024).map(|index| 1000 + index % 32).collect();
    frame[500] = u16::MAX;
    let frame = Image::from_interleaved(32, 32, 1, &frame).unwrap();
    let shown = super::range::DisplayRange::of(&frame).shown;
    assert!((980.0..=1000.0).contains(&shown.black) && (1031.0..1050.0).contains(&shown.white));

    let mut window = Window::open(Some(&desk.put("dark.png", frame)));
    assert!(window.shows("Display range"));
    assert!(save(&mut window, &desk, "Save the result", "bmp").exists() && window.shows(", but "));
}
