//! What a file has said of its samples that restoring, spoiling and scoring them must respect.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{Array3, s};

use super::metadata::{Role, RowOrder};
use super::palette::Held;
use super::{Image, Planes, Stored, with_planes};

impl Image {
    /// False for a thumbnail or a validity mask, which only accompanies another page.
    pub(crate) fn is_picture(&self) -> bool {
        self.metadata().role == Role::Picture
    }

    /// Whether it is a small copy of another page.
    pub(crate) fn is_preview(&self) -> bool {
        self.metadata().role == Role::Preview
    }

    /// Whether this page, the last of a file, is a scanner's infrared picture of its `first`. A second grey page could be
    /// just that, so after a grey one it must be flagged as a mask.
    pub(crate) fn is_infrared_of(&self, first: &Self) -> bool {
        let is_grey_twin = self.shape() == (1, first.height(), first.width());
        is_grey_twin && (first.is_rgb() || self.metadata().role == Role::Validity) && self.has_shades()
    }

    /// Whether its samples have more than two values, unlike those of a mask.
    pub(super) fn has_shades(&self) -> bool {
        with_planes!(self.planes(), planes => {
            let mut others = planes.iter().filter(|&sample| *sample != planes[[0, 0, 0]]);
            others.next().is_some_and(|second| others.any(|sample| sample != second))
        })
    }

    /// Whether the file says that the samples were taken through a 2×2 colour filter.
    pub(crate) fn has_bayer_mosaic(&self) -> bool {
        self.metadata().bayer
    }

    /// Whether it is from a FITS file whose rows were flipped on reading.
    pub(crate) fn has_flipped_rows(&self) -> bool {
        self.metadata().row_order == RowOrder::Flipped
    }

    /// Whether it is from a FITS file that does not say which way up it is.
    pub(crate) fn has_unstated_row_order(&self) -> bool {
        self.metadata().row_order == RowOrder::Unstated
    }

    /// Whether the samples name classes, so that a value between two of them means nothing.
    pub(crate) fn holds_classes(&self) -> bool {
        matches!(self.metadata().palette, Some((_, Held::Classes)))
    }

    #[cfg(feature = "gui")]
    pub(crate) fn icc_profile(&self) -> Option<&[u8]> {
        self.metadata().icc_profile.as_deref()
    }

    /// The red, green, blue and alpha that each sample value is to be shown in, if the file has a table for that.
    #[cfg(feature = "gui")]
    pub(crate) fn look_up_table(&self) -> Option<Vec<[u8; 4]>> {
        let (palette, held) = self.metadata().palette.as_ref()?;
        (!matches!(held, Held::Colours(_))).then(|| palette.bytes().collect())
    }

    /// The samples that the file marks as no data, if there are any. Its shape is [`shape`](Self::shape).
    pub(crate) fn no_data(&self) -> Option<&Array3<bool>> {
        self.metadata().no_data.as_deref().filter(|no_data| no_data.dim() == self.shape())
    }

    pub(crate) fn set_no_data(&mut self, no_data: Array3<bool>) {
        self.metadata_mut().no_data = Some(std::sync::Arc::new(no_data));
    }

    /// The value that a sample stands for: itself, but in a working copy that had to be shifted or scaled.
    pub(crate) fn value_of(&self, sample: f32) -> f64 {
        self.metadata().exact.as_ref().map_or(sample.into(), |exact| exact.window.apply(sample.into()))
    }

    /// Whether it has bands, no data or digits that only TIFF and FITS can hold.
    pub(crate) fn is_scientific(&self) -> bool {
        self.band_groups().len() > 1 || self.no_data().is_some() || self.metadata().exact.is_some()
    }

    /// How far the value moves when a sample moves by 1.
    pub(crate) fn value_per_step(&self) -> f64 {
        self.metadata().exact.as_ref().map_or(1.0, |exact| exact.window.scale)
    }

    /// Fills `values` with a row, to all the digits that the file gave. No data is NaN.
    pub(crate) fn read_values(&self, channel: usize, y: usize, values: &mut [f64]) {
        with_planes!(self.planes(), planes => {
            let samples = planes.slice(s![channel, y, ..]).to_slice().unwrap_or_default();
            let pairs = values.iter_mut().zip(samples);
            match self.exact() {
                Some(exact) => pairs
                    .zip(exact.codes.slice(s![channel, y, ..]))
                    .for_each(|((value, sample), &code)| *value = exact.value(code, sample.to_f32())),
                None => pairs.for_each(|(value, sample)| *value = sample.to_f32().into()),
            }
        });
        if let Some(no_data) = self.no_data() {
            let marks = values.iter_mut().zip(no_data.slice(s![channel, y, ..]));
            marks.filter(|(_, absent)| **absent).for_each(|(value, _)| *value = f64::NAN);
        }
    }

    /// The channels that belong together: red, green and blue, and each other band alone.
    pub(crate) fn band_groups(&self) -> Vec<Range<usize>> {
        let first = if self.is_rgb() { 3 } else { 1 };
        std::iter::once(0..first).chain((first..self.colour_channels()).map(|band| band..band + 1)).collect()
    }

    /// One of the [`band_groups`](Self::band_groups) as a bare grey or RGB image of the same depth.
    pub(crate) fn bands(&self, group: Range<usize>) -> Self {
        let mut part =
            with_planes!(self.planes(), planes => Self::from_planes(planes.slice(s![group, .., ..]).to_owned()));
        part.metadata_mut().white = self.metadata().white;
        part
    }

    /// The image with the values that its file had, if it is held inverted. `unsigned_white` is its largest sample.
    pub(super) fn as_measured(&self, unsigned_white: u16) -> Cow<'_, Self> {
        let mut image = Cow::Borrowed(self);
        if self.metadata().inverted {
            image.to_mut().invert(unsigned_white);
        }
        image
    }

    /// Swaps black and white in a grey image, so that doing it twice gives back every bit.
    pub(super) fn invert(&mut self, unsigned_white: u16) {
        let grey = s![0, .., ..];
        match self.planes_mut() {
            Planes::U8(planes) => {
                planes.slice_mut(grey).mapv_inplace(|value| (unsigned_white as u8).saturating_sub(value))
            }
            Planes::U16(planes) => planes.slice_mut(grey).mapv_inplace(|value| unsigned_white.saturating_sub(value)),
            Planes::I16(planes) => planes.slice_mut(grey).mapv_inplace(|value| !value),
            Planes::F32(planes) => planes.slice_mut(grey).mapv_inplace(|value| -value),
        }
    }
}
