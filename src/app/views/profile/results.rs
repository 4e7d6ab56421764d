//! A finished profile: a chart for each cost or the list of runs, above the summary.

use std::path::Path;

use egui::{Label, Ui};

use crate::app::views::common::bench::{self, Findings};
use crate::app::widgets::ledger::Ledger;
use crate::app::widgets::{self, Choice, chart};
use crate::study::export::Chart;
use crate::study::{Cost, Profile};
use crate::{Overwrite, Result};

/// The profile by a cost, or with none the list of runs.
#[derive(Clone, Copy, PartialEq)]
pub struct Page(Option<Cost>);

impl Default for Page {
    fn default() -> Self {
        PAGES[0].0
    }
}

const PAGES: [Choice<'_, Page>; 4] = [
    (Page(Some(Cost::Iterations)), "Iterations", "The profile by the number of iterations."),
    (Page(Some(Cost::Evaluations)), "Evaluations", "The profile by the evaluations of f and its gradient."),
    (Page(Some(Cost::CpuTime)), "CPU time", "The profile by processor time, on one thread."),
    (Page(None), "Runs", "Every run, with how it ended."),
];

const KEY: &str = "Won: the share of the problems on which no method cost less. Ratio: cost over the lowest, as a \
                   geometric mean over the problems that all solved.";

pub struct Results {
    profile: Profile,
    caption: String,
    charts: [(Cost, Chart); 3],
    summary: Ledger,
    runs: Ledger,
}

impl Results {
    pub fn new(profile: Profile) -> Self {
        let charts = Cost::ALL.map(|cost| (cost, profile.chart(cost)));
        let pens: Vec<_> = charts[0].1.series.iter().map(|series| series.pen).collect();
        let (summary, runs) = (Ledger::new(profile.summary(), pens.clone()), Ledger::new(profile.run_table(), pens));
        Self { caption: profile.caption(), profile, charts, summary, runs }
    }

    pub fn show(&self, ui: &mut Ui, page: &mut Page) {
        bench::stage(ui, &self.summary, KEY, |ui| {
            ui.horizontal(|ui| {
                widgets::segmented(ui, 340.0, page, &PAGES);
                widgets::at_right(ui, |ui| ui.add(Label::new(egui::RichText::new(&self.caption).weak()).truncate()));
            });
            match self.charts.iter().find(|(cost, _)| page.0 == Some(*cost)) {
                Some((_, chart)) => chart::show(ui, chart),
                None => self.runs.show(ui),
            }
        });
    }
}

impl Findings for Results {
    const TASK: &str = "run the suite";
    const EXPORTS: &str = "Write the runs, the summary, the three profiles and the settings to a folder.";

    fn save(&self, folder: &Path, overwrite: Overwrite) -> Result<()> {
        self.profile.save(folder, overwrite)
    }
}
