//! Cuts an image into what the stages can take: grey or RGB pictures in which every sample is data.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{Array3, ArrayView3, Zip, s};

use super::voids::{self, Voids};
use crate::raster::{Stored, with_planes};
use crate::restore::detect::fit;
use crate::{Grain, Image, Mask, Mosaic, Options, Result};

/// An image, and where it has no data.
pub(super) struct Parts<'a> {
    image: &'a Image,
    voids: Option<Array3<bool>>,
    /// The channels of each part. A thumbnail or a validity mask has none.
    pub groups: Vec<Range<usize>>,
}

/// One group of channels.
pub(super) struct Part<'a> {
    pub picture: Cow<'a, Image>,
    pub options: Cow<'a, Options>,
    pub bands: Range<usize>,
    pub voids: Option<Voids>,
}

impl<'a> Parts<'a> {
    pub fn of(image: &'a Image) -> Self {
        let groups = if image.is_picture() { image.band_groups() } else { Vec::new() };
        Self { image, voids: voids::of(image), groups }
    }

    /// Whether the stages can take the image as it is.
    pub fn is_plain(&self) -> bool {
        self.groups.len() == 1 && self.voids.is_none()
    }

    pub fn has_data(&self, index: usize) -> bool {
        let bands = s![self.groups[index].clone(), .., ..];
        self.voids.as_ref().is_none_or(|voids| voids.slice(bands).iter().any(|&void| !void))
    }

    pub fn get(&self, index: usize, options: &'a Options) -> Result<Part<'a>> {
        let (image, bands, mut options) = (self.image, self.groups[index].clone(), Cow::Borrowed(options));
        if options.mosaic == Mosaic::Auto && image.has_bayer_mosaic() {
            options.to_mut().mosaic = Mosaic::Bayer;
        }
        if let Grain::Deviation(deviation) = options.grain {
            options.to_mut().grain = Grain::Deviation(deviation / image.value_per_step());
        }
        if self.is_plain() {
            return Ok(Part { picture: Cow::Borrowed(image), options, bands, voids: None });
        }

        let own = options.to_mut();
        own.max_time = own.max_time.map(|time| time / self.groups.len() as u32);
        let cut =
            |mask: &Mask| fit(mask, image.shape(), "mask").map(|all| all.slice(s![bands.clone(), .., ..]).to_owned());
        own.mask = own.mask.as_ref().map(cut).transpose()?.map(|marked| Mask { marked });
        let mut picture = image.bands(bands.clone());
        let voids = self.voids.as_ref().map(|all| all.slice(s![bands.clone(), .., ..]).to_owned());
        let voids = voids.filter(|voids| voids.iter().any(|&void| void)).map(Voids::new);
        if let Some(voids) = &voids {
            voids.fill(&mut picture, if own.mosaic == Mosaic::Bayer { 2 } else { 1 });
            own.mask.iter_mut().for_each(|mask| voids.mirror(&mut mask.marked));
        }
        Ok(Part { picture: Cow::Owned(picture), options, bands, voids })
    }
}

impl Part<'_> {
    /// Whether it is all of one value, and G is not given.
    pub fn is_blank(&self) -> bool {
        let is_flat = || {
            with_planes!(self.picture.planes(), planes => {
                planes.outer_iter().take(self.bands.len()).all(|plane| plane.iter().all(|sample| *sample == plane[[0, 0]]))
            })
        };
        self.options.mask.is_none() && is_flat()
    }

    /// Copies the samples that `suspects` marks in its bands of `image` from `mended`.
    pub fn paste(&self, mended: &Image, suspects: ArrayView3<'_, bool>, image: &mut Image) {
        let place = s![self.bands.clone(), .., ..];
        with_planes!(image.planes_mut(), planes => if let Some(mended) = Stored::array(mended.planes()) {
            Zip::from(planes.slice_mut(place)).and(mended).and(suspects.slice(place)).for_each(
                |sample, &estimate, &suspect| *sample = if suspect { estimate } else { *sample },
            );
        });
    }
}
