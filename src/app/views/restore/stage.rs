//! The pictures, and the toolbar that says how they are shown.

use std::time::{Duration, Instant};

use egui::{Button, Context, Key, Panel, Pos2, Rect, Ui};

use super::brush::{Brush, PROTECTED, SUSPECT};
use super::opened::Opened;
use super::pipeline::{Outputs, Pipeline};
use super::review::Review;
use super::{card, rings};
use crate::Scores;
use crate::app::services::settings::{Layout, Settings};
use crate::app::services::strokes::covered;
use crate::app::views::common::layer::{ERROR_SCALE, Layer, Motif};
use crate::app::views::view::{Command, Way};
use crate::app::widgets::picture::{Camera, Pane, Panes, Picture, Shown, WIPE_STEP};
use crate::app::widgets::{self, Choice};

/// How long the repairs stay in view after the sensitivity has been set.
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
    Changes,
    AdaptiveMedian,
    Error,
}

const AFTERS: [Choice<'_, After>; 4] = [
    (After::Restored, "Restored image", "The result."),
    (
        After::Changes,
        "What changed",
        "How far the result is from the noisy image: black is untouched, and yellow is far.",
    ),
    (After::AdaptiveMedian, "Adaptive median", "What the adaptive median filter alone makes of the image."),
    (After::Error, "Error map", "How far the result is from the original: black is exact, and yellow is far."),
];

#[derive(Default)]
struct Layers {
    clean: Layer,
    noisy: Layer,
    restored: Layer,
    /// What is shown in place of the restored image.
    other: Layer,
    tint: Layer,
    protected: Layer,
}

pub struct Stage {
    pub camera: Camera,
    pub brush: Brush,
    pub review: Review,
    /// The pixel under the pointer.
    pub hovered: Option<Pos2>,
    layers: Layers,
    after: After,
    /// Until the user has said, repairs are shown if they are few.
    shows_repairs: Option<bool>,
    revealed_until: Option<Instant>,
    /// Where the wipe's divider stands, from 0 to 1.
    split: f32,
}

impl Default for Stage {
    fn default() -> Self {
        let (camera, layers, brush, review, after) = Default::default();
        Self {
            camera,
            layers,
            brush,
            review,
            after,
            hovered: None,
            shows_repairs: None,
            revealed_until: None,
            split: 0.5,
        }
    }
}

impl Stage {
    pub fn toolbar(&mut self, ui: &mut Ui, layout: &mut Layout, has_clean: bool) {
        let afters = if has_clean { &AFTERS[..] } else { &AFTERS[..3] };
        if !afters.iter().any(|choice| choice.0 == self.after) {
            self.after = After::Restored;
        }
        widgets::bar(ui, Panel::top("toolbar"), 42.0, |ui| {
            widgets::segmented(ui, 146.0, layout, &LAYOUTS);
            ui.allocate_ui(egui::vec2(150.0, ui.spacing().interact_size.y), |ui| {
                ui.name_inputs("Layer", |ui| widgets::dropdown(ui, &mut self.after, afters));
            });
            let toggle = ui.add(Button::new("Show repairs").selected(self.shows_repairs()));
            if toggle.on_hover_text("Ring or tint the set G: the samples that were taken for faults (R).").clicked() {
                self.toggle_repairs();
            }
            widgets::at_right(ui, |ui| self.camera.controls(ui));
        });
    }

    pub fn toggle_repairs(&mut self) {
        self.shows_repairs = Some(!self.shows_repairs());
    }

    /// Shows the repairs for a moment, whatever the toolbar says.
    pub fn reveal_repairs(&mut self) {
        self.revealed_until = Some(Instant::now() + REVEAL);
    }

    pub fn move_wipe(&mut self, way: Way) {
        self.split = (self.split + WIPE_STEP * f32::from(way as i8)).clamp(0.0, 1.0);
    }

    /// Turns to another repair, and brings it into view.
    pub fn step(&mut self, way: Way) {
        self.review.step(way);
        if let Some(repair) = self.review.current() {
            self.camera.look_at(rings::in_image(repair).center());
        }
    }

