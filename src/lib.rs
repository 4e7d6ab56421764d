//! Removes impulse (salt-and-pepper) noise, hot pixels, bad lines and specks from images.
//!
//! [`restore`] finds the suspect samples, estimates them anew and leaves all others as they were.
//!
//! ```
//! use unsalt::{Image, Noise, Options, Overwrite, restore, score};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let output = folder.path().join("restored.png");
//! let clean = Image::open("sample_images/camera.png")?;
//! let noisy = Noise::new(0.5, 1).apply(&clean)?;
//!
//! let restored = restore(&noisy, &Options::default())?;
//! println!("found {}", restored.report.noise);
//! assert!(score(&clean, &restored.image)?.psnr > 30.0);
//! restored.image.save(output, Overwrite::Refuse)?;
//! # Ok::<(), unsalt::Error>(())
//! ```
//!
//! | to | see |
//! |---|---|
//! | pick a preset, a detector or a method | [`Options`] |
//! | find the suspect samples, or estimate samples of your own choice | [`detect`], [`inpaint`] |
//! | work on arrays, or with the `image` crate | the conversions of [`Image`] and [`Mask`], and [`Image::from_array`] |
//! | show progress and previews, or cancel | [`restore_observed`] |
//! | change G by hand, and redo only what that touches | [`Retouching`] |
//! | read and write files of several pages | [`Document`] |
//! | restore consecutive frames, each with the evidence of the others | [`Series`] |
//! | make a bad-pixel map | [`BadPixels`] |
//! | work through folders | [`Batch`] |
//! | minimise a function of your own, or add a direction rule | [`optimize`] |
//! | compare methods on images and on test problems | [`study`] |
//!
//! The default feature `gui` adds only the program's window, so a library user can turn it off.

mod error;
mod lookup;
mod memory;
mod names;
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
mod map;
pub mod study;

#[cfg(feature = "gui")]
mod app;
mod cli;

pub use error::{Error, Result};
pub use output::Overwrite;

pub use raster::{DEFAULT_MAX_PIXELS, Document, Element, Image, Loss, Mask, Sample};

pub use metrics::{Scores, score, score_pages};
pub use noise::{Noise, NoiseKind};

pub use restore::{
    Course, Detection, Detector, FaultCount, FaultKind, Faults, Fill, Finding, Grain, Impulses, Mosaic, Objection,
    Observer, Options, Polarity, Preset, Progress, Report, Restored, Retouching, Series, Stage, Suspects, Verdict,
    detect, detect_observed, inpaint, restore, restore_observed,
};

pub use map::BadPixels;

pub use batch::{Batch, BatchObserver, Existing, FileReport, Job, Outcome, Summary, merge_reports};

#[doc(hidden)]
pub use cli::run as run_program;
