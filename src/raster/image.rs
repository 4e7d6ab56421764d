//! The image type.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array3, Axis, s};

use super::exact::Exact;
use super::metadata::Metadata;
use super::treatment::History;
use super::{Planes, Sample, Stored, Treatment, interleave, with_planes};
use crate::{Error, Result};

/// One picture: a grey plane, three colour planes or any number of bands, and perhaps alpha.
///
/// An image that was opened keeps its file's bytes, so that [`save`](Self::save) can write that file back changed only
/// where the samples have changed. In another format, the ICC profile, resolution and EXIF go with it.
/// Two images are equal if their samples are.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Image {
    /// The colour planes, then alpha if there is any. None is empty.
    planes: Planes,
    /// How many planes are not alpha.
    colours: usize,
    /// Whether the first three are red, green and blue.
    rgb: bool,
    metadata: Arc<Metadata>,
    pub(crate) treatment: Treatment,
    /// Samples outside G have been smoothed too.
    pub(crate) grain_removed: bool,
}

impl PartialEq for Image {
    fn eq(&self, other: &Self) -> bool {
        self.planes == other.planes && self.colours == other.colours
    }
}

impl Image {
    /// Makes an image from rows of pixels. One to four `channels` mean grey, grey and alpha, RGB, and RGBA.
    ///
    /// # Errors
    /// If the image would be empty, or `samples` has another length than the sizes call for.
    pub fn from_interleaved<T: Sample>(width: usize, height: usize, channels: usize, samples: &[T]) -> Result<Self> {
        let expected = width.checked_mul(height).and_then(|pixels| pixels.checked_mul(channels));
        let fits = expected == Some(samples.len()) && !samples.is_empty() && channels <= 4;
        if !fits {
            let count = samples.len();
            return Err(Error::Mismatch(format!(
                "{count} samples do not make a {width}×{height} image of {channels} channels"
            )));
        }
        Ok(Self::from_planes(interleave::to_planes(samples, (channels, height, width))))
    }

    /// The samples as rows of pixels, alpha included, if `T` is the image's sample type.
    ///
    /// A file's 64-bit floats and integers of more than 16 bits are given as the `f32` copy that is worked on.
    pub fn to_interleaved<T: Sample>(&self) -> Option<Vec<T>> {
        let planes = T::array(&self.planes)?;
        let mut pixels = Vec::with_capacity(planes.len());
        (0..self.height()).for_each(|y| interleave::gather(planes, y, &mut pixels));
        Some(pixels)
    }

    /// Pixels in a row.
    pub fn width(&self) -> usize {
        self.stored_shape().2
    }

    /// Pixels in a column.
    pub fn height(&self) -> usize {
        self.stored_shape().1
    }

    /// 1 for grey, 3 for colour, or the number of bands in a file that has others. Alpha is not counted.
    pub fn colour_channels(&self) -> usize {
        self.colours
    }

    /// Whether an alpha channel follows the colour channels.
    pub fn has_alpha(&self) -> bool {
        self.channels() > self.colours
    }

    /// Takes one to four planes in standard layout.
    pub(crate) fn from_planes<T: Sample>(planes: Array3<T>) -> Self {
        debug_assert!(planes.is_standard_layout() && (1..=4).contains(&planes.dim().0));
        let rgb = planes.dim().0 >= 3;
        Self::from_bands(T::wrap(planes), if rgb { 3 } else { 1 }, rgb)
    }

    /// Takes any number of planes. Those after the first `colours` are alpha.
    pub(super) fn from_bands(planes: Planes, colours: usize, rgb: bool) -> Self {
        Self { planes, colours, rgb, metadata: Arc::default(), treatment: Treatment::default(), grain_removed: false }
    }

    /// Takes any number of planes, none of which is alpha.
    pub(crate) fn from_colour_planes<T: Sample>(planes: Array3<T>) -> Self {
        let colours = planes.dim().0;
        Self::from_bands(T::wrap(planes), colours, colours == 3)
    }

    /// (colour channels, height, width).
    pub(crate) fn shape(&self) -> (usize, usize, usize) {
        (self.colour_channels(), self.height(), self.width())
    }

    /// Size, depth and channels, as in "640×480, 8-bit RGB".
    pub(crate) fn description(&self) -> String {
        let depth = match self.planes {
            Planes::U8(_) => "8-bit",
            Planes::U16(_) => "16-bit",
            Planes::I16(_) => "signed 16-bit",
            Planes::F32(_) => "32-bit float",
        };
        let depth = match self.exact() {
            Some(exact) => &exact.coding.storage.to_string(),
            None => depth,
        };
        let channels = match (self.colours, self.rgb, self.has_alpha()) {
            (1, _, false) => "grey",
            (1, _, true) => "grey with alpha",
            (3, true, false) => "RGB",
            (3, true, true) => "RGBA",
            (bands, _, false) => &format!("in {bands} bands"),
            (bands, _, true) => &format!("in {bands} bands with alpha"),
        };
        format!("{}×{}, {depth} {channels}", self.width(), self.height())
    }

