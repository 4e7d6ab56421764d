//! The pictures, and the toolbar that says how they are shown.

use egui::{Button, Panel, Pos2, Ui};

use super::brush::{Brush, PROTECTED, SUSPECT};
use super::layers::{ERROR_SCALE, Layers, Motif};
use super::opened::Opened;
use super::pipeline::Pipeline;
use crate::Scores;
use crate::app::picture::{Camera, Pane, Panes};
use crate::app::settings::{Layout, Settings};
use crate::app::widgets::{self, Choice};

const LAYOUTS: [Choice<'_, Layout>; 2] = [
    (Layout::Wipe, "Wipe", "Before and after in one picture, with a divider to drag."),
    (Layout::SideBySide, "Side by side", "Each picture in a pane of its own."),
];

/// What is set against the noisy image.
#[derive(Clone, Copy, Default, PartialEq)]
enum After {
    #[default]
    Restored,
    AdaptiveMedian,
    Error,
}

const AFTERS: [Choice<'_, After>; 3] = [
    (After::Restored, "Restored image", "The result."),
    (After::AdaptiveMedian, "Adaptive median", "What the adaptive median filter alone makes of the image."),
    (After::Error, "Error map", "How far the result is from the original: black is exact, and yellow is far."),
];

pub struct Stage {
    pub camera: Camera,
    pub layers: Layers,
    pub brush: Brush,
    /// The pixel under the pointer.
    pub hovered: Option<Pos2>,
    after: After,
    shows_suspects: bool,
    /// Where the wipe's divider stands, from 0 to 1.
    split: f32,
}

impl Default for Stage {
    fn default() -> Self {
        let (camera, layers, brush, after) = Default::default();
        Self { camera, layers, brush, after, hovered: None, shows_suspects: false, split: 0.5 }
    }
}

impl Stage {
    pub fn toolbar(&mut self, ui: &mut Ui, layout: &mut Layout, has_clean: bool) {
        let afters = if has_clean { &AFTERS[..] } else { &AFTERS[..2] };
        if !afters.iter().any(|choice| choice.0 == self.after) {
            self.after = After::Restored;
        }
        widgets::bar(ui, Panel::top("toolbar"), 42.0, |ui| {
            widgets::segmented(ui, 156.0, layout, &LAYOUTS);
            ui.allocate_ui(egui::vec2(142.0, ui.spacing().interact_size.y), |ui| {
                ui.name_inputs("Layer", |ui| widgets::dropdown(ui, &mut self.after, afters));
            });
            let toggle = ui.add(Button::new("Show G").selected(self.shows_suspects));
            self.shows_suspects ^=
                toggle.on_hover_text("Mark the set G: the samples that were taken for noise.").clicked();
            widgets::at_right(ui, |ui| self.camera.controls(ui));
        });
    }

    /// `reveals_suspects` shows G for the moment, whatever the toolbar says.
    pub fn pictures(
        &mut self,
        ui: &mut Ui,
        settings: &Settings,
        opened: &mut Opened,
        pipeline: &Pipeline,
        reveals_suspects: bool,
    ) {
        let (ctx, outputs, layers) = (&ui.ctx().clone(), &pipeline.outputs, &mut self.layers);
        let (levels, clean) = (opened.page().range.shown, opened.clean());
        let side_by_side = settings.layout == Layout::SideBySide;

        let found =
            outputs.found.as_ref().filter(|_| self.shows_suspects || reveals_suspects || self.brush.ink.is_some());
        let absorbed = found.map_or(0, |found| found.strokes);
        let suspects = layers.suspects.show(ctx, found.map(|found| Motif::Suspects(found.detection.clone(), SUSPECT)));
        let protected = found.and_then(|found| Some(Motif::Marks(found.protected.clone()?, PROTECTED)));
        let protected = layers.protected.show(ctx, protected);
        let noisy = layers.noisy.show(ctx, outputs.noisy.clone().map(|image| Motif::Image(image, levels)));
        let before = Pane::new("Noisy", noisy).detail(psnr(outputs.noisy_scores)).overlay(suspects).overlay(protected);

        let restored = layers.restored.show(ctx, outputs.restored.clone().map(|image| Motif::Image(image, levels)));
        let largest_window = settings.recipe.largest_window;
        let other = match self.after {
            After::Restored => None,
            After::AdaptiveMedian => {
                outputs.noisy.clone().map(|noisy| Motif::AdaptiveMedian { noisy, largest_window, levels })
            }
            After::Error => clean.clone().zip(outputs.restored.clone()).map(|(clean, restored)| Motif::Error {
                clean,
                restored,
                levels,
            }),
        };
        let other = layers.other.show(ctx, other);
        let state = match (&outputs.report, pipeline.progress()) {
            (Some(_), _) => psnr(outputs.scores),
            (None, Some(_)) => "working…".to_owned(),
            (None, None) => "not finished".to_owned(),
        };
        let after = match self.after {
            After::Restored => Pane::new("Restored", restored.or(noisy)).detail(state),
            After::AdaptiveMedian => Pane::new("Adaptive median", other),
            After::Error => Pane::new("Error", other)
                .detail(format!("yellow from {:.3}", ERROR_SCALE * levels.span()).replace(".000", "")),
        };

        let spoilt = opened.page().image.clone();
        let clean = clean.filter(|_| side_by_side).map(|image| Motif::Clean { image, spoilt, levels });
        let has_original = clean.is_some();
        let original = Pane::new("Original", layers.clean.show(ctx, clean));

        let panes = Panes::new(&mut self.camera).brush(self.brush.ink.map(|_| self.brush.diameter / 2.0));
        let shown = match (side_by_side, has_original) {
            (true, true) => panes.grid(ui, &[original, before, after]),
            (true, false) => panes.grid(ui, &[before, after]),
            (false, _) => panes.wipe(ui, &[before, after], &mut self.split),
        };
        self.hovered = shown.pointer.as_ref().map(|pointer| pointer.in_image.floor());

        let drawing = &mut opened.page_mut().drawing;
        drawing.follow(self.brush, shown.pointer.as_ref());
        for (painter, placement) in shown.panes.iter().filter(|_| found.is_some()) {
            drawing.paint(absorbed, painter, *placement);
        }
    }
}

fn psnr(scores: Option<Scores>) -> String {
    scores.map(|scores| super::status::decibels(scores.psnr)).unwrap_or_default()
}
