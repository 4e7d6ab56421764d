//! Opening, the controls, and saving.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use super::super::range::DisplayRange;
use super::{by_library, save, saved, start};
use crate::app::testing::{Desk, Window, clean_image, samples, spoilt_image};
use crate::{Document, Image, Noise, NoiseKind, Options, Polarity, Preset, restore, score};

#[test]
fn the_first_start_shows_a_sample_spoilt_and_restored() {
    let window = Window::open(None);
    assert!(window.shows("coffee") && window.shows("Found salt and pepper"));
    assert!(window.shows("Adaptive median, then the published functional by GSHS."));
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
    for label in ["Paper", "Salt", "Method", "CG-DESCENT"] {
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
fn a_tick_keeps_or_removes_a_kind_of_fault() {
    let (desk, mut window) = start();
    let count = restore(&spoilt_image(), &Options::default()).unwrap().report.faults[0].count;
    window.click("Impulses");
    assert!(window.shows(&format!("{} left", crate::app::widgets::thousands(count))));
    assert_eq!(saved(&mut window, &desk, "Save the result"), samples(&spoilt_image()));
    window.click("Whatever is proven");
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&Options::default()));
}

#[test]
fn grain_is_removed_at_the_strength_that_is_set() {
    let (desk, mut window) = start();
    window.click("Remove grain");
    window.set_number("Strength", 2.0);
    assert!(window.shows("every sample may have changed"));
    let options = Options { grain: crate::Grain::Auto, grain_strength: 2.0, ..Options::default() };
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&options));
}

#[test]
fn a_map_is_made_from_a_frame_and_becomes_g() {
    let (desk, mut window) = start();
    window.click("Frames…");
    window.choose(&desk.path("spoilt.png"));
    assert!(window.shows("Mapped") && window.shows("in 1 frame") && window.shows("detector: mask file"));
    let [frame, map, result] =
        ["spoilt.png", "spoilt-map.tif", "spoilt-restored.png"].map(|name| desk.path(name).display().to_string());
    let mapping = ["unsalt", "map", &frame, "-o", &map, "&&"];
    let restoring = ["unsalt", "restore", &frame, "-o", &result, "--fill", "texture", "--mask", &map];
    assert_eq!(window.copied_command(), [&mapping[..], &restoring].concat());

    let expected = saved(&mut window, &desk, "Save the result");
    desk.put("frames/a.png", spoilt_image());
    window.drop_file(desk.path("frames"));
    window.click("Restore all");
    assert_eq!(samples(&Image::open(desk.path("frames/restored/a.png")).unwrap()), expected);
    let [from, to, map] =
        ["frames", "frames/restored", "frames-map.tif"].map(|name| desk.path(name).display().to_string());
    let mapping = ["unsalt", "map", &frame, "-o", &map, "&&"];
    let restoring = ["unsalt", "restore", &from, "-o", &to, "--mask", &map, "--skip-existing"];
    assert_eq!(window.copied_command(), [&mapping[..], &restoring].concat());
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
fn a_failed_open_names_the_file_keeps_the_picture_and_stays_until_dismissed_or_put_right() {
    let (desk, mut window) = start();
    std::fs::write(desk.path("broken.png"), "not an image").unwrap();
    window.press(Modifiers::COMMAND, Key::O);
    window.choose(&desk.path("broken.png"));
    window.0.run_steps(100);
    assert!(window.shows("Could not open the image") && window.shows("broken.png") && window.shows("spoilt.png"));
    window.click("Dismiss");
    assert!(!window.shows("Could not"));

    let fail = |window: &mut Window| {
        window.press(Modifiers::COMMAND, Key::O);
        window.choose(&desk.path("broken.png"));
        assert_eq!(window.0.query_all_by_label_contains("Could not").count(), 1);
    };
    (0..2).for_each(|_| fail(&mut window));
    window.press(Modifiers::NONE, Key::Escape);
    assert!(!window.shows("Could not"));
    fail(&mut window);
    window.press(Modifiers::COMMAND, Key::O);
    window.choose(&desk.path("spoilt.png"));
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
    assert!(window.shows(&super::super::status::decibels(score(&clean_image(), &restored).unwrap().psnr)));
    for label in ["Side by side", "Show repairs", "Layer", "Error map"] {
        window.click(label);
    }
    assert!(["Original", "Noisy", "Error"].iter().all(|pane| window.0.query_by_label(pane).is_some()));
}

#[test]
fn added_noise_and_its_mask_can_be_saved() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("clean.png", clean_image())));
    assert!(window.shows("Found nothing"));
    for label in ["Add test noise", "Kind", "Pepper only"] {
        window.click(label);
    }
    window.set_number("Density", 10.0);
    window.set_number("Seed", 5.0);
    let noisy = samples(&Noise { kind: NoiseKind::Pepper, ..Noise::new(0.1, 5) }.apply(&clean_image()).unwrap());
    assert_eq!(saved(&mut window, &desk, "Save the noisy image"), noisy);
    let hit: Vec<u8> = noisy.iter().map(|&sample| if sample == 0 { 255 } else { 0 }).collect();
    assert_eq!(saved(&mut window, &desk, "Save the mask"), hit);

    let [clean, noisy] = ["clean.png", "clean-noisy.png"].map(|name| desk.path(name).display().to_string());
    let adding = ["unsalt", "noise", &clean, "-o", &noisy, "--density", "0.1", "--seed", "5", "--kind", "pepper"];
    assert_eq!(window.copied_command()[..15], [&adding[..], &["&&", "unsalt", "restore", &noisy]].concat());
}

