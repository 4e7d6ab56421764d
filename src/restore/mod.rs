//! Restores an image: finds the suspects G, minimises a functional over them, and refines the result.

mod anchor;
mod canvas;
mod channels;
mod detect;
mod faults;
mod fill;
mod functional;
mod grain;
mod holes;
mod job;
mod median;
mod mend;
mod minimise;
mod observer;
mod options;
mod plan;
mod rect;
mod refine;
mod report;
mod snap;
#[cfg(test)]
mod tests;
mod tiles;
mod trace;
mod watch;
mod whole;

pub use faults::{FaultCount, FaultKind, Faults};
pub(crate) use median::median_filter;
pub use observer::{Observer, Progress, Stage};
pub use options::{Detector, Grain, Mosaic, Options, Polarity, Preset};
pub(crate) use report::TracePoint;
pub use report::{Finding, Impulses, Report, Restored};
pub(crate) use whole::{Detection, adaptive_median, channels_without_numbers, detect, mend};
pub use whole::{Retouching, Verdict};
#[cfg(feature = "gui")]
pub(crate) use {
    rect::Rect as Region,
    whole::{Fate, Repair, Repairs},
};

use crate::{Image, Result};

/// Restores `image`. What its file marks as no data stays as it is, and so does a channel that is all NaN.
///
/// # Errors
/// If a setting is out of range, a mask has another size than the image, or there is too little memory.
pub fn restore(image: &Image, options: &Options) -> Result<Restored> {
    restore_observed(image, options, &())
}

/// Restores `image`, with progress, previews and cancellation.
///
/// # Errors
/// As [`restore`], and [`Error::Cancelled`](crate::Error::Cancelled) if the observer asks to stop.
pub fn restore_observed(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Restored> {
    mend(image, detect(image, options, observer)?, options, observer, None)
}

/// Reports what [`restore`] would find, and mends nothing.
pub(crate) fn examine(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Report> {
    Ok(detect(image, options, observer)?.report(image, options))
}
