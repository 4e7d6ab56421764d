//! The course of each minimisation, as charts.

use super::{Case, Experiment, Run};
use crate::Preset;
use crate::restore::TracePoint;
use crate::study::export::{Axis, Chart, Mark, Scale, Series};

/// One of the charts of a case.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plot {
    pub quantity: Quantity,
    pub against: Against,
    /// Show only this preset's runs.
    pub preset: Option<Preset>,
}

/// What goes up the side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Quantity {
    Objective,
    /// H above the lowest that any run of the preset reached, which tells the methods apart long after H looks flat.
    Excess,
    GradientNorm,
    Psnr,
}

/// What goes along the bottom.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Against {
    Iteration,
    Time,
}

impl Experiment {
    /// The sets of runs that are plotted together. Each preset has its own, or a method's pen would draw twice.
    pub(crate) fn plot_groups(&self) -> Vec<Option<Preset>> {
        if self.presets.len() == 1 || self.sets_presets_side_by_side() {
            return vec![None];
        }
        self.presets.iter().copied().map(Some).collect()
    }

    /// Every plot of a case.
    pub(super) fn plots(&self, has_reference: bool) -> Vec<Plot> {
        let quantities = [Quantity::Objective, Quantity::Excess, Quantity::GradientNorm, Quantity::Psnr];
        let mut plots = Vec::new();
        for preset in self.plot_groups() {
            for quantity in quantities.into_iter().filter(|&quantity| has_reference || quantity != Quantity::Psnr) {
                plots.extend([Against::Iteration, Against::Time].map(|against| Plot { quantity, against, preset }));
            }
        }
        plots
    }
}

impl Plot {
    pub(super) fn file_name(self) -> String {
        let preset = self.preset.map(|preset| format!("{preset}-")).unwrap_or_default();
        format!("{preset}{}-by-{}.svg", self.quantity.describe().0, self.against.describe().0)
    }

    pub fn chart(self, case: &Case) -> Chart {
        let is_shown = |run: &&Run| run.contender().preset().is_some_and(|own| self.preset.is_none_or(|it| it == own));
        let mut series: Vec<_> = case.runs.iter().filter(is_shown).map(|run| self.course(run, case)).collect();
        if self.quantity == Quantity::Psnr {
            // The presets share much of their course, so that one line can hide another up to its end.
            let mut presets = case.runs.iter().filter(is_shown).map(|run| run.contender().preset());
            if presets.any(|preset| preset != Some(Preset::Paper)) {
                let ring = |line: &Series| {
                    let points = Vec::from_iter(line.points.last().copied());
                    Series { name: String::new(), pen: line.pen, mark: Mark::Rings, points }
                };
                series.extend(series.iter().map(ring).collect::<Vec<_>>());
            }
            let end = series.iter().flat_map(|series| &series.points).map(|&[x, _]| x).fold(0.0, f64::max);
            let level = |run: &Run| run.scores.map(|scores| line(run, [[0.0, scores.psnr], [end, scores.psnr]]));
            series.extend(case.runs.iter().filter(|run| run.report.is_none()).filter_map(level));
        }
        let (_, label, scale) = self.quantity.describe();
        let x = Axis::new(self.against.describe().1, Scale::Linear);
        Chart { title: case.title(), x, y: Axis::new(label, scale), series }
    }

    fn course(self, run: &Run, case: &Case) -> Series {
        let rivals = case.runs.iter().filter(|rival| rival.contender().preset() == run.contender().preset());
        let lowest = rivals.flat_map(|rival| &*rival.trace).map(|point| point.objective).fold(f64::INFINITY, f64::min);
        let height = |point: &TracePoint| match self.quantity {
            Quantity::Objective => point.objective,
            Quantity::Excess => point.objective - lowest,
            Quantity::GradientNorm => point.gradient_norm,
            Quantity::Psnr => run.scores.map_or(f64::NAN, |_| point.psnr),
        };
        let along = |point: &TracePoint| match self.against {
            Against::Iteration => point.iteration as f64,
            Against::Time => point.seconds,
        };
        let course = run.trace.iter().map(|point| [along(point), height(point)]);
        let refinement = self.refined(run).filter(|_| self.quantity == Quantity::Psnr);
        line(run, course.chain(refinement))
    }

    /// Where the finished picture lies, for the presets that go on after minimising.
    fn refined(self, run: &Run) -> Option<[f64; 2]> {
        let report = run.report.as_ref().filter(|report| !matches!(report.preset, Preset::Paper | Preset::Fast))?;
        let along = match self.against {
            Against::Iteration => report.iterations as f64,
            Against::Time => (run.wall_seconds - run.detection_seconds).max(run.trace.last()?.seconds),
        };
        Some([along, run.scores?.psnr])
    }
}

fn line(run: &Run, points: impl IntoIterator<Item = [f64; 2]>) -> Series {
    Series { name: run.label().into(), pen: run.entrant.pen, mark: Mark::Line, points: points.into_iter().collect() }
}

impl Quantity {
    /// Its part of a file name, its axis label and its scale.
    fn describe(self) -> (&'static str, &'static str, Scale) {
        match self {
            Self::Objective => ("objective", "H", Scale::Linear),
            Self::Excess => ("excess", "H − lowest H", Scale::Log10),
            Self::GradientNorm => ("gradient", "Gradient norm", Scale::Log10),
            Self::Psnr => ("psnr", "PSNR (dB)", Scale::Linear),
        }
    }
}

impl Against {
    /// Its part of a file name, and its axis label.
    fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Iteration => ("iteration", "Iteration"),
            Self::Time => ("time", "Wall time after detection (s)"),
        }
    }
}
