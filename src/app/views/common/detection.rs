//! The controls that say how G, the set of spoilt samples, is found. The Restore and Folder views share them.

use egui::{DragValue, Slider, Ui};

use super::fault_ticks;
use super::mask_picker::MaskPicker;
use crate::app::services::settings::Recipe;
use crate::app::services::shared::Shared;
use crate::app::widgets::{self, Choice, field};
use crate::{Detector, FaultCount, Mosaic, Options, Polarity, Preset};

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
    (Detector::Extremes, "Black-and-white", "Black and white samples, less those that belong to the picture."),
    (Detector::Outlier, "Outlier", "Samples of any value that their surroundings do not explain."),
    (Detector::TwoLevel, "Two-level scan", "Specks on a page that has only two levels."),
    (Detector::Amf, "Adaptive median", "The published adaptive median filter."),
];

/// The name that the Detector control knows `detector` by.
pub fn detector_name(detector: Detector) -> &'static str {
    let only_reported = match detector {
        Detector::Lines => "Bad lines",
        Detector::Specks => "Specks",
        Detector::Dust => "Dust",
        Detector::Infrared => "Infrared",
        Detector::Series => "Series",
        _ => "Mask file",
    };
    DETECTORS.iter().find(|choice| choice.0 == detector).map_or(only_reported, |choice| choice.1)
}

/// The detector, and in its fold the rest beside what was `found`. Gives whether the user is setting the sensitivity.
pub fn show(ui: &mut Ui, shared: &mut Shared, mask_picker: &mut MaskPicker, found: &[FaultCount]) -> bool {
    let (recipe, detects) = (&mut shared.settings.recipe, shared.mask.is_none());
    let folded_part = Recipe { detector: Detector::Auto, ..recipe.for_mapping() };
    let is_changed = !detects || folded_part != Recipe::default();
    let is_unfolded = widgets::folding_section(ui, "Detection", &mut shared.settings.unfolded.detection, is_changed);
    ui.add_enabled_ui(detects, |ui| detector(ui, recipe, detects));
    if !is_unfolded {
        return false;
    }
    let is_median = recipe.uses_adaptive_median();
    let by_kind = detects && !is_median && recipe.detector == Detector::Auto;
    ui.add_enabled_ui(by_kind, |ui| fault_ticks::show(ui, &mut recipe.faults, found));
    ui.add_enabled_ui(detects && !is_median, |ui| size(ui, &mut recipe.size));
    let tip = if is_median {
        "The adaptive median has no sensitivity; choose another detector or preset."
    } else {
        "How doubtful a sample may be and still be taken for noise."
    };
    let on_slider = field(ui, "Sensitivity", tip, |ui| {
        if is_median || !detects {
            ui.disable();
        }
        let slider = widgets::percent_slider(ui, &mut recipe.sensitivity);
        slider.dragged() || slider.changed()
    });
    ui.add_enabled_ui(detects, |ui| {
        field(ui, "Remove", "", |ui| widgets::segmented(ui, ui.available_width(), &mut recipe.polarity, &POLARITIES));
    });
    field(ui, "Largest window", "The side of the largest window that the adaptive median tries.", |ui| {
        ui.add(DragValue::new(&mut recipe.largest_window).range(3..=255).update_while_editing(false));
        recipe.largest_window |= 1;
    });
    field(ui, "Mosaic", "Whether a grey image is a colour sensor's raw data, whose colours must not mix.", |ui| {
        widgets::segmented(ui, ui.available_width(), &mut recipe.mosaic, &MOSAICS)
    });
    no_data(ui, &mut recipe.nodata);
    mask_picker.field(ui, shared);
    on_slider
}

/// The list names the detector that runs, which under Paper is the adaptive median unless another is chosen.
fn detector(ui: &mut Ui, recipe: &mut Recipe, detects: bool) {
    let choices = match recipe.preset {
        _ if !detects => &[(Detector::Mask, detector_name(Detector::Mask), "")],
        Preset::Paper => &DETECTORS[1..],
        _ => &DETECTORS[..],
    };
    let running = match recipe.detector {
        _ if !detects => Detector::Mask,
        _ if recipe.uses_adaptive_median() => Detector::Amf,
        other => other,
    };
    let mut chosen = running;
    field(ui, "Detector", "How the spoilt samples, the set G, are found.", |ui| {
        widgets::dropdown(ui, &mut chosen, choices)
    });
    if chosen != running {
        recipe.detector = chosen;
    }
}

fn no_data(ui: &mut Ui, nodata: &mut Option<f64>) {
    let tip =
        "A sample value that marks places without data. They stay as they are, and nothing is estimated from them.";
    field(ui, "No data", tip, |ui| {
        let (mut is_marked, mut value) = (nodata.is_some(), nodata.unwrap_or(0.0));
        ui.checkbox(&mut is_marked, "Marked by").accessible_name("No data");
        // A marker must match to the last digit, so the box neither rounds it nor lets it be dragged.
        let shown = |value: f64, _| if value.abs() < 1e9 { value.to_string() } else { format!("{value:e}") };
        let typed = |text: &str| text.trim().replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite());
        let number = DragValue::new(&mut value).speed(0.0).custom_formatter(shown).custom_parser(typed);
        ui.add_enabled(is_marked, number.update_while_editing(false)).accessible_name("No-data value");
        *nodata = is_marked.then_some(value);
    });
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
