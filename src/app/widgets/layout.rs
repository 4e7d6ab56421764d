//! Panels, headings and other things that only take up room.

use egui::{
    Align, Button, CentralPanel, CollapsingHeader, Frame, Label, Layout, Margin, Panel, Response, RichText, ScrollArea,
    Ui, vec2,
};

use super::theme::{bold, palette};

const SIDEBAR_WIDTH: f32 = 308.0;

/// The column of controls at the right. Call [`sidebar_footer`] and then [`sidebar_body`] in it.
pub fn sidebar<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(palette(ui).panel);
    Panel::right("sidebar").resizable(false).exact_size(SIDEBAR_WIDTH).frame(frame).show(ui, add).inner
}

/// The foot of the sidebar, which never scrolls: the place for the main action.
pub fn sidebar_footer<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().inner_margin(Margin::symmetric(16, 12));
    Panel::bottom("footer").resizable(false).frame(frame).show(ui, add).inner
}

/// The rest of the sidebar, which scrolls.
pub fn sidebar_body<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().inner_margin(Margin { left: 16, right: 16, top: 2, bottom: 12 });
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| frame.show(ui, add).inner).inner
}

/// A strip of one row, in a top or bottom `panel`.
pub fn bar<R>(ui: &mut Ui, panel: Panel, height: f32, add: impl FnOnce(&mut Ui) -> R) -> R {
    let frame = Frame::new().fill(palette(ui).panel).inner_margin(Margin::symmetric(12, 0));
    panel.resizable(false).exact_size(height).frame(frame).show(ui, |ui| ui.horizontal_centered(add).inner).inner
}

/// What the panels leave, as a ground for pictures. Add it last.
pub fn canvas<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    CentralPanel::no_frame().frame(Frame::new().fill(palette(ui).canvas)).show(ui, add).inner
}

/// Lays `add` out from the right end of a row.
pub fn at_right<R>(ui: &mut Ui, add: impl FnOnce(&mut Ui) -> R) -> R {
    ui.with_layout(Layout::right_to_left(Align::Center), add).inner
}

/// The heading of a group of controls.
pub fn section(ui: &mut Ui, title: &str) {
    ui.add_space(10.0);
    ui.label(RichText::new(title).font(bold(13.0)));
}

/// The heading of a group of controls, with a button that shows or hides the rarer ones. Gives whether they show.
/// While they are hidden, it says if any `is_changed` from its default.
pub fn folding_section(ui: &mut Ui, title: &str, is_unfolded: &mut bool, is_changed: bool) -> bool {
    ui.add_space(4.0);
    ui.scope(|ui| {
        ui.spacing_mut().interact_size.y = 20.0;
        ui.spacing_mut().button_padding = vec2(6.0, 2.0);
        ui.horizontal(|ui| {
            ui.label(RichText::new(title).font(bold(13.0)));
            at_right(ui, |ui| {
                let text = RichText::new(if *is_unfolded { "Less ▾" } else { "More ▸" }).small().weak();
                let button = ui.add(Button::new(text).frame_when_inactive(false));
                *is_unfolded ^= button.accessible_name(format!("More of {}", title.to_lowercase())).clicked();
                if is_changed && !*is_unfolded {
                    ui.label(RichText::new("changed").small().color(palette(ui).warning));
                }
            });
        });
    });
    *is_unfolded
}

/// A group of controls that is folded away at first.
pub fn folded(ui: &mut Ui, title: &str, add: impl FnOnce(&mut Ui)) {
    CollapsingHeader::new(RichText::new(title).font(bold(13.0))).show_unindented(ui, add);
}

/// Small, faint text that wraps.
pub fn hint(ui: &mut Ui, text: impl Into<String>) -> Response {
    ui.add(Label::new(RichText::new(text).small().weak()).wrap())
}

/// What an empty view says in its middle.
pub fn placeholder(ui: &mut Ui, title: &str, text: &str) {
    ui.vertical_centered(|ui| {
        ui.add_space((ui.available_height() / 2.0 - 60.0).max(0.0));
        ui.heading(title);
        let size = vec2(ui.available_width().min(440.0), ui.available_height());
        ui.allocate_ui(size, |ui| ui.weak(text));
    });
}
