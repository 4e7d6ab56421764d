//! The running statistics of each sample over a series of frames.

use ndarray::{Array3, s};

use crate::{Error, Image, Mask, Result};

/// With fewer frames, a sample may well keep its value by chance.
const FEWEST_TO_FREEZE: usize = 6;
/// Of a sample's eight neighbours, so many must have changed for it to be odd that it has not.
const LIVE_NEIGHBOURS: usize = 5;
/// How many of the finest steps they must have ranged over, since rounding hides less.
const LIVE_STEPS: f32 = 6.0;

#[derive(Default)]
pub(super) struct Series {
    samples: Array3<Course>,
    pub frames: usize,
    /// Whether a frame's file said that it is a mosaic.
    pub mosaic: bool,
}

/// Of the finite values that one sample has had.
#[derive(Clone, Copy, Default)]
struct Course {
    /// Of the medians of every three values in a row, in which a passing particle has no part.
    sum: f64,
    count: u32,
    least: f32,
    greatest: f32,
    last_two: [f32; 2],
}

impl Series {
    pub fn add(&mut self, frame: &Image) -> Result<()> {
        let (channels, height, width) = frame.shape();
        if self.frames == 0 {
            crate::memory::require_memory(width as u64, height as u64, (channels * size_of::<Course>()) as u64)?;
            let unseen = Course { least: f32::MAX, greatest: f32::MIN, ..Course::default() };
            self.samples = Array3::from_elem(frame.shape(), unseen);
        } else if frame.shape() != self.samples.dim() {
            let size = |(channels, height, width)| format!("{width}×{height}×{channels}");
            let (own, first) = (size(frame.shape()), size(self.samples.dim()));
            return Err(Error::Mismatch(format!("the frame has {own} samples, but the first has {first}")));
        }
        let mut values = vec![0.0; width];
        for (index, mut row) in self.samples.rows_mut().into_iter().enumerate() {
            frame.read_values(index / height, index % height, &mut values);
            for (course, &value) in row.iter_mut().zip(&values).filter(|(_, value)| (**value as f32).is_finite()) {
                course.add(value as f32);
            }
        }
        self.frames += 1;
        self.mosaic |= frame.has_bayer_mosaic();
        Ok(())
    }

    /// The typical frame, and the samples that never changed while their neighbours did.
    pub fn finish(self) -> Option<(Image, Mask)> {
        let frozen = (self.frames > 0).then(|| self.frozen())?;
        Some((Image::from_colour_planes(self.samples.mapv(Course::typical)), frozen))
    }

    fn frozen(&self) -> Mask {
        let ranges = self.samples.mapv(|course| course.greatest - course.least);
        let step = ranges.fold(f32::MAX, |least, &range| if range > 0.0 { least.min(range) } else { least });
        // Where samples are rounded to whole steps, the least range is one of them; or, in strong grain, several.
        let whole = self.samples.iter().all(|course| course.count == 0 || course.least.fract() == 0.0);
        let live =
            LIVE_STEPS * if whole { 1.0 } else { step.min(ranges.mean().unwrap_or_default() / (2.0 * LIVE_STEPS)) };
        let (_, height, width) = ranges.dim();
        let is_frozen = |(channel, y, x): (usize, usize, usize)| {
            let around = s![channel, y.saturating_sub(1)..height.min(y + 2), x.saturating_sub(1)..width.min(x + 2)];
            let own = self.samples[[channel, y, x]];
            // The edge of a clipped highlight is still too, but its live neighbours reach the same value.
            let is_live = |other: &&Course| {
                other.greatest - other.least >= live && other.greatest != own.least && other.least != own.least
            };
            own.least == own.greatest && self.samples.slice(around).iter().filter(is_live).count() >= LIVE_NEIGHBOURS
        };
        Mask {
            marked: Array3::from_shape_fn(ranges.dim(), |place| self.frames >= FEWEST_TO_FREEZE && is_frozen(place)),
        }
    }
}

impl Course {
    fn add(&mut self, value: f32) {
        let [a, b] = self.last_two;
        if self.count >= 2 {
            self.sum += f64::from(value.clamp(a.min(b), a.max(b)));
        }
        (self.least, self.greatest) = (self.least.min(value), self.greatest.max(value));
        (self.count, self.last_two) = (self.count + 1, [b, value]);
    }

    fn typical(self) -> f32 {
        match self.count {
            0 => f32::NAN,
            1 | 2 => self.least,
            count => (self.sum / f64::from(count - 2)) as f32,
        }
    }
}
