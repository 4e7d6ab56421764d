//! The published detector: G is the black and white samples that an adaptive median changes.

mod adaptive_median;
#[cfg(test)]
mod tests;

use super::Detection;
use crate::raster::{Levels, Planes};
use crate::restore::channels::Channels;
use crate::{Detector, FaultCount, FaultKind, Image, Impulses, Options};

pub(super) fn detect(image: &Image, nominal: Levels, options: &Options) -> Detection {
    let source = Channels::all(image, extreme_levels(image));
    let (filtered, mut mask) = adaptive_median::filter(image, source.levels, options.largest_window);
    let wanted = options.polarity.dark_and_bright();
    if wanted != [true; 2] {
        mask.marked &=
            &source.read_as(&source.bounds(), 0, |sample| wanted[usize::from(sample == source.levels.white)]);
    }
    let count = mask.count();
    let impulses =
        (count > 0).then_some(FaultCount { kind: FaultKind::Impulses, count, samples: count, removed: true });
    let faults = impulses.into_iter().collect();
    Detection { start: Some(filtered), faults, ..Detection::new(mask, Detector::Amf, Impulses::SaltPepper, nominal) }
}

/// The adaptive median's value at the black and white samples, and all others as they were.
pub(crate) fn adaptive_median(image: &Image, largest_window: usize) -> Image {
    adaptive_median::filter(image, extreme_levels(image), largest_window).0
}

/// The values that the adaptive median takes for salt and pepper. Only unsigned samples have them fixed by their depth.
fn extreme_levels(image: &Image) -> Levels {
    match image.planes() {
        Planes::U8(_) | Planes::U16(_) => image.levels(),
        Planes::I16(_) | Planes::F32(_) => commonest_extremes(image),
    }
}

/// At each end, the commoner of the robust range's own level and the extreme sample.
fn commonest_extremes(image: &Image) -> Levels {
    let (nominal, all) = (image.levels(), Channels::all(image, image.levels()));
    let samples = all.read_as(&all.bounds(), 0, |sample| sample);
    let count = |level: f32| samples.iter().filter(|&&sample| sample == level).count();
    let commoner = |own: f32, seen: f32| if seen != own && count(seen) > count(own).max(2) { seen } else { own };
    let (least, most) = (samples.fold(f32::MAX, |a, &b| a.min(b)), samples.fold(f32::MIN, |a, &b| a.max(b)));
    let levels = Levels { black: commoner(nominal.black, least), white: commoner(nominal.white, most) };
    if levels.black < levels.white { levels } else { nominal }
}
