//! Removes impulse (salt-and-pepper) noise from images.

mod error;
mod lookup;
mod output;
mod simd;
mod timing;

pub mod optimize;

mod raster;
mod samples;

mod metrics;
mod noise;

mod restore;

mod batch;
pub mod study;

#[cfg(feature = "gui")]
mod app;
mod cli;

pub use error::{Error, Result};
pub use output::Overwrite;

pub use raster::{DEFAULT_MAX_PIXELS, Document, Image, Loss, Mask, Sample};

pub use metrics::{Scores, score};
pub use noise::{Noise, NoiseKind};

pub use restore::{
    Detector, Finding, Impulses, Observer, Options, Polarity, Preset, Progress, Report, Restored, Stage, restore,
    restore_observed,
};

pub use batch::{Batch, BatchObserver, Existing, FileReport, Job, Outcome, Summary};

#[doc(hidden)]
pub use cli::run as run_program;
