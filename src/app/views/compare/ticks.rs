//! The check boxes for methods and presets, each with the colour that it will have.

use clap::ValueEnum;
use egui::text::LayoutJob;
use egui::{Button, Popup, PopupCloseBehavior, RectAlign, Response, RichText, Ui, vec2};

use crate::Preset;
use crate::app::services::settings::Lineup;
use crate::app::widgets::chart::colour;
use crate::app::widgets::method_menu::Shelf;
use crate::app::widgets::theme::CONTROL_HEIGHT;
use crate::app::widgets::{self, method_menu};
use crate::optimize::Method;
use crate::study::compare::preset_name;
use crate::study::export::{PUBLISHED_METHODS, Pen};

/// More ticked methods than this are seen only in the menu.
const MOST_LISTED: usize = 8;
const MENU_COLUMNS: usize = 4;
const MENU_ROWS: usize = 12;

pub fn methods(ui: &mut Ui, lineup: &mut Lineup, shelf: &mut Shelf<'_>) {
    widgets::section(ui, "Methods");
    let count = format!("{} of {}  ▾", lineup.methods.len(), shelf.own.len() + Method::all().len());
    let button = Button::new("All methods").right_text(count).min_size(vec2(ui.available_width(), CONTROL_HEIGHT));
    let button = ui.add(button).accessible_name("All methods");
    let popup = Popup::from_toggle_button_response(&button).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    popup
        .align(RectAlign::BOTTOM_END)
        .gap(4.0)
        .show(|ui| egui::Frame::new().inner_margin(8).show(ui, |ui| menu(ui, lineup, shelf)));
    // Below the button, so that a new row moves neither it nor its menu.
    let is_ticked = |method: &Method| lineup.methods.iter().any(|ticked| ticked.id() == method.id());
    let others = Method::all().filter(|method| is_ticked(method) && !PUBLISHED_METHODS.contains(&method.id()));
    let listed: Vec<_> = Lineup::default()
        .methods
        .into_iter()
        .chain(shelf.own.iter().rev().cloned())
        .chain(others)
        .take(MOST_LISTED)
        .collect();
    in_pairs(ui, &listed, |ui, method| tick_method(ui, &mut lineup.methods, method));
    ui.checkbox(&mut lineup.baselines, "Median baselines")
        .on_hover_text("Also run the plain median and the adaptive median.");
}

/// Every method, family by family.
fn menu(ui: &mut Ui, lineup: &mut Lineup, shelf: &mut Shelf<'_>) {
    let all: Vec<_> = Method::all().chain(shelf.own.iter().cloned()).collect();
    let mut families = all.chunk_by(|one, next| one.family() == next.family()).peekable();
    ui.set_width(184.0 * MENU_COLUMNS as f32);
    ui.columns(MENU_COLUMNS, |columns| {
        for (index, ui) in columns.iter_mut().enumerate() {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.spacing_mut().interact_size.y = 23.0;
            let mut rows = 0;
            let is_last = index + 1 == MENU_COLUMNS;
            while let Some(family) = families.next_if(|family| rows == 0 || is_last || rows + family.len() < MENU_ROWS)
            {
                method_menu::family_heading(ui, &family[0]);
                family.iter().for_each(|method| tick_method(ui, &mut lineup.methods, method));
                ui.add_space(10.0);
                rows += family.len() + 1;
            }
        }
    });
    ui.horizontal(|ui| {
        for (name, methods) in
            [("Tick all", all), ("Tick none", Vec::new()), ("The published four", Lineup::default().methods)]
        {
            if ui.button(name).clicked() {
                lineup.methods = methods;
            }
        }
        widgets::at_right(ui, |ui| shelf.new_button(ui, 0.0));
    });
}

fn tick_method(ui: &mut Ui, ticked: &mut Vec<Method>, method: &Method) {
    let mut is_ticked = ticked.iter().any(|other| other.id() == method.id());
    let response = tick(ui, &mut is_ticked, method.name(), Some(Pen::of_method(method.id())));
    if response.on_hover_ui(|ui| method_menu::describe(ui, method)).changed() {
        ticked.retain(|other| other.id() != method.id());
        ticked.extend(is_ticked.then(|| method.clone()));
    }
}

pub fn presets(ui: &mut Ui, lineup: &mut Lineup) {
    widgets::section(ui, "Presets");
    let heading = ui.cursor().with_min_y(ui.cursor().top() - 25.0).with_max_y(ui.cursor().top() - 3.0);
    let shortcut = widgets::at_right(&mut ui.new_child(egui::UiBuilder::new().max_rect(heading)), |ui| {
        let button =
            Button::new(RichText::new("All, with one method").small().weak()).small().frame_when_inactive(false);
        ui.add(button).on_hover_text("Tick every preset and only the first method, to see what the presets differ in.")
    });
    if shortcut.clicked() {
        lineup.presets = Preset::value_variants().to_vec();
        lineup.methods.resize_with(1, Method::default);
    }
    let has_own_pens = lineup.methods.len() == 1 && lineup.presets.len() > 1;
    in_pairs(ui, Preset::value_variants(), |ui, &preset| {
        let tip =
            preset.to_possible_value().and_then(|value| Some(format!("{}.", value.get_help()?))).unwrap_or_default();
        let name = &preset_name(preset);
        let mut is_ticked = lineup.presets.contains(&preset);
        if tick(ui, &mut is_ticked, name, has_own_pens.then(|| Pen::of_preset(preset))).on_hover_text(tip).changed() {
            let stays = |other: &_| if *other == preset { is_ticked } else { lineup.presets.contains(other) };
            lineup.presets = Preset::value_variants().iter().copied().filter(stays).collect();
        }
    });
}

/// A check box with a dot in the colour of `pen`.
fn tick(ui: &mut Ui, is_ticked: &mut bool, name: &str, pen: Option<Pen>) -> Response {
    let mut text = LayoutJob::default();
    let dot = pen.map(|pen| RichText::new("● ").color(colour(pen)));
    for part in dot.into_iter().chain([RichText::new(name)]) {
        part.append_to(&mut text, ui.style(), egui::FontSelection::Default, egui::Align::Center);
    }
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Truncate);
    ui.checkbox(is_ticked, text).accessible_name(name)
}

/// Lays `items` out two to a row.
fn in_pairs<T>(ui: &mut Ui, items: &[T], mut add: impl FnMut(&mut Ui, &T)) {
    ui.columns(2, |columns| {
        for (index, item) in items.iter().enumerate() {
            let ui = &mut columns[index % 2];
            ui.spacing_mut().item_spacing.y = 0.0;
            add(ui, item);
        }
    });
}
