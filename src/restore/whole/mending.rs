//! Fills G in each part of an image, and puts the results together.

use std::borrow::Cow;

use ndarray::{Array3, s};

use super::classes;
use super::detection::Detection;
use super::parts::{Part, Parts};
use super::running::{DETECTING, PartObserver, watched};
use crate::optimize::Stop;
use crate::raster::Treatment;
use crate::restore::minimise::Outcome;
use crate::restore::watch::Watch;
use crate::restore::{Observer, Options, Report, Restored, TracePoint, detect};
use crate::timing::Times;
use crate::{Error, Image, Mask, Result};

/// Fills G. The reported times include the detection's. Given the clean image, it also records a trace.
pub(crate) fn mend(
    image: &Image,
    mut detection: Detection,
    options: &Options,
    observer: &dyn Observer,
    trace_against: Option<&Image>,
) -> Result<Restored> {
    if trace_against.is_some_and(|clean| clean.shape() != image.shape()) || detection.mask.marked.dim() != image.shape()
    {
        return Err(Error::Mismatch("the reference or G has another size or other channels than the image".into()));
    }
    options.validate()?;
    let (parts, mut report) = (Parts::of(image), detection.report(image, options));
    let (mut result, mut traces) = (Cow::Borrowed(image), Vec::new());
    for (index, mut found) in std::mem::take(&mut detection.parts) {
        let (part, observer) = (parts.get(index, options)?, PartObserver::new(observer, &parts, index, DETECTING..1.0));
        let (outcome, times) = if parts.is_plain() {
            std::mem::swap(&mut detection.mask, &mut found.mask);
            let (mended, outcome, times) = mend_part(&part, &found, &observer, trace_against)?;
            (result, detection.mask) = (Cow::Owned(mended), found.mask);
            (outcome, times)
        } else {
            let clean = trace_against.map(|clean| clean.bands(part.bands.clone()));
            let (mended, outcome, times) = mend_part(&part, &found, &observer, clean.as_ref())?;
            part.paste(&mended, &detection.mask, result.to_mut());
            (outcome, times)
        };
        add_work(&mut report, &outcome, times);
        traces.push(outcome.trace);
    }
    let mut image = result.into_owned();
    if image.holds_classes() {
        classes::snap(&mut image, &detection.mask);
    }
    image.treatment = image.treatment.and(Treatment { noise_added: false, restored: Some(report.candidates) });
    Ok(Restored { image, mask: detection.mask, report, trace: joined(traces) })
}

fn mend_part(
    part: &Part<'_>,
    found: &detect::Detection,
    observer: &dyn Observer,
    clean: Option<&Image>,
) -> Result<(Image, Outcome, Times)> {
    let stage = |watch: &Watch<'_>| crate::restore::mend::mend(&part.picture, found, &part.options, watch, clean);
    watched(&part.options, observer, stage).map(|((image, outcome), times)| (image, outcome, times))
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
        part.paste(&detect::adaptive_median(&part.picture, largest_window), &data, &mut filtered);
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
