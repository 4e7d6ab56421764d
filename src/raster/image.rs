//! The image type.

use ndarray::{Array3, ArrayView3};

use super::{Planes, Sample, with_planes};
use crate::{Error, Result};

/// One picture: a grey plane or three colour planes, and perhaps alpha.
#[derive(Clone, Debug, PartialEq)]
pub struct Image {
    /// The colour planes, then alpha if there is one: 1 to 4 planes, none of them empty.
    planes: Planes,
}

impl Image {
    /// Makes an image from rows of pixels. One to four `channels` mean grey, grey and alpha, RGB, and RGBA.
    ///
    /// # Errors
    /// If the image would be empty, or `samples` has another length than the sizes call for.
    pub fn from_interleaved<T: Sample>(width: usize, height: usize, channels: usize, samples: &[T]) -> Result<Self> {
        let expected = width.checked_mul(height).and_then(|pixels| pixels.checked_mul(channels));
        let fits = expected == Some(samples.len()) && !samples.is_empty() && channels <= 4;
        let pixels =
            ArrayView3::from_shape((height, width, channels), samples).ok().filter(|_| fits).ok_or_else(|| {
                Error::Mismatch(format!(
                    "{} samples do not make a {width}×{height} image of {channels} channels",
                    samples.len()
                ))
            })?;
        Ok(Self::from_planes(pixels.permuted_axes([2, 0, 1]).as_standard_layout().into_owned()))
    }

    /// The samples as rows of pixels, alpha included, if `T` is the image's sample type.
    pub fn to_interleaved<T: Sample>(&self) -> Option<Vec<T>> {
        let pixels = T::array(&self.planes)?.view().permuted_axes([1, 2, 0]);
        Some(pixels.as_standard_layout().into_owned().into_raw_vec_and_offset().0)
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.stored_shape().2
    }

    /// Pixels in a column.
    pub fn height(&self) -> usize {
        self.stored_shape().1
    }

    /// 1 for grey, 3 for colour. Alpha is not counted.
    pub fn colour_channels(&self) -> usize {
        self.stored_shape().0 - usize::from(self.has_alpha())
    }

    /// Whether an alpha channel follows the colour channels.
    pub fn has_alpha(&self) -> bool {
        self.stored_shape().0.is_multiple_of(2)
    }

    /// Takes one to four planes in standard layout.
    pub(crate) fn from_planes<T: Sample>(planes: Array3<T>) -> Self {
        debug_assert!(planes.is_standard_layout() && (1..=4).contains(&planes.dim().0));
        Self { planes: T::wrap(planes) }
    }

    /// (colour channels, height, width).
    pub(crate) fn shape(&self) -> (usize, usize, usize) {
        (self.colour_channels(), self.height(), self.width())
    }

    pub(crate) fn planes(&self) -> &Planes {
        &self.planes
    }

    pub(crate) fn planes_mut(&mut self) -> &mut Planes {
        &mut self.planes
    }

    fn stored_shape(&self) -> (usize, usize, usize) {
        with_planes!(&self.planes, array => array.dim())
    }
}
