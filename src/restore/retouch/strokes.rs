//! The user's word on some samples, which overrules the detector.

use std::ops::Range;

use ndarray::{Array3, Zip, s};

use crate::raster::{Planes, count_marked};
use crate::restore::detect::Detection;
use crate::restore::prepare::{Parts, fit_mask};
use crate::restore::tiling::Rect;
use crate::{Error, Mask, Result};

/// A mask marks every sample that is not zero, so one that marks more than this share is a picture given by mistake.
const MOST_MASKED: f64 = 0.995;

/// What is to become of some samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// They join G, as under [`Options::include`](crate::Options::include).
    Include,
    /// They stay out of G, as under [`Options::protect`](crate::Options::protect).
    Protect,
    /// The detector decides again.
    AsDetected,
}

/// A verdict on some samples: a stroke of the brush, or a whole mask.
pub struct Stroke {
    region: Rect,
    /// Which samples of the region it covers, in all channels.
    samples: Array3<bool>,
    verdict: Verdict,
}

impl Stroke {
    /// `mask` has the size of `region`. No data always stays and other NaN always goes, so it covers neither.
    pub fn new(Parts { image, no_data, .. }: &Parts<'_>, region: Rect, mask: &Mask, verdict: Verdict) -> Result<Self> {
        let name =
            if verdict == Verdict::Include { "mask of samples to include" } else { "mask of samples to protect" };
        let mut samples = fit_mask(mask, (image.colour_channels(), region.rows.len(), region.columns.len()), name)?;
        if !image.is_picture() {
            samples.fill(false);
        }
        if let Some(no_data) = no_data {
            samples.zip_mut_with(&region.of(no_data.view()), |sample, &absent| *sample &= !absent);
        }
        if let Planes::F32(planes) = image.planes() {
            let values = region.of(planes.slice(s![..image.colour_channels(), .., ..]));
            samples.zip_mut_with(&values, |sample, value| *sample &= value.is_finite());
        }
        Ok(Self { region, samples, verdict })
    }

    /// The options' `include` and then their `protect`, which therefore wins where both mark a sample.
    pub fn from_options(parts: &Parts<'_>) -> Result<Vec<Self>> {
        let (Parts { image, options, .. }, stroke) =
            (parts, |mask, verdict| Self::new(parts, Rect::all_of(parts.image), mask, verdict));
        let [include, protect] = [(&options.include, Verdict::Include), (&options.protect, Verdict::Protect)]
            .map(|(mask, verdict)| mask.as_ref().map(|mask| stroke(mask, verdict)).transpose());
        let (include, protect) = (include?, protect?);
        let protected =
            protect.as_ref().map_or(0.0, |own| count_marked(&own.samples) as f64 / own.samples.len() as f64);
        let marks_all = |mask: &Mask| mask.share() - protected > MOST_MASKED;
        if image.is_picture() && options.mask.iter().chain(&options.include).any(marks_all) {
            return Err(Error::Mismatch(
                "the mask marks nearly every sample, which leaves nothing to restore from; \
                 if it is a dark frame, make a mask from it with `unsalt map`"
                    .into(),
            ));
        }
        Ok(include.into_iter().chain(protect).collect())
    }

    /// What the detector found, overruled by each of the `strokes` in turn.
    pub fn all_applied(strokes: &[Self], mut detection: Detection) -> Detection {
        strokes.iter().for_each(|stroke| stroke.apply(&mut detection, None));
        detection
    }

    /// Changes `detection`. Only [`Verdict::AsDetected`] needs the `original`, which is as the detector left it.
    pub fn apply(&self, detection: &mut Detection, original: Option<&Detection>) {
        let original = original.filter(|_| self.verdict == Verdict::AsDetected);
        let count = |mask: &Mask| count_marked(&self.region.read(mask.marked.view(), 0, |mark| mark));
        let (before, all_bands) = (count(&detection.mask), 0..self.samples.dim().0);
        let joins = self.verdict == Verdict::Include;
        self.overwrite(&mut detection.mask, all_bands, original.map(|original| &original.mask), joins);
        detection.report.candidates = detection.report.candidates + count(&detection.mask) - before;
        // What the detector knew of a sample's true value no longer holds once the user has overruled it.
        for (index, part) in detection.parts.iter_mut().enumerate() {
            let mut originals = original.into_iter().flat_map(|original| original.parts[index].hints.partly_known());
            for known in part.hints.partly_known_mut() {
                self.overwrite(known, part.bands.clone(), originals.next(), false);
            }
        }
    }

    /// Sets the covered samples of `set`, which holds these `bands` of the image: to what the `original` set has there,
    /// or without one to `value`.
    fn overwrite(&self, set: &mut Mask, bands: Range<usize>, original: Option<&Mask>, value: bool) {
        let marks = Zip::from(self.region.of_mut(&mut set.marked)).and(self.samples.slice(s![bands, .., ..]));
        match original {
            Some(original) => marks
                .and(self.region.of(original.marked.view()))
                .for_each(|mark, &covered, &original| *mark = if covered { original } else { *mark }),
            None => marks.for_each(|mark, &covered| *mark = if covered { value } else { *mark }),
        }
    }
}
