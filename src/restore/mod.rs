//! Restores an image: finds the suspects G, minimises a functional over them, and refines the result.

mod canvas;
mod channels;
mod detect;
mod faults;
mod fill;
mod functional;
mod holes;
mod job;
mod median;
mod mend;
mod minimise;
mod observer;
mod options;
mod rect;
mod refine;
mod report;
mod snap;
#[cfg(test)]
mod tests;
mod tiles;
mod trace;
mod watch;

pub(crate) use detect::{Detection, adaptive_median};
pub use faults::{FaultCount, FaultKind, Faults};
pub(crate) use median::median_filter;
pub use observer::{Observer, Progress, Stage};
pub use options::{Detector, Mosaic, Options, Polarity, Preset};
pub(crate) use report::TracePoint;
pub use report::{Finding, Impulses, Report, Restored};

use crate::timing::{Times, timed};
use crate::{Error, Image, Result};
use watch::Watch;

/// Restores `image`.
///
/// # Errors
/// If a setting is out of range, or a mask has another size than the image.
pub fn restore(image: &Image, options: &Options) -> Result<Restored> {
    restore_observed(image, options, &())
}

/// Restores `image`, with progress, previews and cancellation.
///
/// # Errors
/// As [`restore`], and [`Error::Cancelled`] if the observer asks to stop.
pub fn restore_observed(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Restored> {
    mend(image, detect(image, options, observer)?, options, observer, None)
}

/// Finds G, with the options' `mask`, `include` and `protect` applied.
pub(crate) fn detect(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Detection> {
    let (detection, times) = watched(options, observer, |watch| detect::detect(image, options, watch))?;
    Ok(Detection { times, ..detection })
}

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
    let ((image, outcome), times) =
        watched(options, observer, |watch| mend::mend(image, &detection, options, watch, trace_against))?;
    let Times { wall_seconds, cpu_seconds } = times + detection.times;
    let report = Report {
        preset: options.preset,
        detector: detection.detector,
        noise: detection.finding,
        faults: detection.faults,
        method: options.method.id().to_owned(),
        candidates: detection.mask.count(),
        iterations: outcome.iterations,
        evaluations: outcome.evaluations,
        restarts: outcome.restarts,
        objective: outcome.objective,
        stop: outcome.stop,
        wall_seconds,
        cpu_seconds,
    };
    Ok(Restored { image, mask: detection.mask, report, trace: outcome.trace })
}

/// Runs a stage on the options' threads, and times it without what the observer costs.
fn watched<R: Send>(
    options: &Options,
    observer: &dyn Observer,
    stage: impl FnOnce(&Watch<'_>) -> Result<R> + Send,
) -> Result<(R, Times)> {
    options.validate()?;
    let watch = Watch::new(observer);
    let (result, times) = timed(options.threads, || stage(&watch))?;
    Ok((result?, times.less(watch.uncounted())))
}
