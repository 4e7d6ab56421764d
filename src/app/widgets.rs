//! The panels and controls that all views are made of.

use std::ops::RangeInclusive;

use egui::{
    Align, Align2, Button, CentralPanel, CollapsingHeader, Color32, ComboBox, Context, DragValue, Frame, Id, Label,
    Layout, Margin, Modal, Panel, Popup, ProgressBar, Rect, Response, RichText, Role, ScrollArea, Sense, Slider,
    Stroke, StrokeKind, TextStyle, Ui, WidgetInfo, vec2,
};

use super::theme::{CONTROL_HEIGHT, RADIUS, bold, palette};

const SIDEBAR_WIDTH: f32 = 308.0;
const LABEL_WIDTH: f32 = 92.0;

/// One of the values that a control offers: the value, its name and a one-sentence tooltip.
pub type Choice<'a, T> = (T, &'a str, &'a str);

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

/// A group of controls that is folded away at first.
pub fn folded(ui: &mut Ui, title: &str, add: impl FnOnce(&mut Ui)) -> Response {
    CollapsingHeader::new(RichText::new(title).font(bold(13.0))).show_unindented(ui, add).header_response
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

/// A labelled row. The label names the controls for screen readers, and `tip` shows over all of it.
pub fn field<R>(ui: &mut Ui, label: &str, tip: &str, add: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        let (place, _) = ui.allocate_exact_size(vec2(LABEL_WIDTH, CONTROL_HEIGHT), Sense::hover());
        let font = TextStyle::Body.resolve(ui.style());
        ui.painter().text(place.left_center(), Align2::LEFT_CENTER, label, font, palette(ui).faint_text);
        ui.name_inputs(label, add)
    });
    let over_row = ui.interact(row.response.rect, row.response.id.with("tip"), Sense::hover());
    if !tip.is_empty() && !Popup::is_any_open(ui.ctx()) {
        over_row.on_hover_text(tip);
    }
    row.inner
}

/// A slider that fills the row, with a box to type its value in.
pub fn slider(ui: &mut Ui, slider: Slider<'_>) -> Response {
    ui.spacing_mut().interact_size = vec2(58.0, 22.0);
    ui.spacing_mut().button_padding = vec2(4.0, 2.0);
    ui.spacing_mut().slider_width = ui.available_width() - 58.0 - ui.spacing().item_spacing.x;
    ui.visuals_mut().selection.bg_fill = palette(ui).accent;
    ui.visuals_mut().selection.stroke.color = Color32::WHITE;
    ui.add(slider.update_while_editing(false))
}

/// A slider for a share from 0 to 1, shown as a percentage.
pub fn percent_slider(ui: &mut Ui, share: &mut f64) -> Response {
    let percent = Slider::from_get_set(0.0..=100.0, |typed| {
        *share = typed.map_or(*share, |percent| percent / 100.0);
        *share * 100.0
    });
    let tidy = |percent: f64, _| format!("{}", (percent * 1e3).round() / 1e3);
    let typed = |text: &str| text.trim_end_matches(['%', ' ']).trim().parse().ok().filter(|p: &f64| p.is_finite());
    slider(
        ui,
        percent
            .custom_parser(typed)
            .clamping(egui::SliderClamping::Edits)
            .max_decimals(3)
            .custom_formatter(tidy)
            .suffix("%"),
    )
}

/// A box for a real number of any magnitude, which drags in proportion to its value.
pub fn number(ui: &mut Ui, value: &mut f64, range: RangeInclusive<f64>) -> Response {
    let speed = if *value == 0.0 { 1e-3 } else { value.abs() / 100.0 };
    let shown = |value: f64, _| {
        let value: f64 = format!("{value:.5e}").parse().unwrap_or(value);
        if value == 0.0 || (1e-3..1e7).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
    };
    let typed = |text: &str| text.trim().replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite());
    let drag = DragValue::new(value).range(range).clamp_existing_to_range(false).speed(speed);
    ui.add(drag.custom_formatter(shown).custom_parser(typed).update_while_editing(false))
}

