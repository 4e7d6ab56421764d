//! Searches a rectangle of a picture as if it were the whole.

use std::borrow::Cow;

use ndarray::{Array3, s};

use super::finder::Found;
use crate::Image;
use crate::raster::with_planes;
use crate::restore::tiling::Rect;

pub struct Crop<'a> {
    pub whole: &'a Image,
    pub rect: Rect,
    pub image: Cow<'a, Image>,
}

impl<'a> Crop<'a> {
    pub fn new(whole: &'a Image, rect: Rect) -> Self {
        let colours = s![..whole.colour_channels(), .., ..];
        let copy =
            || with_planes!(whole.planes(), planes => Image::from_planes(rect.read(planes.slice(colours), 0, |v| v)));
        let image = if rect == Rect::all_of(whole) { Cow::Borrowed(whole) } else { Cow::Owned(copy()) };
        Self { whole, rect, image }
    }

    /// What was `found` in the crop, at its place in the whole and in so many `channels`.
    pub fn put_back(&self, mut found: Found, channels: usize) -> Found {
        let shape = (channels, self.whole.height(), self.whole.width());
        if found.samples.dim() != shape {
            let mut samples = Array3::from_elem(shape, false);
            self.rect.of_mut(&mut samples).assign(&found.samples);
            found.samples = samples;
        }
        let share = self.rect.area() as f32 / (shape.1 * shape.2) as f32;
        Found { density: found.density.map(|density| density * share), ..found }
    }
}
