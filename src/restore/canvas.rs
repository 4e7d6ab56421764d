//! The picture that the threads paint their results on.

use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use ndarray::{ArrayView3, Zip, s};

use super::rect::Rect;
use crate::raster::{Levels, Planes, Stored, with_planes};
use crate::{Image, Mask};

/// The estimate so far. Only samples in G can be painted, which is what keeps all others bit-identical.
pub(super) struct Canvas<'a> {
    image: Mutex<Image>,
    suspects: &'a Mask,
    levels: Levels,
    /// The stored values that an estimate may take.
    limits: (f32, f32),
}

impl<'a> Canvas<'a> {
    /// `levels` are those of the painted values; `white` is the largest value of an unsigned image's depth.
    pub fn new(image: Image, suspects: &'a Mask, levels: Levels, white: f32) -> Self {
        let limits = match image.planes() {
            Planes::U8(_) => (0.0, 255.0),
            Planes::U16(_) => (0.0, white),
            Planes::I16(_) | Planes::F32(_) => (f32::MIN, f32::MAX),
        };
        Self { image: Mutex::new(image), suspects, levels, limits }
    }

    /// Paints `values`, on the 0–255 scale, over `rect` of `channels`. A single plane goes to all of them.
    pub fn paint(&self, channels: Range<usize>, rect: &Rect, values: ArrayView3<'_, f32>) {
        paint(&mut self.lock(), self.suspects, channels, rect, values, self.levels, self.limits);
    }

    pub fn lock(&self) -> MutexGuard<'_, Image> {
        self.image.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn into_image(self) -> Image {
        self.image.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// [`Canvas::paint`] on any image.
pub(super) fn paint(
    image: &mut Image,
    suspects: &Mask,
    channels: Range<usize>,
    rect: &Rect,
    values: ArrayView3<'_, f32>,
    levels: Levels,
    (least, most): (f32, f32),
) {
    let place = s![channels, rect.rows.clone(), rect.columns.clone()];
    let (black, unit) = (levels.black, levels.unit());
    with_planes!(image.planes_mut(), planes => {
        let samples = Zip::from(planes.slice_mut(place)).and(suspects.marked.slice(place));
        samples.and_broadcast(values).for_each(|sample, &suspect, &value| {
            let estimate = Stored::from_f32((black + value * unit).clamp(least, most));
            *sample = std::hint::select_unpredictable(suspect, estimate, *sample);
        });
    });
}
