//! The controls of the Sensing view.

use egui::{Button, DragValue, Ui};

use crate::app::widgets::method_menu::Shelf;
use crate::app::widgets::{self, field, method_menu};
use crate::study::Sensing;

/// The boxes only keep counts positive: the experiment itself says which sizes do not fit together.
pub fn show(ui: &mut Ui, settings: &mut Sensing, shelf: &mut Shelf<'_>) {
    let count = |ui: &mut Ui, label, tip, value: &mut usize| {
        field(ui, label, tip, |ui| ui.add(DragValue::new(value).range(1..=10_000_000).update_while_editing(false)));
    };
    widgets::section(ui, "Signal");
    count(ui, "Length", "How many entries the signal has.", &mut settings.length);
    count(ui, "Nonzeros", "How many of its entries are not zero.", &mut settings.nonzeros);
    field(ui, "Seed", "Picks the signal, the matrix, the noise and the start.", |ui| {
        ui.add(DragValue::new(&mut settings.seed).speed(0.1))
    });

    widgets::section(ui, "Measurements");
    count(ui, "Number", "How many random measurements are taken of the signal.", &mut settings.measurements);
    field(ui, "Noise", "The standard deviation of the noise on each measurement.", |ui| {
        widgets::number(ui, &mut settings.noise, 0.0..=1e3)
    });

    widgets::section(ui, "Method");
    method_menu::pick(ui, &mut settings.method, shelf);
    ui.add_space(6.0);
    widgets::folded(ui, "Advanced", |ui| {
        field(ui, "Tolerance", "Stop when every entry of the gradient is less than this share of 1 + |f|.", |ui| {
            widgets::number(ui, &mut settings.tolerance, 0.0..=1.0)
        });
        count(ui, "Iterations", "Stop after this many iterations at most.", &mut settings.max_iterations);
        method_menu::constants(ui, &mut settings.method);
        let reset = ui.add_enabled(*settings != Sensing::default(), Button::new("Reset the experiment"));
        if reset.on_hover_text("Go back to the published sizes and method.").clicked() {
            *settings = Sensing::default();
        }
    });
}
