//! The pictures, and the toolbar that says how they are shown.

use std::time::{Duration, Instant};

use egui::{Button, Context, Panel, Pos2, Ui};

use super::brush::{Brush, PROTECTED, SUSPECT};
use super::layers::{ERROR_SCALE, Layers, Motif};
use super::opened::Opened;
use super::pipeline::{Outputs, Pipeline};
use crate::Scores;
use crate::app::picture::{Camera, Pane, Panes};
use crate::app::settings::{Layout, Settings};
use crate::app::widgets::{self, Choice};

/// How long G stays in view after the sensitivity has been set.
const REVEAL: Duration = Duration::from_secs(2);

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
    revealed_until: Option<Instant>,
    /// Where the wipe's divider stands, from 0 to 1.
    split: f32,
}

impl Default for Stage {
    fn default() -> Self {
        let (camera, layers, brush, after) = Default::default();
        Self { camera, layers, brush, after, hovered: None, shows_suspects: false, revealed_until: None, split: 0.5 }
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

    /// Shows G for a moment, whatever the toolbar says.
    pub fn reveal_suspects(&mut self) {
        self.revealed_until = Some(Instant::now() + REVEAL);
    }

    pub fn pictures(&mut self, ui: &mut Ui, settings: &Settings, opened: &mut Opened, pipeline: &Pipeline) {
        let ctx = &ui.ctx().clone();
        let (outputs, levels) = (&pipeline.outputs, opened.page().range.shown);
        let found = outputs.found.as_ref().filter(|_| self.wants_suspects(ctx));
        let other = self.other_motif(settings, opened, outputs);
        let plain = |image: &Option<_>| image.clone().map(|image| Motif::Image(image, levels));
        let layers = &mut self.layers;

        let noisy = layers.noisy.show(ctx, plain(&outputs.noisy));
        let suspects = found.map(|found| Motif::Suspects(found.detection.clone(), SUSPECT));
        let protected = found.and_then(|found| Some(Motif::Marks(found.protected.clone()?, PROTECTED)));
        let before = Pane::new("Noisy", noisy)
            .detail(psnr(outputs.noisy_scores))
            .overlay(layers.suspects.show(ctx, suspects))
            .overlay(layers.protected.show(ctx, protected));

        let (restored, other) = (layers.restored.show(ctx, plain(&outputs.restored)), layers.other.show(ctx, other));
        let after = match self.after {
            After::Restored => Pane::new("Restored", restored.or(noisy)).detail(state(pipeline)),
            After::AdaptiveMedian => Pane::new("Adaptive median", other),
            After::Error => {
                Pane::new("Error", other).detail(format!("brightest from {}% of the range", 100.0 * ERROR_SCALE))
            }
        };

        let side_by_side = settings.layout == Layout::SideBySide;
        let spoilt = opened.page().image.clone();
        let clean = opened.clean().filter(|_| side_by_side).map(|image| Motif::Clean { image, spoilt, levels });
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
        if let Some(found) = found {
            shown.panes.iter().for_each(|(painter, placement)| drawing.paint(found.strokes, painter, *placement));
        }
    }

    fn wants_suspects(&self, ctx: &Context) -> bool {
        let remaining = self.revealed_until.and_then(|until| until.checked_duration_since(Instant::now()));
        if let Some(remaining) = remaining {
            ctx.request_repaint_after(remaining);
        }
        self.shows_suspects || self.brush.ink.is_some() || remaining.is_some()
    }

    /// What is shown in place of the restored image, if anything is.
    fn other_motif(&self, settings: &Settings, opened: &Opened, outputs: &Outputs) -> Option<Motif> {
        let (levels, largest_window) = (opened.page().range.shown, settings.recipe.largest_window);
        match self.after {
            After::Restored => None,
            After::AdaptiveMedian => {
                Some(Motif::AdaptiveMedian { noisy: outputs.noisy.clone()?, largest_window, levels })
            }
            After::Error => Some(Motif::Error { clean: opened.clean()?, restored: outputs.restored.clone()?, levels }),
        }
    }
}

fn state(pipeline: &Pipeline) -> String {
    match (&pipeline.outputs.report, pipeline.progress()) {
        (Some(_), _) => psnr(pipeline.outputs.scores),
        (None, Some(_)) => "working…".to_owned(),
        (None, None) => "not finished".to_owned(),
    }
}

fn psnr(scores: Option<Scores>) -> String {
    scores.map(|scores| super::status::decibels(scores.psnr)).unwrap_or_default()
}
