//! Typing a method, and what it then takes part in.

use egui::{Key, Modifiers, Role};
use egui_kittest::kittest::Queryable;

use super::examples::EXAMPLES;
use crate::app::testing::{Desk, Window, samples, spoilt_image};
use crate::optimize::{Limits, Method, Tolerance};
use crate::study::Problem;
use crate::study::compare::Experiment;
use crate::{Image, Options, Preset, restore};

fn retype(window: &mut Window, role: Role, label: &str, text: &str) {
    window.0.get_by_role_and_label(role, label).focus();
    window.settle();
    window.press(Modifiers::COMMAND, Key::A);
    window.0.get_by_role_and_label(role, label).type_text(text);
    window.settle();
}

fn type_rule(window: &mut Window, text: &str) {
    retype(window, Role::MultilineTextInput, "Rule", text);
}

fn own_methods(window: &mut Window) -> Vec<(String, String)> {
    let own = &window.0.state_mut().shared().settings.own_methods;
    own.iter().map(|method| (method.id().into(), method.formula().into())).collect()
}

#[test]
fn each_example_is_the_built_in_rule_that_it_is_named_after() {
    let (problem, limits) = (Problem::new("wood", 4).unwrap(), Limits::new(Tolerance::GradientNorm(0.0), 6));
    for (id, text) in EXAMPLES {
        let (built_in, mut typed) = (id.parse::<Method>().unwrap(), Method::from_text("mine", text).unwrap());
        typed.set_wolfe(built_in.wolfe().unwrap());
        let [expected, reached] = [built_in, typed].map(|method| problem.solve(&method, &limits).unwrap().objective);
        assert!((reached / expected - 1.0).abs() < 1e-8, "{id}: {reached} against {expected}");
    }
}

#[test]
fn a_typed_method_restores_is_kept_and_joins_compare_and_the_profiles() {
    let desk = Desk::new();
    let (file, settings) = (desk.put("spoilt.png", spoilt_image()), desk.path("settings.json"));
    let mut window = Window::with_settings(Some(&settings), Some(&file));
    for label in ["Paper", "Method", "New method…"] {
        window.click(label);
    }
    type_rule(&mut window, "t = 0.5;\nbeta = t * g;");
    assert!(window.shows("Line 2: beta needs a number"));
    window.click("Save and use");
    assert!(own_methods(&mut window).is_empty());
    let text = "t = 0.5;\nbeta = t * (g'*y) / (d'*y);";
    type_rule(&mut window, text);
    retype(&mut window, Role::TextInput, "Name", "GSHS");
    assert!(window.shows("Another method is called GSHS"));
    retype(&mut window, Role::TextInput, "Name", "half");
    window.click("Save and use");
    assert!(window.shows("the published functional by half"));
    window.click("Save…");
    window.choose(&desk.path("restored.png"));
    let method = Method::from_text("half", text).unwrap();
    let options = Options { preset: Preset::Paper, method: method.clone(), ..Options::default() };
    let expected = restore(&spoilt_image(), &options).unwrap().image;
    assert_eq!(samples(&Image::open(desk.path("restored.png")).unwrap()), samples(&expected));

    let mut window = Window::with_settings(Some(&settings), Some(&file));
    for label in ["Compare", "half", "Compare now", "Export…"] {
        window.click(label);
    }
    window.choose(&desk.path("out"));
    assert_eq!(Experiment::open(desk.path("out")).unwrap().methods.last(), Some(&method));
    window.menu("Research", "Profiles");
    window.click("Add");
    assert_eq!(window.0.state_mut().shared().settings.profile.methods.last(), Some(&method));
}

#[test]
fn a_file_opens_in_the_editor_and_nothing_typed_is_lost_without_a_question() {
    let desk = Desk::new();
    std::fs::write(desk.path("hs.m"), "beta = 0").unwrap();
    let mut window = Window::open(Some(&desk.put("spoilt.png", spoilt_image())));
    window.drop_file(desk.path("hs.m"));
    window.click("Save and use");
    assert_eq!(own_methods(&mut window), [("hs-2".into(), "beta = 0".into())]);

    window.click("Edit hs-2");
    type_rule(&mut window, "beta = 0.25");
    window.click("Cancel");
    assert!(window.shows("Discard the changes?"));
    window.click("Cancel");
    window.click("Export as a file…");
    window.choose(&desk.path("rules"));
    assert_eq!(std::fs::read_to_string(desk.path("rules/hs-2.m")).unwrap(), "beta = 0.25");
    window.click("Save and use");
    assert_eq!(own_methods(&mut window), [("hs-2".into(), "beta = 0.25".into())]);
    assert_eq!(window.0.state_mut().shared().settings.recipe.method.formula(), "beta = 0.25");

    for label in ["Edit hs-2", "Delete…", "Delete"] {
        window.click(label);
    }
    assert!(own_methods(&mut window).is_empty() && window.shows("by GSHS"));
}
