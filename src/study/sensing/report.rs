//! A recovery as a chart and as files.

use std::path::Path;

use serde::Serialize;

use super::{Recovery, Sensing};
use crate::study::Outcome;
use crate::study::export::{Axis, Cell, Chart, Digits, Mark, Pen, Scale, Series, Table};
use crate::study::folder::Files;
use crate::{Overwrite, Result};

/// Recovered entries below this share of the largest true one cannot be told from zero in a chart.
const INVISIBLE: f64 = 1e-3;

/// The figures of a recovery, and the settings that reproduce them.
#[derive(Serialize)]
pub(crate) struct Summary<'a> {
    version: u32,
    rel_err: f64,
    #[serde(flatten)]
    outcome: Outcome,
    settings: &'a Sensing,
}

impl Recovery {
    pub(crate) const FILES: Files<Self> = Files(&[
        ("signal.svg", |recovery| recovery.chart().to_svg()),
        ("signal.csv", |recovery| recovery.table().to_csv()),
        ("result.json", |recovery| format!("{:#}\n", serde_json::json!(recovery.summary()))),
    ]);

    /// Writes into `folder` both signals as SVG and CSV, and the figures and settings as JSON. If any of those files
    /// exists and may not be replaced, none is written.
    pub fn save(&self, folder: impl AsRef<Path>, overwrite: Overwrite) -> Result<()> {
        Self::FILES.write(self, folder.as_ref(), overwrite)
    }

    pub(crate) fn summary(&self) -> Summary<'_> {
        Summary { version: 1, rel_err: self.rel_err, outcome: self.outcome, settings: &self.settings }
    }

    /// Rings at the true entries and dots at the recovered ones, so that a hit is a dot in a ring.
    pub(crate) fn chart(&self) -> Chart {
        let (method, length) = (&self.settings.method, self.truth.len() as f64);
        let visible = INVISIBLE * self.truth.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        let entries = || (1..).map(f64::from).zip(self.truth.iter().zip(&self.recovered));
        let truth = entries().filter(|(_, (truth, _))| **truth != 0.0).map(|(i, (&truth, _))| [i, truth]);
        let recovered = entries().filter(|(_, (truth, x))| **truth != 0.0 || x.abs() > visible);
        let series = |name: &str, pen, mark, points| Series { name: name.into(), pen, mark, points };
        Chart {
            title: format!(
                "{} from {} measurements: RelErr {}",
                method.name(),
                self.settings.measurements,
                Digits::Percent(2).show(self.rel_err)
            ),
            x: Axis::new("Index", Scale::Linear).between(0.0, length + 1.0),
            y: Axis::new("Value", Scale::Linear),
            series: vec![
                series("True", Pen::GREY, Mark::Rings, truth.collect()),
                series(
                    "Recovered",
                    Pen::of_method(method.id()),
                    Mark::Dots,
                    recovered.map(|(i, (_, &x))| [i, x]).collect(),
                ),
            ],
        }
    }

    fn table(&self) -> Table {
        let mut table = Table::new([("index", "Index"), ("true", "True"), ("recovered", "Recovered")]);
        let number = |value: &f64| Cell::number(*value, Digits::Fixed(4));
        let row = |(index, (truth, x)): (usize, _)| vec![index.into(), number(truth), number(x)];
        table.rows = (1..).zip(self.truth.iter().zip(&self.recovered)).map(row).collect();
        table
    }
}
