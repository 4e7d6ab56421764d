//! Cuts an image into parts that can be worked on alone: its red, green and blue together, and each other band.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{Array3, ArrayView3, Zip, s};

use super::no_data::{self, NoData};
use crate::memory::require_memory;
use crate::raster::{Stored, with_planes};
use crate::restore::tiling::{ProgressBar, Rect};
use crate::{Error, Grain, Image, Mask, Mosaic, Options, Result};

/// Besides the result, the work holds at least this many bytes for each sample.
const WORKING_BYTES: usize = 4;
/// Stand-ins for no data take this many more, and a copy of the samples.
const NO_DATA_BYTES: usize = 5;

/// An image, where it has no data, and the options for it.
pub struct Parts<'a> {
    pub image: &'a Image,
    pub options: &'a Options,
    pub no_data: Option<Array3<bool>>,
}

/// One part as a picture of its own, with the options in its own terms.
pub struct Part<'a> {
    pub picture: Cow<'a, Image>,
    pub options: Cow<'a, Options>,
    /// Its channels in the image.
    pub bands: Range<usize>,
    pub no_data: Option<NoData>,
}

impl<'a> Parts<'a> {
    pub fn of(image: &'a Image, options: &'a Options) -> Result<Self> {
        options.validate()?;
        if let Some(infrared) =
            options.infrared.as_ref().filter(|own| image.is_picture() && Rect::all_of(own) != Rect::all_of(image))
        {
            let [own, other] = [infrared, image].map(|each| format!("{}×{}", each.width(), each.height()));
            return Err(Error::Mismatch(format!("the infrared picture is {own}, but the image is {other}")));
        }
        Ok(Self { image, options, no_data: no_data::of(image, options) })
    }

    /// Fails before the work begins if it would run out of memory.
    pub fn require_memory(&self) -> Result<()> {
        let (channels, height, width) = self.image.shape();
        let sample_bytes = with_planes!(self.image.planes(), planes => size_of_val(&planes[[0, 0, 0]]));
        let for_no_data = self.no_data.as_ref().map_or(0, |_| sample_bytes + NO_DATA_BYTES);
        require_memory(width as u64, height as u64, (channels * (sample_bytes + WORKING_BYTES + for_no_data)) as u64)
    }

    /// The channels of each part that has any data. A thumbnail or a validity mask has no parts.
    pub fn bands(&self) -> impl Iterator<Item = Range<usize>> {
        let has_data = |bands: &Range<usize>| {
            self.no_data.as_ref().is_none_or(|all| all.slice(s![bands.clone(), .., ..]).iter().any(|&absent| !absent))
        };
        let pictures = self.image.band_groups().into_iter().filter(|_| self.image.is_picture());
        pictures.filter(|bands| self.infrared_band().as_ref() != Some(bands)).filter(has_data)
    }

    /// In a search for dust, a fourth band beside red, green and blue is a scanner's infrared picture.
    fn infrared_band(&self) -> Option<Range<usize>> {
        (self.options.seeks_dust() && self.image.band_groups() == [0..3, 3..4]).then_some(3..4)
    }

    /// Whether the image is one part as it stands, so that nothing needs to be copied.
    pub fn is_plain(&self) -> bool {
        self.image.band_groups().len() == 1 && self.no_data.is_none()
    }

    /// The stretch of `bar` for the part with these `bands`. If there are several, they share the stretch `together`.
    pub fn progress<'b>(&self, bar: &ProgressBar<'b>, bands: &Range<usize>, together: Range<f32>) -> ProgressBar<'b> {
        let channels = self.image.colour_channels();
        let bar = bar.stretch(if bands.len() == channels { 0.0..1.0 } else { together }, self.is_plain());
        bar.stretch(bands.start as f32 / channels as f32..bands.end as f32 / channels as f32, true)
    }

    pub fn get(&self, bands: Range<usize>) -> Result<Part<'a>> {
        let (image, mut options) = (self.image, Cow::Borrowed(self.options));
        if options.mosaic == Mosaic::Auto && image.has_bayer_mosaic() {
            options.to_mut().mosaic = Mosaic::Bayer;
        }
        if let Grain::Deviation(deviation) = options.grain {
            options.to_mut().grain = Grain::Deviation(deviation / image.value_per_step());
        }
        if self.is_plain() {
            return Ok(Part { picture: Cow::Borrowed(image), options, bands, no_data: None });
        }

        let (own, mut picture) = (options.to_mut(), image.bands(bands.clone()));
        let cut = |all: &Array3<bool>| all.slice(s![bands.clone(), .., ..]).to_owned();
        own.infrared = own.infrared.take().or_else(|| self.infrared_band().map(|band| image.bands(band)));
        own.max_time = own.max_time.map(|time| time / image.band_groups().len() as u32);
        if let Some(mask) = &mut own.mask {
            mask.marked = cut(&fit_mask(mask, image.shape(), "mask")?);
        }
        let no_data = self.no_data.as_ref().map(cut).filter(|own| own.iter().any(|&absent| absent)).map(NoData::new);
        if let Some(no_data) = &no_data {
            no_data.put_stand_ins(&mut picture, if own.mosaic == Mosaic::Bayer { 2 } else { 1 });
            own.mask.iter_mut().for_each(|mask| no_data.mirror(&mut mask.marked));
        }
        Ok(Part { picture: Cow::Owned(picture), options, bands, no_data })
    }
}

impl Part<'_> {
    /// Whether it is all of one value, and G is not given.
    pub fn is_blank(&self) -> bool {
        self.options.mask.is_none()
            && with_planes!(self.picture.planes(), planes => {
                planes.outer_iter().take(self.bands.len()).all(|plane| plane.iter().all(|sample| *sample == plane[[0, 0]]))
            })
    }

    /// Copies samples from this part's `result` into its bands of `image`, where `which` marks them in that image.
    pub fn paste(&self, result: &Image, which: ArrayView3<'_, bool>, image: &mut Image) {
        let place = s![self.bands.clone(), .., ..];
        with_planes!(image.planes_mut(), planes => if let Some(result) = Stored::array(result.planes()) {
            let colours = result.slice(s![..self.bands.len(), .., ..]);
            Zip::from(planes.slice_mut(place)).and(colours).and(which.slice(place)).for_each(
                |sample, &estimate, &marked| *sample = if marked { estimate } else { *sample },
            );
        });
    }
}

/// A user's mask in the `shape` of an image. One with another number of channels marks whole pixels.
pub fn fit_mask(mask: &Mask, shape: (usize, usize, usize), name: &str) -> Result<Array3<bool>> {
    let ((channels, height, width), (_, rows, columns)) = (mask.marked.dim(), shape);
    if (height, width) != (rows, columns) {
        return Err(Error::Mismatch(format!("the {name} is {width}×{height}, but the image is {columns}×{rows}")));
    }
    if channels == shape.0 {
        return Ok(mask.marked.clone());
    }
    let mut planes = Array3::default(shape);
    planes.assign(&mask.whole_pixels().marked);
    Ok(planes)
}
