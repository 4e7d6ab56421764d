//! The pictures, and the toolbar that says how they are shown.

use std::time::{Duration, Instant};

use egui::{Button, Context, Key, Panel, Pos2, Rect, Ui};

use super::brush::{Brush, PROTECTED, SUSPECT};
use super::close_up::{CloseUp, Scene};
use super::opened::Opened;
use super::pipeline::{Outputs, Pipeline};
use super::review::Review;
use super::steps::{Step, Steps};
use super::{card, rings, strip};
use crate::app::services::settings::{Layout, Settings};
use crate::app::services::strokes::covered;
use crate::app::views::common::layer::{ERROR_SCALE, Layer, Motif};
use crate::app::views::view::{Command, Way};
use crate::app::widgets::picture::{Camera, Pane, Panes, Shown, WIPE_STEP};
use crate::app::widgets::{self, Choice};

/// How long the repairs stay in view after the sensitivity has been set.
const REVEAL: Duration = Duration::from_secs(2);
/// A step that is put in the wipe gets half of it, unless its side has this share already.
const LEAST_ROOM: f32 = 0.2;

const LAYOUTS: [Choice<'_, Layout>; 2] = [
    (Layout::Wipe, "Wipe", "Before and after in one picture, with a divider to drag."),
    (Layout::SideBySide, "Side by side", "Each picture in a pane of its own."),
];

/// What is right of the wipe.
#[derive(Clone, Copy, Default, PartialEq)]
enum After {
    #[default]
    Restored,
    Changes,
    AdaptiveMedian,
    Error,
}

impl After {
    fn step(self) -> Option<Step> {
        match self {
            Self::Restored => Some(Step::Restored),
            Self::AdaptiveMedian => Some(Step::AdaptiveMedian),
            Self::Changes | Self::Error => None,
        }
    }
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
    /// The map of the changes or of the error.
    heat: Layer,
    tint: Layer,
    protected: Layer,
}

pub struct Stage {
    pub camera: Camera,
    pub brush: Brush,
    pub review: Review,
    /// The pixel under the pointer.
    pub hovered: Option<Pos2>,
    steps: Steps,
    layers: Layers,
    close_up: Option<CloseUp>,
    /// What is left of the wipe.
    before: Step,
    after: After,
    /// Until the user has said, repairs are shown if they are few.
    shows_repairs: Option<bool>,
    revealed_until: Option<Instant>,
    /// Where the wipe's divider stands, from 0 to 1.
    split: f32,
}