/// A drop-down list that fills the row.
pub fn dropdown<T: Copy + PartialEq>(ui: &mut Ui, value: &mut T, choices: &[Choice<'_, T>]) {
    let current = choices.iter().find(|choice| choice.0 == *value).map_or("", |choice| choice.1);
    let list = ComboBox::from_id_salt(choices.first().map(|choice| choice.1));
    let arrow = |ui: &Ui, place: Rect, visuals: &egui::style::WidgetVisuals, _| {
        let font = TextStyle::Button.resolve(ui.style());
        ui.painter().text(place.right_center(), Align2::RIGHT_CENTER, "▾", font, visuals.text_color());
    };
    list.selected_text(current).icon(arrow).width(ui.available_width()).truncate().show_ui(ui, |ui| {
        for &(choice, name, tip) in choices {
            ui.selectable_value(value, choice, name).on_hover_text(tip);
        }
    });
}

/// A button that fills the row and shows the `name` of the chosen file or folder.
pub fn path_button(ui: &mut Ui, label: &str, name: Option<String>) -> Response {
    let text = name.map_or(RichText::new("Choose…").weak(), RichText::new);
    let button = Button::new(text)
        .right_text(egui::Atom::default())
        .truncate()
        .min_size(vec2(ui.available_width(), CONTROL_HEIGHT));
    ui.add(button).accessible_name(label)
}

/// A row of choices, all in view, `width` wide. Gives whether the value changed.
pub fn segmented<T: Copy + PartialEq>(ui: &mut Ui, width: f32, value: &mut T, choices: &[Choice<'_, T>]) -> bool {
    let (track, whole) = ui.allocate_exact_size(vec2(width, CONTROL_HEIGHT + 2.0), Sense::hover());
    let (palette, before) = (palette(ui), *value);
    ui.painter().rect_filled(track, RADIUS + 1, palette.well);

    let font = TextStyle::Button.resolve(ui.style());
    let layout = |name: &str| ui.painter().layout_no_wrap(name.into(), font.clone(), Color32::PLACEHOLDER);
    let names: Vec<_> = choices.iter().map(|choice| layout(choice.1)).collect();
    let inside = track.shrink(2.0);
    let padding = (inside.width() - names.iter().map(|name| name.size().x).sum::<f32>()) / choices.len() as f32;
    let mut left = inside.left();
    for (&(choice, name, tip), galley) in choices.iter().zip(names) {
        let place = Rect::from_x_y_ranges(left..=left + galley.size().x + padding, inside.y_range());
        left = place.right();
        let response = ui.interact(place, whole.id.with(name), Sense::click()).on_hover_text(tip);
        if response.clicked() {
            *value = choice;
            ui.ctx().request_repaint();
        }
        let chosen = before == choice;
        response.widget_info(|| WidgetInfo::selected(Role::RadioButton, ui.is_enabled(), chosen, name));
        let fill = if chosen { palette.raised } else { Color32::TRANSPARENT };
        let outline = if response.has_focus() { Stroke::new(1.0, palette.accent) } else { Stroke::NONE };
        ui.painter().rect(place, RADIUS - 1, fill, outline, StrokeKind::Inside);
        let colour = if chosen || response.hovered() { palette.text } else { palette.faint_text };
        ui.painter().galley(place.center() - galley.size() / 2.0, galley, colour);
    }
    *value != before
}

/// The button that does a view's or a dialog's main job.
pub fn primary(ui: &Ui, text: &str) -> Button<'static> {
    Button::new(RichText::new(text).font(bold(13.0)).color(Color32::WHITE)).fill(palette(ui).accent)
}

/// A [`primary`] button as wide as the sidebar.
pub fn main_action(ui: &mut Ui, enabled: bool, text: &str) -> Response {
    ui.add_enabled_ui(enabled, |ui| ui.add_sized([ui.available_width(), 32.0], primary(ui, text))).inner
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
        let (accepted, cancelled) = (ui.add(primary(ui, action)).clicked(), ui.button("Cancel").clicked());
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
