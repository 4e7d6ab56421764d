//! Finds G, the set of samples that are suspect: survey → finders → audit → decision → G.
//!
//! The `survey` measures a picture. There is a finder for each kind of fault, which marks it and says how strong the
//! evidence is: `lines`, `salt_pepper`, `specks`, and the three that use the `network`, which are `random`, `spots` and
//! `dust`. The `audit` tests whether their marks fall as faults do. The `decision` runs them all, and removes a kind if
//! the user named it, or if it is proven and passes the audit.
//!
//! Where there is better evidence than one picture, `infrared` finds the dust, and `series` compares frames.
//!
//! The published detector, `adaptive_median`, needs none of this.

mod adaptive_median;
mod audit;
mod crop;
mod decision;
mod detection;
mod diagnosis;
mod dust;
mod finder;
mod infrared;
mod lines;
mod network;
mod outliers;
mod random;
mod salt_pepper;
mod series;
mod specks;
mod spots;
mod survey;

use super::prepare::{self, Part, Parts};
use super::stats::noise::NoiseCause;
use super::tiling::{ProgressBar, Watch};
use crate::raster::Levels;
use crate::{Detector, Grain, Image, Mask, Observer, Options, Result, Stage};
pub use adaptive_median::adaptive_median;
use crop::Crop;
pub use detection::{Detection, FoundInPart, Suspects};
use diagnosis::Diagnosis;
pub use diagnosis::{Hints, Replacements};
use finder::Search;
pub use series::{FEWEST_FRAMES, Position, STRETCH, Stretch, typical_frame};

/// Where an image has several parts, the share of the progress bar that finding G in all of them takes.
pub const DETECTING: f32 = 0.3;

/// Finds G in each part, without the options' `include` and `protect`. In a `series`, the image is the frame that
/// it has moved to.
pub fn find_suspects(
    parts: &Parts<'_>,
    mut series: Option<&mut Stretch>,
    observer: &dyn Observer,
) -> Result<Detection> {
    parts.require_memory()?;
    let mut detection = Detection::of_nothing(parts.image, parts.options);
    for bands in parts.bands() {
        let part = parts.get(bands)?;
        if !part.is_blank() {
            let bar = parts.progress(&ProgressBar::new(observer), &part.bands, 0.0..DETECTING);
            let finders = |picture: &Image, levels, watch: &Watch<'_>| match series.as_deref_mut() {
                Some(series) => series.diagnose(parts.options, &part, picture, levels, watch),
                None => by_finders(picture, levels, &part.options, watch),
            };
            let (diagnosis, times) = bar.run(part.options.threads, |watch| diagnose(&part, finders, watch))?;
            detection.add(parts.image, &part, diagnosis);
            detection.report.add_times(times);
        }
    }
    Ok(detection)
}

fn diagnose(
    Part { picture, options, .. }: &Part<'_>,
    finders: impl FnOnce(&Image, Levels, &Watch<'_>) -> Result<Diagnosis>,
    watch: &Watch<'_>,
) -> Result<Diagnosis> {
    watch.report(Stage::Detecting, 0.0)?;
    let levels = picture.levels();
    let (numbers_only, not_finite) = prepare::with_numbers_only(picture, levels).unzip();
    let numbers_only = numbers_only.as_ref().unwrap_or(picture);
    let mut diagnosis = match (&options.mask, options.chosen_detector()) {
        (Some(mask), _) => {
            let marked = prepare::fit_mask(mask, picture.shape(), "mask")?;
            Diagnosis::of_mask(picture, Mask { marked }, levels, options.mosaic)
        }
        (None, Detector::Amf) => adaptive_median::diagnose(numbers_only, levels, options),
        (None, _) => finders(numbers_only, levels, watch)?,
    };
    if options.only_reports() && options.mask.is_none() {
        diagnosis.leave_everything();
    }
    if options.grain != Grain::Off {
        let sigma = if let Grain::Deviation(sigma) = options.grain { Some(sigma as f32) } else { None };
        diagnosis.add_grain(NoiseCause::Grain { sigma, strength: options.grain_strength as f32 });
    }
    not_finite.iter().for_each(|holes| diagnosis.add_not_finite(holes));
    Ok(diagnosis)
}

fn by_finders(picture: &Image, levels: Levels, options: &Options, watch: &Watch<'_>) -> Result<Diagnosis> {
    let inside_margins = Crop::new(picture, prepare::inside_margins(picture));
    let infrared = options.infrared.as_ref().map(|whole| Crop::new(whole, inside_margins.rect.clone()).image);
    let search = Search { infrared: infrared.as_deref(), ..Search::new(&inside_margins.image, options, watch) };
    let outcome = decision::decide(&search, options.detector, options.faults)?;
    Ok(Diagnosis::of(outcome, &search, &inside_margins, levels))
}