#[test]
fn a_file_is_replaced_only_after_a_confirmation() {
    let (desk, mut window) = start();
    let input = desk.path("spoilt.png");
    window.click("Save…");
    window.choose(&desk.path("spoilt"));
    assert!(window.shows("is the original that you have open"));
    window.click("Cancel");
    assert_eq!(samples(&Image::open(&input).unwrap()), samples(&spoilt_image()));

    window.choose(&input);
    window.click("Replace the original");
    assert_eq!(samples(&Image::open(&input).unwrap()), by_library(&Options::default()));
}

#[test]
fn the_question_about_replacing_says_that_a_file_is_write_protected() {
    let (desk, mut window) = start();
    let kept = desk.put("kept.png", clean_image());
    let mut permissions = kept.metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(&kept, permissions).unwrap();
    window.click("Save…");
    window.choose(&kept);
    assert!(window.shows("already exists, and is write-protected"));
}

#[test]
fn a_tick_on_dust_is_not_carried_over_to_the_next_file() {
    let (desk, mut window) = start();
    window.click("Lines");
    window.click("Dust");
    window.drop_file(desk.put("next.png", clean_image()));
    assert_eq!(window.0.state_mut().shared().settings.recipe.faults.to_string(), "auto,lines");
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
    window.set_number("Page number", 1.0);
    assert!(window.shows("1 of 2") && window.shows("64×48"));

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
    let shown = DisplayRange::of_stacks(std::slice::from_ref(&frame)).0[0].shown;
    assert!((980.0..=1000.0).contains(&shown.black) && (1031.0..1050.0).contains(&shown.white));

    let mut window = Window::open(Some(&desk.put("dark.png", frame)));
    assert!(window.shows("Display range"));
    assert!(save(&mut window, &desk, "Save the result", "bmp").exists() && window.shows(", but "));
}

#[test]
fn a_stack_keeps_one_display_range_which_a_click_on_its_histogram_sets() {
    let frame = |ground: u16| {
        Image::from_interleaved(32, 32, 1, &(0..1024).map(|index| ground + index % 32).collect::<Vec<_>>()).unwrap()
    };
    let (ranges, stacks) = DisplayRange::of_stacks(&[frame(1000), clean_image(), frame(1200)]);
    assert!(stacks == [0, 1, 0] && ranges[0].shown.black <= 1000.0 && ranges[0].shown.white >= 1231.0);

    let desk = Desk::new();
    let stack = desk.put("stack.tif", Document::new(vec![frame(1000), frame(1200)]).unwrap());
    let mut window = Window::with_settings(None, Some(&stack));
    window.click("More of display range");
    window.0.get_by_label("Histogram").scroll_to_me();
    window.0.run_steps(10);
    let white = |window: &Window| window.number("White");
    let at_first = white(&window);
    window.0.get_by_label("Histogram").click();
    window.settle();
    let set = white(&window);
    window.press(Modifiers::NONE, Key::PageDown);
    assert!(set > at_first + 50.0 && window.shows("2 of 2") && white(&window) == set, "{at_first} to {set}");
}

#[test]
fn saving_offers_the_format_and_the_quality_of_a_jpeg() {
    let (desk, mut window) = start();
    let mut size_at = |quality: f64| {
        for label in ["Save…", "Format", "JPEG", "Save"] {
            window.click(label);
        }
        window.set_number("JPEG quality", quality);
        window.click("Save");
        let (path, kept) = (desk.path("spoilt-restored.jpg"), desk.path(&format!("{quality}.jpg")));
        std::fs::rename(path, &kept).unwrap();
        std::fs::metadata(kept).unwrap().len()
    };
    assert!(size_at(20.0) < size_at(100.0));
}

#[test]
fn a_remembered_polarity_gets_a_sample_that_suits_it_and_is_named() {
    let desk = Desk::new();
    std::fs::write(desk.path("settings.json"), r#"{"recipe": {"polarity": "pepper", "preset": "fast"}}"#).unwrap();
    let mut window = Window::with_settings(Some(&desk.path("settings.json")), None);
    assert!(window.shows("Bright faults are left on purpose"));
    let noise = window.0.state_mut().shared().subject.as_ref().unwrap().noise.unwrap();
    assert_eq!((noise.kind, noise.seed), (NoiseKind::Pepper, window.0.state_mut().shared().settings.compare.seed));
}
