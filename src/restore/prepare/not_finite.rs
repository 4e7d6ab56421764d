//! Replaces NaN and infinite samples by rough estimates, so that the detectors meet only numbers.

use ndarray::{Array3, Zip, s};

use crate::raster::{Levels, Planes, count_marked};
use crate::restore::stats::interpolate;
use crate::restore::tiling::Channels;
use crate::{Image, Mask};

/// The NaN and infinite colour samples, if there are any.
pub fn samples(image: &Image) -> Option<Array3<bool>> {
    let Planes::F32(planes) = image.planes() else { return None };
    let marks =
        Zip::from(planes.slice(s![..image.colour_channels(), .., ..])).map_collect(|sample| !sample.is_finite());
    (count_marked(&marks) > 0).then_some(marks)
}

/// A copy of `image` without such samples, and where they were. `None` if it has none.
pub fn with_numbers_only(image: &Image, levels: Levels) -> Option<(Image, Mask)> {
    let (holes, colours) = (Mask { marked: samples(image)? }, s![..image.colour_channels(), .., ..]);
    let (source, mut copy) = (Channels::all(image, levels), image.clone());
    let Planes::F32(planes) = copy.planes_mut() else { return None };
    for cell in source.bounds().cells(256) {
        let (mut values, holes) = (source.read(&cell, 0), cell.of(holes.marked.view()));
        interpolate(&mut values, holes);
        Zip::from(cell.of_mut(planes).slice_mut(colours)).and(holes).and(&values).for_each(|sample, &hole, value| {
            *sample = if hole { (levels.black + value * levels.unit()).clamp(f32::MIN, f32::MAX) } else { *sample };
        });
    }
    Some((copy, holes))
}
