//! The Sensing view, driven by its labels.

use crate::app::testing::{Desk, Window, clean_image};
use crate::study::{Sensing, sense};

fn start() -> (Desk, Window) {
    let desk = Desk::new();
    let mut window = Window::open(Some(&desk.put("picture.png", clean_image())));
    window.menu("Research", "Sensing");
    for (label, value) in [("Length", 120.0), ("Nonzeros", 4.0), ("Number", 50.0)] {
        window.set_number(label, value);
    }
    (desk, window)
}

#[test]
fn a_recovery_shows_the_librarys_error_and_is_exported() {
    let (desk, mut window) = start();
    window.click("Recover");
    let recovery = sense(&Sensing { length: 120, nonzeros: 4, measurements: 50, ..Sensing::default() }).unwrap();
    assert!(window.shows(&format!("MSWH from 50 measurements: RelErr {:.2}%", 100.0 * recovery.rel_err)));

    window.click("Export…");
    window.choose(&desk.path("out"));
    assert_eq!(std::fs::read_to_string(desk.path("out/signal.svg")).unwrap(), recovery.chart().to_svg());
}

#[test]
fn sizes_that_do_not_fit_together_are_explained() {
    let (_desk, mut window) = start();
    window.set_number("Nonzeros", 121.0);
    window.click("Recover");
    assert!(window.shows("the nonzeros must be from 1 to the length, 120") && !window.shows("RelErr"));
}
