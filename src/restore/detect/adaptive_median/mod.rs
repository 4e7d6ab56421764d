//! The published detector: G is the black and white samples that an adaptive median filter changes.
//!
//! The filter (Hwang and Haddad, 1995) widens its window at each sample until the window's median is no impulse itself.
//! Chan, Ho and Nikolova (2005) made it the first phase of the two-phase method. Its one setting is the largest window.

mod filter;
#[cfg(test)]
mod tests;

use ndarray::{Array3, s};

use super::diagnosis::Diagnosis;
use crate::raster::{Levels, Planes};
use crate::restore::prepare::Parts;
use crate::restore::tiling::Channels;
use crate::{Detector, FaultCount, FaultKind, Image, Impulses, Options};
use filter::filter;

pub fn diagnose(picture: &Image, levels: Levels, options: &Options) -> Diagnosis {
    let source = Channels::all(picture, extreme_levels(picture));
    let (filtered, mut mask) = filter(picture, source.levels, options.largest_window);
    let wanted = options.polarity.dark_and_bright();
    if wanted != [true; 2] {
        mask.marked &=
            &source.read_as(&source.bounds(), 0, |sample| wanted[usize::from(sample == source.levels.white)]);
    }
    let count = mask.count();
    let mut diagnosis = Diagnosis::new(mask, Detector::Amf, Impulses::SaltPepper, levels);
    let impulses = FaultCount::of_removed(FaultKind::Impulses, count, count);
    diagnosis.faults.extend((count > 0).then_some(impulses));
    diagnosis.hints.start = Some(filtered);
    diagnosis
}

/// Any image with the adaptive median's value at its black and white samples, and all others as they were.
pub fn adaptive_median(image: &Image, largest_window: usize) -> Image {
    let (options, mut filtered, mut data) = (Options::default(), image.clone(), Array3::from_elem(image.shape(), true));
    let parts = Parts::of(image, &options).expect("the default options are valid");
    for part in parts.bands().filter_map(|bands| parts.get(bands).ok()) {
        if let Some(no_data) = &part.no_data {
            data.slice_mut(s![part.bands.clone(), .., ..]).assign(&!&no_data.all);
        }
        part.paste(&filter(&part.picture, extreme_levels(&part.picture), largest_window).0, data.view(), &mut filtered);
    }
    filtered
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
