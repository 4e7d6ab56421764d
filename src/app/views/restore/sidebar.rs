//! The groups of controls that only the Restore view has.

use egui::{Button, DragValue, Label, RichText, Slider, Ui};

use super::album::Album;
use super::brush::Brush;
use super::opened::Opened;
use super::pipeline::Pipeline;
use crate::app::services::settings::Recipe;
use crate::app::services::strokes::Ink;
use crate::app::views::common::detection::detector_name;
use crate::app::views::view::{Command, Way};
use crate::app::widgets::theme::{bold, palette};
use crate::app::widgets::{self, Choice, FileRequest, field, file_field, step_button, thousands};
use crate::{Detector, Noise, NoiseKind, Polarity, Preset};

const INKS: [Choice<'_, Option<Ink>>; 3] = [
    (None, "Off", "Dragging pans the picture."),
    (Some(Ink::Include), "Add", "Paint over spots that were missed, to mend them (B)."),
    (Some(Ink::Protect), "Protect", "Paint over detail that must stay as it is (P)."),
];

const NOISE_KINDS: [Choice<'_, NoiseKind>; 4] = [
    (NoiseKind::SaltPepper, "Salt and pepper", "Black or white, each as often."),
    (NoiseKind::Salt, "Salt only", "White."),
    (NoiseKind::Pepper, "Pepper only", "Black."),
    (NoiseKind::Random, "Random values", "Any value between black and white."),
];

/// What is open, and the ways to open something else.
pub fn heading(ui: &mut Ui, opened: &mut Opened, album: &Album) -> Option<Command> {
    ui.add_space(10.0);
    let name = ui.add(Label::new(RichText::new(&opened.name).font(bold(15.0))).truncate());
    if let Some(path) = &opened.path {
        name.on_hover_text(path.to_string_lossy());
    }
    ui.add_space(-4.0);
    widgets::hint(ui, opened.page().image.description() + if opened.path.is_none() { ", built-in sample" } else { "" });
    let command = ui.horizontal(|ui| open_buttons(ui).or(album.buttons(ui))).inner;
    if opened.pages.len() == 1 {
        return command;
    }
    let (count, mut number) = (opened.pages.len(), opened.current + 1);
    let turned = field(ui, "Page", "The page on screen; saving restores them all.", |ui| {
        let turn = |ui: &mut Ui, sign, name, way| {
            step_button(ui, sign, name, opened.neighbour(way).is_some()).then_some(Command::TurnPage(way))
        };
        let back = turn(ui, "◂", "Previous page", Way::Back);
        let forth = turn(ui, "▸", "Next page", Way::Forth);
        ui.label(format!("{number} of {count}"));
        back.or(forth)
    });
    ui.horizontal(|ui| ui.name_inputs("Page number", |ui| widgets::slider(ui, Slider::new(&mut number, 1..=count))));
    opened.current = number - 1;
    command.or(turned)
}

pub fn open_buttons(ui: &mut Ui) -> Option<Command> {
    let file = ui.button("Open…").on_hover_text("Open an image of your own, or drop one on the window.");
    let sample = ui.button("Samples…").on_hover_text("Open one of the built-in photographs.");
    file.clicked().then_some(Command::Browse).or(sample.clicked().then_some(Command::Gallery))
}

pub fn retouching(ui: &mut Ui, brush: &mut Brush, opened: &mut Opened, is_unfolded: &mut bool) -> Option<Command> {
    if !widgets::folding_section(ui, "Retouching", is_unfolded, brush.ink.is_some() || opened.drawing.can_undo()) {
        return None;
    }
    field(ui, "Brush", "", |ui| widgets::segmented(ui, ui.available_width(), &mut brush.ink, &INKS));
    if brush.ink.is_some() {
        field(ui, "Brush size", "The width of the brush, in pixels of the image ([ and ]).", |ui| {
            widgets::slider(
                ui,
                Slider::new(&mut brush.diameter, Brush::DIAMETERS).logarithmic(true).integer().suffix(" px"),
            )
        });
    }
    if opened.pages.len() > 1 {
        field(ui, "", "New strokes and kept spots hold for all pages, as a sensor's faults do.", |ui| {
            ui.checkbox(&mut brush.on_every_page, "On every page")
        });
    }
    let drawing = &mut opened.drawing;
    if brush.ink.is_none() && !drawing.can_undo() && !drawing.can_redo() {
        return None;
    }
    field(ui, "", "", |ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        let mut button = |enabled, name, tip| ui.add_enabled(enabled, Button::new(name)).on_hover_text(tip).clicked();
        let undo = button(drawing.can_undo(), "Undo", "Take back the last stroke or verdict.");
        let redo = button(drawing.can_redo(), "Redo", "Bring back what was taken back.");
        if button(drawing.can_undo(), "Clear", "Take back every stroke, on all pages.") {
            drawing.clear();
        }
        undo.then_some(Command::Undo).or(redo.then_some(Command::Redo))
    })
}

