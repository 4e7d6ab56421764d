//! The Compare view, driven by its labels.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use crate::app::testing::{Desk, Window, clean_image, samples, spoilt_image};
use crate::optimize::LineSearch;
use crate::study::compare::{Budget, Experiment};
use crate::{Image, Options, Preset, restore};

fn start(image: Image) -> (Desk, Window) {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("picture.png", image)));
    window.click("Compare");
    (desk, window)
}

fn export(window: &mut Window, desk: &Desk) {
    window.click("Export…");
    window.choose(&desk.path("out"));
}

/// The height of the lowest label with this text, which is the table's.
fn row_of(window: &Window, label: &str) -> f32 {
    window.0.get_all_by_role_and_label(egui::Role::Label, label).map(|node| node.rect().top()).fold(0.0, f32::max)
}

#[test]
fn the_ticked_methods_are_compared_and_exported_without_invented_scores() {
    let (desk, mut window) = start(spoilt_image());
    for label in ["MSTCG", "All methods", "L-BFGS", "All methods", "Compare now"] {
        window.click(label);
    }
    assert!(window.shows("converged") && window.shows("Sort by Iterations") && !window.shows("PSNR"));
    window.click("Plots");
    assert!(window.shows("Gradient") && !window.shows("PSNR"));

    export(&mut window, &desk);
    assert!(window.shows("Exported to") && !desk.path("out/1-picture/paper-mstcg.png").exists());
    let options = Options { preset: Preset::Paper, method: "lbfgs".parse().unwrap(), ..Options::default() };
    let saved = Image::open(desk.path("out/1-picture/paper-lbfgs.png")).unwrap();
    assert_eq!(samples(&saved), samples(&restore(&spoilt_image(), &options).unwrap().image));
}

#[test]
fn a_heading_sorts_the_table_with_the_best_first() {
    let (_desk, mut window) = start(clean_image());
    window.click("Fresh noise");
    window.click("Compare now");
    let gshs_is_above = |window: &Window| row_of(window, "GSHS") < row_of(window, "Median 17×17");
    assert!(!gshs_is_above(&window));
    window.click("Sort by PSNR (dB)");
    assert!(gshs_is_above(&window));
    window.click("Sort by PSNR (dB)");
    assert!(!gshs_is_above(&window));
    window.click("Summary");
    assert!(window.shows("picture.png, 40% noise") && window.shows("picture.png, 80% noise"));
}

#[test]
fn the_controls_reach_the_experiment_and_an_export_can_be_repeated() {
    let (desk, mut window) = start(clean_image());
    for label in ["Fresh noise", "Fast", "Iterations", "Advanced", "Same line search for all", "Hager–Zhang"] {
        window.click(label);
    }
    window.set_number("Iterations", 3.0);
    window.set_number("Seed", 11.0);
    window.set_number("Wolfe σ", 0.3);
    window.click("Compare now");
    export(&mut window, &desk);
    let saved = Experiment::open(desk.path("out")).unwrap();
    assert_eq!(
        (saved.seed, saved.budget, saved.presets),
        (11, Budget::Iterations(3), vec![Preset::Paper, Preset::Fast])
    );
    assert!(saved.methods.iter().all(|method| method.wolfe().unwrap().sigma() == 0.3));
    assert!(saved.methods.iter().all(|method| method.line_search() == Some(LineSearch::HagerZhang)));

    let (_other_desk, mut window) = start(spoilt_image());
    window.click("An exported one…");
    window.choose(&desk.path("out"));
    assert!(window.shows("MSTCG · Fast") && window.shows("iteration limit"));
}

#[test]
fn exporting_again_asks_before_it_replaces() {
    let (desk, mut window) = start(spoilt_image());
    window.click("Compare now");
    std::fs::create_dir(desk.path("out")).unwrap();
    std::fs::write(desk.path("out/results.csv"), "mine").unwrap();
    let table = || std::fs::read_to_string(desk.path("out/results.csv")).unwrap();
    export(&mut window, &desk);
    window.click("Cancel");
    assert!(table() == "mine" && !desk.path("out/results.md").exists());
    export(&mut window, &desk);
    window.click("Replace");
    assert!(table().starts_with("image,density,"));
}

#[test]
fn cancelling_keeps_what_was_done_and_offers_no_export() {
    let (_desk, mut window) = start(spoilt_image());
    window.click_without_waiting("The published one");
    while !window.shows("Median 5×5") {
        assert!(window.shows("Cancel"), "the run ended before it showed anything");
        window.0.step();
    }
    window.click("Cancel");
    assert!(window.shows("did not finish") && window.shows("Median 5×5"));
    window.press(Modifiers::COMMAND, Key::S);
    assert!(!window.shows("Export the comparison"));
}

#[test]
fn a_failed_repeat_says_why() {
    let (desk, mut window) = start(spoilt_image());
    window.click("An exported one…");
    window.choose(&desk.path(""));
    assert!(window.shows("Could not compare") && window.shows("experiment.json"));
}

#[test]
fn many_methods_take_turns_in_the_grid() {
    let (_desk, mut window) = start(spoilt_image());
    for label in ["Iterations", "All methods", "Tick all", "All methods", "Compare now"] {
        window.click(label);
    }
    let has_pane = |window: &Window, name| window.0.query_by_role_and_label(egui::Role::Image, name).is_some();
    assert!(has_pane(&window, "GSHS") && !has_pane(&window, "HTSA"));
    for _ in 0..6 {
        window.click("Next pictures");
    }
    assert!(has_pane(&window, "Noisy") && has_pane(&window, "HTSA") && window.shows("37 of 37"));
}

#[test]
fn one_click_sets_the_presets_side_by_side() {
    let (_desk, mut window) = start(spoilt_image());
    window.click("All, with one method");
    window.click("Compare now");
    assert!(["Paper", "Fast", "Balanced", "Best"].map(|name| row_of(&window, name)).is_sorted_by(|a, b| a < b));
}

#[test]
fn any_two_runs_go_under_a_wipe_and_results_are_marked_once_the_controls_have_moved_on() {
    let (_desk, mut window) = start(clean_image());
    for label in ["Fresh noise", "Compare now", "Error maps", "Wipe"] {
        window.click(label);
    }
    assert!(window.shows("CG-DESCENT and MSTCG") && window.shows("seed 0") && !window.shows("no longer match"));
    window.click("Left of the wipe");
    window.click("Adaptive median");
    assert!(window.shows("Adaptive median and MSTCG"));
    window.set_number("Seed", 4.0);
    assert!(window.shows("no longer match") && window.shows("seed 0"));
    window.click("Compare now");
    assert!(!window.shows("no longer match") && window.shows("seed 4"));
}

#[test]
fn the_list_of_methods_stays_put_when_one_is_ticked() {
    let (_desk, mut window) = start(spoilt_image());
    window.click("All methods");
    let before = window.0.get_by_label("HTSA").rect();
    window.click("L-BFGS");
    assert!(window.shows("All methods") && window.0.get_all_by_label("L-BFGS").count() == 2);
    assert_eq!(window.0.get_by_label("HTSA").rect(), before);
}
