//! The pictures of one case: in linked panes, as many at a time as can be told apart, or any two under a wipe.

use std::ops::Range;

use egui::{Frame, Margin, Panel, Ui, vec2};

use crate::Scores;
use crate::app::services::same::Same;
use crate::app::views::common::layer::{Layer, Motif};
use crate::app::views::view::Way;
use crate::app::widgets::chart::colour;
use crate::app::widgets::picture::{Camera, Pane, Panes, Picture, WIPE_STEP};
use crate::app::widgets::{self, Choice, step_button};
use crate::study::compare::{Case, Experiment};
use crate::study::export::Digits;

/// In square points, with the caption.
const SMALLEST_PANE: f32 = 30_000.0;
/// From this area on, a caption has room for a figure after the name.
const ROOMY_PANE: f32 = 60_000.0;
/// However small the window, the published experiment is seen whole.
const FEWEST_RUNS: usize = 6;

const LAYOUTS: [Choice<'_, bool>; 2] =
    [(false, "Grid", "Every result in a pane of its own."), (true, "Wipe", "Any two results in one picture.")];

pub struct Grid {
    pub camera: Camera,
    page: usize,
    wipes: bool,
    /// The runs left and right of the wipe, once the user has picked them.
    pair: [Option<usize>; 2],
    split: f32,
    shows_errors: bool,
    /// For each run, its error map.
    errors: Vec<Layer>,
}

impl Default for Grid {
    fn default() -> Self {
        let (camera, pair, errors) = Default::default();
        Self { camera, page: 0, wipes: false, pair, split: 0.5, shows_errors: false, errors }
    }
}

impl Grid {
    pub fn move_wipe(&mut self, way: Way) {
        self.split = (self.split + WIPE_STEP * f32::from(way as i8)).clamp(0.0, 1.0);
    }

    /// Runs that are still to come get an empty pane, so that the grid stands still.
    pub fn show(&mut self, ui: &mut Ui, experiment: &Experiment, case: &Case, pictures: &[Picture]) {
        let psnr = |scores: Option<Scores>| scores.map(|it| Digits::Fixed(2).show(it.psnr) + " dB").unwrap_or_default();
        let mut panes = Vec::from_iter(case.reference.as_ref().map(|_| Pane::new("Original", pictures.first())));
        panes.push(Pane::new("Noisy", pictures.get(panes.len())).detail(psnr(case.noisy_scores)));
        let (given, roster, area) = (panes.len(), experiment.roster(), ui.available_width() * ui.available_height());
        let entrant = |index: usize| case.runs.get(index).map_or(&roster[index], |run| &run.entrant);
        let labels: Vec<&str> = (0..roster.len()).map(|index| entrant(index).label.as_str()).collect();
        let room = ((area / SMALLEST_PANE) as usize).saturating_sub(given).max(FEWEST_RUNS);

        let strip = Panel::bottom("pages").resizable(false).exact_size(38.0).show_separator_line(false);
        let controls = |ui: &mut Ui| self.controls(ui, case, &labels, room);
        let shown = strip
            .frame(Frame::new().inner_margin(Margin::symmetric(12, 0)))
            .show(ui, |ui| ui.horizontal_centered(controls));
        let shown = shown.inner.inner;
        let is_roomy = self.wipes || area / (given + shown.len()) as f32 > ROOMY_PANE;

        self.errors.resize_with(roster.len(), Layer::default);
        let error_map = |(index, layer): (usize, &mut Layer)| {
            let wanted = case
                .runs
                .get(index)
                .zip(case.reference.clone())
                .filter(|_| self.shows_errors && shown.contains(&index));
            let motif = wanted.map(|(run, clean)| Motif::Error {
                clean: Same(clean),
                restored: Same(run.image.clone()),
                levels: case.levels,
            });
            layer.show(ui.ctx(), motif).cloned()
        };
        let errors: Vec<Option<Picture>> = self.errors.iter_mut().enumerate().map(error_map).collect();
        let pane = |index: usize| {
            let picture = if self.shows_errors { errors[index].as_ref() } else { pictures.get(given + index) };
            let scores = case.runs.get(index).and_then(|run| run.scores).filter(|_| is_roomy);
            Pane::new(labels[index], picture).colour(colour(entrant(index).pen)).detail(psnr(scores))
        };
        if self.wipes {
            Panes::new(&mut self.camera).wipe(ui, &[pane(shown[0]), pane(shown[1])], &mut self.split);
        } else {
            panes.extend(shown.into_iter().map(pane));
            Panes::new(&mut self.camera).grid(ui, &panes);
        }
    }

    /// Gives the runs that are on screen. In the grid there is `room` for only so many.
    fn controls(&mut self, ui: &mut Ui, case: &Case, labels: &[&str], room: usize) -> Vec<usize> {
        widgets::segmented(ui, 104.0, &mut self.wipes, &LAYOUTS);
        self.shows_errors &= case.reference.is_some();
        let errors =
            ui.add_enabled(case.reference.is_some(), egui::Button::new("Error maps").selected(self.shows_errors));
        let errors =
            errors.on_hover_text("How far each result is from the original: black is exact, and yellow is far.");
        self.shows_errors ^=
            errors.on_disabled_hover_text("There is no clean image to measure errors against.").clicked();
        if !self.wipes {
            return widgets::at_right(ui, |ui| self.turn_pages(ui, labels.len(), room)).collect();
        }
        let choices: Vec<_> = labels.iter().enumerate().map(|(index, &label)| (index, label, label)).collect();
        let mut pick = |side: usize, name: &str| {
            // At first the last two, since the baselines come first.
            let before =
                self.pair[side].filter(|&run| run < labels.len()).unwrap_or((labels.len() + side).saturating_sub(2));
            let mut run = before;
            ui.allocate_ui(vec2(150.0, ui.spacing().interact_size.y), |ui| {
                ui.push_id(name, |ui| ui.name_inputs(name, |ui| widgets::dropdown(ui, &mut run, &choices)));
            });
            if run != before {
                self.pair[side] = Some(run);
            }
            run
        };
        vec![pick(0, "Left of the wipe"), pick(1, "Right of the wipe")]
    }

    /// Which of `runs` runs are on screen. If there is `room` for fewer, buttons lead to the others.
    fn turn_pages(&mut self, ui: &mut Ui, runs: usize, room: usize) -> Range<usize> {
        let pages = runs.div_ceil(room);
        let per_page = runs.div_ceil(pages);
        self.page = self.page.min(pages - 1);
        let shown = self.page * per_page..runs.min((self.page + 1) * per_page);
        if pages > 1 {
            self.page += usize::from(step_button(ui, "▸", "Next pictures", shown.end < runs));
            self.page -= usize::from(step_button(ui, "◂", "Previous pictures", shown.start > 0));
            ui.weak(format!("Results {}–{} of {runs}", shown.start + 1, shown.end));
        }
        shown
    }
}
