//! Restores or examines one file, a page at a time.

use std::ops::ControlFlow;
use std::path::Path;

use super::masks::Masks;
use super::outcome::{FileReport, merge_reports};
use super::{Batch, BatchObserver, Existing, Job};
use crate::metrics::{Tally, check_comparable, check_page_counts, score_files};
use crate::output::{self, folder_of};
use crate::raster::{Reader, Writer};
use crate::restore::{channels_without_numbers, examine};
use crate::{Error, Image, Loss, Observer, Overwrite, Progress, Report, Result, Scores, restore_observed};

pub(super) fn restore_file(
    batch: &Batch,
    job: &Job,
    masks: &Masks<'_>,
    observer: &dyn BatchObserver,
) -> Result<FileReport> {
    let overwrite = Overwrite::when(batch.existing == Existing::Replace);
    // Before the input is decoded, so that resuming a long run is quick.
    output::refuse_existing(&job.output, overwrite)?;
    let mut pages = Reader::open(&job.input, batch.max_pixels)?;
    let quality = batch.quality()?;
    let mut writer = Writer::for_pages_of(&mut pages, &job.output, overwrite)?.with_jpeg_quality(quality);
    let (all_pages, count) = (pages.len(), pages.pictures());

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

    let (mut findings, mut tally) = (Findings::default(), Tally::default());
    for page in pages {
        let (page, index) = (page?, findings.reports.len());
        if !page.is_picture() {
            findings.has_stale_previews |= page.is_preview();
            writer.add(&page)?;
            continue;
        }
        let clean = reference.as_mut().and_then(Iterator::next).transpose()?;
        if let (Some(clean), Some(path)) = (&clean, &job.reference) {
            check_comparable(clean, &page).map_err(|error| error.in_file(path))?;
        }
        let options = masks.apply(&batch.options, &page, index, count)?;
        let restored = restore_observed(&page, &options, &PageObserver { observer, job, index, count })?;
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
        let as_saved =
            losses.iter().any(|loss| !loss.is_caveat()).then(|| score_files(clean, &job.output, batch.max_pixels).ok());
        as_saved.flatten().unwrap_or_else(|| tally.scores())
    });
    findings.into_report(all_pages, scores, losses)
}

/// Finds G in each page, and writes nothing.
pub(super) fn examine_file(
    batch: &Batch,
    job: &Job,
    masks: &Masks<'_>,
    observer: &dyn BatchObserver,
) -> Result<FileReport> {
    if batch.existing == Existing::Skip {
        output::refuse_existing(&job.output, Overwrite::Refuse)?;
    }
    let pages = Reader::pictures_in(&job.input, batch.max_pixels)?;
    let (count, mut findings) = (pages.len(), Findings::default());
    for (index, page) in pages.enumerate() {
        let page = page?;
        let options = masks.apply(&batch.options, &page, index, count)?;
        findings.add(&page, examine(&page, &options, &PageObserver { observer, job, index, count })?);
    }
    findings.into_report(count, None, Vec::new())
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
        Ok(FileReport { pages, report, scores, losses, warnings })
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
