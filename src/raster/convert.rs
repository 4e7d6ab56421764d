//! Images and masks to and from ndarray's arrays and the `image` crate's buffers.
//!
//! Arrays are indexed by (row, column) or (row, column, channel), as in scikit-image, and may have any layout.
//! A conversion carries the samples alone, without a file's metadata.

use image::{DynamicImage, GrayImage, ImageBuffer, Luma, Pixel};
use ndarray::{Array2, Array3, ArrayBase, ArrayView3, Axis, Data, Ix2, Ix3};

use super::{Image, Mask, Planes, Sample};
use crate::{Error, Result};

/// Copies an array of (row, column, channel). One to four channels mean grey, grey and alpha, RGB, and RGBA. More are
/// separate bands. It fails if the array is empty.
///
/// ```
/// use ndarray::Array3;
/// use unsalt::Image;
///
/// let pixels = Array3::from_shape_fn((40, 60, 3), |(row, column, channel)| (row + column + channel) as u16);
/// let image = Image::try_from(pixels.view())?;
/// assert_eq!((image.height(), image.width(), image.colour_channels()), (40, 60, 3));
/// assert_eq!(Array3::<u16>::try_from(&image)?, pixels);
/// # Ok::<(), unsalt::Error>(())
/// ```
impl<T: Sample, S: Data<Elem = T>> TryFrom<ArrayBase<S, Ix3>> for Image {
    type Error = Error;

    fn try_from(pixels: ArrayBase<S, Ix3>) -> Result<Self> {
        let planes = planes_of(pixels.view(), "an image")?;
        Ok(if planes.dim().0 <= 4 { Self::from_planes(planes) } else { Self::from_colour_planes(planes) })
    }
}

/// Copies an array of (row, column) into a grey image. It fails if the array is empty.
impl<T: Sample, S: Data<Elem = T>> TryFrom<ArrayBase<S, Ix2>> for Image {
    type Error = Error;

    fn try_from(grey: ArrayBase<S, Ix2>) -> Result<Self> {
        grey.insert_axis(Axis(2)).try_into()
    }
}

/// The samples by (row, column, channel), alpha included. It fails unless `T` is the image's sample type.
impl<T: Sample> TryFrom<&Image> for Array3<T> {
    type Error = Error;

    fn try_from(image: &Image) -> Result<Self> {
        T::array(image.planes()).map(pixels_of).ok_or_else(|| {
            let (image, wanted) = (image.description(), std::any::type_name::<T>());
            Error::Mismatch(format!("the image ({image}) does not hold its samples as {wanted}"))
        })
    }
}

/// The samples by (row, column). It fails unless the image has one channel and `T` is its sample type.
impl<T: Sample> TryFrom<&Image> for Array2<T> {
    type Error = Error;

    fn try_from(image: &Image) -> Result<Self> {
        match image.channels() {
            1 => Ok(Array3::try_from(image)?.remove_axis(Axis(2))),
            channels => {
                Err(Error::Mismatch(format!("the image has {channels} channels, so its array needs three axes")))
            }
        }
    }
}

/// Copies an array of (row, column, channel) that is `true` on the set. It fails if the array is empty.
impl<S: Data<Elem = bool>> TryFrom<ArrayBase<S, Ix3>> for Mask {
    type Error = Error;

    fn try_from(marks: ArrayBase<S, Ix3>) -> Result<Self> {
        Ok(Self { marked: planes_of(marks.view(), "a mask")? })
    }
}

/// Copies an array of (row, column) that is `true` on whole pixels. It fails if the array is empty.
///
/// ```
/// use ndarray::{Array2, array};
/// use unsalt::Mask;
///
/// let marks = array![[false, true, false], [false, false, true]];
/// let mask = Mask::try_from(marks.view())?;
/// assert_eq!((mask.count(), Array2::from(&mask)), (2, marks));
/// # Ok::<(), unsalt::Error>(())
/// ```
impl<S: Data<Elem = bool>> TryFrom<ArrayBase<S, Ix2>> for Mask {
    type Error = Error;

    fn try_from(marks: ArrayBase<S, Ix2>) -> Result<Self> {
        marks.insert_axis(Axis(2)).try_into()
    }
}

/// `true` on the set, by (row, column, channel).
impl From<&Mask> for Array3<bool> {
    fn from(mask: &Mask) -> Self {
        pixels_of(&mask.marked)
    }
}

