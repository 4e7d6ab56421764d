//! The groups of controls that only the Restore view has.

use egui::{Button, DragValue, Label, RichText, Slider, Ui};

use super::brush::{Brush, Drawing, Ink};
use super::opened::Opened;
use super::pipeline::Pipeline;
use crate::NoiseKind;
use crate::app::controls::{FileRequest, detector_name, file_field};
use crate::app::theme::bold;
use crate::app::view::Command;
use crate::app::widgets::{self, Choice, field};

const INKS: [Choice<'_, Option<Ink>>; 3] = [
    (None, "Off", "Dragging pans the picture."),
    (Some(Ink::Include), "Add", "Paint over spots that were missed, to add them to G."),
    (Some(Ink::Protect), "Protect", "Paint over detail that must stay as it is, to keep it out of G."),
];

const NOISE_KINDS: [Choice<'_, NoiseKind>; 4] = [
    (NoiseKind::SaltPepper, "Salt and pepper", "Black or white, each as often."),
    (NoiseKind::Salt, "Salt only", "White."),
    (NoiseKind::Pepper, "Pepper only", "Black."),
    (NoiseKind::Random, "Random values", "Any value between black and white."),
];

/// What is open, and the ways to open something else.
pub fn heading(ui: &mut Ui, opened: &Opened) -> Option<Command> {
    ui.add_space(10.0);
    let name = ui.add(Label::new(RichText::new(&opened.name).font(bold(15.0))).truncate());
    if let Some(path) = &opened.path {
        name.on_hover_text(path.to_string_lossy());
    }
    ui.add_space(-4.0);
    widgets::hint(ui, opened.page().image.description() + if opened.path.is_none() { ", built-in sample" } else { "" });
    let command = ui.horizontal(open_buttons).inner;
    if opened.pages.len() == 1 {
        return command;
    }
    let turn = |ui: &mut Ui, sign, name, forwards| {
        let button = ui.add_enabled(opened.neighbour(forwards).is_some(), Button::new(sign)).accessible_name(name);
        button.clicked().then_some(Command::TurnPage(forwards))
    };
    let turned = field(ui, "Page", "The page on screen; saving restores them all.", |ui| {
        let back = turn(ui, "◂", "Previous page", false);
        ui.label(format!("{} of {}", opened.current + 1, opened.pages.len()));
        turn(ui, "▸", "Next page", true).or(back)
    });
    command.or(turned)
}

pub fn open_buttons(ui: &mut Ui) -> Option<Command> {
    let file = ui.button("Open…").on_hover_text("Open an image of your own, or drop one on the window.");
    let sample = ui.button("Samples…").on_hover_text("Open one of the built-in photographs.");
    file.clicked().then_some(Command::Browse).or(sample.clicked().then_some(Command::Gallery))
}

pub fn brush(ui: &mut Ui, brush: &mut Brush, drawing: &mut Drawing) {
    field(ui, "Brush", "", |ui| widgets::segmented(ui, ui.available_width(), &mut brush.ink, &INKS));
    if brush.ink.is_some() {
        field(ui, "Brush size", "The width of the brush, in pixels of the image.", |ui| {
            widgets::slider(ui, Slider::new(&mut brush.diameter, 1.0..=400.0).logarithmic(true).integer().suffix(" px"))
        });
    }
    if brush.ink.is_some() || drawing.can_undo() {
        field(ui, "", "", |ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let mut button =
                |enabled, name, tip| ui.add_enabled(enabled, Button::new(name)).on_hover_text(tip).clicked();
            if button(drawing.can_undo(), "Undo", "Take back the last stroke.") {
                drawing.undo();
            }
            if button(drawing.can_redo(), "Redo", "Bring back the stroke that was taken back.") {
                drawing.redo();
            }
            if button(drawing.can_undo(), "Clear", "Take back every stroke.") {
                drawing.clear();
            }
        });
    }
}

/// The two ways to get scores: add noise to a clean image, or load the clean version of a spoilt one.
pub fn scoring(ui: &mut Ui, opened: &mut Opened) -> Option<FileRequest> {
    widgets::section(ui, "Test and score");
    ui.checkbox(&mut opened.adds_noise, "Add test noise")
        .on_hover_text("Take the image for clean, spoil it, and score the result against it.");
    if !opened.adds_noise {
        let tip = "A clean version of this image, to score the result against.";
        return file_field(ui, "Reference", tip, opened.reference.as_ref().map(|reference| reference.path.as_path()));
    }
    let noise = &mut opened.noise;
    field(ui, "Density", "The share of the samples that are hit.", |ui| {
        widgets::percent_slider(ui, &mut noise.density)
    });
    field(ui, "Kind", "The values that the impulses take.", |ui| widgets::dropdown(ui, &mut noise.kind, &NOISE_KINDS));
    field(ui, "Seed", "The same seed always hits the same samples.", |ui| {
        ui.add(DragValue::new(&mut noise.seed).range(0..=u32::MAX).speed(0.1).update_while_editing(false));
        widgets::at_right(ui, |ui| {
            ui.checkbox(&mut noise.whole_pixel, "Whole pixels").on_hover_text("Hit all channels of a pixel together.")
        });
    });
    None
}

/// The progress of the run, or else what it found.
pub fn outcome(ui: &mut Ui, pipeline: &Pipeline) -> Option<Command> {
    match (pipeline.progress(), &pipeline.outputs.report) {
        (Some((doing, fraction)), _) => widgets::progress(ui, doing, fraction).then_some(Command::Cancel),
        (None, Some(report)) => {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.label(format!("Found {}", report.noise));
            let detector = detector_name(report.detector).to_lowercase();
            widgets::hint(ui, format!("{} in G  ·  detector: {detector}", thousands(report.candidates)));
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

fn thousands(number: usize) -> String {
    if number < 1000 { number.to_string() } else { format!("{},{:03}", thousands(number / 1000), number % 1000) }
}
