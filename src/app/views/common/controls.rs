//! The controls of a [`Recipe`], which the Restore and Folder views share.

use egui::{Button, DragValue, Slider, Ui};

use super::mask_picker::MaskPicker;
use crate::app::services::settings::Recipe;
use crate::app::services::shared::Shared;
use crate::app::views::common::fault_ticks;
use crate::app::widgets::{self, Choice, field, method_menu, theme};
use crate::{Detector, FaultCount, Mosaic, Options, Polarity, Preset};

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

const MOSAICS: [Choice<'_, Mosaic>; 3] = [
    (Mosaic::Auto, "Auto", "Tell from the file or the picture."),
    (Mosaic::None, "None", "It is an ordinary grey image."),
    (Mosaic::Bayer, "Bayer", "Its colours repeat every two rows and columns."),
];

const DETECTORS: [Choice<'_, Detector>; 5] = [
    (Detector::Auto, "Automatic", "Look for every kind of fault."),
    (Detector::Extremes, "Black and white", "Black and white samples, less those that belong to the picture."),
    (Detector::Outlier, "Outliers", "Samples of any value that their surroundings do not explain."),
    (Detector::TwoLevel, "Two-level scan", "Specks on a page that has only two levels."),
    (Detector::Amf, "Adaptive median", "The published adaptive median filter."),
];

/// The name that the Detector control knows `detector` by.
pub fn detector_name(detector: Detector) -> &'static str {
    DETECTORS.iter().find(|choice| choice.0 == detector).map_or("Mask file", |choice| choice.1)
}

/// The preset, the method and the grain.
pub fn restoration(ui: &mut Ui, recipe: &mut Recipe) {
    widgets::section(ui, "Restoration");
    widgets::segmented(ui, ui.available_width(), &mut recipe.preset, &PRESETS);
    field(ui, "Method", "The optimisation method that fills in the spots.", |ui| {
        method_menu::pick(ui, &mut recipe.method);
    });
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

/// How G is found, beside what was `found`. Gives whether the user is setting the sensitivity.
pub fn detection(ui: &mut Ui, shared: &mut Shared, mask_picker: &mut MaskPicker, found: &[FaultCount]) -> bool {
    widgets::section(ui, "Detection");
    let recipe = &mut shared.settings.recipe;
    let detects = shared.mask.is_none();
    let published =
        recipe.detector == Detector::Amf || (recipe.detector, recipe.preset) == (Detector::Auto, Preset::Paper);
    let by_kind = detects && !published && recipe.detector == Detector::Auto;
    ui.add_enabled_ui(by_kind, |ui| fault_ticks::show(ui, &mut recipe.faults, found));
    ui.add_enabled_ui(detects && !published, |ui| size(ui, &mut recipe.size));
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

fn size(ui: &mut Ui, size: &mut Option<usize>) {
    field(ui, "Size", "The widest spot, speck or grain of dust. At 0 it is told from the picture.", |ui| {
        let mut pixels = size.unwrap_or(0);
        let shown = |pixels: f64, _| if pixels == 0.0 { "auto".into() } else { format!("{pixels} px") };
        let typed = |text: &str| {
            if text.trim() == "auto" { Some(0.0) } else { text.trim_end_matches("px").trim().parse().ok() }
        };
        let slider = Slider::new(&mut pixels, 0..=*Options::SIZES.end()).logarithmic(true).smallest_positive(1.0);
        widgets::slider(ui, slider.custom_formatter(shown).custom_parser(typed));
        *size = (pixels > 0).then_some(pixels);
    });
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
        field(ui, "Mosaic", "Whether a grey image is a colour sensor's raw data, whose colours must not mix.", |ui| {
            widgets::segmented(ui, ui.available_width(), &mut recipe.mosaic, &MOSAICS)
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
