//! The user's word on some samples, which goes before the detector's.

use std::ops::Range;

use ndarray::{Array3, Zip, s};

use super::detection::Detection;
use crate::raster::Planes;
use crate::restore::detect::fit;
use crate::restore::rect::Rect;
use crate::{Image, Mask, Options, Result};

/// What is to become of some samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// They join G, as under [`Options::include`].
    Include,
    /// They stay out of G, as under [`Options::protect`].
    Protect,
    /// The detector decides again.
    AsDetected,
}

pub(super) struct Overruling {
    region: Rect,
    /// Of the region, in all channels.
    samples: Array3<bool>,
    verdict: Verdict,
    groups: Vec<Range<usize>>,
}

impl Overruling {
    /// `mask` has the size of `region`. Nobody has a say in no data, which stays, or in other NaN, which goes.
    pub fn new(image: &Image, region: Rect, mask: &Mask, verdict: Verdict) -> Result<Self> {
        let name =
            if verdict == Verdict::Include { "mask of samples to include" } else { "mask of samples to protect" };
        let mut samples = fit(mask, (image.colour_channels(), region.rows.len(), region.columns.len()), name)?;
        if let Some(voids) = image.voids() {
            samples.zip_mut_with(&region.of(voids.view()), |sample, &void| *sample &= !void);
        }
        if let Planes::F32(planes) = image.planes() {
            let values = region.of(planes.slice(s![..image.colour_channels(), .., ..]));
            samples.zip_mut_with(&values, |sample, value| *sample &= value.is_finite());
        }
        let groups = if image.is_picture() { image.band_groups() } else { Vec::new() };
        Ok(Self { region, samples, verdict, groups })
    }

    /// `include` and then `protect`, which so has the last word.
    pub fn of_options(image: &Image, options: &Options) -> Result<Vec<Self>> {
        let masks = [(&options.include, Verdict::Include), (&options.protect, Verdict::Protect)].into_iter();
        let given = masks.filter_map(|(mask, verdict)| Some((mask.as_ref()?, verdict)));
        given.map(|(mask, verdict)| Self::new(image, Rect::all_of(image), mask, verdict)).collect()
    }

    /// `detected` is what `detection` was before any overruling, which only [`Verdict::AsDetected`] needs.
    pub fn apply(&self, detection: &mut Detection, detected: Option<&Detection>) {
        let Some(last) = self.groups.last() else { return };
        self.set(&mut detection.mask, detected.map(|detected| &detected.mask), 0..last.end, true);
        for (place, (index, found)) in detection.parts.iter_mut().enumerate() {
            let (bands, was) = (&self.groups[*index], detected.map(|detected| &detected.parts[place].1));
            // The G of a plain image is the whole's.
            if !found.mask.marked.is_empty() {
                self.set(&mut found.mask, was.map(|was| &was.mask), bands.clone(), true);
            }
            if let Some(settled) = &mut found.settled {
                let was = was.and_then(|was| Some(&was.settled.as_ref()?.samples));
                self.set(&mut settled.samples, was, bands.clone(), false);
            }
            if let Some((known, _)) = &mut found.disturbed {
                self.set(known, was.and_then(|was| Some(&was.disturbed.as_ref()?.0)), bands.clone(), false);
            }
        }
    }

    /// Changes a set that covers `bands`, and `was` another at first. Included samples join it if it `takes_them`.
    fn set(&self, set: &mut Mask, was: Option<&Mask>, bands: Range<usize>, takes_them: bool) {
        let marks = Zip::from(self.region.of_mut(&mut set.marked)).and(self.samples.slice(s![bands, .., ..]));
        let joins = takes_them && self.verdict == Verdict::Include;
        match was.filter(|_| self.verdict == Verdict::AsDetected) {
            Some(was) => marks
                .and(self.region.of(was.marked.view()))
                .for_each(|mark, &overruled, &was| *mark = if overruled { was } else { *mark }),
            None => marks.for_each(|mark, &overruled| *mark = if overruled { joins } else { *mark }),
        }
    }
}