/// The two ways to get scores: add noise to a clean image, or load the clean version of a spoilt one.
pub fn noise(ui: &mut Ui, opened: &mut Opened, is_unfolded: &mut bool) -> Option<FileRequest> {
    let is_plain = opened.noise == Noise::new(opened.noise.density, opened.noise.seed);
    let is_changed = if opened.adds_noise { !is_plain } else { opened.reference.is_some() };
    let is_unfolded = widgets::folding_section(ui, "Noise", is_unfolded, is_changed);
    ui.checkbox(&mut opened.adds_noise, "Add test noise")
        .on_hover_text("Take the image for clean, spoil it, and score the result against it.");
    if !opened.adds_noise {
        let tip = "A clean version of this image, to score the result against.";
        let reference = opened.reference.as_ref().map(|reference| reference.path.as_path());
        return is_unfolded.then(|| file_field(ui, "Reference", tip, reference))?;
    }
    let noise = &mut opened.noise;
    field(ui, "Density", "The share of the samples that are hit.", |ui| {
        widgets::percent_slider(ui, &mut noise.density)
    });
    if !is_unfolded {
        return None;
    }
    field(ui, "Kind", "The values that the impulses take.", |ui| widgets::dropdown(ui, &mut noise.kind, &NOISE_KINDS));
    field(ui, "Added grain", "The standard deviation of grain under the impulses, in sample values.", |ui| {
        ui.add(DragValue::new(&mut noise.grain).range(0.0..=1e9).speed(0.2).update_while_editing(false))
    });
    field(ui, "Seed", "The same seed always hits the same samples.", |ui| {
        ui.add(DragValue::new(&mut noise.seed).range(0..=u32::MAX).speed(0.1).update_while_editing(false));
        widgets::at_right(ui, |ui| {
            ui.checkbox(&mut noise.whole_pixel, "Whole pixels").on_hover_text("Hit all channels of a pixel together.")
        });
    });
    None
}

/// The progress of the run, or else what it found.
pub fn outcome(ui: &mut Ui, pipeline: &Pipeline, recipe: &Recipe) -> Option<Command> {
    match (pipeline.progress(), &pipeline.outputs.report) {
        (Some((doing, fraction)), _) => widgets::progress(ui, doing, fraction).then_some(Command::Cancel),
        (None, Some(report)) => {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.label(format!("Found {}", report.found()));
            if let Some(grain) = report.grain_removed() {
                widgets::hint(ui, format!("Also {grain}."));
            }
            if let Some(used) = report.infrared_use() {
                widgets::hint(ui, as_sentence(used.into()));
            }
            let (detector, count) = (detector_name(report.detector).to_lowercase(), thousands(report.candidates));
            let what = if report.preset == Preset::Paper { "in G" } else { "samples mended" };
            widgets::hint(ui, format!("{count} {what}  ·  detector: {detector}"));
            let spared = match recipe.polarity {
                _ if report.detector == Detector::Mask => None,
                Polarity::Both => None,
                Polarity::Salt => Some("Dark faults are left on purpose: Remove is on Salt."),
                Polarity::Pepper => Some("Bright faults are left on purpose: Remove is on Pepper."),
            };
            let left = report.left(recipe.faults).map(as_sentence);
            for text in left.as_deref().into_iter().chain(spared) {
                ui.add(Label::new(RichText::new(text).small().color(palette(ui).warning)).wrap());
            }
            None
        }
        (None, None) => {
            let row = |ui: &mut Ui| {
                ui.weak("The run did not finish.");
                widgets::at_right(ui, |ui| ui.button("Run again").clicked().then_some(Command::Run))
            };
            ui.horizontal(row).inner
        }
    }
}

fn as_sentence(phrase: String) -> String {
    let mut letters = phrase.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}
