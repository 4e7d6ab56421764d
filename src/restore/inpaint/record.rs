//! Adds up the work on all the parts, planes and tiles of an image.

use super::plan::Plan;
use super::trace::Trace;
use crate::optimize::{Solution, Stop};
use crate::raster::Treatment;
use crate::{Image, Mask, Report, Restored};

pub struct Record<'a> {
    pub report: Report,
    /// The image that the trace is scored against. Without one, no trace is kept.
    pub clean: Option<&'a Image>,
    pub trace: Trace,
}

impl<'a> Record<'a> {
    pub fn new(report: Report, clean: Option<&'a Image>) -> Self {
        Self { report, clean, trace: Trace::default() }
    }

    /// Adds the minimisation of one channel or tile.
    pub fn add(&mut self, solution: &Solution<f32>) {
        let report = &mut self.report;
        report.iterations = report.iterations.max(solution.iterations);
        report.evaluations = report.evaluations.max(solution.evaluations);
        report.restarts = report.restarts.max(solution.restarts);
        report.objective += solution.objective;
        report.stop = if report.stop == Stop::Converged { solution.stop } else { report.stop };
    }

    /// Reports the grain that the first of `plans` removes, in the values of `image`, unless an earlier part had some.
    pub fn note_grain(&mut self, plans: &[Plan], image: &Image) {
        let sigma = plans.iter().find_map(Plan::grain_sigma);
        self.report.grain = self.report.grain.or(sigma.map(|sigma| f64::from(sigma) * image.value_per_step()));
    }

    /// Notes in `image` what was done to it, for the formats that keep a history.
    pub fn stamp(report: &Report, image: &mut Image) {
        image.treatment = image.treatment.and(Treatment { noise_added: false, restored: Some(report.candidates) });
    }

    pub fn assemble(self, mut image: Image, mask: Mask) -> Restored {
        Self::stamp(&self.report, &mut image);
        Restored { image, mask, report: self.report, trace: self.trace.points() }
    }
}
