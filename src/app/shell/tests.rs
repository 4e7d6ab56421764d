//! The shell: settings, the file browser, dropped files and background jobs.

use std::path::Path;
use std::sync::mpsc::channel;

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use crate::app::services::job::Job;
use crate::app::services::notices::Notices;
use crate::app::services::settings::{Layout, Settings, ThemeChoice};
use crate::app::services::settings_file::SettingsFile;
use crate::app::testing::{Desk, Window, spoilt_image};
use crate::{Polarity, Preset};

fn load(desk: &Desk, text: &str) -> Settings {
    std::fs::write(desk.path("settings.json"), text).unwrap();
    SettingsFile::load(Some(desk.path("settings.json")), &mut Notices::default()).1
}

#[test]
fn settings_of_version_1_are_read() {
    let text = r#"{"version": 1, "theme": "light", "layout": "side-by-side", "recent": ["/a.png"], "unknown": 0,
        "recipe": {"preset": "best", "method": {"id": "lbfgs", "parameters": {"memory": 7}}, "polarity": "salt"}}"#;
    let settings = load(&Desk::new(), text);
    assert_eq!((settings.theme, settings.layout), (ThemeChoice::Light, Layout::SideBySide));
    assert_eq!(settings.recent, [Path::new("/a.png")]);
    let recipe = &settings.recipe;
    assert_eq!((recipe.preset, recipe.polarity, recipe.sensitivity), (Preset::Best, Polarity::Salt, 0.5));
    assert_eq!((recipe.method.id(), recipe.method.parameters()[0].value), ("lbfgs", 7.0));
    assert_eq!(load(&Desk::new(), &format!("\u{feff}{}", text.replace('\n', "\r\n"))), settings);
}

#[test]
fn settings_of_version_2_are_read_and_only_those_of_version_1_get_the_new_limit_of_sensing() {
    let text = r#"{"version": 2, "unfolded": {"noise": true}, "own_methods": [{"id": "mine", "text": "beta = 0"}],
        "sensing": {"max_iterations": 10000}}"#;
    let settings = load(&Desk::new(), text);
    assert!(settings.unfolded.noise && !settings.unfolded.detection);
    assert_eq!((settings.own_methods[0].formula(), settings.sensing.max_iterations), ("beta = 0", 10_000));
    assert_eq!(load(&Desk::new(), r#"{"version": 1, "sensing": {"max_iterations": 10000}}"#), Settings::default());
}

#[test]
fn damaged_settings_give_the_defaults_and_are_set_aside() {
    let desk = Desk::new();
    for (index, text) in ["{\"theme\": \"da", "", r#"{"recipe": {"alpha": -1}}"#].into_iter().enumerate() {
        assert_eq!(load(&desk, text), Settings::default());
        let aside = desk.path(&format!("settings.damaged-{}.json", index + 1));
        assert_eq!(std::fs::read_to_string(aside).unwrap(), text);
    }
}

#[test]
fn settings_outlast_the_window_but_those_of_a_newer_version_are_left_alone() {
    let desk = Desk::new();
    let (file, settings) = (desk.put("spoilt.png", spoilt_image()), desk.path("config/settings.json"));
    let mut window = Window::with_settings(Some(&settings), Some(&file));
    window.click("Fast");
    window.menu("View", "Light theme");
    let mut window = Window::with_settings(Some(&settings), Some(&desk.path("gone.png")));
    assert_eq!(window.0.state_mut().shared().settings.recipe.preset, Preset::Fast);
    assert_eq!(window.0.state_mut().shared().settings.theme, ThemeChoice::Light);
    window.menu("File", "Open recent");
    window.click("spoilt.png");
    assert!(window.shows("64×48"));

    std::fs::write(&settings, r#"{"version": 3}"#).unwrap();
    let mut window = Window::with_settings(Some(&settings), Some(&file));
    window.click("Fast");
    assert!(window.shows("newer Unsalt"));
    assert_eq!(std::fs::read_to_string(&settings).unwrap(), r#"{"version": 3}"#);
}

#[test]
fn the_browser_walks_folders_and_says_what_is_missing() {
    let desk = Desk::new();
    desk.put("scans/Страница 2.PNG", spoilt_image());
    let mut window = Window::open(Some(&desk.put("first.png", spoilt_image())));
    window.press(Modifiers::COMMAND, Key::L);
    window.choose(&desk.path("nothing.png"));
    assert!(window.shows("There is no file"));
    window.choose(Path::new(&format!(" \"{}\" ", desk.path("").display())));
    for label in ["scans/", "Страница 2.PNG", "Open"] {
        window.click(label);
    }
    assert_eq!(window.0.state_mut().shared().subject.as_ref().unwrap().name, "Страница 2.PNG");
}

#[test]
fn the_browser_filters_and_completes_names() {
    let desk = Desk::new();
    for name in ["night/frame-one.png", "night/frame-two.png", "night/dark.png"] {
        desk.put(name, spoilt_image());
    }
    let mut window = Window::open(Some(&desk.put("first.png", spoilt_image())));
    window.press(Modifiers::COMMAND, Key::L);
    for (typed, listed, unlisted) in
        [("NI", "frame-one.png", "night/"), ("f", "frame-two.png", "dark.png"), ("t", "frame-two.png", "frame-one.png")]
    {
        window.0.get_by_role_and_label(egui::Role::TextInput, "Path").type_text(typed);
        window.settle();
        window.press(Modifiers::NONE, Key::Tab);
        assert!(window.0.query_by_label(listed).is_some() && window.0.query_by_label(unlisted).is_none(), "{typed}");
    }
    window.press(Modifiers::NONE, Key::Enter);
    assert_eq!(window.0.state_mut().shared().subject.as_ref().unwrap().name, "frame-two.png");
}

#[test]
fn a_dropped_file_is_opened() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("first.png", spoilt_image())));
    window.drop_file(desk.put("dropped.png", spoilt_image()));
    assert!(window.shows("dropped.png") && !window.shows("first.png"));
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("spoilt.png", spoilt_image())));
    window.press(Modifiers::NONE, Key::F1);
    assert!(window.shows("Zoom at the pointer"));
    window.click("Close");
    window.0.run_steps(20);
    assert!(!window.0.ctx.has_requested_repaint(), "{:?}", window.0.ctx.repaint_causes());
}

#[test]
fn a_new_run_cancels_the_one_that_it_replaces() {
    let (ctx, mut job) = (egui::Context::default(), Job::<&str>::default());
    let (started, has_started) = channel();
    job.start(&ctx, move |link| {
        started.send(()).unwrap();
        while link.check().is_ok() {
            std::thread::yield_now();
        }
        Ok("first")
    });
    has_started.recv().unwrap();
    job.start(&ctx, |_| Ok("second"));
    job.wait();
    assert_eq!((job.finished(), job.finished()), (Some(Ok("second")), None));
}
