//! Finds the suspect samples G: image → survey → finders → decision → G.
//!
//! The `survey` only measures. There is a finder for each kind of fault: `impulses`, `spots`, `lines`, `specks` and
//! `dust`. The `decision` removes a kind if it was named or is proven. The `published` detector, an
//! adaptive median, stands apart from all three.

pub(super) mod components;
mod decision;
mod dust;
mod finder;
mod impulses;
mod lines;
mod network;
mod part;
mod published;
mod shrunk;
mod specks;
mod spots;
mod stencil;
mod survey;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use ndarray::{Array3, Zip, s};

use super::anchor::Anchor;
use super::canvas::Canvas;
use super::channels::Channels;
use super::fill::fill;
use super::grain::{self, Disturbance};
use super::watch::Watch;
use super::{Detector, FaultCount, Finding, Impulses, Options, Preset, Stage};
use crate::raster::{Levels, Planes};
use crate::timing::Times;
use crate::{Error, Image, Mask, Result};
use finder::{Found, Search};
use part::Part;
pub(crate) use published::adaptive_median;
use survey::Survey;
pub(super) use survey::scale_outside;

/// G, and what was learnt in finding it.
#[derive(Clone, Debug)]
pub(crate) struct Detection {
    pub mask: Mask,
    pub detector: Detector,
    pub finding: Finding,
    pub faults: Vec<FaultCount>,
    /// The pixels of the faults that were found but left, if there are any.
    pub(super) left: Option<Mask>,
    /// Whether the image is a mosaic, whose colours must be filled apart.
    pub(super) mosaic: bool,
    /// Where the survey found the picture, unless there was none or it is filled in planes.
    pub(super) anchor: Option<Anchor>,
    /// Where the published model starts from.
    pub(super) start: Option<Image>,
    pub(super) settled: Option<Settled>,
    /// The part of G that is known but for some noise, and what noise.
    pub(super) disturbed: Option<(Mask, Disturbance)>,
    /// About how much of the whole restoration is done once G is known.
    pub(super) share_of_work: f32,
    pub(super) times: Times,
}

/// A part of G whose values the detector has already worked out.
#[derive(Clone, Debug)]
pub(super) struct Settled {
    pub samples: Mask,
    pub values: Image,
}

pub(super) fn detect(image: &Image, options: &Options, watch: &Watch<'_>) -> Result<Detection> {
    let given = options.mask.as_ref().map(|mask| fit(mask, image.shape(), "mask")).transpose()?;
    watch.report(Stage::Detecting, 0.0)?;
    let (nominal, not_finite) = (image.levels(), not_finite(image));
    let mut detection = match given {
        Some(marked) => Detection {
            mosaic: survey::is_mosaic(image, options.mosaic),
            ..Detection::new(Mask { marked }, Detector::Mask, Impulses::Marked, nominal)
        },
        None => {
            let finite =
                not_finite.as_ref().map_or(Cow::Borrowed(image), |holes| Cow::Owned(filled(image, holes, nominal)));
            match (options.detector, options.preset) {
                (Detector::Amf, _) | (Detector::Auto, Preset::Paper) => published::detect(&finite, nominal, options),
                _ => by_finders(&finite, nominal, options, watch)?,
            }
        }
    };
    if let Some(disturbance) = options.grain.disturbance(options.grain_strength) {
        detection.add_grain(disturbance);
    }
    if let Some(holes) = not_finite {
        detection.add_unknown(&holes.marked);
        let density = holes.share();
        if density > detection.finding.density {
            detection.finding.kind = Impulses::NotFinite;
        }
        detection.finding.density = (detection.finding.density + density).min(1.0);
    }
    Ok(detection)
}

