//! Restores an image: finds the suspects G, minimises a functional over them, and refines the result.
#![allow(dead_code)]

mod observer;
mod options;
mod report;

pub use observer::{Observer, Progress, Stage};
pub use options::{Detector, Options, Polarity, Preset};
pub(crate) use report::TracePoint;
pub use report::{Finding, Impulses, Report, Restored};

use crate::{Image, Mask, Result};

/// G, and what was learnt in finding it.
#[derive(Clone, Debug)]
pub(crate) struct Detection {
    pub mask: Mask,
    pub detector: Detector,
    pub finding: Finding,
}

/// Restores `image`.
pub fn restore(image: &Image, options: &Options) -> Result<Restored> {
    restore_observed(image, options, &())
}

/// Restores `image`, with progress, previews and cancellation.
pub fn restore_observed(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Restored> {
    mend(image, detect(image, options, observer)?, options, observer, None)
}

/// Finds G, with the options' `mask`, `include` and `protect` applied.
pub(crate) fn detect(_image: &Image, _options: &Options, _observer: &dyn Observer) -> Result<Detection> {
    todo!()
}

/// Fills G. The reported times include the detection's. Given the clean image, it also records a trace.
pub(crate) fn mend(
    _image: &Image,
    _detection: Detection,
    _options: &Options,
    _observer: &dyn Observer,
    _trace_against: Option<&Image>,
) -> Result<Restored> {
    todo!()
}

/// The plain median filter over square windows of odd side `window`.
pub(crate) fn median_filter(_image: &Image, _window: usize) -> Image {
    todo!()
}

/// The adaptive median's value at the black and white samples, and all others as they were.
pub(crate) fn adaptive_median(_image: &Image, _largest_window: usize) -> Image {
    todo!()
}

/// The PSNR and timing helpers of a run: `timed` runs `work` on a pool of its own and times only that pool.
pub(crate) fn timed<R: Send>(
    _threads: Option<std::num::NonZeroUsize>,
    _work: impl FnOnce() -> R + Send,
) -> Result<(R, Times)> {
    todo!()
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Times {
    pub wall_seconds: f64,
    pub cpu_seconds: f64,
}