/// `true` at each (row, column) that has any sample in the set.
impl From<&Mask> for Array2<bool> {
    fn from(mask: &Mask) -> Self {
        mask.whole_pixels().marked.remove_axis(Axis(0))
    }
}

/// Copies the samples at their own depth. It fails if the picture is empty.
///
/// ```
/// use image::{DynamicImage, Rgb, RgbImage};
/// use unsalt::Image;
///
/// let picture = DynamicImage::from(RgbImage::from_pixel(60, 40, Rgb([200, 120, 30])));
/// let image = Image::try_from(&picture)?;
/// assert_eq!(DynamicImage::try_from(&image)?, picture);
/// # Ok::<(), unsalt::Error>(())
/// ```
impl TryFrom<&DynamicImage> for Image {
    type Error = Error;

    fn try_from(picture: &DynamicImage) -> Result<Self> {
        fn copy<T: Sample>(picture: &DynamicImage, samples: &[T]) -> Result<Image> {
            let channels = usize::from(picture.color().channel_count());
            let shape = (picture.height() as usize, picture.width() as usize, channels);
            // A buffer may be longer than its picture, which a view allows.
            ArrayView3::from_shape(shape, samples).map_err(|error| Error::Mismatch(error.to_string()))?.try_into()
        }
        match (picture.as_flat_samples_u8(), picture.as_flat_samples_u16(), picture.as_flat_samples_f32()) {
            (Some(flat), ..) => copy(picture, flat.samples),
            (_, Some(flat), _) => copy(picture, flat.samples),
            (.., Some(flat)) => copy(picture, flat.samples),
            _ => Err(Error::Unsupported(format!("a picture of type {:?} cannot be converted", picture.color()))),
        }
    }
}

/// Copies the samples at their own depth. It fails for what `DynamicImage` has no variant for: signed samples, grey
/// floats, and bands other than grey or RGB. An array holds all of those.
impl TryFrom<&Image> for DynamicImage {
    type Error = Error;

    fn try_from(image: &Image) -> Result<Self> {
        fn buffer<P: Pixel<Subpixel: Sample>>(image: &Image) -> Option<ImageBuffer<P, Vec<P::Subpixel>>> {
            ImageBuffer::from_raw(
                image.width().try_into().ok()?,
                image.height().try_into().ok()?,
                image.to_interleaved()?,
            )
        }
        let picture = match (image.planes(), image.colour_channels(), image.channels()) {
            (Planes::U8(_), 1, 1) => buffer(image).map(Self::ImageLuma8),
            (Planes::U8(_), 1, 2) => buffer(image).map(Self::ImageLumaA8),
            (Planes::U8(_), 3, 3) => buffer(image).map(Self::ImageRgb8),
            (Planes::U8(_), 3, 4) => buffer(image).map(Self::ImageRgba8),
            (Planes::U16(_), 1, 1) => buffer(image).map(Self::ImageLuma16),
            (Planes::U16(_), 1, 2) => buffer(image).map(Self::ImageLumaA16),
            (Planes::U16(_), 3, 3) => buffer(image).map(Self::ImageRgb16),
            (Planes::U16(_), 3, 4) => buffer(image).map(Self::ImageRgba16),
            (Planes::F32(_), 3, 3) => buffer(image).map(Self::ImageRgb32F),
            (Planes::F32(_), 3, 4) => buffer(image).map(Self::ImageRgba32F),
            _ => None,
        };
        picture.ok_or_else(|| {
            Error::Mismatch(format!("a DynamicImage cannot hold the image ({}); an array can", image.description()))
        })
    }
}

/// Marks the pixels that are not zero. It fails if the picture is empty.
impl TryFrom<&GrayImage> for Mask {
    type Error = Error;

    fn try_from(picture: &GrayImage) -> Result<Self> {
        let shape = (picture.height() as usize, picture.width() as usize);
        Array2::from_shape_fn(shape, |(y, x)| picture[(x as u32, y as u32)] != Luma([0])).try_into()
    }
}

/// 255 at each pixel that has any sample in the set, and 0 elsewhere.
impl From<&Mask> for GrayImage {
    fn from(mask: &Mask) -> Self {
        let marks = Array2::from(mask);
        let level = |x: u32, y: u32| Luma([255 * u8::from(marks[[y as usize, x as usize]])]);
        Self::from_fn(marks.ncols() as u32, marks.nrows() as u32, level)
    }
}

