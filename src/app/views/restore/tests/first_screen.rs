//! The whole job as a student does it: noise, G, the adaptive median, the minimisation and the figures.

use egui::{Key, Modifiers, Rect, Role, vec2};
use egui_kittest::kittest::Queryable;

use super::{by_library, saved, start};
use crate::app::testing::{Desk, Window, clean_image, samples, spoilt_image};
use crate::app::views::restore::descent::reading;
use crate::app::views::restore::status::decibels;
use crate::restore::adaptive_median;
use crate::{Noise, Options, Preset, restore, score};

fn published() -> Options {
    Options { preset: Preset::Paper, ..Options::default() }
}

#[test]
fn the_whole_job_shows_without_scrolling_on_a_screen_of_1280_by_720() {
    let desk = Desk::new();
    let mut window = Window::with_settings(None, Some(&desk.put("clean.png", clean_image())));
    window.click("Add test noise");
    // A desktop's panel and the title bar take the rest of the screen.
    let size = vec2(1272.0, 648.0);
    window.0.set_size(size);
    for (preset, last_line) in [("Paper", "This is the published pipeline"), ("Balanced", "Use the published pipeline")]
    {
        window.click(preset);
        let screen = Rect::from_min_size(egui::Pos2::ZERO, size);
        let place = |role, label| window.0.get_by_role_and_label(role, label).rect();
        let mut figures = ["PSNR", "RelErr", "CPU time"].into_iter().map(|label| place(Role::Label, label));
        assert!(
            figures.all(|figure| screen.contains_rect(figure)) && screen.contains_rect(place(Role::Button, "Save…"))
        );

        let above_footer = screen.with_max_y(window.0.get_by_label_contains("Found salt").rect().top() - 12.0);
        let controls = [
            place(Role::Button, "Open…"),
            place(Role::SpinButton, "Density"),
            place(Role::ComboBox, "Detector"),
            place(Role::RadioButton, preset),
            place(Role::Button, "Method"),
            window.0.get_by_label_contains(last_line).rect(),
        ];
        assert!(controls.iter().all(|&control| above_footer.contains_rect(control)), "{controls:?} in {above_footer}");
        assert!(controls.is_sorted_by_key(Rect::top), "they do not follow the job: {controls:?}");
    }
}

#[test]
fn each_step_has_its_figure_and_a_click_puts_it_in_the_wipe() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("clean.png", clean_image())));
    assert!(!window.shows("Original in the wipe"));
    window.click("Add test noise");
    window.click("Use the published pipeline");

    let noisy = Noise::new(0.4, 0).apply(&clean_image()).unwrap();
    let restored = restore(&noisy, &published()).unwrap();
    let psnr = |image: &crate::Image| decibels(score(&clean_image(), image).unwrap().psnr);
    for (name, figure) in [
        ("Original", "∞ dB".into()),
        ("Noisy", psnr(&noisy)),
        ("The set G", format!("{:.1}%", 100.0 * restored.mask.share())),
        ("Adaptive median", psnr(&adaptive_median(&noisy, 39))),
    ] {
        window.click(&format!("{name} in the wipe: {figure}"));
        assert!(window.shows(&format!("{name} and Restored")));
    }
    assert!(window.shows(&format!("Restored in the wipe: {}", psnr(&restored.image))));
    let report = restored.report;
    assert!(window.shows(&format!("H is {} at iteration {}", reading(report.objective), report.iterations)));
}

#[test]
fn one_click_gives_the_published_pipeline_whatever_was_set() {
    let (desk, mut window) = start();
    for label in ["Best", "Salt", "Method", "CG-DESCENT", "Detector", "Outlier"] {
        window.click(label);
    }
    window.set_number("Iteration limit", 2.0);
    assert!(window.shows("Outlier detection, then the curvature functional by CG-DESCENT, then patch regression."));
    window.click("Use the published pipeline");
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&published()));
}

#[test]
fn paper_is_not_carried_over_to_a_file_or_a_folder_that_is_opened_later() {
    let (desk, mut window) = start();
    window.click("Paper");
    assert!(window.shows("own black and white for noise"));
    window.press(Modifiers::COMMAND, Key::O);
    window.choose(&desk.put("scans/photograph.png", spoilt_image()));
    assert!(window.shows("Back to automatic detection"));
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&Options::default()));

    for label in ["Paper", "Folder", "From"] {
        window.click(label);
    }
    window.choose(&desk.path("scans"));
    assert!(window.shows("Automatic detection, then"));
    // Chosen for this folder, it holds for its files too.
    for label in ["Paper", "Restore all", "Review photograph.png"] {
        window.click(label);
    }
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&published()));
}

#[test]
fn folds_are_as_they_were_left() {
    let desk = Desk::new();
    let (file, settings) = (desk.put("spoilt.png", spoilt_image()), desk.path("settings.json"));
    let mut window = Window::with_settings(Some(&settings), Some(&file));
    assert!(!window.shows("Sensitivity"));
    window.click("More of detection");
    let window = Window::with_settings(Some(&settings), Some(&file));
    assert!(window.shows("Sensitivity") && !window.shows("Iteration limit"));
}

#[test]
fn a_stroke_on_a_clean_picture_counts_its_iterations() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("clean.png", clean_image())));
    let shows_none = |window: &Window| window.0.query_by_role_and_label(Role::Label, "0").is_some();
    assert!(shows_none(&window));
    window.click("Add");
    window.0.get_by_label("Restored").click();
    window.settle();
    assert!(!shows_none(&window) && window.shows("H is "));
    window.click("Undo");
    assert!(shows_none(&window) && !window.shows("H is "));
}

#[test]
fn what_was_left_is_said_in_full() {
    let (desk, mut window) = start();
    window.click("Impulses");
    let faults = window.0.state_mut().shared().settings.recipe.faults;
    let restored = restore(&spoilt_image(), &Options { faults, ..Options::default() }).unwrap();
    assert!(window.shows(&restored.report.left(faults).unwrap()[1..]));
    assert_eq!(saved(&mut window, &desk, "Save the result"), samples(&restored.image));
}

#[test]
fn the_value_for_no_data_reaches_the_detector_and_the_command() {
    let (desk, mut window) = start();
    window.click("No data");
    window.set_number("No-data value", 255.0);
    let options = Options { nodata: Some(255.0), ..Options::default() };
    assert_eq!(saved(&mut window, &desk, "Save the result"), by_library(&options));
    assert!(window.copied_command().ends_with(&["--nodata".into(), "255".into()]));
    assert_eq!(window.0.state_mut().shared().settings.recipe.for_detection().nodata, Some(255.0));
}
