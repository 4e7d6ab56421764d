//! Replaces NaN and infinite samples by rough estimates, so that the detectors meet only numbers.

use ndarray::{Zip, s};

use crate::raster::{Levels, Planes};
use crate::restore::stats::interpolate;
use crate::restore::tiling::Channels;
use crate::{Image, Mask};

/// A copy of `image` without such samples, and where they were. `None` if it has none.
pub fn with_numbers_only(image: &Image, levels: Levels) -> Option<(Image, Mask)> {
    let Planes::F32(planes) = image.planes() else { return None };
    let colours = s![..image.colour_channels(), .., ..];
    let marked = Zip::from(planes.slice(colours)).map_collect(|sample| !sample.is_finite());
    let holes = Some(Mask { marked }).filter(|holes| holes.count() > 0)?;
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