    pub(crate) fn is_unsigned(&self) -> bool {
        matches!(self.planes, Planes::U8(_) | Planes::U16(_))
    }

    /// The factor that brings these samples to the depth of `other`'s: 1 if they are stored alike.
    pub(crate) fn gain_to_match(&self, other: &Self) -> f64 {
        match (&self.planes, &other.planes) {
            (Planes::U16(_), Planes::U16(_)) if self.declared_white() == other.declared_white() => 1.0,
            _ if self.is_unsigned() => f64::from(other.levels().white) / f64::from(self.levels().white),
            _ => 1.0,
        }
    }

    /// The value that the file gave for white, if it holds 16-bit samples that stop short of 65535.
    pub(crate) fn declared_white(&self) -> Option<u16> {
        self.metadata.white.filter(|_| matches!(self.planes, Planes::U16(_)))
    }

    /// Gives these samples the metadata of the image that they were made from.
    pub(crate) fn with_metadata_of(self, original: &Self) -> Self {
        Self { metadata: Arc::clone(&original.metadata), ..self }
    }

    /// Other samples with this image's metadata and history. The planes after the first `colours` are alpha.
    pub(super) fn with_planes(&self, planes: Planes, colours: usize) -> Self {
        Self { planes, colours, rgb: colours >= 3 && self.rgb, metadata: Arc::clone(&self.metadata), ..*self }
    }

    pub(super) fn history(&self) -> History {
        History { treatment: self.treatment, grain_removed: self.grain_removed }
    }

    pub(super) fn with_history(self, History { treatment, grain_removed }: History) -> Self {
        Self { treatment, grain_removed, ..self }
    }

    /// A rectangle of every plane.
    pub(crate) fn cropped(&self, rows: Range<usize>, columns: Range<usize>) -> Self {
        let planes = with_planes!(&self.planes, planes => {
            Stored::wrap(interleave::copy(planes.slice(s![.., rows, columns])))
        });
        Self { planes, metadata: Arc::clone(&self.metadata), ..*self }
    }

    /// Copies every plane of `part`, which has this sample type, to where its first pixel lies at [row, column].
    pub(crate) fn paste(&mut self, part: &Self, [top, left]: [usize; 2]) {
        let place = s![.., top..top + part.height(), left..left + part.width()];
        with_planes!(&mut self.planes, planes => if let Some(part) = Stored::array(&part.planes) {
            planes.slice_mut(place).assign::<ndarray::Ix3>(part);
        });
    }

    pub(super) fn is_rgb(&self) -> bool {
        self.rgb
    }

    /// The file's own codes, if the planes are a working copy of them.
    pub(super) fn exact(&self) -> Option<&Exact> {
        let covers =
            |(channels, height, width)| channels >= self.channels() && (height, width) == (self.height(), self.width());
        self.metadata
            .exact
            .as_deref()
            .filter(|exact| matches!(self.planes, Planes::F32(_)) && covers(exact.codes.dim()))
    }

    pub(super) fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    pub(super) fn metadata_mut(&mut self) -> &mut Metadata {
        Arc::make_mut(&mut self.metadata)
    }

    pub(super) fn declare_white(&mut self, white: u16) {
        self.metadata_mut().white = Some(white).filter(|&white| !matches!(white, 255 | u16::MAX));
    }

    /// Colour and alpha.
    pub(super) fn channels(&self) -> usize {
        self.stored_shape().0
    }

    /// Whether it is 8-bit grey with only black and white in it.
    pub(super) fn is_two_level(&self) -> bool {
        self.channels() == 1
            && matches!(&self.planes, Planes::U8(grey) if grey.iter().all(|value| matches!(value, 0 | 255)))
    }

    /// Keeps one of three equal colour planes, since a palette is how some files store grey.
    pub(super) fn grey_if_colourless(mut self) -> Self {
        if self.colour_channels() == 3 && !self.metadata.has_rgb_profile() {
            with_planes!(&mut self.planes, planes => {
                let plane = |channel| planes.index_axis(Axis(0), channel);
                if plane(0) == plane(1) && plane(1) == plane(2) {
                    *planes = planes.slice(s![2.., .., ..]).to_owned();
                    (self.colours, self.rgb) = (1, false);
                }
            });
        }
        self
    }

    /// The stored value at [channel, row, column].
    pub(crate) fn sample(&self, at: [usize; 3]) -> f32 {
        with_planes!(&self.planes, planes => planes[at].to_f32())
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