/// From (row, column, channel) to planes in standard layout. `what` is the thing being made, for the error.
fn planes_of<T: Clone>(pixels: ArrayView3<'_, T>, what: &str) -> Result<Array3<T>> {
    let (rows, columns, channels) = pixels.dim();
    if pixels.is_empty() {
        return Err(Error::Mismatch(format!(
            "{what} cannot have {rows} rows, {columns} columns and {channels} channels"
        )));
    }
    Ok(pixels.permuted_axes([2, 0, 1]).as_standard_layout().into_owned())
}

fn pixels_of<T: Clone>(planes: &Array3<T>) -> Array3<T> {
    planes.view().permuted_axes([1, 2, 0]).as_standard_layout().into_owned()
}

#[cfg(test)]
mod tests {
    use ndarray::{ShapeBuilder, s};

    use super::*;

    fn ramp<T: Sample>(channels: usize) -> Array3<T> {
        Array3::from_shape_fn((4, 5, channels), |(y, x, channel)| T::from_f32((50 * y + 10 * x + channel) as f32))
    }

    #[test]
    fn every_sample_type_and_number_of_channels_comes_back() {
        fn check<T: Sample + std::fmt::Debug>() {
            for (channels, colours) in [(1, 1), (2, 1), (3, 3), (4, 3), (7, 7)] {
                let image = Image::try_from(ramp::<T>(channels)).unwrap();
                assert_eq!((image.width(), image.height(), image.colour_channels()), (5, 4, colours));
                assert_eq!(image.to_interleaved::<T>().as_deref(), ramp(channels).as_slice());
                assert_eq!(Array3::<T>::try_from(&image).unwrap(), ramp(channels));
            }
        }
        check::<u8>();
        check::<u16>();
        check::<i16>();
        check::<f32>();
    }

    #[test]
    fn the_layout_of_a_view_does_not_matter() {
        let (pixels, mut by_columns) = (ramp::<u8>(3), Array3::zeros((4, 5, 3).f()));
        by_columns.assign(&pixels);
        for view in [by_columns.view(), pixels.slice(s![..;-1, 1..;2, ..])] {
            let samples = Image::try_from(view).unwrap().to_interleaved();
            assert_eq!(samples, Some(view.iter().copied().collect::<Vec<u8>>()));
        }
        let turned = pixels.slice(s![.., .., 1]).reversed_axes();
        assert_eq!(Array2::<u8>::try_from(&Image::try_from(turned).unwrap()).unwrap(), turned);
    }

    #[test]
    fn what_does_not_fit_is_named() {
        let colour = Image::try_from(ramp::<i16>(3)).unwrap();
        let errors = [
            (Image::try_from(Array2::<u8>::zeros((0, 5))).unwrap_err(), "0 rows"),
            (Mask::try_from(&GrayImage::new(0, 3)).unwrap_err(), "0 columns"),
            (Image::try_from(&DynamicImage::new_rgb8(3, 0)).unwrap_err(), "0 rows"),
            (Array3::<u8>::try_from(&colour).unwrap_err(), "as u8"),
            (Array2::<i16>::try_from(&colour).unwrap_err(), "3 channels"),
            (DynamicImage::try_from(&colour).unwrap_err(), "signed 16-bit"),
        ];
        errors.iter().for_each(|(error, cause)| assert!(error.to_string().contains(cause), "{error}"));
    }

    #[test]
    fn every_dynamic_image_comes_back() {
        let whole =
            (1..=4).flat_map(|channels| [Image::try_from(ramp::<u8>(channels)), ramp::<u16>(channels).try_into()]);
        for image in whole.chain([3, 4].map(|channels| ramp::<f32>(channels).try_into())).map(Result::unwrap) {
            let picture = DynamicImage::try_from(&image).unwrap();
            assert_eq!((picture.width(), picture.color().has_alpha()), (5, image.has_alpha()));
            assert_eq!(Image::try_from(&picture).unwrap(), image);
        }
    }

    #[test]
    fn a_mask_of_samples_becomes_one_of_pixels_in_two_axes() {
        let marks = ramp::<u8>(3).mapv(|value| value == 121);
        let mask = Mask::try_from(marks.view()).unwrap();
        assert_eq!(Array3::from(&mask), marks);
        let picture = GrayImage::from(&mask);
        assert_eq!(picture[(2, 2)], Luma([255]));
        assert_eq!(Array2::from(&Mask::try_from(&picture).unwrap()), marks.slice(s![.., .., 1]));
    }
}
