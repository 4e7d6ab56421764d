//! The table of a comparison, with the best of each case marked.

use super::experiment::percent;
use super::{Case, Run};
use crate::optimize::Stop;
use crate::study::export::{Cell, Digits, Table};

/// A column of numbers.
pub(crate) struct Measure {
    pub key: &'static str,
    pub heading: &'static str,
    pub kind: Kind,
    digits: Digits,
    value: fn(&Run) -> Option<f64>,
}

/// Which end of a measure is the good one, and who competes in it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// More is better.
    Quality,
    /// Less is better.
    Error,
    /// Less is better, among restorations that did the job.
    Cost,
    /// Less is better, if all minimise the same functional.
    Objective,
}

const fn measure(
    key: &'static str,
    heading: &'static str,
    kind: Kind,
    digits: Digits,
    value: fn(&Run) -> Option<f64>,
) -> Measure {
    Measure { key, heading, kind, digits, value }
}

pub(crate) static MEASURES: [Measure; 8] = [
    measure("psnr", "PSNR (dB)", Kind::Quality, Digits::Fixed(2), |run| Some(run.scores?.psnr)),
    measure("rel_err", "RelErr", Kind::Error, Digits::Percent(2), |run| Some(run.scores?.rel_err)),
    measure("ssim", "SSIM", Kind::Quality, Digits::Fixed(4), |run| Some(run.scores?.ssim)),
    measure("cpu_seconds", "CPU (s)", Kind::Cost, Digits::Fixed(3), |run| Some(run.cpu_seconds)),
    measure("wall_seconds", "Wall (s)", Kind::Cost, Digits::Fixed(3), |run| Some(run.wall_seconds)),
    measure("iterations", "Iterations", Kind::Cost, Digits::Fixed(0), |run| {
        Some(run.report.as_ref()?.iterations as f64)
    }),
    measure("evaluations", "Evaluations", Kind::Cost, Digits::Fixed(0), |run| {
        Some(run.report.as_ref()?.evaluations as f64)
    }),
    measure("objective", "H", Kind::Objective, Digits::Fixed(1), |run| Some(run.report.as_ref()?.objective)),
];

impl Measure {
    /// A cell for each of `runs`. All that look as good as the best are marked, unless that is every competitor.
    pub fn cells(&self, runs: &[Run]) -> Vec<Cell> {
        let competing = |run: &Run| (self.value)(run).filter(|value| !value.is_nan() && self.competes(run, runs));
        let values = || runs.iter().filter_map(competing);
        let best = values().reduce(if self.kind == Kind::Quality { f64::max } else { f64::min });
        let looks_best = |value: f64| best.is_some_and(|best| self.digits.show(best) == self.digits.show(value));
        let competitors = runs.iter().filter(|run| self.kind != Kind::Cost || run.report.is_some());
        let is_draw =
            competitors.filter(|run| (self.value)(run).is_some()).all(|run| competing(run).is_some_and(looks_best));
        let cell = |run: &Run| {
            let best = !is_draw && competing(run).is_some_and(looks_best);
            (self.value)(run).map_or(Cell::Empty, |value| Cell::Number { value, digits: self.digits, best })
        };
        runs.iter().map(cell).collect()
    }

    fn competes(&self, run: &Run, runs: &[Run]) -> bool {
        let mut reports = runs.iter().filter_map(|run| run.report.as_ref());
        match (self.kind, &run.report) {
            (Kind::Quality | Kind::Error, _) => true,
            (_, None) => false,
            (Kind::Objective, Some(own)) => reports.all(|report| report.preset == own.preset),
            // Giving up early is no way to win.
            (Kind::Cost, Some(own)) => match own.stop {
                Stop::Converged => true,
                Stop::IterationLimit | Stop::TimeLimit => reports.all(|report| report.stop != Stop::Converged),
                _ => false,
            },
        }
    }
}

/// Why `run` ended.
pub(crate) fn stop(run: &Run) -> Cell {
    let id = run.report.as_ref().map(|report| report.stop.to_string());
    id.map_or(Cell::Empty, |id| Cell::Term { name: id.replace('-', " "), id })
}

/// A row for each run of `cases`.
pub(crate) fn of(cases: &[Case]) -> Table {
    let names = [("image", "Image"), ("density", "Noise"), ("preset", "Preset"), ("method", "Method")];
    let measures = MEASURES.iter().map(|measure| (measure.key, measure.heading));
    let mut table = Table::new(names.into_iter().chain(measures).chain([("stop", "Stop")]));
    for case in cases {
        let columns = MEASURES.each_ref().map(|measure| measure.cells(&case.runs));
        for (index, run) in case.runs.iter().enumerate() {
            let mut row = vec![
                case.name.as_str().into(),
                case.density.map_or(Cell::Empty, density),
                run.contender().preset().map_or(Cell::Empty, |preset| preset.to_string().into()),
                Cell::Term { id: run.entrant.id.clone(), name: run.entrant.name.clone() },
            ];
            row.extend(columns.iter().map(|cells| cells[index].clone()).chain([stop(run)]));
            table.rows.push(row);
        }
    }
    table
}

fn density(share: f64) -> Cell {
    let decimals = percent(share).to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
    Cell::number(share, Digits::Percent(decimals))
}
