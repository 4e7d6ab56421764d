//! A profile as tables, charts and files.

use std::path::Path;

use serde_json::json;

use super::suite::Case;
use super::{Cost, Profile, Run, Standing};
use crate::study::export::{Axis, Cell, Chart, Digits, Mark, Pen, Scale, Series, Table};
use crate::study::folder::Files;
use crate::{Overwrite, Result};

impl Profile {
    pub(crate) const FILES: Files<Self> = Files(&[
        ("runs.csv", |profile| profile.run_table().to_csv()),
        ("summary.csv", |profile| profile.summary().to_csv()),
        ("summary.md", |profile| profile.summary().to_markdown()),
        ("summary.tex", |profile| profile.summary().to_latex()),
        ("iterations.svg", |profile| profile.chart(Cost::Iterations).to_svg()),
        ("evaluations.svg", |profile| profile.chart(Cost::Evaluations).to_svg()),
        ("cpu-time.svg", |profile| profile.chart(Cost::CpuTime).to_svg()),
        ("settings.json", Self::settings),
    ]);

    /// Writes into `folder` a CSV row for each run, the summary as CSV, Markdown and LaTeX, a chart for each cost as
    /// SVG, and the settings. If any of those files exists and may not be replaced, none is written.
    pub fn save(&self, folder: impl AsRef<Path>, overwrite: Overwrite) -> Result<()> {
        Self::FILES.write(self, folder.as_ref(), overwrite)
    }

    /// A row for each run.
    pub(crate) fn run_table(&self) -> Table {
        let mut table = Table::new([
            ("problem", "Problem"),
            ("dim", "n"),
            ("method", "Method"),
            ("result", "Result"),
            ("stop", "Stop"),
            ("iterations", "Iterations"),
            ("evaluations", "Evaluations"),
            ("restarts", "Restarts"),
            ("cpu_seconds", "CPU (s)"),
            ("objective", "f"),
            ("gradient_norm", "Gradient norm"),
        ]);
        let real = |value: f64| if value.is_nan() { Cell::Empty } else { Cell::number(value, Digits::Scientific(2)) };
        let row = |(index, Run { problem, dim, solved, outcome, .. }): (usize, &Run)| {
            vec![
                problem.as_str().into(),
                (*dim).into(),
                self.method_cell(index % self.methods.len()),
                if *solved { "solved" } else { "failed" }.into(),
                outcome.stop.to_string().into(),
                outcome.iterations.into(),
                outcome.evaluations.into(),
                outcome.restarts.into(),
                real(outcome.cpu_seconds),
                real(outcome.objective),
                real(outcome.gradient_norm),
            ]
        };
        table.rows = self.runs.iter().enumerate().map(row).collect();
        table
    }

    /// A row for each method: its share solved, and by each cost its share won and mean ratio.
    pub(crate) fn summary(&self) -> Table {
        let mut table = Table::new([
            ("method", "Method"),
            ("solved", "Solved"),
            ("won_iterations", "Won: iterations"),
            ("won_evaluations", "evaluations"),
            ("won_cpu_time", "time"),
            ("mean_ratio_iterations", "Ratio: iterations"),
            ("mean_ratio_evaluations", "evaluations"),
            ("mean_ratio_cpu_time", "time"),
        ]);
        let by_cost = Cost::ALL.map(|cost| self.standings(cost));
        let mut columns = vec![(0..self.methods.len()).map(|index| self.method_cell(index)).collect()];
        columns.push(column(&by_cost[0], |standing| Some(standing.solved), SHARE));
        columns.extend(by_cost.iter().map(|standings| column(standings, |standing| Some(standing.won), SHARE)));
        columns.extend(by_cost.iter().map(|standings| column(standings, |standing| standing.mean_ratio, RATIO)));
        table.rows =
            (0..self.methods.len()).map(|row| columns.iter().map(|cells| cells[row].clone()).collect()).collect();
        table
    }

    /// The share of the problems solved within a factor τ of the lowest `cost`, against log₂τ.
    pub(crate) fn chart(&self, cost: Cost) -> Chart {
        let series = |(index, standing): (usize, Standing)| {
            let mut taus: Vec<_> = standing.ratios.iter().copied().filter(|ratio| ratio.is_finite()).collect();
            taus.push(1.0);
            taus.sort_by(f64::total_cmp);
            taus.dedup();
            let points = taus.into_iter().map(|tau| [tau.log2(), standing.share_within(tau)]).collect();
            Series {
                name: self.method_cell(index).shown(),
                pen: Pen::of_method(&standing.method),
                mark: Mark::Steps,
                points,
            }
        };
        let series: Vec<_> = self.standings(cost).into_iter().enumerate().map(series).collect();
        let last_step = series.iter().flat_map(|series| &series.points).map(|&[x, _]| x).fold(0.0, f64::max);
        Chart {
            title: format!("Performance profile by {cost}: {}", self.caption()),
            x: Axis::new("log₂ τ", Scale::Linear).between(0.0, (1.05 * last_step).max(0.5)),
            y: Axis::new("Share of problems within a factor τ of the best", Scale::Linear).between(0.0, 1.02),
            series,
        }
    }

    /// The suite's name and size.
    pub(crate) fn caption(&self) -> String {
        let count = self.suite.cases.len();
        format!("{}, {count} problem{}", self.suite.name, if count == 1 { "" } else { "s" })
    }

    fn method_cell(&self, index: usize) -> Cell {
        let (method, label) = (&self.methods[index], &self.runs[index].method);
        Cell::Term { id: label.clone(), name: label.replacen(method.id(), method.name(), 1) }
    }

    fn settings(&self) -> String {
        let seed = self.suite.cases.iter().find_map(|case| match case {
            Case::Picture { noise, .. } => Some(noise.seed),
            Case::Function(_) => None,
        });
        let settings = json!({
            "version": 1,
            "unsalt": env!("CARGO_PKG_VERSION"),
            "suite": self.suite.name,
            "converged_when": self.suite.limits.tolerance.condition(),
            "tolerance": self.suite.limits.tolerance.bound(),
            "max_iterations": self.suite.limits.max_iterations,
            "max_evaluations": self.suite.limits.max_evaluations,
            "seed": seed,
            "methods": self.methods,
        });
        format!("{settings:#}\n")
    }
}

/// How a figure is shown, and how the better of two is picked.
type Figure = (Digits, fn(f64, f64) -> f64);
const SHARE: Figure = (Digits::Percent(1), f64::max);
const RATIO: Figure = (Digits::Fixed(2), f64::min);

/// A figure of each standing, with the best marked unless all are equal.
fn column(standings: &[Standing], figure: fn(&Standing) -> Option<f64>, (digits, better): Figure) -> Vec<Cell> {
    let figures = || standings.iter().map(figure);
    let best = figures().flatten().reduce(better).filter(|&best| figures().any(|other| other != Some(best)));
    let cell = |value| Cell::Number { value, digits, best: Some(value) == best };
    figures().map(|value| value.map_or(Cell::Empty, cell)).collect()
}
