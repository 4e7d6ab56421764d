//! The results on screen: pictures or a plot above, and the table below.

use std::slice;

use egui::{CentralPanel, Frame, Label, Margin, Panel, Ui, vec2};

use super::grid::Grid;
use super::results::Results;
use super::table;
use crate::app::widgets::theme::palette;
use crate::app::widgets::{self, Choice, chart};
use crate::study::compare::plots::{Against, Plot, Quantity};
use crate::study::compare::{Case, Experiment, preset_name};

/// From this width on, a plot fits beside the table.
const ROOMY: f32 = 1340.0;
const TABLE_WIDTH: f32 = 820.0;
const SIDE_PLOT_HEIGHT: f32 = 330.0;

#[derive(Clone, Copy, PartialEq)]
enum Page {
    Pictures,
    Plots,
    AllCases,
}

const PAGES: [Choice<'_, Page>; 3] = [
    (Page::Pictures, "Pictures", "Every result, in panes that zoom and pan together."),
    (Page::Plots, "Plots", "How each method came to its result."),
    (Page::AllCases, "Summary", "The figures of every image and density."),
];

const QUANTITIES: [Choice<'_, Quantity>; 4] = [
    (Quantity::Objective, "H", "The functional that is minimised."),
    (Quantity::Excess, "H − lowest", "H above the lowest that any method reached, on a logarithmic scale."),
    (Quantity::GradientNorm, "Gradient", "The norm of H's gradient, on a logarithmic scale."),
    (Quantity::Psnr, "PSNR", "How close the picture is to the original."),
];

const ABSCISSAS: [Choice<'_, Against>; 2] = [
    (Against::Iteration, "By iteration", "Plot against the number of iterations."),
    (Against::Time, "By time", "Plot against wall time."),
];

pub struct Stage {
    pub grid: Grid,
    page: Page,
    case: usize,
    plot: Plot,
}

impl Default for Stage {
    fn default() -> Self {
        let plot = Plot { quantity: Quantity::Excess, against: Against::Iteration, preset: None };
        Self { grid: Grid::default(), page: Page::Pictures, case: 0, plot }
    }
}

impl Stage {
    /// Turns to each new case as it begins, and fits its pictures unless they have the size of those before.
    pub fn follow(&mut self, before: Option<&Results>, now: &Results) {
        let [before, now] = [before.map_or(&[][..], |results| results.comparison.cases()), now.comparison.cases()];
        if before.len() != now.len() && self.case + 1 >= before.len().min(now.len()) {
            self.turn_to(before.get(self.case), now, now.len() - 1);
        } else {
            self.turn_to(before.get(self.case), now, self.case.min(now.len() - 1));
        }
    }

    fn turn_to(&mut self, shown: Option<&Case>, cases: &[Case], index: usize) {
        if shown.is_none_or(|shown| shown.noisy.shape() != cases[index].noisy.shape()) {
            self.grid = Grid::default();
        }
        self.case = index;
    }

    pub fn show(&mut self, ui: &mut Ui, results: &Results, is_outdated: bool) {
        let (cases, experiment) = (results.comparison.cases(), results.comparison.experiment());
        widgets::bar(ui, Panel::top("toolbar"), 42.0, |ui| self.toolbar(ui, cases, experiment.seed));
        if is_outdated {
            widgets::bar(ui, Panel::top("outdated"), 28.0, |ui| {
                ui.colored_label(
                    palette(ui).warning,
                    "These results no longer match the controls. “Compare now” makes new ones.",
                )
            });
        }
        if self.page == Page::AllCases {
            let frame = Frame::new().fill(palette(ui).panel);
            CentralPanel::no_frame().frame(frame).show(ui, |ui| table::show(ui, cases));
            return;
        }
        let case = &cases[self.case];
        let has_side_plot = self.page == Page::Pictures && ui.available_width() >= ROOMY;
        let least = if has_side_plot { SIDE_PLOT_HEIGHT } else { 0.0 };
        let height = table::height(experiment.roster().len()).max(least).min(0.42 * ui.available_height());
        let frame = Frame::new().fill(palette(ui).panel);
        Panel::bottom("figures").resizable(false).exact_size(height).frame(frame).show(ui, |ui| {
            if has_side_plot {
                let side = Panel::right("plot").resizable(false).exact_size(ui.available_width() - TABLE_WIDTH);
                side.frame(frame).show(ui, |ui| self.plots(ui, experiment, case));
            }
            table::show(ui, slice::from_ref(case));
        });
        if self.page == Page::Pictures {
            widgets::canvas(ui, |ui| self.grid.show(ui, experiment, case, &results.pictures[self.case]));
        } else {
            CentralPanel::no_frame().frame(frame).show(ui, |ui| self.plots(ui, experiment, case));
        }
    }

    fn toolbar(&mut self, ui: &mut Ui, cases: &[Case], seed: u64) {
        let pages = if cases.len() > 1 { &PAGES[..] } else { &PAGES[..2] };
        fall_back(&mut self.page, pages);
        widgets::segmented(ui, 76.0 * pages.len() as f32, &mut self.page, pages);
        if cases.iter().any(|case| case.density.is_some()) {
            ui.weak(format!("seed {seed}"));
        }
        if self.page == Page::AllCases {
            return;
        }
        ui.allocate_ui(vec2((ui.available_width() - 200.0).min(220.0), ui.spacing().interact_size.y), |ui| {
            let titles: Vec<_> = cases.iter().map(Case::title).collect();
            if let [only] = &titles[..] {
                ui.add(Label::new(only).truncate());
                return;
            }
            let choices = titles.iter().enumerate().map(|(index, title)| (index, title.as_str(), title.as_str()));
            let mut chosen = self.case;
            ui.name_inputs("Case", |ui| widgets::dropdown(ui, &mut chosen, &choices.collect::<Vec<_>>()));
            self.turn_to(cases.get(self.case), cases, chosen);
        });
        if self.page == Page::Pictures {
            widgets::at_right(ui, |ui| self.grid.camera.controls(ui));
        }
    }

    fn plots(&mut self, ui: &mut Ui, experiment: &Experiment, case: &Case) {
        let quantities = if case.reference.is_some() { &QUANTITIES[..] } else { &QUANTITIES[..3] };
        fall_back(&mut self.plot.quantity, quantities);
        let groups = experiment.plot_groups();
        let names: Vec<_> = groups.iter().map(|group| group.map(preset_name).unwrap_or_default()).collect();
        let tip = "The preset whose runs are plotted.";
        let groups: Vec<_> = groups.into_iter().zip(&names).map(|(group, name)| (group, name.as_str(), tip)).collect();
        fall_back(&mut self.plot.preset, &groups);
        Frame::new().inner_margin(Margin { left: 12, right: 16, top: 8, bottom: 6 }).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                widgets::segmented(ui, 30.0 + 58.0 * quantities.len() as f32, &mut self.plot.quantity, quantities);
                widgets::segmented(ui, 164.0, &mut self.plot.against, &ABSCISSAS);
                if groups.len() > 1 {
                    widgets::segmented(ui, 24.0 + 52.0 * groups.len() as f32, &mut self.plot.preset, &groups);
                }
            });
            chart::show(ui, &self.plot.chart(case));
        });
    }
}

/// Takes the first choice if `value` is no longer among them.
fn fall_back<T: Copy + PartialEq>(value: &mut T, choices: &[Choice<'_, T>]) {
    if !choices.iter().any(|choice| choice.0 == *value) {
        *value = choices[0].0;
    }
}
