//! The Restore view.

use egui::Ui;

use super::view::{Shared, View};
use super::widgets;

#[derive(Default)]
pub struct RestoreView;

impl View for RestoreView {
    fn show(&mut self, ui: &mut Ui, _shared: &mut Shared) {
        widgets::canvas(ui, |ui| widgets::placeholder(ui, "No image is open", "Drop one here."));
    }
}
