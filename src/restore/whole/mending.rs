//! Fills G in each part of an image, and puts the results together.

use std::ops::Add;

use ndarray::{Array3, s};

use super::classes;
use super::detection::Detection;
use super::parts::{Part, Parts};
use super::running::{DETECTING, PartObserver, watched};
use crate::optimize::Stop;
use crate::raster::Treatment;
use crate::restore::mend::Mending;
use crate::restore::minimise::Outcome;
use crate::restore::plan::Plan;
use crate::restore::rect::Rect;
use crate::restore::{Observer, Options, Preset, Report, Restored, TracePoint, detect};
use crate::timing::{Times, timed};
use crate::{Error, Image, Mask, Result};

/// Fills G. The reported times include the detection's. Given the clean image, it also records a trace.
pub(crate) fn mend(
    image: &Image,
    detection: Detection,
    options: &Options,
    observer: &dyn Observer,
    trace_against: Option<&Image>,
) -> Result<Restored> {
    if trace_against.is_some_and(|clean| clean.shape() != image.shape()) || detection.mask.marked.dim() != image.shape()
    {
        return Err(Error::Mismatch("the reference or G has another size or other channels than the image".into()));
    }
    options.validate()?;
    let task = Task { image, detection: &detection, options };
    let (plans, planning) = task.plans()?;
    let mut report = task.first_report(planning);
    let (mut image, trace) = task.fill(&Rect::all_of(image), &plans, observer, trace_against, &mut report)?;
    note_treatment(&mut image, &report);
    Ok(Restored { image, mask: detection.mask, report, trace })
}

pub(super) fn note_treatment(image: &mut Image, report: &Report) {
    image.treatment = image.treatment.and(Treatment { noise_added: false, restored: Some(report.candidates) });
}

/// An image, its G and how to fill it.
pub(super) struct Task<'a> {
    pub image: &'a Image,
    pub detection: &'a Detection,
    pub options: &'a Options,
}

impl Task<'_> {
    /// The plans of each part that the detection holds, and the time that they took.
    pub fn plans(&self) -> Result<(Vec<Vec<Plan>>, Times)> {
        let parts = Parts::of(self.image);
        let plan = |(index, found): &(usize, detect::Detection)| {
            let part = parts.get(*index, self.options)?;
            timed(self.options.threads, || self.mending(&parts, &part, found).plans())
        };
        let (plans, times): (Vec<_>, Vec<_>) = self.detection.parts.iter().map(plan).collect::<Result<_>>()?;
        Ok((plans, times.into_iter().fold(Times::default(), Times::add)))
    }

    /// The report before anything is filled.
    pub fn first_report(&self, planning: Times) -> Report {
        let mut report = self.detection.report(self.image, self.options);
        add_work(&mut report, &Outcome::NOTHING_TO_DO, planning);
        report
    }

    /// `region` of the result, which begins at an even row and column. Given the `clean` image, also a trace.
    /// The work is added to `report`.
    pub fn fill(
        &self,
        region: &Rect,
        plans: &[Vec<Plan>],
        observer: &dyn Observer,
        clean: Option<&Image>,
        report: &mut Report,
    ) -> Result<(Image, Vec<TracePoint>)> {
        let (&Self { image, detection, options }, parts) = (self, Parts::of(self.image));
        let (mut result, mut traces) = (None, Vec::new());
        for ((index, found), plans) in detection.parts.iter().zip(plans) {
            if !parts.is_plain() && found.mask.count() == 0 {
                continue;
            }
            let (part, observer) =
                (parts.get(*index, options)?, PartObserver::new(observer, &parts, *index, DETECTING..1.0));
            let bands = clean.filter(|_| !parts.is_plain()).map(|clean| clean.bands(part.bands.clone()));
            let ((mended, outcome), times) = watched(&part.options, &observer, |watch| {
                self.mending(&parts, &part, found).fill(region, plans, watch, bands.as_ref().or(clean))
            })?;
            if parts.is_plain() {
                result = Some(mended);
            } else {
                let result = result.get_or_insert_with(|| region.of_image(image));
                part.paste(&mended, region.of(detection.mask.marked.view()), result);
            }
            add_work(report, &outcome, times);
            report.grain = report.grain.or(outcome.grain.map(|deviation| deviation * image.value_per_step()));
            traces.push(outcome.trace);
        }
        let mut result = result.unwrap_or_else(|| region.of_image(image));
        if image.holds_classes() {
            classes::snap(&mut result, &detection.mask);
        }
        Ok((result, joined(traces)))
    }

    /// Whether every sample of the result bears on every other, so that no region can be filled alone.
    pub fn is_indivisible(&self) -> bool {
        self.options.preset == Preset::Paper || self.options.max_time.is_some() || self.image.holds_classes()
    }

    fn mending<'a>(&'a self, parts: &Parts<'_>, part: &'a Part<'_>, found: &'a detect::Detection) -> Mending<'a> {
        let suspects = if parts.is_plain() { &self.detection.mask } else { &found.mask };
        Mending::new(&part.picture, suspects, found, &part.options)
    }
}

/// The adaptive median's value at the black and white samples, and all others as they were.
pub(crate) fn adaptive_median(image: &Image, largest_window: usize) -> Image {
    let (parts, options) = (Parts::of(image), Options::default());
    if parts.is_plain() {
        return detect::adaptive_median(image, largest_window);
    }
    let (mut filtered, mut data) = (image.clone(), Mask { marked: Array3::from_elem(image.shape(), true) });
    for part in (0..parts.groups.len()).filter_map(|index| parts.get(index, &options).ok()) {
        if let Some(voids) = &part.voids {
            data.marked.slice_mut(s![part.bands.clone(), .., ..]).assign(&!&voids.all);
        }
        part.paste(&detect::adaptive_median(&part.picture, largest_window), data.marked.view(), &mut filtered);
    }
    filtered
}

fn add_work(report: &mut Report, outcome: &Outcome, times: Times) {
    report.iterations = report.iterations.max(outcome.iterations);
    report.evaluations = report.evaluations.max(outcome.evaluations);
    report.restarts = report.restarts.max(outcome.restarts);
    report.objective += outcome.objective;
    report.stop = if report.stop == Stop::Converged { outcome.stop } else { report.stop };
    report.wall_seconds += times.wall_seconds;
    report.cpu_seconds += times.cpu_seconds;
}

/// The parts' traces as one, with the PSNR of their mean error. A part that has stopped keeps its last point.
fn joined(mut traces: Vec<Vec<TracePoint>>) -> Vec<TracePoint> {
    if traces.len() == 1 {
        return traces.swap_remove(0);
    }
    let point = |iteration: usize| {
        let points = traces.iter().filter_map(|trace| trace.get(iteration).or(trace.last()));
        let sum = |field: fn(&TracePoint) -> f64| points.clone().map(field).sum::<f64>();
        TracePoint {
            iteration,
            seconds: sum(|point| point.seconds),
            objective: sum(|point| point.objective),
            gradient_norm: sum(|point| point.gradient_norm.powi(2)).sqrt(),
            psnr: -10.0 * (sum(|point| 10f64.powf(-point.psnr / 10.0)) / sum(|_| 1.0)).log10(),
        }
    };
    (0..traces.iter().map(Vec::len).max().unwrap_or(0)).map(point).collect()
}
