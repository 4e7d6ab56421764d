//! The choice of what wide holes get. The Restore and Folder views each keep their own.

use egui::Ui;

use crate::app::widgets::{self, Choice};
use crate::{Fill, Preset};

const FILLS: [Choice<'_, Fill>; 2] = [
    (Fill::Smooth, "Smooth", "Wide repairs are smooth, and no detail is invented."),
    (Fill::Texture, "Texture", "Wide repairs get detail and grain from nearby: for looking at, not for measuring."),
];

pub fn field(ui: &mut Ui, fill: &mut Fill, preset: Preset) {
    let (mut smooth, is_offered) = (Fill::Smooth, preset.adds_texture());
    let (fill, tip) = if is_offered { (fill, "") } else { (&mut smooth, "The Paper preset has no texture.") };
    widgets::field(ui, "Fill", tip, |ui| {
        ui.add_enabled_ui(is_offered, |ui| widgets::segmented(ui, ui.available_width(), fill, &FILLS))
    });
}
