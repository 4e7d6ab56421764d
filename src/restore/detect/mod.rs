//! Finds the suspect samples G.

mod adaptive_median;
mod automatic;
mod context;
mod directional;
mod extremes;
mod faint;
mod hearing;
mod impulses;
mod lines;
mod outlier;
mod peak;
mod ringing;
mod sampling;
mod spots;
mod strays;
mod survey;
mod tally;
#[cfg(test)]
mod tests;
mod two_level;

use std::borrow::Cow;

use ndarray::{Array3, Zip, s};

use super::canvas::Canvas;
use super::channels::Channels;
use super::fill::fill;
use super::watch::Watch;
use super::{Detector, FaultCount, Finding, Impulses, Options, Preset, Stage};
use crate::raster::{Levels, Planes};
use crate::timing::Times;
use crate::{Error, Image, Mask, Result};
use survey::Survey;

/// G, and what was learnt in finding it.
#[derive(Clone, Debug)]
pub(crate) struct Detection {
    pub mask: Mask,
    pub detector: Detector,
    pub finding: Finding,
    pub faults: Vec<FaultCount>,
    /// Where the published model starts from.
    pub(super) start: Option<Image>,
    pub(super) settled: Option<Settled>,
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
    let fitted = |mask: &Option<Mask>, name: &str| mask.as_ref().map(|mask| fit(mask, image, name)).transpose();
    let (given, include, protect) = (
        fitted(&options.mask, "mask")?,
        fitted(&options.include, "mask of samples to include")?,
        fitted(&options.protect, "mask of samples to protect")?,
    );
    watch.report(Stage::Detecting, 0.0)?;
    let (nominal, not_finite) = (image.levels(), not_finite(image));
    let mut detection = match given {
        Some(marked) => Detection::new(Mask { marked }, Detector::Mask, Impulses::Marked, nominal),
        None => {
            let finite =
                not_finite.as_ref().map_or(Cow::Borrowed(image), |holes| Cow::Owned(filled(image, holes, nominal)));
            match (options.detector, options.preset) {
                (Detector::Amf, _) | (Detector::Auto, Preset::Paper) => by_adaptive_median(&finite, nominal, options),
                _ => automatic::detect(&finite, nominal, options, watch)?,
            }
        }
    };
    if let Some(include) = include {
        detection.overrule(&include, true);
    }
    if let Some(protect) = protect {
        detection.overrule(&protect, false);
    }
    if let Some(holes) = not_finite {
        detection.overrule(&holes.marked, true);
        let density = holes.share();
        if density > detection.finding.density {
            detection.finding.kind = Impulses::NotFinite;
        }
        detection.finding.density = (detection.finding.density + density).min(1.0);
    }
    Ok(detection)
}

/// The published detector.
fn by_adaptive_median(image: &Image, nominal: Levels, options: &Options) -> Detection {
    let source = Channels::all(image, extreme_levels(image));
    let (filtered, mut mask) = adaptive_median::filter(image, source.levels, options.largest_window);
    let wanted = options.polarity.dark_and_bright();
    if wanted != [true; 2] {
        mask.marked &=
            &source.read_as(&source.bounds(), 0, |sample| wanted[usize::from(sample == source.levels.white)]);
    }
    Detection { start: Some(filtered), ..Detection::new(mask, Detector::Amf, Impulses::SaltPepper, nominal) }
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
            start: None,
            settled: None,
            share_of_work: 0.0,
            times: Times::default(),
        }
    }

    /// With a better estimate of the density than the size of G.
    fn with_density(mut self, density: f32) -> Self {
        if self.finding.kind != Impulses::None {
            self.finding.density = f64::from(density);
        }
        self
    }

    /// Puts `samples` in G or takes them out, whatever the detector said of them.
    fn overrule(&mut self, samples: &Array3<bool>, suspect: bool) {
        self.mask.marked.zip_mut_with(samples, |mark, &overruled| *mark = if overruled { suspect } else { *mark });
        if let Some(settled) = &mut self.settled {
            settled.samples.marked.zip_mut_with(samples, |mark, &overruled| *mark &= !overruled);
        }
    }
}

/// The adaptive median's value at the black and white samples, and all others as they were.
pub(crate) fn adaptive_median(image: &Image, largest_window: usize) -> Image {
    adaptive_median::filter(image, extreme_levels(image), largest_window).0
}

/// The values that the adaptive median takes for salt and pepper. Only unsigned samples have them fixed by their depth.
fn extreme_levels(image: &Image) -> Levels {
    match image.planes() {
        Planes::U8(_) | Planes::U16(_) => image.levels(),
        Planes::I16(_) | Planes::F32(_) => {
            Survey::new(&Channels::distinct(image, image.levels()), image.levels()).levels()
        }
    }
}

/// A user's mask with the image's channels: one of another number of channels marks whole pixels.
fn fit(mask: &Mask, image: &Image, name: &str) -> Result<Array3<bool>> {
    let (channels, height, width) = mask.marked.dim();
    if (height, width) != (image.height(), image.width()) {
        let (image_width, image_height) = (image.width(), image.height());
        return Err(Error::Mismatch(format!(
            "the {name} is {width}×{height}, but the image is {image_width}×{image_height}"
        )));
    }
    if channels == image.colour_channels() {
        return Ok(mask.marked.clone());
    }
    let pixels = mask.marked.fold_axis(ndarray::Axis(0), false, |any, &mark| any | mark);
    Ok(broadcast(pixels.insert_axis(ndarray::Axis(0)), image.shape()))
}

/// Marks each [channel, row, column] that lies inside the image.
fn mark(suspects: &mut Array3<bool>, places: Vec<[usize; 3]>) {
    for place in places {
        if let Some(suspect) = suspects.get_mut(place) {
            *suspect = true;
        }
    }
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
    let canvas = Canvas::new(image.clone(), holes, levels, levels.white);
    for cell in source.bounds().cells(256) {
        let mut values = source.read(&cell, 0);
        fill(&mut values, cell.of(holes.marked.view()));
        canvas.paint(source.range.clone(), &cell, values.view());
    }
    canvas.into_image()
}

/// What a sensitivity from 0 to 1 multiplies the odds of noise by.
fn odds_factor(sensitivity: f64) -> f32 {
    (8.0 * (sensitivity as f32 - 0.5)).exp()
}
