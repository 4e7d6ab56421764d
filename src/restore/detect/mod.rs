//! Finds the suspect samples G.

mod adaptive_median;
mod context;
mod directional;
mod extremes;
mod impulses;
mod lines;
mod outlier;
mod sampling;
mod spots;
mod strays;
mod survey;
#[cfg(test)]
mod tests;
mod two_level;

use std::borrow::Cow;

use ndarray::{Array3, Zip, s};

use super::canvas::Canvas;
use super::channels::Channels;
use super::fill::fill;
use super::watch::Watch;
use super::{Detector, Finding, Impulses, Options, Preset, Stage, tune};
use crate::raster::{Levels, Planes};
use crate::timing::Times;
use crate::{Error, Image, Mask, Result};
use strays::Strays;
use survey::Survey;

/// G, and what was learnt in finding it.
#[derive(Clone, Debug)]
pub(crate) struct Detection {
    pub mask: Mask,
    pub detector: Detector,
    pub finding: Finding,
    /// The detector's own guess at the suspects, if it makes one.
    pub(super) guess: Option<Image>,
    pub(super) times: Times,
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
            run_detector(&finite, nominal, options, watch)?
        }
    };
    let marked = &mut detection.mask.marked;
    if let Some(include) = include {
        *marked |= &include;
    }
    if let Some(protect) = protect {
        marked.zip_mut_with(&protect, |suspect, &protected| *suspect &= !protected);
    }
    if let Some(holes) = not_finite {
        *marked |= &holes.marked;
        let density = holes.share();
        if density > detection.finding.density {
            detection.finding.kind = Impulses::NotFinite;
        }
        detection.finding.density = (detection.finding.density + density).min(1.0);
    }
    Ok(detection)
}

fn run_detector(image: &Image, nominal: Levels, options: &Options, watch: &Watch<'_>) -> Result<Detection> {
    let published =
        options.detector == Detector::Amf || (options.detector, options.preset) == (Detector::Auto, Preset::Paper);
    if published {
        let (filtered, mut mask) = adaptive_median::filter(image, extreme_levels(image), options.largest_window);
        let wanted = options.polarity.dark_and_bright();
        if wanted != [true; 2] {
            let source = Channels { image, range: 0..image.colour_channels(), levels: extreme_levels(image) };
            mask.marked &=
                &source.read_as(&source.bounds(), 0, |sample| wanted[usize::from(sample == source.levels.white)]);
        }
        return Ok(Detection {
            guess: Some(filtered),
            ..Detection::new(mask, Detector::Amf, Impulses::SaltPepper, nominal)
        });
    }

    let channels = Channels::distinct(image, image.contrast_levels());
    let survey = Survey::new(&channels, nominal);
    let exact = survey.pepper.exact || survey.salt.exact;
    let smeared = (survey.pepper.smeared || survey.salt.smeared) && matches!(image.planes(), Planes::U8(_));
    let strays = if survey.two_level || (exact && survey.density() > 0.2) {
        Strays::default()
    } else {
        Strays::new(&channels, &survey)
    };
    if tune!("debug", 0.0) > 0.0 {
        eprintln!("{:?} {:?} {strays:?} whole {}", survey.pepper, survey.salt, survey.whole_pixel);
    }
    let detector = match options.detector {
        Detector::Auto if survey.two_level => Detector::TwoLevel,
        Detector::Auto if exact && !smeared && strays.rate < 0.1 * survey.density() + 2e-4 => Detector::Extremes,
        Detector::Auto => Detector::Outlier,
        chosen => chosen,
    };
    let mut suspects = Array3::default(channels.shape());
    let kind = match detector {
        Detector::TwoLevel => {
            for (channel, mut plane) in channels.each().zip(suspects.outer_iter_mut()) {
                plane.assign(&two_level::find(&channel, &survey, options));
            }
            Impulses::Specks
        }
        Detector::Extremes => {
            suspects = extremes::find(&channels, &survey, options, watch)?;
            Impulses::SaltPepper
        }
        _ => {
            let rate = strays.rate + if smeared { survey.density() } else { 0.0 };
            if rate < 0.03 {
                spots::find(&channels, options, &mut suspects);
            }
            if rate > tune!("minrate", 3e-4) {
                outlier::find(&channels, Strays { rate, ..strays }, options, watch, &mut suspects)?;
            }
            if smeared {
                Impulses::Compressed
            } else if rate < 0.03 {
                Impulses::Spots
            } else {
                Impulses::Random
            }
        }
    };
    let marked = if suspects.dim() == image.shape() { suspects } else { broadcast(&suspects, image.shape()) };
    let levels = if detector == Detector::TwoLevel { survey.levels() } else { nominal };
    let mut detection = Detection::new(Mask { marked }, detector, kind, levels);
    detection.guess = (detector == Detector::TwoLevel).then(|| two_level::flip(image, &detection.mask, levels));
    Ok(detection)
}

impl Detection {
    fn new(mask: Mask, detector: Detector, kind: Impulses, levels: Levels) -> Self {
        let density = mask.share();
        let kind = if density > 0.0 { kind } else { Impulses::None };
        let finding = Finding { kind, density, black: levels.black, white: levels.white };
        Self { mask, detector, finding, guess: None, times: Times::default() }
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
    Ok(broadcast(&pixels.insert_axis(ndarray::Axis(0)), image.shape()))
}

fn broadcast(plane: &Array3<bool>, shape: (usize, usize, usize)) -> Array3<bool> {
    let mut planes = Array3::default(shape);
    planes.assign(plane);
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
    let source = Channels { image, range: 0..image.colour_channels(), levels };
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
