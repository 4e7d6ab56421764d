//! Fills G: chains the stages that the preset calls for.

use super::canvas::Canvas;
use super::channels::Channels;
use super::detect::Detection;
use super::job::Job;
use super::minimise::{Minimisation, Outcome};
use super::rect::flat;
use super::refine::{refine, schedule};
use super::watch::Watch;
use super::{Detector, Options, Preset};
use crate::raster::{Levels, Planes};
use crate::{Image, Result};

/// The restored image. Given the clean one, the outcome holds a trace.
pub(super) fn mend(
    image: &Image,
    detection: &Detection,
    options: &Options,
    watch: &Watch<'_>,
    clean: Option<&Image>,
) -> Result<(Image, Outcome)> {
    let (suspects, nominal) =
        (&detection.mask, Levels { black: detection.finding.black, white: detection.finding.white });
    let published = options.preset == Preset::Paper;
    // The impulses themselves must not set the scale that the constants are given in.
    let levels = if published { nominal } else { image.levels_outside(Some(suspects)) };
    let mut planes = flat(&suspects.marked).chunks(image.height() * image.width());
    let whole_pixels = planes.next().is_some_and(|first| planes.all(|plane| plane == first));
    // A grey picture stored as RGB is mended once, which also keeps it grey.
    let source =
        if whole_pixels && !published { Channels::distinct(image, levels) } else { Channels::all(image, levels) };
    let white = if matches!(image.planes(), Planes::U8(_)) { 255.0 } else { nominal.white };
    let canvas = Canvas::new(image.clone(), suspects, levels, white);
    let job = Job { source, unknown: suspects, density: suspects.share() as f32, options, canvas: &canvas, watch };

    let two_level = detection.detector == Detector::TwoLevel;
    let passes = if two_level { Vec::new() } else { schedule(options.preset, job.source.range.len(), job.density) };
    // Minimising takes about as long as one light pass.
    let work = 1.0 + passes.iter().map(|pass| pass.relative_cost()).sum::<f32>();
    let start = detection.guess.as_ref().filter(|_| published);
    let outcome = if two_level {
        super::snap::settle(&job, detection.guess.as_ref(), nominal);
        Outcome::NOTHING_TO_DO
    } else {
        Minimisation { job: &job, start, clean, span: 0.0..work.recip() }.run()?
    };
    refine(&job, &passes, &(work.recip()..1.0))?;
    Ok((canvas.into_image(), outcome))
}
