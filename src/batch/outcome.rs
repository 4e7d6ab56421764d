//! How the files of a batch fared.

use std::fmt;

use serde::Serialize;

use crate::optimize::Stop;
use crate::{Error, FaultCount, Loss, Report, Scores};

/// How one job ended.
#[derive(Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// Its output was written.
    Restored(FileReport),
    /// It was examined in a dry run, and nothing was written.
    Examined(FileReport),
    /// Its output was there already.
    Skipped,
    /// Nothing was written. The error names the input.
    Failed(Error),
}

/// What was found and done in one file.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct FileReport {
    /// How many pages it has.
    pub pages: usize,
    /// The pages' reports as one. Faults, candidates, objective and times are sums, and the density is a mean;
    /// the detector and the kind of noise are those of the page with the most candidates.
    #[serde(flatten)]
    pub report: Report,
    /// The output against the reference, if there was one.
    #[serde(flatten)]
    pub scores: Option<Scores>,
    /// What the output lacks of the input.
    pub losses: Vec<Loss>,
    /// What was left as it was although that might surprise, as sentences for people.
    pub warnings: Vec<String>,
    /// It is a stack that was restored page by page.
    #[serde(skip)]
    pub(crate) could_be_series: bool,
}

/// How many jobs ended in each way. It displays as a phrase for people.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Outputs written.
    pub restored: usize,
    /// Inputs that a dry run went through.
    pub examined: usize,
    /// Outputs that were there already.
    pub skipped: usize,
    /// Inputs that gave no output.
    pub failed: usize,
    /// Whether the observer ended the batch early.
    pub cancelled: bool,
}

impl Summary {
    pub(super) fn count(&mut self, outcome: &Outcome) {
        match outcome {
            Outcome::Restored(_) => self.restored += 1,
            Outcome::Examined(_) => self.examined += 1,
            Outcome::Skipped => self.skipped += 1,
            Outcome::Failed(_) => self.failed += 1,
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { restored, examined, skipped, failed, cancelled } = self;
        let (done, how) = if *examined > 0 { (examined, "examined") } else { (restored, "restored") };
        write!(formatter, "{done} {how}, {skipped} skipped, {failed} failed")?;
        formatter.write_str(if *cancelled { ", the rest cancelled" } else { "" })
    }
}

/// Merges the reports of pages, each given with its number of samples, as in [`FileReport::report`].
pub fn merge_reports(pages: &[(Report, usize)]) -> Option<Report> {
    let reports = || pages.iter().map(|(report, _)| report);
    let most = |count: fn(&Report) -> usize| reports().map(count).max().unwrap_or(0);
    let total = |value: fn(&Report) -> f64| reports().map(value).sum();
    let samples: usize = pages.iter().map(|&(_, samples)| samples).sum();
    let mut merged = Report {
        candidates: reports().map(|report| report.candidates).sum(),
        faults: FaultCount::totals(reports().flat_map(|report| report.faults.clone())),
        iterations: most(|report| report.iterations),
        evaluations: most(|report| report.evaluations),
        restarts: most(|report| report.restarts),
        objective: total(|report| report.objective),
        stop: reports().map(|report| report.stop).find(|&stop| stop != Stop::Converged).unwrap_or(Stop::Converged),
        wall_seconds: total(|report| report.wall_seconds),
        cpu_seconds: total(|report| report.cpu_seconds),
        ..reports().max_by_key(|report| report.candidates)?.clone()
    };
    merged.noise.density =
        pages.iter().map(|(report, own)| report.noise.density * (*own as f64 / samples as f64)).sum();
    Some(merged)
}