impl Default for Stage {
    fn default() -> Self {
        let (camera, steps, layers, brush, review, after) = Default::default();
        Self {
            camera,
            steps,
            layers,
            close_up: None,
            before: Step::Noisy,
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

    /// Brings the steps' pictures up to date, and shows their strip if that is wanted. Call it before [`Self::pictures`].
    pub fn steps(&mut self, ui: &mut Ui, settings: &Settings, opened: &Opened, pipeline: &Pipeline) {
        let has_original = opened.clean().is_some();
        if !settings.shows_stages || (self.before == Step::Original && !has_original) {
            self.before = Step::Noisy;
        }
        let enlarged: Vec<_> = self.steps_before(settings, has_original).into_iter().chain(self.after.step()).collect();
        let (largest_window, thumbnails) = (settings.recipe.largest_window, settings.shows_stages);
        self.steps.follow(ui.ctx(), (opened, pipeline), largest_window, thumbnails, |step| enlarged.contains(&step));
        let descent = pipeline.outputs.descent.as_deref();
        if thumbnails && let Some(step) = strip::show(ui, &self.steps, has_original, &enlarged, descent) {
            self.enlarge(step);
            ui.ctx().request_repaint();
        }
    }

    /// Puts the result right of the wipe, or any other step left of it.
    fn enlarge(&mut self, step: Step) {
        let room = if step == Step::Restored {
            self.after = After::Restored;
            1.0 - self.split
        } else {
            (self.before, self.brush.ink) = (step, None);
            self.split
        };
        if room < LEAST_ROOM {
            self.split = 0.5;
        }
    }

    /// The steps whose panes come before the last one.
    fn steps_before(&self, settings: &Settings, has_original: bool) -> Vec<Step> {
        match settings.layout {
            // A stroke left of the wipe would seem to do nothing.
            Layout::Wipe if self.brush.ink.is_some() => Vec::new(),
            Layout::SideBySide if self.before == Step::Original => vec![Step::Original, Step::Noisy],
            Layout::SideBySide if has_original => vec![Step::Original, self.before],
            _ => vec![self.before],
        }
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
        let shown = self.panes(ui, settings, opened, &pipeline.outputs, wants_repairs);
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
        let images = pipeline.outputs.noisy.clone().zip(pipeline.outputs.restored.clone());
        let frames_around = marks.and_then(|marks| marks.frames_around.clone()).unwrap_or_default();
        let scene =
            images.map(|images| Scene { before_and_after: images.into(), frames_around, shown: opened.shown_levels() });
        let close_up =
            self.review.current().zip(scene).map(|(repair, scene)| CloseUp::of(&mut self.close_up, repair, scene));
        has_card.then(|| card::show(ui, area, ring, &mut self.review, close_up))?
    }

    fn panes(
        &mut self,
        ui: &mut Ui,
        settings: &Settings,
        opened: &Opened,
        outputs: &Outputs,
        wants_repairs: bool,
    ) -> Shown {
        let ctx = &ui.ctx().clone();
        let (before, heat) = (self.steps_before(settings, opened.clean().is_some()), self.heat_map(opened, outputs));
        let marks = outputs.marks.as_ref().filter(|_| wants_repairs);
        let tint =
            marks.filter(|_| !self.review.has_rings()).map(|marks| Motif::Marks(marks.repaired.clone(), SUSPECT));
        let protected = marks.and_then(|marks| Some(Motif::Marks(marks.protected.clone()?, PROTECTED)));
        let tints_result = before.is_empty() && self.shows_repairs();
        let Self { steps, layers, .. } = self;
        let (heat, tint) = (layers.heat.show(ctx, heat), layers.tint.show(ctx, tint));
        let protected = layers.protected.show(ctx, protected.filter(|_| self.brush.ink.is_some()));

        let pane_of = |&step: &Step| match step {
            Step::Noisy | Step::AdaptiveMedian => steps.pane(step).overlay(tint).overlay(protected),
            _ => steps.pane(step),
        };
        let mut all: Vec<_> = before.iter().map(pane_of).collect();
        let scale = format!("brightest from {}% of the range", 100.0 * ERROR_SCALE);
        all.push(match self.after {
            _ if holds_original(ctx) => Pane::new("Before restoring", steps.picture(Step::Noisy)),
            After::Restored => steps.pane(Step::Restored).overlay(tint.filter(|_| tints_result)).overlay(protected),
            After::Changes => Pane::new("What changed", heat).detail(scale),
            After::AdaptiveMedian => steps.pane(Step::AdaptiveMedian),
            After::Error => Pane::new("Error", heat).detail(scale),
        });

        let panes = Panes::new(&mut self.camera).brush(self.brush.ink.map(|_| self.brush.diameter / 2.0));
        match all.as_slice().try_into() {
            Ok(pair) if settings.layout == Layout::Wipe => panes.wipe(ui, pair, &mut self.split),
            _ => panes.grid(ui, &all),
        }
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

    /// The map that is shown in place of the restored image, if one is.
    fn heat_map(&self, opened: &Opened, outputs: &Outputs) -> Option<Motif> {
        let (levels, restored) = (opened.shown_levels(), outputs.restored.clone()?);
        match self.after {
            After::Restored | After::AdaptiveMedian => None,
            After::Changes => Some(Motif::Changes { images: [outputs.noisy.clone()?, restored], levels }),
            After::Error => Some(Motif::Error { clean: opened.clean()?, restored, levels }),
        }
    }
}

fn holds_original(ctx: &Context) -> bool {
    !ctx.text_edit_focused() && ctx.input(|input| input.key_down(Key::O) && input.modifiers.is_none())
}
