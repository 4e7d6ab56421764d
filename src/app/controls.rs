//! The controls of a [`Recipe`], which the Restore and Folder views share.

use std::path::Path;

use egui::{Button, DragValue, Ui};

use super::chooser::{Chooser, Request};
use super::job::Job;
use super::recipe::{MaskFile, Recipe, Same};
use super::view::Shared;
use super::widgets::{self, Choice, field};
use super::{file_name, method_menu, theme};
use crate::{Detector, Image, Mask, Polarity, Preset};

const PRESETS: [Choice<'_, Preset>; 4] = [
    (Preset::Paper, "Paper", "The published two-phase model, for comparing methods."),
    (Preset::Fast, "Fast", "Smooth and quick, with true black and white kept."),
    (Preset::Balanced, "Balanced", "Brings back most texture in little time."),
    (Preset::Best, "Best", "The finest detail, and the longest wait."),
];

const POLARITIES: [Choice<'_, Polarity>; 3] = [
    (Polarity::Both, "Both", "Remove bright and dark spots."),
    (Polarity::Salt, "Salt", "Remove only bright spots, so that dark specks such as print stay."),
    (Polarity::Pepper, "Pepper", "Remove only dark spots, so that stars and highlights stay."),
];

const DETECTORS: [Choice<'_, Detector>; 5] = [
    (Detector::Auto, "Automatic", "Choose by the noise in the image."),
    (Detector::Extremes, "Black and white", "Black and white samples, less those that belong to the picture."),
    (Detector::Outlier, "Outliers", "Samples of any value that their surroundings do not explain."),
    (Detector::TwoLevel, "Two-level scan", "Specks on a page that has only two levels."),
    (Detector::Amf, "Adaptive median", "The published adaptive median filter."),
];

/// The name that the Detector control knows `detector` by.
pub fn detector_name(detector: Detector) -> &'static str {
    DETECTORS.iter().find(|choice| choice.0 == detector).map_or("Mask file", |choice| choice.1)
}

/// The preset and the method.
pub fn restoration(ui: &mut Ui, recipe: &mut Recipe) {
    widgets::section(ui, "Restoration");
    widgets::segmented(ui, ui.available_width(), &mut recipe.preset, &PRESETS);
    field(ui, "Method", "The optimisation method that fills in the spots.", |ui| {
        method_menu::pick(ui, &mut recipe.method);
    });
}

/// How G is found. Gives whether the user is setting the sensitivity.
pub fn detection(ui: &mut Ui, shared: &mut Shared, mask_picker: &mut MaskPicker) -> bool {
    widgets::section(ui, "Detection");
    let recipe = &mut shared.settings.recipe;
    let detects = shared.mask.is_none();
    let published =
        recipe.detector == Detector::Amf || (recipe.detector, recipe.preset) == (Detector::Auto, Preset::Paper);
    let tip = if published {
        "The adaptive median has no sensitivity; choose another detector or preset."
    } else {
        "How doubtful a sample may be and still be taken for noise."
    };
    let on_slider = field(ui, "Sensitivity", tip, |ui| {
        if published || !detects {
            ui.disable();
        }
        let slider = widgets::percent_slider(ui, &mut recipe.sensitivity);
        slider.dragged() || slider.changed()
    });
    ui.add_enabled_ui(detects, |ui| {
        field(ui, "Remove", "", |ui| widgets::segmented(ui, ui.available_width(), &mut recipe.polarity, &POLARITIES));
        field(ui, "Detector", "How the spoilt samples, the set G, are found.", |ui| {
            widgets::dropdown(ui, &mut recipe.detector, &DETECTORS);
        });
    });
    mask_picker.field(ui, shared);
    on_slider
}

/// The controls that are folded away.
pub fn advanced(ui: &mut Ui, recipe: &mut Recipe) {
    ui.add_space(6.0);
    let changed = *recipe != recipe.without_advanced();
    let header = widgets::folded(ui, "Advanced", |ui| {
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
        field(ui, "Largest window", "The side of the largest window that the adaptive median tries.", |ui| {
            ui.add(DragValue::new(&mut recipe.largest_window).range(3..=255).update_while_editing(false));
            recipe.largest_window |= 1;
        });
        method_menu::constants(ui, &mut recipe.method);
        let reset = ui.add_enabled(*recipe != Recipe::default(), Button::new("Reset all settings"));
        if reset.on_hover_text("Go back to the default restoration and detection.").clicked() {
            *recipe = Recipe::default();
        }
    });
    if changed {
        let font = egui::TextStyle::Small.resolve(ui.style());
        let place = egui::pos2(ui.max_rect().right(), header.rect.center().y);
        ui.painter().text(place, egui::Align2::RIGHT_CENTER, "changed", font, theme::palette(ui).warning);
    }
}

/// Edits a setting that follows the preset for as long as it has the preset's value.
fn or_preset<T: Copy + PartialEq>(setting: &mut Option<T>, own: T, edit: impl FnOnce(&mut T) -> egui::Response) {
    let mut value = setting.unwrap_or(own);
    if edit(&mut value).changed() {
        *setting = (value != own).then_some(value);
    }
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
        widgets::path_button(ui, label, path.map(file_name)).clicked().then_some(FileRequest::Choose)
    };
    field(ui, label, tip, |ui| widgets::at_right(ui, buttons))
}

/// Lets the user load a bad-pixel map into [`Shared::mask`].
#[derive(Default)]
pub struct MaskPicker {
    chooser: Chooser,
    loading: Job<MaskFile>,
}

impl MaskPicker {
    pub fn poll(&mut self, shared: &mut Shared) {
        if let Some(chosen) = self.chooser.show(shared) {
            self.loading.start(&shared.ctx, |_| {
                let mask = Same::new(Mask::from_image(&Image::open(&chosen.path)?));
                Ok(MaskFile { path: chosen.path, mask })
            });
        }
        if let Some(mask) = shared.notices.accept("open the mask", self.loading.finished()) {
            shared.mask = Some(mask);
        }
    }

    fn field(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let tip = "A bad-pixel map to use as G in place of a detector: all that is not black in it is restored.";
        match file_field(ui, "Mask file", tip, shared.mask.as_ref().map(|mask| mask.path.as_path())) {
            Some(FileRequest::Choose) => self.chooser.ask(shared, (), Request::open("Open a mask")),
            Some(FileRequest::Remove) => shared.mask = None,
            None => {}
        }
    }
}
