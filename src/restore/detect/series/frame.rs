//! One plain picture of a series, ready to be compared with the others.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ndarray::{Array2, Array3, s};

use super::landmarks::{self, Landmark};
use crate::raster::{Levels, Stored, with_planes};
use crate::restore::prepare::{self, Part, Parts, mosaic};
use crate::restore::tiling::{Channels, Rect};
use crate::{Image, Options, Result};

pub struct Frame {
    /// Every sample is a number.
    pub picture: Arc<Image>,
    /// The samples that only stand in for no data or NaN.
    pub absent: Option<Array3<bool>>,
    /// The value that a sample of 0 stands for, and how far a step of 1 moves it. Each page may have its own.
    zero: f64,
    pub step: f64,
    /// How far apart the nearest samples of one colour lie.
    pub spacing: usize,
    landmarks: OnceLock<Vec<Landmark>>,
}

impl Frame {
    /// The part of `image` with these `bands`, unless it has no data.
    pub fn of(image: &Arc<Image>, bands: &Range<usize>, options: &Options) -> Result<Option<Self>> {
        let parts = Parts::of(image, options)?;
        parts.bands().find(|own| own == bands).map(|bands| Ok(Self::new(image, parts.get(bands)?))).transpose()
    }

    fn new(image: &Arc<Image>, part: Part<'_>) -> Self {
        let (numbers_only, not_finite) = prepare::with_numbers_only(&part.picture, part.picture.levels()).unzip();
        let picture = match numbers_only.map_or(part.picture, Cow::Owned) {
            Cow::Borrowed(_) => Arc::clone(image),
            Cow::Owned(picture) => Arc::new(picture),
        };
        let absent = part.no_data.map(|no_data| no_data.all).into_iter().chain(not_finite.map(|mask| mask.marked));
        Self {
            spacing: 1 + usize::from(mosaic::is_mosaic(&picture, part.options.mosaic)),
            picture,
            absent: absent.reduce(|all, more| all | more),
            zero: image.value_of(0.0),
            step: image.value_per_step(),
            landmarks: OnceLock::new(),
        }
    }

    pub fn bounds(&self) -> Rect {
        Rect::all_of(&self.picture)
    }

    /// The value that the sample at [channel, row, column] stands for.
    pub fn value(&self, at: [usize; 3]) -> f32 {
        (self.zero + self.step * f64::from(self.picture.sample(at))) as f32
    }

    pub fn landmarks(&self) -> &[Landmark] {
        self.landmarks.get_or_init(|| landmarks::find(&self.channels(), self.spacing))
    }

    pub fn channels(&self) -> Channels<'_> {
        Channels::all(&self.picture, Levels { black: 0.0, white: 255.0 })
    }

    /// The stored values of one channel, in a rectangle that may reach beyond the frame. What is not data is NaN.
    pub fn read(&self, channel: usize, [top, left]: [isize; 2], size: [usize; 2]) -> Array2<f32> {
        let mut values = Array2::from_elem(size, f32::NAN);
        let inside = |start: isize, length: usize, limit: usize| {
            let range = start.clamp(0, limit as isize)..(start + length as isize).clamp(0, limit as isize);
            (range.start - start..range.end - start, range)
        };
        let (to_rows, rows) = inside(top, size[0], self.picture.height());
        let (to_columns, columns) = inside(left, size[1], self.picture.width());
        if !rows.is_empty() && !columns.is_empty() {
            let (from, mut to) = (s![channel, rows, columns], values.slice_mut(s![to_rows, to_columns]));
            with_planes!(self.picture.planes(), planes => {
                to.zip_mut_with(&planes.slice(from), |value, sample| *value = sample.to_f32());
            });
            if let Some(absent) = &self.absent {
                to.zip_mut_with(&absent.slice(from), |value, &absent| *value = if absent { f32::NAN } else { *value });
            }
        }
        values
    }
}