fn by_finders(image: &Image, nominal: Levels, options: &Options, watch: &Watch<'_>) -> Result<Detection> {
    let inside_margins = survey::inside_margins(image);
    let part = Part::new(image, inside_margins.clone());
    let picture = part.image();
    let search = Search { survey: Survey::new(&picture, options.mosaic), options, watch };
    let (removed, left) = decision::decide(&search)?;
    let in_place = |found| part.place(found, image.colour_channels());
    let mut removed: Vec<Found> = removed.into_iter().map(in_place).collect();
    let left: Vec<Found> = left.into_iter().map(in_place).collect();
    let tallies = removed.iter().map(|found| tally(found, true)).chain(left.iter().map(|found| tally(found, false)));
    let faults = FaultCount::totals(tallies);
    let left = left.into_iter().map(|found| found.samples).reduce(|all, more| all | more);

    // The kind with the most samples speaks for all in the report's `noise`.
    removed.sort_by_cached_key(|found| std::cmp::Reverse(found.sample_count()));
    let (kind, mut detector) = removed.first().map_or((Impulses::None, Detector::Outlier), |found| found.label);
    if options.detector == Detector::Auto && search.survey.two_level && detector == Detector::Outlier {
        detector = Detector::TwoLevel;
    }
    let density: f32 = removed.iter().map(|found| found.density.unwrap_or_else(|| found.share())).sum();
    let settled = removed.iter_mut().find_map(|found| found.settled.take());
    let samples = removed.into_iter().map(|found| found.samples).reduce(|all, more| all | more);
    let mut mask = samples.map_or_else(|| Mask::empty(image.shape()), |marked| Mask { marked });
    if let Some(settled) = &settled {
        mask.marked |= &settled.samples.marked;
    }
    let compressed = kind == Impulses::Compressed;
    let ringing = compressed.then(|| grain::ringing_around(&search.survey.picture.of(image), &mask.marked)).flatten();
    if let Some(ringing) = &ringing {
        mask.marked |= ringing;
    }
    let disturbed = ringing.map(|marked| (Mask { marked }, Disturbance::Ringing));
    let levels = if detector == Detector::TwoLevel { search.survey.extremes } else { nominal };
    let mut detection = Detection::new(mask, detector, kind, levels);
    detection.finding.density = f64::from(density.min(1.0));
    detection.faults = faults.into_iter().filter(|faults| faults.count > 0).collect();
    detection.anchor = (!search.survey.mosaic).then(|| search.survey.pose.anchor(inside_margins));
    detection.left = left.map(|marked| Mask { marked }.whole_pixels());
    Ok(Detection { settled, disturbed, mosaic: search.survey.mosaic, share_of_work: watch.fraction(), ..detection })
}

fn tally(found: &Found, removed: bool) -> FaultCount {
    FaultCount { kind: found.kind, count: found.count, samples: found.sample_count(), removed }
}

impl Detection {
    fn new(mask: Mask, detector: Detector, kind: Impulses, levels: Levels) -> Self {
        let density = mask.share();
        let kind = if density > 0.0 { kind } else { Impulses::None };
        let finding = Finding { kind, density, black: levels.black, white: levels.white };
        Self {
            mask,
            detector,
            finding,
            faults: Vec::new(),
            left: None,
            mosaic: false,
            anchor: None,
            start: None,
            settled: None,
            disturbed: None,
            share_of_work: 0.0,
            times: Times::default(),
        }
    }

    /// Puts every sample in G. Grain covers whatever ringing there is.
    fn add_grain(&mut self, grain: Disturbance) {
        let mut known = !&self.mask.marked;
        if let Some((ringing, _)) = self.disturbed.take() {
            known |= &ringing.marked;
        }
        self.mask.marked.fill(true);
        self.disturbed = Some((Mask { marked: known }, grain));
    }

    /// The values that the file's depth, or else the page, has for black and white.
    pub(super) fn nominal_levels(&self) -> Levels {
        Levels { black: self.finding.black, white: self.finding.white }
    }

    /// Puts `samples` in G, whatever the detector said of them.
    pub(super) fn add_unknown(&mut self, samples: &Array3<bool>) {
        self.mask.marked |= samples;
        let parts = self.settled.iter_mut().map(|settled| &mut settled.samples);
        for part in parts.chain(self.disturbed.iter_mut().map(|(samples, _)| samples)) {
            part.marked.zip_mut_with(samples, |mark, &unknown| *mark &= !unknown);
        }
    }
}

/// A user's mask in the `shape` of an image: one of another number of channels marks whole pixels.
pub(super) fn fit(mask: &Mask, shape: (usize, usize, usize), name: &str) -> Result<Array3<bool>> {
    let ((channels, height, width), (_, rows, columns)) = (mask.marked.dim(), shape);
    if (height, width) != (rows, columns) {
        return Err(Error::Mismatch(format!("the {name} is {width}×{height}, but the image is {columns}×{rows}")));
    }
    Ok(if channels == shape.0 { mask.marked.clone() } else { broadcast(mask.whole_pixels().marked, shape) })
}

/// Repeats a single plane in every channel.
fn broadcast(marks: Array3<bool>, shape: (usize, usize, usize)) -> Array3<bool> {
    if marks.dim() == shape {
        return marks;
    }
    let mut planes = Array3::default(shape);
    planes.assign(&marks);
    planes
}

/// The NaN and infinite colour samples, if there are any.
fn not_finite(image: &Image) -> Option<Mask> {
    let Planes::F32(planes) = image.planes() else { return None };
    let marked =
        Zip::from(planes.slice(s![..image.colour_channels(), .., ..])).map_collect(|sample| !sample.is_finite());
    Some(Mask { marked }).filter(|mask| mask.count() > 0)
}

/// The image with `holes` roughly filled, so that the detectors meet only numbers.
fn filled(image: &Image, holes: &Mask, levels: Levels) -> Image {
    let source = Channels::all(image, levels);
    let canvas = Canvas::new(image, source.bounds(), holes, levels, levels.white);
    for cell in source.bounds().cells(256) {
        let mut values = source.read(&cell, 0);
        fill(&mut values, cell.of(holes.marked.view()));
        canvas.paint(source.range.clone(), &cell, values.view());
    }
    canvas.into_image(&source.bounds())
}
