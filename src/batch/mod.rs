//! Restores files and folders: plans every output first, then works through them and goes on past a bad file.

mod claim;
mod file;
mod frames;
mod lanes;
mod masks;
mod outcome;
mod plan;

use std::ops::ControlFlow;
use std::path::PathBuf;

pub use outcome::{FileReport, Outcome, Summary, merge_reports};
pub use plan::Job;

use crate::raster::JpegQuality;
use crate::{DEFAULT_MAX_PIXELS, Detector, Error, Options, Result};
use lanes::Lanes;

/// The settings for restoring many files. Start from the default and change what you need.
///
/// ```no_run
/// use unsalt::{Batch, Existing};
///
/// let mut batch = Batch::default();
/// batch.existing = Existing::Skip;
/// let jobs = batch.plan(&["scans"], "restored")?;
/// println!("{}", batch.run(&jobs, &())?);
/// # Ok::<(), unsalt::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Batch {
    /// How each page is restored.
    pub options: Options,
    /// What to do about an output that exists.
    pub existing: Existing,
    /// Look in the folders below an input folder too, and repeat them below the output.
    pub recursive: bool,
    /// The extension, such as `png`, that outputs in a folder get in place of their input's.
    pub extension: Option<String>,
    /// A file whose samples that are not zero are G: one page for all pages, or a page for each. It may also be a list of
    /// columns and rows, named `.csv`, `.tsv`, `.txt` or `.badpixels`.
    pub mask: Option<PathBuf>,
    /// A file like [`mask`](Self::mask), whose samples are added to G.
    pub include: Option<PathBuf>,
    /// A file like [`mask`](Self::mask), whose samples are kept out of G.
    pub protect: Option<PathBuf>,
    /// A scanner's infrared picture of the input, for [`Options::infrared`].
    pub infrared: Option<PathBuf>,
    /// Take the pages of each stack, or else the files in the order of their numbers, as a [`Series`](crate::Series).
    /// Set it before making the [`plan`](Self::plan).
    pub series: bool,
    /// Where G is saved: a file, or a folder when the output is one.
    pub save_mask: Option<PathBuf>,
    /// The clean image to score against, or a folder of them under the inputs' names.
    pub reference: Option<PathBuf>,
    /// The most pixels in a page.
    pub max_pixels: u64,
    /// The quality of JPEG outputs that are coded whole, from 1 to 100. At any but the default all of them are, even
    /// the output of a JPEG that could keep its own tables.
    pub jpeg_quality: u8,
    /// The user has named that quality, so it applies to all JPEG outputs even if it is the default.
    pub(crate) is_jpeg_quality_named: bool,
    /// Only find G, and write nothing. The output that is given to [`plan`](Self::plan) may then be empty.
    pub dry_run: bool,
    /// Work on several small files at once, which keeps every core busy. The observer then hears the progress of
    /// several jobs at a time, but still hears how they ended in order.
    pub side_by_side: bool,
}

/// What a [`Batch`] does about an output that exists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Existing {
    /// Count its input as failed.
    #[default]
    Fail,
    /// Count its input as done. This resumes a run, and lets several processes share one.
    Skip,
    /// Replace it.
    Replace,
}

/// Watches a [`Batch`]. Its methods may be called from any thread.
pub trait BatchObserver: Sync {
    /// Hears the share of `job` that is done, from 0 to 1. `Break` ends the batch, and leaves that job unwritten.
    fn progress(&self, _job: &Job, _fraction: f32) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Hears how a job ended.
    fn finished(&self, _job: &Job, _outcome: Outcome) {}
}

/// Watches nothing.
impl BatchObserver for () {}

impl Default for Batch {
    fn default() -> Self {
        Self {
            options: Options::default(),
            existing: Existing::default(),
            recursive: false,
            extension: None,
            mask: None,
            include: None,
            protect: None,
            infrared: None,
            series: false,
            save_mask: None,
            reference: None,
            max_pixels: DEFAULT_MAX_PIXELS,
            jpeg_quality: JpegQuality::DEFAULT,
            is_jpeg_quality_named: false,
            dry_run: false,
            side_by_side: false,
        }
    }
}

impl Batch {
    /// Does `jobs`, which may be any part of a [`plan`](Self::plan), in order.
    ///
    /// # Errors
    /// Only if nothing can be done: a setting is out of range, or a mask cannot be read. A job that fails is
    /// counted in the summary, and the observer hears why.
    pub fn run(&self, jobs: &[Job], observer: &dyn BatchObserver) -> Result<Summary> {
        self.check_options()?;
        if self.infrared.is_some() && jobs.len() > 1 {
            return Err(Error::InvalidSetting(
                "an infrared picture belongs to one scan, so give only one input".into(),
            ));
        }
        Ok(Lanes::new(self, jobs, observer)?.run())
    }

    fn quality(&self) -> Result<JpegQuality> {
        if self.is_jpeg_quality_named {
            JpegQuality::chosen(Some(self.jpeg_quality))
        } else {
            JpegQuality::new(self.jpeg_quality)
        }
    }

    fn check_options(&self) -> Result<()> {
        self.quality()?;
        // The mask detector may be named before the mask has been read.
        let detector = if self.mask.is_some() { Detector::Auto } else { self.options.detector };
        Options { detector, ..self.options.clone() }.validate()?;
        let as_run =
            Options { detector: if self.mask.is_some() { Detector::Mask } else { detector }, ..self.options.clone() };
        if self.infrared.is_some() && !as_run.seeks_dust() {
            return Err(Error::InvalidSetting(Options::INFRARED_UNUSED.into()));
        }
        if self.series { as_run.validate_for_series() } else { Ok(()) }
    }
}
