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

/// What the user wants done with work that is about to be lost.
#[derive(Clone, Copy, PartialEq)]
pub enum Unsaved {
    Save,
    Lose,
    /// Do not go on.
    Keep,
}

/// Asks before an `action` loses work, and offers to save that first if it `can_be_saved`.
pub fn confirm_losing(ctx: &Context, title: &str, text: &str, action: &str, can_be_saved: bool) -> Option<Unsaved> {
    if !can_be_saved {
        return confirm(ctx, title, text, action).map(|agreed| if agreed { Unsaved::Lose } else { Unsaved::Keep });
    }
    let buttons = |ui: &mut Ui| {
        let buttons = [primary(ui, "Save first", None), ui.button(action), ui.button("Cancel")];
        let mut answers = buttons.into_iter().zip([Unsaved::Save, Unsaved::Lose, Unsaved::Keep]);
        answers.find_map(|(button, answer)| button.clicked().then_some(answer))
    };
    let question = |ui: &mut Ui| {
        ui.label(text);
        ui.add_space(8.0);
        ui.horizontal(|ui| at_right(ui, buttons)).inner
    };
    dialog(ctx, title, 400.0, question).unwrap_or(Some(Unsaved::Keep))
}

/// Asks before something that cannot be undone. Gives the answer once there is one.
pub fn confirm(ctx: &Context, title: &str, text: &str, action: &str) -> Option<bool> {
    let question = |ui: &mut Ui| {
        ui.label(text);
        dialog_buttons(ui, action)
    };
    dialog(ctx, title, 400.0, question).unwrap_or(Some(false))
}
