//! Searches a rectangle of an image as if it were the whole.

use std::borrow::Cow;

use ndarray::{Array3, s};

use super::Settled;
use super::finder::Found;
use crate::raster::{Stored, with_planes};
use crate::restore::rect::Rect;
use crate::{Image, Mask};

pub(super) struct Part<'a> {
    whole: &'a Image,
    rect: Rect,
}

impl<'a> Part<'a> {
    pub fn new(whole: &'a Image, rect: Rect) -> Self {
        Self { whole, rect }
    }

    pub fn image(&self) -> Cow<'a, Image> {
        if self.is_whole() {
            return Cow::Borrowed(self.whole);
        }
        let colour = s![..self.whole.colour_channels(), .., ..];
        Cow::Owned(with_planes!(self.whole.planes(), planes => {
            Image::from_planes(self.rect.read(planes.slice(colour), 0, |sample| sample))
        }))
    }

    /// What was found in the part, in its place in the whole and in as many `channels`.
    pub fn place(&self, found: Found, channels: usize) -> Found {
        let share = self.rect.area() as f32 / (self.whole.height() * self.whole.width()) as f32;
        let place_settled = |settled: Settled| Settled {
            samples: Mask { marked: self.place_marks(settled.samples.marked, self.whole.colour_channels()) },
            values: self.place_values(settled.values),
        };
        Found {
            samples: self.place_marks(found.samples, channels),
            density: found.density.map(|density| density * share),
            settled: found.settled.map(place_settled),
            ..found
        }
    }

    fn place_marks(&self, marks: Array3<bool>, channels: usize) -> Array3<bool> {
        let shape = (channels, self.whole.height(), self.whole.width());
        if marks.dim() == shape {
            return marks;
        }
        let mut placed = Array3::from_elem(shape, false);
        placed.slice_mut(s![.., self.rect.rows.clone(), self.rect.columns.clone()]).assign(&marks);
        placed
    }

    fn place_values(&self, values: Image) -> Image {
        if self.is_whole() {
            return values;
        }
        let mut placed = self.whole.clone();
        let place = s![..self.whole.colour_channels(), self.rect.rows.clone(), self.rect.columns.clone()];
        with_planes!(placed.planes_mut(), planes => {
            if let Some(values) = Stored::array(values.planes()) {
                planes.slice_mut(place).assign::<ndarray::Ix3>(values);
            }
        });
        placed
    }

    fn is_whole(&self) -> bool {
        self.rect == Rect::whole(self.whole.height(), self.whole.width())
    }
}
