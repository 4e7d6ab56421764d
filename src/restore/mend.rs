//! Fills G: chains the stages that the preset calls for.

use std::borrow::Cow;

use super::canvas::Canvas;
use super::channels::Channels;
use super::detect::{Detection, Settled};
use super::job::{Job, part_way};
use super::minimise::{Minimisation, Outcome};
use super::rect::{flat, flat_mut};
use super::refine::{Pass, refine, schedule};
use super::watch::Watch;
use super::{Detector, Options, Preset, snap};
use crate::raster::{Levels, Stored, with_planes};
use crate::{Image, Mask, Result};

/// The restored image. Given the clean one, the outcome holds a trace.
pub(super) fn mend(
    image: &Image,
    detection: &Detection,
    options: &Options,
    watch: &Watch<'_>,
    clean: Option<&Image>,
) -> Result<(Image, Outcome)> {
    let (image, unknown) = match &detection.settled {
        Some(settled) => (
            Cow::Owned(with_settled(image, settled)),
            Cow::Owned(Mask { marked: &detection.mask.marked ^ &settled.samples.marked }),
        ),
        None => (Cow::Borrowed(image), Cow::Borrowed(&detection.mask)),
    };
    let nominal = Levels { black: detection.finding.black, white: detection.finding.white };
    let published = options.preset == Preset::Paper;
    // The impulses themselves must not set the scale that the constants are given in.
    let levels = if published { nominal } else { image.levels_outside(Some(&unknown)) };
    // A grey picture stored as RGB is mended once, which also keeps it grey.
    let source = if !published && marks_whole_pixels(&unknown) {
        Channels::distinct(&image, levels)
    } else {
        Channels::all(&image, levels)
    };
    let canvas = Canvas::new(Image::clone(&image), &unknown, levels, nominal.white);
    let job = Job { source, unknown: &unknown, density: unknown.share() as f32, options, canvas: &canvas, watch };

    if detection.detector == Detector::TwoLevel {
        snap::to_levels(&job, nominal);
        return Ok((canvas.into_image(), Outcome::NOTHING_TO_DO));
    }
    let passes = schedule(options.preset, job.source.range.len(), job.density);
    let span = detection.share_of_work..1.0;
    let minimised = part_way(&span, (1.0 + passes.iter().map(Pass::relative_cost).sum::<f32>()).recip());
    let start = detection.start.as_ref().filter(|_| published);
    let outcome = Minimisation { job: &job, start, clean, span: span.start..minimised }.run()?;
    refine(&job, &passes, &(minimised..span.end))?;
    Ok((canvas.into_image(), outcome))
}

fn with_settled(image: &Image, settled: &Settled) -> Image {
    let mut image = image.clone();
    with_planes!(image.planes_mut(), planes => {
        let values = Stored::array(settled.values.planes()).map_or(&[][..], |values| flat(values));
        for ((sample, &value), &settled) in flat_mut(planes).iter_mut().zip(values).zip(flat(&settled.samples.marked)) {
            *sample = if settled { value } else { *sample };
        }
    });
    image
}

fn marks_whole_pixels(mask: &Mask) -> bool {
    let (_, height, width) = mask.marked.dim();
    let (first, others) = flat(&mask.marked).split_at(height * width);
    others.chunks(first.len()).all(|plane| plane == first)
}
