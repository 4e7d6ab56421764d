//! Buttons.

use egui::{
    Align, Button, Color32, Label, Layout, ProgressBar, Response, RichText, Stroke, StrokeKind, Ui, Vec2, vec2,
};

use super::theme::{RADIUS, bold, palette};

/// The button that does a view's or a dialog's main job.
pub fn primary(ui: &mut Ui, text: &str, size: Option<Vec2>) -> Response {
    let text = RichText::new(text).font(bold(13.0)).color(Color32::WHITE);
    let button = Button::new(text).fill(palette(ui).accent);
    let response = match size {
        Some(size) => ui.add_sized(size, button),
        None => ui.add(button),
    };
    if response.has_focus() {
        // The usual outline has this button's own colour.
        let ring = Stroke::new(2.0, palette(ui).text);
        ui.painter().rect_stroke(response.rect.expand(1.5), RADIUS + 1, ring, StrokeKind::Outside);
    }
    response
}

/// A [`primary`] button as wide as the sidebar.
pub fn main_action(ui: &mut Ui, enabled: bool, text: &str) -> Response {
    ui.add_enabled_ui(enabled, |ui| primary(ui, text, Some(vec2(ui.available_width(), 32.0)))).inner
}

/// A button with a `sign` on it, which screen readers and the tooltip call `name`. Gives whether it was clicked.
pub fn step_button(ui: &mut Ui, sign: &str, name: &str, enabled: bool) -> bool {
    ui.add_enabled(enabled, Button::new(sign)).accessible_name(name).on_hover_text(name).clicked()
}

/// A button that shows its frame only under the pointer.
pub fn quiet(text: &str) -> Button<'static> {
    Button::new(text.to_owned()).frame_when_inactive(false)
}

/// A caption, a progress bar and a Cancel button, in the space of a [`main_action`]. Gives whether to cancel.
pub fn progress(ui: &mut Ui, caption: &str, fraction: f32) -> bool {
    let row =
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 32.0), Layout::right_to_left(Align::Center), |ui| {
            let cancelled = ui.button("Cancel").on_hover_text("Stop this run (Esc).").clicked();
            ui.vertical(|ui| {
                ui.add(Label::new(RichText::new(caption).small().weak()).truncate());
                ui.add(ProgressBar::new(fraction).fill(palette(ui).accent).desired_height(5.0));
            });
            cancelled
        });
    row.inner
}
