//! The pictures of one case in linked panes, as many at a time as can be told apart.

use std::ops::Range;

use egui::{Button, Frame, Panel, Ui};

use crate::Scores;
use crate::app::chart::colour;
use crate::app::picture::{Camera, Pane, Panes, Picture};
use crate::app::widgets;
use crate::study::compare::{Case, Experiment};
use crate::study::export::Digits;

/// In square points, with the caption.
const SMALLEST_PANE: f32 = 30_000.0;
/// From this area on, a caption has room for a figure after the name.
const ROOMY_PANE: f32 = 60_000.0;
/// However small the window, the published experiment is seen whole.
const FEWEST_RUNS: usize = 6;

#[derive(Default)]
pub struct Grid {
    pub camera: Camera,
    page: usize,
}

impl Grid {
    /// Runs that are still to come get an empty pane, so that the grid stands still.
    pub fn show(&mut self, ui: &mut Ui, experiment: &Experiment, case: &Case, pictures: &[Picture]) {
        let psnr = |scores: Option<Scores>| scores.map(|it| Digits::Fixed(2).show(it.psnr) + " dB").unwrap_or_default();
        let mut panes = Vec::from_iter(case.reference.as_ref().map(|_| Pane::new("Original", pictures.first())));
        panes.push(Pane::new("Noisy", pictures.get(panes.len())).detail(psnr(case.noisy_scores)));
        let (given, roster, area) = (panes.len(), experiment.roster(), ui.available_width() * ui.available_height());
        let room = ((area / SMALLEST_PANE) as usize).saturating_sub(given).max(FEWEST_RUNS);
        let shown = self.turn_pages(ui, roster.len(), room);
        let is_roomy = area / (given + shown.len()) as f32 > ROOMY_PANE;
        for index in shown {
            let run = case.runs.get(index);
            let entrant = run.map_or(&roster[index], |run| &run.entrant);
            let pane = Pane::new(&entrant.label, pictures.get(given + index)).colour(colour(entrant.pen));
            panes.push(pane.detail(psnr(run.and_then(|run| run.scores).filter(|_| is_roomy))));
        }
        Panes::new(&mut self.camera).grid(ui, &panes);
    }

    /// Which of `runs` runs are on screen. If there is `room` for fewer, buttons lead to the others.
    fn turn_pages(&mut self, ui: &mut Ui, runs: usize, room: usize) -> Range<usize> {
        let pages = runs.div_ceil(room);
        let per_page = runs.div_ceil(pages);
        self.page = self.page.min(pages - 1);
        let shown = self.page * per_page..runs.min((self.page + 1) * per_page);
        if pages == 1 {
            return shown;
        }
        let buttons = |ui: &mut Ui| {
            let turn = |ui: &mut Ui, sign, name, enabled| {
                ui.add_enabled(enabled, Button::new(sign)).accessible_name(name).clicked()
            };
            self.page += usize::from(turn(ui, "▸", "Next pictures", shown.end < runs));
            self.page -= usize::from(turn(ui, "◂", "Previous pictures", shown.start > 0));
            ui.weak(format!("Results {}–{} of {runs}", shown.start + 1, shown.end));
        };
        let strip = Panel::bottom("pages").resizable(false).exact_size(34.0).show_separator_line(false);
        strip
            .frame(Frame::new().inner_margin(egui::Margin::symmetric(12, 0)))
            .show(ui, |ui| widgets::at_right(ui, buttons));
        shown
    }
}
