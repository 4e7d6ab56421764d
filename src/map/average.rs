//! Adds up any number of frames, five at a time.

use std::collections::VecDeque;
use std::sync::Arc;

use ndarray::Array3;

use super::frozen::Ranges;
use crate::restore::{STRETCH, no_data_of, typical_frame};
use crate::{Error, Image, Mask, Options, Result};

/// The sums and the ranges take so many bytes for each sample, and the median of five frames as many again.
const WORKING_BYTES: usize = 40;

pub(super) struct Average {
    latest: VecDeque<Arc<Image>>,
    /// Of the typical frame of each group, times the number of frames that it stands for.
    sums: Array3<f64>,
    ranges: Ranges,
    /// The samples that have been no data in every frame.
    no_data: Option<Array3<bool>>,
    pub frames: usize,
    /// Whether a frame's file said that it is a mosaic.
    pub mosaic: bool,
}

impl Average {
    pub fn new() -> Self {
        let (sums, ranges) = (Array3::zeros((0, 0, 0)), Ranges::new((0, 0, 0)));
        Self { latest: VecDeque::new(), sums, ranges, no_data: None, frames: 0, mosaic: false }
    }

    pub fn add(&mut self, frame: Image, options: &Options) -> Result<()> {
        let shape @ (channels, height, width) = frame.shape();
        if self.frames == 0 {
            crate::memory::require_memory(width as u64, height as u64, (channels * WORKING_BYTES) as u64)?;
            (self.sums, self.ranges) = (Array3::zeros(shape), Ranges::new(shape));
        } else if shape != self.sums.dim() {
            let size = |(channels, height, width)| format!("{width}×{height}×{channels}");
            let (own, first) = (size(shape), size(self.sums.dim()));
            return Err(Error::Mismatch(format!("the frame has {own} samples, but the first has {first}")));
        }
        self.ranges.add(&frame);
        let own = no_data_of(&frame, options);
        self.no_data = if self.frames == 0 { own } else { self.no_data.take().zip(own).map(|(all, own)| all & own) };
        self.mosaic |= frame.has_bayer_mosaic();
        self.frames += 1;
        if self.latest.len() == STRETCH {
            self.latest.pop_front();
        }
        self.latest.push_back(Arc::new(frame));
        if self.frames.is_multiple_of(STRETCH) { self.add_latest(STRETCH, options) } else { Ok(()) }
    }

    /// The mean of the typical frames, and the samples that never changed while their neighbours did.
    pub fn finish(mut self, options: &Options) -> Result<(Image, Mask)> {
        match self.frames % STRETCH {
            _ if self.frames == 0 => return Err(Error::Mismatch("there is no frame to make a map from".into())),
            0 => {}
            remaining => self.add_latest(remaining, options)?,
        }
        let mean = self.sums.mapv(|sum| (sum / self.frames as f64) as f32);
        let (mut mean, mut frozen) = (Image::from_colour_planes(mean), self.ranges.frozen(self.frames));
        if let Some(no_data) = self.no_data {
            frozen.marked &= &!&no_data;
            mean.set_no_data(no_data);
        }
        Ok((mean, frozen))
    }

    /// Adds the typical frame of the latest five, to stand for so many `new` ones among them.
    fn add_latest(&mut self, new: usize, options: &Options) -> Result<()> {
        let typical = typical_frame(self.latest.make_contiguous(), options)?;
        self.sums.zip_mut_with(&typical, |sum, &value| *sum += new as f64 * f64::from(value));
        Ok(())
    }
}
