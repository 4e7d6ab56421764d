//! Controls that hold a value.

use std::ops::RangeInclusive;
use std::path::Path;

use egui::{
    Align2, Button, Color32, ComboBox, DragValue, Popup, Rect, Response, RichText, Role, Sense, Slider, Stroke,
    StrokeKind, TextStyle, Ui, WidgetInfo, vec2,
};

use super::layout::at_right;
use super::text::file_name;
use super::theme::{CONTROL_HEIGHT, RADIUS, palette};

const LABEL_WIDTH: f32 = 92.0;

/// One of the values that a control offers: the value, its name and a one-sentence tooltip.
pub type Choice<'a, T> = (T, &'a str, &'a str);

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

/// What the user wants of a [`file_field`].
pub enum FileRequest {
    Choose,
    Remove,
}

/// A row that names an optional file, and lets the user choose or remove it.
pub fn file_field(ui: &mut Ui, label: &str, tip: &str, path: Option<&Path>) -> Option<FileRequest> {
    let buttons = |ui: &mut Ui| {
        let remove = |ui: &mut Ui| ui.button("×").accessible_name(format!("Remove the {}", label.to_lowercase()));
        if path.is_some() && remove(ui).on_hover_text("Do without this file.").clicked() {
            return Some(FileRequest::Remove);
        }
        path_button(ui, label, path.map(file_name)).clicked().then_some(FileRequest::Choose)
    };
    field(ui, label, tip, |ui| at_right(ui, buttons))
}
