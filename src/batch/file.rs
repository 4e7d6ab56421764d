//! Restores or examines one file, a page at a time.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;

use super::frames::Frames;
use super::masks::Masks;
use super::outcome::{FileReport, merge_reports};
use super::{Batch, BatchObserver, Existing, Job};
use crate::metrics::{Tally, check_comparable, check_page_counts, score_files};
use crate::output::{self, folder_of};
use crate::raster::{Reader, Writer};
use crate::restore::{FEWEST_FRAMES, channels_without_numbers, detect_observed, inpaint_observed};
use crate::timing::keeping_threads;
use crate::{Detection, Error, Image, Loss, Observer, Options, Overwrite, Progress, Report, Result, Scores};

/// One job, and what it is done with.
pub(super) struct Work<'a> {
    pub batch: &'a Batch,
    pub job: &'a Job,
    pub masks: &'a Masks<'a>,
    /// Only for a series.
    pub frames: Option<&'a mut Frames>,
    pub observer: &'a dyn BatchObserver,
}

impl<'a> Work<'a> {
    pub fn restore(self) -> Result<FileReport> {
        let overwrite = Overwrite::when(self.batch.existing == Existing::Replace);
        // Before the input is decoded, so that resuming a long run is quick.
        output::refuse_existing(&self.job.output, overwrite)?;
        keeping_threads(self.batch.options.threads, || self.restore_pages(overwrite))
    }

    fn restore_pages(mut self, overwrite: Overwrite) -> Result<FileReport> {
        let Self { batch, job, .. } = self;
        let mut pages = Reader::open(&job.input, batch.max_pixels)?;
        let quality = batch.quality()?;
        let mut writer = Writer::for_pages_of(&mut pages, &job.output, overwrite)?.with_jpeg_quality(quality);
        let (all_pages, mut findings) = (pages.len(), self.begin(&mut pages)?);
        let count = findings.pictures;

        // The mask is written first, so an interrupted run may have left it without its result.
        let mask_output = job.mask_output.as_deref().filter(|path| batch.existing != Existing::Skip || !path.exists());
        let mut mask_writer = mask_output.map(|path| writer.for_masks(path, overwrite, count)).transpose()?;
        let mut reference =
            job.reference.as_deref().map(|path| open_reference(path, count, batch.max_pixels)).transpose()?;
        for path in std::iter::once(&*job.output).chain(mask_output) {
            if job.makes_folders {
                output::create_folder(folder_of(path))?;
            }
            output::check(path, overwrite)?;
        }

        let mut tally = Tally::default();
        for page in pages {
            let page = page?;
            // A picture after all those that are counted is the infrared one.
            if !page.is_picture() || findings.reports.len() == count {
                findings.has_stale_previews |= page.is_preview();
                writer.add(&page)?;
                continue;
            }
            let clean = reference.as_mut().and_then(Iterator::next).transpose()?;
            if let (Some(clean), Some(path)) = (&clean, &job.reference) {
                check_comparable(clean, &page).map_err(|error| error.in_file(path))?;
            }
            let (detection, options, observer) = self.detect(&page, &findings)?;
            let restored = inpaint_observed(&page, detection, &options, &observer, None)?;
            let mut image = restored.image.with_metadata_of(&page);
            image.grain_removed |= restored.report.grain.is_some();
            findings.add(&page, restored.report);
            drop((page, options));
            writer.add(&image)?;
            if let Some(mask_writer) = &mut mask_writer {
                mask_writer.add(&restored.mask.to_image_for(mask_writer.format()))?;
            }
            if let Some(clean) = &clean {
                tally.add(clean, &image)?;
            }
        }

        match mask_writer.map(Writer::finish) {
            Some(Err(Error::Exists { .. })) if batch.existing == Existing::Skip => {}
            finished => drop(finished.transpose()?),
        }
        let losses = writer.finish()?;
        // Scores are those of the image as saved, which a lossy format has changed.
        let scores = job.reference.as_deref().map(|clean| {
            let as_saved = losses
                .iter()
                .any(|loss| !loss.is_caveat())
                .then(|| score_files(clean, &job.output, batch.max_pixels).ok());
            as_saved.flatten().unwrap_or_else(|| tally.scores())
        });
        findings.into_report(all_pages, scores, losses)
    }

