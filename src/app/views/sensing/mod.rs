//! The Sensing view: a sparse signal, and what a method recovers of it from few measurements.

mod sidebar;
#[cfg(test)]
mod tests;

use std::path::Path;

use egui::{RichText, Ui};

use crate::app::services::shared::Shared;
use crate::app::views::common::bench::{self, Bench, Findings};
use crate::app::views::view::{Command, View};
use crate::app::widgets::ledger::Ledger;
use crate::app::widgets::method_menu::{self, Shelf};
use crate::app::widgets::theme::bold;
use crate::app::widgets::{self, chart};
use crate::study::export::{Cell, Chart, Digits, Pen, Table};
use crate::study::{Recovery, Sensing, sense_observed};
use crate::{Overwrite, Result};

const COLUMNS: [(&str, &str); 10] = [
    ("method", "Method"),
    ("length", "n"),
    ("measurements", "m"),
    ("nonzeros", "s"),
    ("seed", "Seed"),
    ("rel_err", "RelErr"),
    ("iterations", "Iterations"),
    ("evaluations", "Evaluations"),
    ("cpu_seconds", "CPU (s)"),
    ("stop", "Stop"),
];
const KEY: &str = "Every run so far, the newest first: a signal of length n with s nonzeros, from m measurements.";

#[derive(Default)]
pub struct SensingView {
    bench: Bench<Plotted>,
    /// The runs so far, the newest first.
    history: Vec<(Vec<Cell>, Pen)>,
    ledger: Option<Ledger>,
}

struct Plotted {
    recovery: Recovery,
    chart: Chart,
}

impl Findings for Plotted {
    const TASK: &str = "recover the signal";
    const EXPORTS: &str = "Write the plot, both signals, and the figures and settings to a folder.";

    fn save(&self, folder: &Path, overwrite: Overwrite) -> Result<()> {
        self.recovery.save(folder, overwrite)
    }
}

impl View for SensingView {
    fn poll(&mut self, shared: &mut Shared) {
        let Some(Plotted { recovery, .. }) = self.bench.poll(shared) else { return };
        self.history.insert(0, (row(recovery), Pen::of_method(recovery.settings.method.id())));
        let (rows, pens) = self.history.iter().cloned().unzip();
        self.ledger = Some(Ledger::new(Table { rows, ..Table::new(COLUMNS) }, pens));
    }

    fn show(&mut self, ui: &mut Ui, shared: &mut Shared) {
        let clicked = widgets::sidebar(ui, |ui| {
            let clicked = widgets::sidebar_footer(ui, |ui| self.bench.footer(ui, "Recover", "Recovering the signal…"));
            let mut shelf = Shelf { own: &shared.settings.own_methods, wish: &mut shared.method_wish };
            widgets::sidebar_body(ui, |ui| sidebar::show(ui, &mut shared.settings.sensing, &mut shelf));
            clicked
        });
        match self.bench.findings().zip(self.ledger.as_ref()) {
            Some((Plotted { chart, .. }, ledger)) => bench::stage(ui, ledger, KEY, |ui| plot(ui, chart)),
            None => widgets::canvas(ui, |ui| {
                let text = "A signal that is mostly zeros is measured by a random matrix, with far fewer measurements \
                            than it has entries. The chosen method then recovers it from those alone.";
                widgets::placeholder(ui, "Compressed sensing", text);
            }),
        }
        clicked.into_iter().for_each(|command| self.obey(command, shared));
    }

    fn accepts(&self, command: &Command) -> bool {
        matches!(command, Command::UseMethod(_)) || self.bench.accepts(command)
    }

    fn obey(&mut self, command: Command, shared: &mut Shared) {
        if let Command::UseMethod(method) = command {
            return method_menu::choose(&mut shared.settings.sensing.method, method);
        }
        if command == Command::Run {
            let settings = shared.settings.sensing.clone();
            self.bench.start(shared, move |link| {
                sense_observed(&settings, link).map(|recovery| Plotted { chart: recovery.chart(), recovery })
            });
        }
        self.bench.obey(&command, shared);
    }

    fn close(&mut self) {
        self.bench.close();
    }
}

fn plot(ui: &mut Ui, chart: &Chart) {
    ui.horizontal(|ui| {
        ui.label(RichText::new(&chart.title).font(bold(14.0)));
        widgets::at_right(ui, |ui| {
            for (series, sign) in chart.series.iter().zip(["○", "●"]).rev() {
                ui.colored_label(chart::colour(series.pen), format!("{sign} {}", series.name));
            }
        });
    });
    chart::show(ui, chart);
}

fn row(Recovery { settings, rel_err, outcome, .. }: &Recovery) -> Vec<Cell> {
    let &Sensing { length, measurements, nonzeros, seed, .. } = settings;
    vec![
        settings.method.name().into(),
        length.into(),
        measurements.into(),
        nonzeros.into(),
        Cell::number(seed as f64, Digits::Fixed(0)),
        Cell::number(*rel_err, Digits::Percent(2)),
        outcome.iterations.into(),
        outcome.evaluations.into(),
        Cell::number(outcome.cpu_seconds, Digits::Fixed(2)),
        outcome.stop.to_string().into(),
    ]
}