    pub fn pictures(
        &mut self,
        ui: &mut Ui,
        settings: &Settings,
        opened: &mut Opened,
        pipeline: &Pipeline,
    ) -> Option<Command> {
        let (area, marks) = (ui.max_rect(), pipeline.outputs.marks.as_ref());
        self.review.follow(marks.and_then(|marks| marks.repairs.as_ref()));
        let wants_repairs = self.wants_repairs(ui.ctx());
        let (shown, before_and_after) = self.panes(ui, settings, opened, pipeline, wants_repairs);
        self.hovered = shown.pointer.as_ref().map(|pointer| pointer.in_image.floor());
        let (painter, placement) = shown.panes.last()?;
        let [from, to] = [painter.clip_rect().min, painter.clip_rect().max].map(|corner| placement.to_image(corner));
        pipeline.look_at(Some(covered(Rect::from_min_max(from, to))));

        let ringed = if wants_repairs && self.review.has_rings() { &self.review.repairs[..] } else { &[] };
        if let Some(pointer) = shown.pointer.as_ref().filter(|pointer| pointer.clicked) {
            self.review.current =
                rings::under(ringed, *placement, placement.to_screen(pointer.in_image)).or(self.review.current);
        }
        opened.drawing.follow(self.brush, opened.current, shown.pointer.as_ref());
        for (painter, placement) in &shown.panes {
            let others = ringed.iter().enumerate().filter(|(index, _)| self.review.current != Some(*index));
            others.for_each(|(_, repair)| rings::paint(painter, *placement, repair, false));
            self.review.current().iter().for_each(|repair| rings::paint(painter, *placement, repair, true));
            marks.iter().for_each(|marks| opened.drawing.paint(&marks.strokes, painter, *placement));
        }
        let ring = self.review.current().map(|repair| rings::on_screen(repair, shown.panes[0].1));
        let has_card = (self.shows_repairs() && !self.review.repairs.is_empty()) || ring.is_some();
        has_card
            .then(|| card::show(ui, area, ring, &mut self.review, before_and_after.each_ref().map(Option::as_ref)))?
    }

    /// Also gives the pictures before and after.
    fn panes(
        &mut self,
        ui: &mut Ui,
        settings: &Settings,
        opened: &Opened,
        pipeline: &Pipeline,
        wants_repairs: bool,
    ) -> (Shown, [Option<Picture>; 2]) {
        let ctx = &ui.ctx().clone();
        let (outputs, levels) = (&pipeline.outputs, opened.page().range.shown);
        let marks = outputs.marks.as_ref().filter(|_| wants_repairs);
        let other = self.other_motif(settings, opened, outputs);
        let plain = |image: &Option<_>| image.clone().map(|image| Motif::Image(image, levels));
        let layers = &mut self.layers;

        let noisy = layers.noisy.show(ctx, plain(&outputs.noisy));
        let tint =
            marks.filter(|_| !self.review.has_rings()).map(|marks| Motif::Marks(marks.repaired.clone(), SUSPECT));
        let protected = marks.and_then(|marks| Some(Motif::Marks(marks.protected.clone()?, PROTECTED)));
        let (tint, protected) =
            (layers.tint.show(ctx, tint), layers.protected.show(ctx, protected.filter(|_| self.brush.ink.is_some())));
        let before = Pane::new("Noisy", noisy).detail(psnr(outputs.noisy_scores)).overlay(tint).overlay(protected);

        let (restored, other) = (layers.restored.show(ctx, plain(&outputs.restored)), layers.other.show(ctx, other));
        let heat = format!("brightest from {}% of the range", 100.0 * ERROR_SCALE);
        let after = match self.after {
            _ if holds_original(ctx) => Pane::new("Before restoring", noisy),
            After::Restored => Pane::new("Restored", restored.or(noisy)).detail(state(pipeline)).overlay(protected),
            After::Changes => Pane::new("What changed", other).detail(heat),
            After::AdaptiveMedian => Pane::new("Adaptive median", other),
            After::Error => Pane::new("Error", other).detail(heat),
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
        (shown, [noisy.cloned(), restored.cloned()])
    }

    fn shows_repairs(&self) -> bool {
        self.shows_repairs.unwrap_or(self.review.has_rings())
    }

    fn wants_repairs(&self, ctx: &Context) -> bool {
        let remaining = self.revealed_until.and_then(|until| until.checked_duration_since(Instant::now()));
        if let Some(remaining) = remaining {
            ctx.request_repaint_after(remaining);
        }
        self.shows_repairs() || self.brush.ink.is_some() || remaining.is_some()
    }

    /// What is shown in place of the restored image, if anything is.
    fn other_motif(&self, settings: &Settings, opened: &Opened, outputs: &Outputs) -> Option<Motif> {
        let (levels, largest_window) = (opened.page().range.shown, settings.recipe.largest_window);
        match self.after {
            After::Restored => None,
            After::Changes => {
                Some(Motif::Changes { images: [outputs.noisy.clone()?, outputs.restored.clone()?], levels })
            }
            After::AdaptiveMedian => {
                Some(Motif::AdaptiveMedian { noisy: outputs.noisy.clone()?, largest_window, levels })
            }
            After::Error => Some(Motif::Error { clean: opened.clean()?, restored: outputs.restored.clone()?, levels }),
        }
    }
}

fn holds_original(ctx: &Context) -> bool {
    !ctx.text_edit_focused() && ctx.input(|input| input.key_down(Key::O) && input.modifiers.is_none())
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
