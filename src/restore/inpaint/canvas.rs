//! The picture that the threads paint their results on.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ndarray::{ArrayView3, s};

use crate::raster::{Levels, Planes, Stored, with_planes};
use crate::restore::tiling::{Rect, flat, flat_mut};
use crate::{Image, Mask};

/// The estimate so far. Only the `paintable` samples can change, so all others keep their bits.
pub struct Canvas<'a> {
    /// The part of the picture that it holds.
    pub region: Rect,
    image: Mutex<Image>,
    pub paintable: &'a Mask,
    levels: Levels,
    /// The stored values that an estimate may take.
    limits: (f32, f32),
    /// Whether it is fit to show, which one plane of a mosaic is not.
    pub previewed: bool,
}

impl<'a> Canvas<'a> {
    /// `levels` are those of the painted values; `white` is the largest value of an unsigned image's depth.
    pub fn new(picture: &Image, region: Rect, paintable: &'a Mask, levels: Levels, white: f32) -> Self {
        let limits = match picture.planes() {
            Planes::U8(_) => (0.0, 255.0),
            Planes::U16(_) => (0.0, white),
            Planes::I16(_) | Planes::F32(_) => (f32::MIN, f32::MAX),
        };
        let previewed = region == Rect::all_of(picture);
        Self { image: Mutex::new(region.of_image(picture)), region, paintable, levels, limits, previewed }
    }

    /// Paints `values`, on the 0–255 scale, over `rect` of `channels`. A single plane goes to all of them.
    pub fn paint(&self, channels: Range<usize>, rect: &Rect, values: ArrayView3<'_, f32>) {
        let Some(seen) = rect.clipped(&self.region) else { return };
        let paintable = seen.of(self.paintable.marked.slice(s![channels.clone(), .., ..]));
        let (values, Rect { rows, columns }) = (seen.within(rect).of(values), seen.within(&self.region));
        let (black, unit, (least, most)) = (self.levels.black, self.levels.unit(), self.limits);
        with_planes!(self.lock().planes_mut(), planes => {
            let mut samples = planes.slice_mut(s![channels, rows, columns]);
            let rows = samples.rows_mut().into_iter().zip(paintable.rows()).zip(values.rows().into_iter().cycle());
            for ((mut samples, paintable), values) in rows.filter(|((_, paintable), _)| paintable.fold(false, |any, &own| any | own)) {
                for ((sample, &suspect), &value) in flat_mut(&mut samples).iter_mut().zip(flat(&paintable)).zip(flat(&values)) {
                    let estimate = Stored::from_f32((black + value * unit).max(least).min(most));
                    *sample = std::hint::select_unpredictable(suspect, estimate, *sample);
                }
            }
        });
    }

    pub fn lock(&self) -> MutexGuard<'_, Image> {
        self.image.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// What it holds of `region`.
    pub fn into_image(self, region: &Rect) -> Image {
        let image = self.image.into_inner().unwrap_or_else(PoisonError::into_inner);
        if *region == self.region { image } else { region.within(&self.region).of_image(&image) }
    }
}
