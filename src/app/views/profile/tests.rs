//! The Profiles view, driven by its labels.

use egui::Role;
use egui_kittest::kittest::Queryable;

use crate::app::services::settings::Plan;
use crate::app::testing::{Desk, Window, clean_image};
use crate::study::StandardSuite;

fn start() -> (Desk, Window) {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("picture.png", clean_image())));
    window.menu("Research", "Profiles");
    (desk, window)
}

#[test]
fn the_users_own_image_is_profiled_and_exported_and_replacing_is_asked_for() {
    let (desk, mut window) = start();
    window.click("Images");
    window.click("Add an image…");
    window.choose(&desk.path("picture.png"));
    for label in ["60", "80", "Remove MSTCG", "Remove NDTTHSCG1", "Run the suite", "Runs"] {
        window.click(label);
    }
    assert!(window.shows("picture.png at 40%") && window.shows("images, 2 problems") && window.shows("Solved"));

    let runs = || std::fs::read_to_string(desk.path("out/runs.csv")).unwrap().lines().count() - 1;
    let export = |window: &mut Window| {
        window.click("Export…");
        window.choose(&desk.path("out"));
    };
    export(&mut window);
    assert_eq!(runs(), 4);

    window.click("Add");
    window.click("Run the suite");
    export(&mut window);
    assert_eq!(runs(), 4);
    window.click("Replace");
    assert_eq!(runs(), 6);
}

#[test]
fn the_cutest_suite_runs_with_another_studys_rule_and_a_chosen_line_search() {
    let (desk, mut window) = start();
    window.click("CUTEst");
    for name in ["MSCG", "MSCG along y", "Fatemi", "Yabe–Takano", "BG1"] {
        window.click(&format!("Remove {name}"));
    }
    window.0.get_by_role_and_label(Role::ComboBox, "Stopping rule").click_accesskit();
    window.settle();
    for label in ["Trust regions", "Advanced", "Constants of BG2", "Hager–Zhang"] {
        window.click(label);
    }
    window.set_number("Iterations", 0.0);
    window.click("Run the suite");
    assert!(window.shows("cutest, 73 problems"));

    window.click("Export…");
    window.choose(&desk.path("out"));
    let settings = std::fs::read_to_string(desk.path("out/settings.json")).unwrap();
    for words in ["times that at the start", r#""max_evaluations": null"#, r#""line_search": "hager-zhang""#] {
        assert!(settings.contains(words), "{words} is not in {settings}");
    }
}

#[test]
fn a_long_suite_can_be_cancelled() {
    let (_desk, mut window) = start();
    window.click("All");
    window.click_without_waiting("Run the suite");
    assert!(window.shows("Running the suite"));
    window.click("Cancel");
    assert!(window.shows("Run the suite") && !window.shows("Solved"));
}

#[test]
fn another_suite_brings_its_own_methods_unless_the_user_chose_some() {
    let mut plan = Plan::default();
    plan.turn_to(StandardSuite::Large);
    assert_eq!(plan, Plan::usual(StandardSuite::Large));
    plan.methods.truncate(1);
    plan.turn_to(StandardSuite::Spectral);
    assert_eq!((plan.methods.len(), plan.max_iterations), (1, 10_000));
}

#[test]
fn a_stored_plan_opens_with_fields_missing() {
    let plan: Plan = serde_json::from_str(r#"{"suite":"large","methods":["hs",{"id":"dl"}]}"#).unwrap();
    assert_eq!((plan.suite, plan.methods[1].id(), plan.densities.len()), (StandardSuite::Large, "dl", 4));
}
