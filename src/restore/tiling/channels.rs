//! Some colour channels of an image, read on the 0–255 scale.

use std::ops::Range;

use ndarray::{Array3, Axis, s};

use super::rect::{Rect, flat};
use crate::Image;
use crate::raster::{Levels, Planes, Stored, with_planes};

/// Far enough outside 0–255 for any real sample, and near enough that squares stay finite.
const FARTHEST: f32 = 1e6;

/// Some colour channels of an image, and the levels that map to 0 and 255.
#[derive(Clone)]
pub struct Channels<'a> {
    pub image: &'a Image,
    pub range: Range<usize>,
    pub levels: Levels,
}

impl<'a> Channels<'a> {
    pub fn all(image: &'a Image, levels: Levels) -> Self {
        Self { image, range: 0..image.colour_channels(), levels }
    }

    /// All the colour channels, or only the first if the others repeat it.
    pub fn distinct(image: &'a Image, levels: Levels) -> Self {
        let count = image.colour_channels();
        let grey = with_planes!(image.planes(), planes => {
            let mut planes = flat(planes).chunks(image.height() * image.width()).take(count);
            let first = planes.next().unwrap_or_default();
            planes.all(|plane| plane.iter().zip(first).all(|(a, b)| a.to_f32().to_bits() == b.to_f32().to_bits()))
        });
        Self { image, range: 0..if grey { 1 } else { count }, levels }
    }

    /// Each channel on its own.
    pub fn each(&self) -> impl Iterator<Item = Self> {
        self.range.clone().map(|channel| Self { range: channel..channel + 1, ..*self })
    }

    /// The same channels of another image of this shape.
    pub fn of<'b>(&self, image: &'b Image) -> Channels<'b> {
        Channels { image, range: self.range.clone(), levels: self.levels }
    }

    /// (channels, height, width).
    pub fn shape(&self) -> (usize, usize, usize) {
        (self.range.len(), self.image.height(), self.image.width())
    }

    pub fn bounds(&self) -> Rect {
        Rect::whole(self.image.height(), self.image.width())
    }

    /// A rectangle and its mirrored margin on the 0–255 scale. Every value is finite.
    pub fn read(&self, rect: &Rect, margin: usize) -> Array3<f32> {
        let levels = self.levels;
        if self.image.is_unsigned() && levels.on_scale(65535.0).abs().max(levels.on_scale(0.0).abs()) <= FARTHEST {
            return self.read_as(rect, margin, move |sample| levels.on_scale(sample));
        }
        self.read_as(rect, margin, move |sample| {
            let value = levels.on_scale(sample);
            if value.is_nan() { 0.0 } else { value.clamp(-FARTHEST, FARTHEST) }
        })
    }

    /// One sample on the 0–255 scale. `channel` counts from the first of these channels.
    pub fn at(&self, channel: usize, row: usize, column: usize) -> f32 {
        let sample = self.image.sample([self.range.start + channel, row, column]);
        self.levels.on_scale(sample).clamp(-FARTHEST, FARTHEST)
    }

    /// [`Self::at`], for many `pixels`.
    #[inline(always)]
    pub fn for_each_at(&self, channel: usize, pixels: impl Iterator<Item = [usize; 2]>, mut take: impl FnMut(f32)) {
        let (levels, (_, height, width)) = (self.levels, self.shape());
        with_planes!(self.image.planes(), planes => {
            let plane = &flat(planes)[(self.range.start + channel) * height * width..];
            pixels.for_each(|[row, column]| take(levels.on_scale(plane[row * width + column].to_f32()).clamp(-FARTHEST, FARTHEST)));
        });
    }

    /// Like [`Self::read`], but exactly 0 and 255 at the levels, and strictly between for every other sample.
    pub fn read_exactly(&self, rect: &Rect, margin: usize) -> Array3<f32> {
        let levels = self.levels;
        self.read_by_table(rect, margin, move |sample| {
            let between = levels.on_scale(sample).clamp(0.01, 254.99);
            let unless_black = if sample == levels.black { 0.0 } else { between };
            if sample == levels.white { 255.0 } else { unless_black }
        })
    }

    /// A rectangle and its mirrored margin, converted from the stored values.
    pub fn read_as<U>(&self, rect: &Rect, margin: usize, convert: impl Fn(f32) -> U) -> Array3<U> {
        with_planes!(self.image.planes(), planes => {
            let planes = planes.slice_axis(Axis(0), self.range.clone().into());
            rect.read(planes, margin, move |sample| convert(sample.to_f32()))
        })
    }

    /// [`Self::read_as`], for a conversion of several steps. With 8 bits, it is made only once for each value.
    pub fn read_by_table<U: Copy>(&self, rect: &Rect, margin: usize, convert: impl Fn(f32) -> U) -> Array3<U> {
        let Planes::U8(planes) = self.image.planes() else { return self.read_as(rect, margin, convert) };
        let table: [U; 256] = std::array::from_fn(|value| convert(value as f32));
        rect.read(planes.slice_axis(Axis(0), self.range.clone().into()), margin, |sample| table[usize::from(sample)])
    }

    /// The same channels of a set of samples.
    pub fn marks<'b>(&self, marked: &'b Array3<bool>) -> ndarray::ArrayView3<'b, bool> {
        marked.slice(s![self.range.clone(), .., ..])
    }
}
