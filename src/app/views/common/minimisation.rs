//! The controls that say how G is filled in. The Restore and Folder views share them.

use egui::{Button, DragValue, Slider, Ui};

use crate::app::services::settings::{Recipe, Settings};
use crate::app::services::shared::Shared;
use crate::app::widgets::method_menu::{self, Shelf};
use crate::app::widgets::{self, Choice, field};
use crate::{Options, Preset};

const PRESETS: [Choice<'_, Preset>; 4] = [
    (Preset::Paper, "Paper", "The published two-phase model, for comparing methods."),
    (Preset::Fast, "Fast", "Smooth and quick, with true black and white kept."),
    (Preset::Balanced, "Balanced", "Brings back most texture in little time."),
    (Preset::Best, "Best", "The finest detail, and the longest wait."),
];

/// The preset and the method, and in their fold the grain, the limits and the method's constants.
pub fn show(ui: &mut Ui, shared: &mut Shared) {
    let Settings { recipe, unfolded, own_methods, .. } = &mut shared.settings;
    let has_limits = recipe.alpha.or(recipe.tolerance).is_some() || recipe.max_iterations.is_some();
    let is_changed = has_limits || recipe.grain.is_some() || recipe.method != recipe.method.untuned();
    let is_unfolded = widgets::folding_section(ui, "Minimisation", &mut unfolded.minimisation, is_changed);
    widgets::segmented(ui, ui.available_width(), &mut recipe.preset, &PRESETS);
    field(ui, "Method", "The optimisation method that fills in G.", |ui| {
        method_menu::pick(ui, &mut recipe.method, &mut Shelf { own: own_methods, wish: &mut shared.method_wish });
    });
    if is_unfolded {
        grain(ui, recipe);
        limits(ui, recipe);
        method_menu::constants(ui, &mut recipe.method);
        let reset = ui.add_enabled(*recipe != Recipe::default(), Button::new("Reset all settings"));
        if reset.on_hover_text("Go back to the default restoration and detection.").clicked() {
            *recipe = Recipe::default();
        }
    }
}

fn grain(ui: &mut Ui, recipe: &mut Recipe) {
    let able = recipe.preset.removes_grain();
    let tip =
        if able { "Remove grain too. Every sample may then change." } else { "Only Balanced and Best remove grain." };
    field(ui, "Grain", tip, |ui| {
        if !able {
            ui.disable();
        }
        let mut removes = recipe.grain.is_some() && able;
        if ui.checkbox(&mut removes, "Remove grain").changed() {
            recipe.grain = removes.then_some(1.0);
        }
    });
    if let Some(strength) = recipe.grain.as_mut().filter(|_| able) {
        field(ui, "Strength", "A factor on the grain that was measured: below 1 keeps some of it.", |ui| {
            widgets::slider(ui, Slider::new(strength, Options::GRAIN_STRENGTHS).logarithmic(true).max_decimals(2))
        });
    }
}

fn limits(ui: &mut Ui, recipe: &mut Recipe) {
    let preset = recipe.preset;
    field(ui, "α", "Rounds the corner of the edge-preserving term: the larger, the smoother the fill.", |ui| {
        or_preset(&mut recipe.alpha, preset.alpha(), |alpha| widgets::number(ui, alpha, 1e-6..=1e9));
    });
    field(ui, "Tolerance", "Stop when H has fallen by less than this share of itself in ten iterations.", |ui| {
        or_preset(&mut recipe.tolerance, preset.tolerance(), |tolerance| widgets::number(ui, tolerance, 0.0..=1.0));
    });
    field(ui, "Iteration limit", "The most iterations for one channel or tile.", |ui| {
        or_preset(&mut recipe.max_iterations, preset.max_iterations(), |limit| {
            ui.add(DragValue::new(limit).range(0..=10_000_000).update_while_editing(false))
        });
    });
}

/// Edits a setting that follows the preset for as long as it has the preset's value.
fn or_preset<T: Copy + PartialEq>(setting: &mut Option<T>, own: T, edit: impl FnOnce(&mut T) -> egui::Response) {
    let mut value = setting.unwrap_or(own);
    if edit(&mut value).changed() {
        *setting = (value != own).then_some(value);
    }
}
