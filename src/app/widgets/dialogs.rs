//! Dialogs over the whole window.

use egui::{Context, Frame, Id, Modal, Ui};

use super::buttons::primary;
use super::layout::at_right;

/// A dialog over the whole window. Gives `None` if Escape or a click beside it closed it.
pub fn dialog<R>(ctx: &Context, title: &str, width: f32, add: impl FnOnce(&mut Ui) -> R) -> Option<R> {
    let frame = Frame::popup(&ctx.global_style()).corner_radius(12).inner_margin(20);
    let shown = Modal::new(Id::unique(("dialog", title))).frame(frame).show(ctx, |ui| {
        ui.set_width(width);
        ui.heading(title);
        ui.add_space(6.0);
        add(ui)
    });
    (!shown.should_close()).then_some(shown.inner)
}

/// The last row of a dialog. Gives `Some(true)` for `action` and `Some(false)` for Cancel.
pub fn dialog_buttons(ui: &mut Ui, action: &str) -> Option<bool> {
    ui.add_space(8.0);
    let buttons = |ui: &mut Ui| {
        let (accepted, cancelled) = (primary(ui, action, None).clicked(), ui.button("Cancel").clicked());
        (accepted || cancelled).then_some(accepted)
    };
    ui.horizontal(|ui| at_right(ui, buttons)).inner
}

/// Asks before something that cannot be undone. Gives the answer once there is one.
pub fn confirm(ctx: &Context, title: &str, text: &str, action: &str) -> Option<bool> {
    let question = |ui: &mut Ui| {
        ui.label(text);
        dialog_buttons(ui, action)
    };
    dialog(ctx, title, 400.0, question).unwrap_or(Some(false))
}
