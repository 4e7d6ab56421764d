//! What detection makes of one plain picture: its G, its part of the report, and hints for inpainting it.

use std::cmp::Reverse;

use ndarray::Array3;

use super::crop::Crop;
use super::decision::Outcome;
use super::finder::{Found, Remedy, Search};
use crate::raster::Levels;
use crate::restore::prepare::{Placement, mosaic};
use crate::restore::stats::levels;
use crate::restore::stats::noise::{self, NoiseCause};
use crate::restore::tiling::flat;
use crate::{Detector, FaultCount, Image, Impulses, Mask, Mosaic, Objection};

pub struct Diagnosis {
    pub mask: Mask,
    /// The pixels of the faults that were found but left, if there are any.
    pub left: Option<Mask>,
    pub detector: Detector,
    /// The kind of fault that has the most samples, and the share of the samples that all kinds have hit.
    pub noise: Impulses,
    pub density: f64,
    pub faults: Vec<FaultCount>,
    pub by_infrared: Option<bool>,
    pub hints: Hints,
}

/// What detection has learnt that makes inpainting better or quicker.
#[derive(Clone, Debug)]
pub struct Hints {
    /// The values for black and white: those of the file's depth, or the two levels of a page.
    pub levels: Levels,
    /// Whether the result is to have only those two levels.
    pub two_level: bool,
    /// Whether the picture is a mosaic, whose colours must be inpainted apart.
    pub mosaic: bool,
    pub placement: Option<Placement>,
    /// The adaptive median's output, which the published model starts from.
    pub start: Option<Image>,
    /// The samples of G that only need setting to the other of two levels, and those levels.
    pub flipped: Option<(Mask, Levels)>,
    pub replaced: Option<Replacements>,
    /// The samples of G that are known but for some noise, and the cause of that noise.
    pub noisy: Option<(Mask, NoiseCause)>,
    /// About how much of the whole restoration is done once G is known, for the progress bar.
    pub share_of_work: f32,
}

/// The samples of G whose values are known from other frames.
#[derive(Clone, Debug)]
pub struct Replacements {
    pub samples: Mask,
    /// Each with its index among all samples. The user may since have taken some out of the set.
    pub values: Vec<(usize, f32)>,
}

impl Replacements {
    pub fn new(marked: Array3<bool>, values: &Array3<f32>) -> Self {
        let all = flat(values).iter().copied().enumerate().zip(flat(&marked));
        Self { values: all.filter_map(|(value, &marked)| marked.then_some(value)).collect(), samples: Mask { marked } }
    }
}

impl Hints {
    /// The sets of samples in G of whose true values something is known.
    pub fn partly_known(&self) -> impl Iterator<Item = &Mask> {
        let (flipped, noisy) = (self.flipped.iter().map(|own| &own.0), self.noisy.iter().map(|own| &own.0));
        flipped.chain(self.replaced.iter().map(|own| &own.samples)).chain(noisy)
    }

    pub fn partly_known_mut(&mut self) -> impl Iterator<Item = &mut Mask> {
        let (flipped, noisy) =
            (self.flipped.iter_mut().map(|own| &mut own.0), self.noisy.iter_mut().map(|own| &mut own.0));
        flipped.chain(self.replaced.iter_mut().map(|own| &mut own.samples)).chain(noisy)
    }
}

impl Diagnosis {
    pub fn new(mask: Mask, detector: Detector, noise: Impulses, levels: Levels) -> Self {
        let (density, placement, start, flipped, replaced, noisy) = (mask.share(), None, None, None, None, None);
        let noise = if density > 0.0 { noise } else { Impulses::None };
        let hints = Hints {
            levels,
            two_level: false,
            mosaic: false,
            placement,
            start,
            flipped,
            replaced,
            noisy,
            share_of_work: 0.0,
        };
        Self { mask, left: None, detector, noise, density, faults: Vec::new(), by_infrared: None, hints }
    }

    /// G is the user's `mask`, and all that is learnt is how best to inpaint it.
    pub fn of_mask(picture: &Image, mask: Mask, levels: Levels, said: Mosaic) -> Self {
        let (page, mosaic) = (levels::two_outside(picture, &mask), mosaic::is_mosaic(picture, said));
        let mut diagnosis = Self::new(mask, Detector::Mask, Impulses::Marked, page.unwrap_or(levels));
        (diagnosis.hints.two_level, diagnosis.hints.mosaic) = (page.is_some(), mosaic && page.is_none());
        diagnosis
    }

