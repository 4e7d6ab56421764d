//! Restores an image: finds G, the set of samples that are suspect, and estimates those anew from the others.
//!
//! The files beside this one hold the public types. Each folder uses only those above it:
//!
//! - `tiling` cuts pictures into rectangles, reads them, and reports progress.
//! - `stats` measures: quantiles, levels, noise and connected components.
//! - `prepare` turns any image into plain grey or RGB pictures in which every sample is data.
//! - `patches` predicts samples from similar patches nearby.
//! - `detect` finds G.
//! - `inpaint` estimates the samples of G, and assembles the result.
//! - `retouch` lets the user change G, and redoes only what that touches.
//!
//! `series.rs` does the same job for a frame with its neighbours.

mod faults;
mod observer;
mod options;
mod preset;
mod report;

mod tiling;

mod stats;

mod prepare;

mod patches;

mod detect;

mod inpaint;

mod retouch;

mod series;

pub use detect::{Detection, Suspects};
pub(crate) use detect::{FEWEST_FRAMES, STRETCH, typical_frame};
pub use faults::{Course, FaultCount, FaultKind, Faults, Objection};
pub use observer::{Observer, Progress, Stage};
pub use options::{Detector, Fill, Grain, Mosaic, Options, Polarity};
pub use preset::Preset;
pub use report::{Finding, Impulses, Report, Restored};
pub use retouch::{Retouching, Verdict};
pub use series::Series;
pub(crate) use {
    detect::adaptive_median,
    prepare::{channels_without_numbers, no_data_of},
    report::TracePoint,
    stats::median_filter,
};
#[cfg(feature = "gui")]
pub(crate) use {
    retouch::{Fate, Repair, Repairs, report_after_verdicts},
    tiling::Rect as Region,
};

use crate::timing::keeping_threads;
use crate::{Image, Result};

/// Restores `image`, by [`detect`] and then [`inpaint`]. Samples that are no data stay as they are.
///
/// # Errors
/// If a setting is out of range, a mask does not suit the image, or there is too little memory.
pub fn restore(image: &Image, options: &Options) -> Result<Restored> {
    restore_observed(image, options, &())
}

/// Finds G, the set of samples that are suspect, and changes nothing.
///
/// # Errors
/// As [`restore`].
pub fn detect(image: &Image, options: &Options) -> Result<Detection> {
    detect_observed(image, options, &())
}

/// Estimates the `suspects` of `image` from its other samples. They are a [`&Mask`](crate::Mask) or a [`Detection`].
///
/// # Errors
/// As [`restore`].
pub fn inpaint<'a>(image: &Image, suspects: impl Into<Suspects<'a>>, options: &Options) -> Result<Restored> {
    let detection = match suspects.into() {
        Suspects::Detected(detection) => *detection,
        Suspects::Marked(mask) => detect(image, &Options { mask: Some(mask.clone()), ..options.clone() })?,
    };
    inpaint_observed(image, detection, options, &(), None)
}

/// Restores `image`, with progress, previews and cancellation.
///
/// # Errors
/// As [`restore`], and [`Error::Cancelled`](crate::Error::Cancelled) if the observer asks to stop.
pub fn restore_observed(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Restored> {
    keeping_threads(options.threads, || {
        inpaint_observed(image, detect_observed(image, options, observer)?, options, observer, None)
    })
}

/// Finds G, with progress and cancellation.
///
/// # Errors
/// As [`restore_observed`].
pub fn detect_observed(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Detection> {
    let parts = prepare::Parts::of(image, options)?;
    let strokes = retouch::Stroke::from_options(&parts)?;
    Ok(retouch::Stroke::all_applied(&strokes, detect::find_suspects(&parts, None, observer)?))
}

/// Given the `clean` image, the result also has a trace of the minimisation, scored against that image.
pub(crate) fn inpaint_observed(
    image: &Image,
    detection: Detection,
    options: &Options,
    observer: &dyn Observer,
    clean: Option<&Image>,
) -> Result<Restored> {
    let parts = prepare::Parts::of(image, options)?;
    let (plans, mut record) = inpaint::plan(&parts, &detection, clean)?;
    let (everywhere, bar) = (tiling::Rect::all_of(image), tiling::ProgressBar::new(observer));
    let image = inpaint::in_region(&parts, &detection, &plans, &everywhere, &bar, &mut record)?;
    Ok(record.assemble(image, detection.mask))
}
