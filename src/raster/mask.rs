//! A set of samples.

use ndarray::{Array3, Axis, s};

use super::{Format, Image, Planes, Stored, with_planes};

/// A set of samples, such as the suspects G. A mask of one channel stands for whole pixels.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mask {
    /// Indexed by (channel, row, column), in standard layout.
    pub(crate) marked: Array3<bool>,
}

impl Mask {
    /// Marks the colour samples of `image` that are not zero.
    pub fn from_image(image: &Image) -> Self {
        let colour = s![..image.colour_channels(), .., ..];
        let marked = with_planes!(image.planes(), array => array.slice(colour).mapv(|v| v.to_f32() != 0.0));
        Self { marked }
    }

    /// An 8-bit image with 255 on the set and 0 elsewhere.
    pub fn to_image(&self) -> Image {
        let channels = self.marked.dim().0;
        Image::from_bands(Planes::U8(self.marked.mapv(|marked| u8::from(marked) * 255)), channels, channels == 3)
    }

    /// [`Self::to_image`], but of whole pixels if a file of this format would not give its channels back.
    pub(crate) fn to_image_for(&self, format: Format) -> Image {
        let channels = self.marked.dim().0;
        let fits = channels == 1 || format == Format::Tiff || channels == 3 && format != Format::Fits;
        if fits { self.to_image() } else { self.whole_pixels().to_image() }
    }

    /// The pixels that have any sample in the set, in one channel.
    pub(crate) fn whole_pixels(&self) -> Self {
        Self { marked: self.marked.fold_axis(Axis(0), false, |&any, &marked| any | marked).insert_axis(Axis(0)) }
    }

    pub(crate) fn upside_down(&self) -> Self {
        Self { marked: self.marked.slice(s![.., ..;-1, ..]).as_standard_layout().into_owned() }
    }

    /// How many samples are in the set.
    pub fn count(&self) -> usize {
        count_marked(&self.marked)
    }

    /// The share of all samples that are in the set.
    pub(crate) fn share(&self) -> f64 {
        self.count() as f64 / self.marked.len() as f64
    }

    /// The empty set over (channels, height, width).
    pub(crate) fn empty(shape: (usize, usize, usize)) -> Self {
        Self { marked: Array3::from_elem(shape, false) }
    }
}

/// How many of `marks`, which are in standard layout, are set.
pub(crate) fn count_marked(marks: &Array3<bool>) -> usize {
    // Sums that fit in a byte fill the vectors best.
    let in_run = |run: &[bool]| usize::from(run.iter().map(|&marked| u8::from(marked)).sum::<u8>());
    let (runs, rest) = marks.as_slice().expect("masks are in standard layout").as_chunks::<128>();
    runs.iter().map(|run| in_run(run)).sum::<usize>() + in_run(rest)
}