    /// From what was decided for a `crop` of the picture.
    pub fn of(outcome: Outcome, search: &Search<'_>, crop: &Crop<'_>, levels: Levels) -> Self {
        let (survey, picture) = (&search.survey, crop.whole);
        let put_back = |found| crop.put_back(found, picture.colour_channels());
        let [mut removed, left] =
            [outcome.removed, outcome.left].map(|all| Vec::from_iter(all.into_iter().map(put_back)));
        let counts = removed.iter().map(|found| count(found, true)).chain(left.iter().map(|found| count(found, false)));
        let faults = FaultCount::totals(counts.filter(|count| count.count > 0));
        removed.sort_by_cached_key(|found| Reverse(found.sample_count()));
        let share = |found: &Found| found.density.unwrap_or(found.sample_count() as f32 / found.samples.len() as f32);
        let density = f64::from(removed.iter().map(share).sum::<f32>().min(1.0));
        let flipped = removed.iter().find_map(|found| match found.remedy {
            Remedy::Flip(levels) => Some((Mask { marked: found.samples.clone() }, levels)),
            _ => None,
        });
        let remedy = removed.first().map_or(Remedy::Inpaint, |most| most.remedy);
        let two_level = outcome.two_level || matches!(remedy, Remedy::Flip(_));
        let last_to_run = if two_level { Detector::TwoLevel } else { Detector::Outlier };
        let (noise, detector) =
            removed.first().or(left.first()).map_or((Impulses::None, last_to_run), |most| most.label);

        let union = |all: Vec<Found>| all.into_iter().map(|found| found.samples).reduce(|all, more| all | more);
        let mut mask = union(removed).map_or_else(|| Mask::empty(picture.shape()), |marked| Mask { marked });
        let derings = remedy == Remedy::InpaintAndDering;
        let ringing = derings.then(|| noise::ringing_around(&survey.picture.of(picture), &mask.marked)).flatten();
        ringing.iter().for_each(|ringing| mask.marked |= ringing);
        let mut diagnosis = Self::new(mask, detector, noise, if two_level { survey.extremes } else { levels });
        diagnosis.hints = Hints {
            two_level,
            mosaic: survey.mosaic,
            placement: (!survey.mosaic)
                .then(|| Placement { inside_margins: crop.rect.clone(), up: survey.orientation }),
            flipped,
            noisy: ringing.map(|marked| (Mask { marked }, NoiseCause::Ringing)),
            share_of_work: search.watch.fraction(),
            ..diagnosis.hints
        };
        Self {
            left: union(left).map(|marked| Mask { marked }.whole_pixels()),
            density,
            faults,
            by_infrared: outcome.by_infrared,
            ..diagnosis
        }
    }

    /// Takes everything out of G, and reports it as left.
    pub fn leave_everything(&mut self) {
        if self.mask.count() > 0 {
            let none = Mask::empty(self.mask.marked.dim());
            self.left = Some(std::mem::replace(&mut self.mask, none).whole_pixels());
            self.faults.iter_mut().for_each(|count| *count = FaultCount { removed: false, partly: 0, ..*count });
            (self.noise, self.density) = (Impulses::None, 0.0);
            (self.hints.flipped, self.hints.replaced, self.hints.noisy) = (None, None, None);
        }
    }

    /// Puts every sample in G. The model of the grain also covers whatever ringing there is.
    pub fn add_grain(&mut self, grain: NoiseCause) {
        let mut noisy = !&self.mask.marked;
        self.hints.noisy.iter().for_each(|(ringing, _)| noisy |= &ringing.marked);
        self.mask.marked.fill(true);
        self.hints.noisy = Some((Mask { marked: noisy }, grain));
    }

    pub fn add_not_finite(&mut self, holes: &Mask) {
        self.add_unknown(&holes.marked);
        if holes.share() > self.density {
            self.noise = Impulses::NotFinite;
        }
        self.density = (self.density + holes.share()).min(1.0);
    }

    /// Puts `samples` in G as wholly unknown, whatever the detector said of them.
    pub fn add_unknown(&mut self, samples: &Array3<bool>) {
        self.mask.marked |= samples;
        for known in self.hints.partly_known_mut() {
            known.marked.zip_mut_with(samples, |mark, &unknown| *mark &= !unknown);
        }
    }
}

fn count(found: &Found, removed: bool) -> FaultCount {
    let all =
        FaultCount { course: found.course, ..FaultCount::of_removed(found.kind, found.count, found.sample_count()) };
    let objection = found.objection.or((!found.is_proven()).then_some(Objection::Unproven));
    if removed { FaultCount { partly: found.partly, ..all } } else { FaultCount { removed, objection, ..all } }
}
