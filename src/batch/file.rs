//! Restores one file, a page at a time.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::Path;

use ndarray::Axis;

use super::outcome::{FileReport, merge};
use super::{Batch, BatchObserver, Existing, Job};
use crate::metrics::{Tally, check_comparable, check_page_counts, score_files};
use crate::output::{self, folder_of};
use crate::raster::{Reader, Writer};
use crate::{Document, Error, Image, Mask, Observer, Options, Overwrite, Progress, Result, restore_observed};

pub(super) fn restore_file(
    batch: &Batch,
    job: &Job,
    mask: Option<&Document>,
    observer: &dyn BatchObserver,
) -> Result<FileReport> {
    if observer.progress(job, 0.0).is_break() {
        return Err(Error::Cancelled);
    }
    let overwrite = Overwrite::when(batch.existing == Existing::Replace);
    // Before the input is decoded, so that resuming a long run is quick.
    output::refuse_existing(&job.output, overwrite)?;
    let mut pages = Reader::open(&job.input, batch.max_pixels)?;
    let mut writer = Writer::for_pages_of(&mut pages, &job.output, overwrite)?;
    let count = pages.len();

    // The mask is written first, so an interrupted run may have left it without its result.
    let mask_output = job.mask_output.as_deref().filter(|path| batch.existing != Existing::Skip || !path.exists());
    let mut mask_writer = mask_output.map(|path| Writer::new(path, overwrite, count)).transpose()?;
    let mut reference =
        job.reference.as_deref().map(|path| open_reference(path, count, batch.max_pixels)).transpose()?;
    for path in std::iter::once(&*job.output).chain(mask_output) {
        if job.makes_folders {
            output::create_folder(folder_of(path))?;
        }
        output::check(path, overwrite)?;
    }

    let (mut reports, mut tally) = (Vec::new(), Tally::default());
    for (index, page) in pages.enumerate() {
        let page = page?;
        let clean = reference.as_mut().and_then(Iterator::next).transpose()?;
        if let (Some(clean), Some(path)) = (&clean, &job.reference) {
            check_comparable(clean, &page).map_err(|error| error.in_file(path))?;
        }
        let options = match (mask, &batch.mask) {
            (Some(mask), Some(path)) => {
                let mask = mask_for(&page, index, count, mask).map_err(|error| error.in_file(path))?;
                Cow::Owned(Options { mask: Some(mask), ..batch.options.clone() })
            }
            _ => Cow::Borrowed(&batch.options),
        };
        let restored = restore_observed(&page, &options, &PageObserver { observer, job, index, count })?;
        let image = restored.image.with_metadata_of(&page);
        drop((page, options));
        writer.add(&image)?;
        if let Some(mask_writer) = &mut mask_writer {
            mask_writer.add(&restored.mask.to_image())?;
        }
        if let Some(clean) = &clean {
            tally.add(clean, &image)?;
        }
        reports.push((restored.report, restored.mask.marked.len()));
    }

    match mask_writer.map(Writer::finish) {
        Some(Err(Error::Exists { .. })) if batch.existing == Existing::Skip => {}
        finished => drop(finished.transpose()?),
    }
    let losses = writer.finish()?;
    // Scores are those of the image as saved, which a lossy format has changed.
    let scores = job.reference.as_deref().map(|clean| {
        let as_saved = (!losses.is_empty()).then(|| score_files(clean, &job.output, batch.max_pixels).ok());
        as_saved.flatten().unwrap_or_else(|| tally.scores())
    });
    let report = merge(&reports).ok_or_else(|| Error::Damaged("it has no pages".into()))?;
    Ok(FileReport { pages: count, report, scores, losses })
}

fn open_reference(path: &Path, pages: usize, max_pixels: u64) -> Result<Reader<'static>> {
    let reference = Reader::open(path, max_pixels)?;
    check_page_counts(reference.len(), pages).map_err(|error| error.in_file(path))?;
    Ok(reference)
}

/// G for page `index` of `count`.
fn mask_for(page: &Image, index: usize, count: usize, masks: &Document) -> Result<Mask> {
    let drawn = match masks.pages() {
        [only] => only,
        all if all.len() == count => &all[index],
        all => return Err(Error::Mismatch(format!("the mask has {} pages and the image has {count}", all.len()))),
    };
    let size = |image: &Image| format!("{}×{}", image.width(), image.height());
    if size(drawn) != size(page) {
        return Err(Error::Mismatch(format!("the mask is {} but the image is {}", size(drawn), size(page))));
    }
    let mut mask = Mask::from_image(drawn);
    if drawn.colour_channels() > page.colour_channels() {
        mask.marked = mask.marked.fold_axis(Axis(0), false, |&any, &marked| any || marked).insert_axis(Axis(0));
    }
    Ok(mask)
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
