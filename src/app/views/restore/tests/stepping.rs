//! Going through the files of a folder, each with its own strokes.

use egui::{Key, Modifiers};
use egui_kittest::kittest::Queryable;

use crate::app::testing::{Desk, Window, clean_image};
use crate::{Image, Mask};

fn dab(window: &mut Window) {
    window.click("Add");
    window.0.get_by_label("Restored").click();
    window.settle();
}

fn ask_to_quit(window: &mut Window) {
    let viewport = window.0.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
    viewport.events.push(egui::ViewportEvent::Close);
    window.settle();
    window.0.input_mut().viewports.values_mut().for_each(|viewport| viewport.events.clear());
}

#[test]
fn the_keys_go_through_the_folder_and_past_a_bad_file() {
    let desk = Desk::new();
    std::fs::write(desk.path("b.png"), "not an image").unwrap();
    desk.put("c.png", clean_image());
    let mut window = Window::open(Some(&desk.put("a.png", clean_image())));
    assert!(window.shows("1/3") && !window.shows("Could not"));
    window.press(Modifiers::COMMAND, Key::ArrowRight);
    assert!(window.shows("Could not open the image") && window.shows("a.png"));
    window.press(Modifiers::COMMAND, Key::ArrowRight);
    assert!(window.shows("3/3") && window.shows("c.png") && !window.shows("Could not"));
}

#[test]
fn each_file_keeps_its_strokes_and_quitting_asks_about_them() {
    let desk = Desk::new();
    desk.put("b.png", clean_image());
    let mut window = Window::open(Some(&desk.put("a.png", clean_image())));
    dab(&mut window);
    window.click("Next file");
    assert!(window.shows("b.png") && !window.shows("your strokes"));
    ask_to_quit(&mut window);
    assert!(window.shows("strokes on other files have not been saved"));
    window.click("Cancel");
    window.click("Previous file");
    assert!(window.shows("a.png") && window.shows("your strokes"));
}

#[test]
fn saved_strokes_come_back_with_their_file_and_are_not_listed_as_images() {
    let desk = Desk::new();
    desk.put("b.png", clean_image());
    let file = desk.put("a.png", clean_image());
    let mut window = Window::open(Some(&file));
    dab(&mut window);
    let mended = super::saved(&mut window, &Desk::new(), "Save the mask");
    window.menu("File", "Save the added");
    window.choose(&desk.path("a-include.png"));

    let mut window = Window::open(Some(&file));
    assert!(window.shows("1/2") && window.shows("your strokes"));
    assert!(mended.contains(&255) && super::saved(&mut window, &Desk::new(), "Save the mask") == mended);
}

#[test]
fn quitting_offers_to_save_the_strokes_of_every_file_and_replaces_no_stranger() {
    let desk = Desk::new();
    let [first, ..] = ["a.png", "b.png", "c.png"].map(|name| desk.put(name, clean_image()));
    std::fs::write(desk.path("b-include.png"), "somebody's own").unwrap();
    let mut window = Window::open(Some(&first));
    dab(&mut window);
    for _ in 0..2 {
        // The brush stays in hand.
        window.click("Next file");
        window.0.get_by_label("Restored").click();
        window.settle();
    }
    ask_to_quit(&mut window);
    window.click("Save first");
    assert!(window.shows("another file has this name"));
    assert_eq!(std::fs::read(desk.path("b-include.png")).unwrap(), b"somebody's own");
    let painted = |name| Mask::from_image(&Image::open(desk.path(name)).unwrap()).count();
    assert!(painted("a-include.png") > 100 && painted("c-include.png") > 100);

    let mut window = Window::open(Some(&first));
    window.click("Undo");
    window.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
    assert_eq!(painted("a-include.png"), 0);
}