    /// Finds G in each page, and writes nothing.
    pub fn examine(mut self) -> Result<FileReport> {
        if self.batch.existing == Existing::Skip {
            output::refuse_existing(&self.job.output, Overwrite::Refuse)?;
        }
        let mut pages = Reader::open(&self.job.input, self.batch.max_pixels)?;
        let mut findings = self.begin(&mut pages)?;
        for page in pages.pictures_again().take(findings.pictures) {
            let page = page?;
            findings.add(&page, self.detect(&page, &findings)?.0.report);
        }
        let pictures = findings.pictures;
        findings.into_report(pictures, None, Vec::new())
    }

    /// Learns what the file holds besides its pictures, and how those belong together.
    fn begin(&mut self, pages: &mut Reader) -> Result<Findings> {
        let seeks_dust = self.batch.options.seeks_dust() && self.batch.mask.is_none();
        let infrared = if seeks_dust { pages.infrared_page()? } else { None };
        let pictures = pages.pictures() - usize::from(infrared.as_ref().is_some_and(Image::is_picture));
        self.frames.iter_mut().for_each(|frames| frames.turn_to(self.job, pages, self.batch.max_pixels));
        let could_be_series = !self.batch.series
            && self.batch.mask.is_none()
            && self.batch.options.validate_for_series().is_ok()
            && pages.time_axis().is_some_and(|axis| axis.length >= FEWEST_FRAMES);
        Ok(Findings {
            pictures,
            could_be_series,
            infrared: self.masks.infrared.clone().or(infrared),
            ..Findings::default()
        })
    }

    /// G in the next picture, and the options and the observer for inpainting it.
    fn detect(&mut self, page: &Image, findings: &Findings) -> Result<(Detection, Cow<'a, Options>, PageObserver<'a>)> {
        let (index, count) = (findings.reports.len(), findings.pictures);
        let mut options = self.masks.apply(&self.batch.options, page, index, count)?;
        if findings.infrared.is_some() {
            options.to_mut().infrared.clone_from(&findings.infrared);
        }
        let observer = PageObserver { observer: self.observer, job: self.job, index, count };
        let detection = match &mut self.frames {
            Some(frames) => frames.detect(index, &options, &observer)?,
            None => detect_observed(page, &options, &observer)?,
        };
        Ok((detection, options, observer))
    }
}

fn open_reference(path: &Path, pages: usize, max_pixels: u64) -> Result<Reader> {
    let reference = Reader::pictures_in(path, max_pixels)?;
    check_page_counts(reference.len(), pages).map_err(|error| error.in_file(path))?;
    Ok(reference)
}

/// What the pages of a file have shown so far.
#[derive(Default)]
struct Findings {
    /// Each with its page's number of samples.
    reports: Vec<(Report, usize)>,
    /// How many pictures are to be restored in all.
    pictures: usize,
    infrared: Option<Image>,
    could_be_series: bool,
    channels: usize,
    channels_without_numbers: usize,
    has_stale_previews: bool,
}

impl Findings {
    fn add(&mut self, page: &Image, report: Report) {
        let (channels, height, width) = page.shape();
        self.reports.push((report, channels * height * width));
        self.channels += channels;
        self.channels_without_numbers += channels_without_numbers(page).len();
    }

    fn into_report(self, pages: usize, scores: Option<Scores>, losses: Vec<Loss>) -> Result<FileReport> {
        let report = merge_reports(&self.reports).ok_or_else(|| Error::Damaged("it has no pages".into()))?;
        let mut warnings = Vec::new();
        match (self.channels_without_numbers, self.channels) {
            (0, _) => {}
            (empty, all) if empty == all => {
                warnings.push("every sample is NaN or no data, so it stays as it is".into())
            }
            (empty, all) => {
                warnings
                    .push(format!("in {empty} of its {all} planes every sample is NaN or no data, and stays as it is"));
            }
        }
        let (mut caveats, losses): (Vec<_>, Vec<_>) = losses.into_iter().partition(Loss::is_caveat);
        if self.has_stale_previews && report.candidates > 0 && !caveats.contains(&Loss::stale_previews()) {
            caveats.push(Loss::stale_previews());
        }
        warnings.extend(caveats.iter().map(Loss::to_string));
        Ok(FileReport { pages, report, scores, losses, warnings, could_be_series: self.could_be_series })
    }
}

/// Passes on the progress of one page as that of its file.
struct PageObserver<'a> {
    observer: &'a dyn BatchObserver,
    job: &'a Job,
    index: usize,
    count: usize,
}

impl Observer for PageObserver<'_> {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.observer.progress(self.job, (self.index as f32 + progress.fraction) / self.count as f32)
    }
}
