//! Arrays of any number type. They are held just as a TIFF file of that type is, so both give the same results.

use ndarray::{Array3, ArrayView3, Axis};

use super::bytes::codes::{Coder, Codes, add_no_data, held_bytes, hold};
use crate::memory::require_memory;
use crate::raster::coding::{Coding, Number};
use crate::raster::metadata::Metadata;
use crate::raster::{Image, Planes};
use crate::{Error, Result};

/// A type that [`Image::from_array`] takes: `u8`, `f32`, `f64`, or an integer of 16, 32 or 64 bits.
pub trait Element: Copy + Default + Coded {}

/// What the crate needs of an element. Other crates cannot name it, which seals [`Element`].
pub trait Coded {
    const IS_FLOAT: bool;
    const IS_SIGNED: bool;
    /// Its bits.
    fn to_code(self) -> u64;
    fn from_code(code: u64) -> Self;
}

macro_rules! elements {
    ($($type:ty: $bits:ty, $is_float:literal;)*) => {$(
        impl Element for $type {}

        impl Coded for $type {
            const IS_FLOAT: bool = $is_float;
            const IS_SIGNED: bool = <$type>::MIN != 0 as $type;

            fn to_code(self) -> u64 {
                <$bits>::from_ne_bytes(self.to_ne_bytes()).into()
            }

            fn from_code(code: u64) -> Self {
                Self::from_ne_bytes((code as $bits).to_ne_bytes())
            }
        }
    )*};
}
elements! {
    u8: u8, false;
    u16: u16, false;
    i16: u16, false;
    u32: u32, false;
    i32: u32, false;
    u64: u64, false;
    i64: u64, false;
    f32: u32, true;
    f64: u64, true;
}

fn coding_of<T: Element>() -> Coding {
    let integer = if T::IS_SIGNED { Number::Signed } else { Number::Unsigned };
    Coding::plain(if T::IS_FLOAT { Number::Float } else { integer }, 8 * size_of::<T>() as u32)
}

impl Image {
    /// Copies measurements by (row, column, channel), of which those that are `true` in `no_data` are missing.
    ///
    /// No channel is alpha. Of three or four, the first three are red, green and blue, and any other is a separate band.
    /// Wide types are worked on as `f32`, but [`to_array`](Self::to_array) gives back every digit of the samples that
    /// have not changed.
    ///
    /// ```
    /// use ndarray::Array3;
    /// use unsalt::{Image, Options, restore};
    ///
    /// let mut heights = Array3::from_shape_fn((40, 60, 1), |(row, column, _)| 1e9 + 0.1 * (row + column) as f64);
    /// heights[[20, 30, 0]] = f64::NAN;
    /// let restored = restore(&Image::from_array(heights.view(), None)?, &Options::default())?.image.to_array::<f64>()?;
    /// assert!((restored[[20, 30, 0]] - (1e9 + 5.0)).abs() < 0.1);
    /// assert_eq!(restored[[3, 4, 0]], heights[[3, 4, 0]]);
    /// # Ok::<(), unsalt::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the array is empty, `no_data` has another shape, or there is too little memory.
    pub fn from_array<T: Element>(pixels: ArrayView3<'_, T>, no_data: Option<ArrayView3<'_, bool>>) -> Result<Self> {
        let ((rows, columns, channels), coding) = (pixels.dim(), coding_of::<T>());
        if pixels.is_empty() {
            let shape = format!("{rows} rows, {columns} columns and {channels} channels");
            return Err(Error::Mismatch(format!("an image cannot have {shape}")));
        }
        if let Some(marks) = no_data.filter(|marks| marks.dim() != pixels.dim()) {
            let (marks, pixels) = (marks.dim(), pixels.dim());
            return Err(Error::Mismatch(format!("the marks of no data have the shape {marks:?}, not {pixels:?}")));
        }
        require_memory(columns as u64, rows as u64, channels as u64 * held_bytes(coding))?;
        let no_data = no_data.map(|marks| marks.permuted_axes([2, 0, 1]).as_standard_layout().into_owned());
        let mut source =
            Source { pixels, no_data: no_data.as_ref().and_then(|no_data| no_data.as_slice()).unwrap_or_default() };
        let mut metadata = Metadata::default();
        let mut image =
            Self::from_bands(hold(&mut source, coding, &mut metadata)?, channels, matches!(channels, 3 | 4));
        *image.metadata_mut() = metadata;
        if let Some(no_data) = no_data {
            add_no_data(&mut image, no_data);
        }
        Ok(image)
    }

    /// The samples by (row, column, channel), alpha included.
    ///
    /// # Errors
    /// Unless `T` is the type of the array or file that the image came from. A file whose type is no [`Element`], such
    /// as one of 16-bit floats, is given as `f64`.
    pub fn to_array<T: Element>(&self) -> Result<Array3<T>> {
        let coding = coding_of::<T>();
        let is_own = match self.planes() {
            _ if let Some(exact) = self.exact() => coding == exact.coding || coding == coding_of::<f64>(),
            Planes::U8(_) => coding == coding_of::<u8>(),
            Planes::U16(_) => coding == coding_of::<u16>(),
            Planes::I16(_) => coding == coding_of::<i16>(),
            Planes::F32(_) => coding == coding_of::<f32>(),
        };
        if !is_own {
            let (image, wanted) = (self.description(), std::any::type_name::<T>());
            return Err(Error::Mismatch(format!("the image ({image}) does not hold its samples as {wanted}")));
        }
        let (width, channels, coder) = (self.width(), self.channels(), Coder::new(self, coding));
        let (mut pixels, mut codes) = (Vec::with_capacity(self.height() * width * channels), vec![0; width * channels]);
        for y in 0..self.height() {
            (0..channels).for_each(|channel| coder.fill(channel, y, 0..width, &mut codes[channel..], channels));
            pixels.extend(codes.iter().map(|&code| T::from_code(code)));
        }
        Ok(Array3::from_shape_vec((self.height(), width, channels), pixels).expect("every row has been added"))
    }
}

struct Source<'a, 'b, T> {
    pixels: ArrayView3<'a, T>,
    /// In the order of the planes. Empty if every sample is data.
    no_data: &'b [bool],
}

impl<T: Element> Codes for Source<'_, '_, T> {
    fn read<S: Copy + Default>(&mut self, convert: impl Fn(u64) -> S) -> Result<Array3<S>> {
        let (rows, columns, channels) = self.pixels.dim();
        let mut planes = Array3::default((channels, rows, columns));
        for (mut plane, channel) in planes.outer_iter_mut().zip(self.pixels.axis_iter(Axis(2))) {
            plane.zip_mut_with(&channel, |sample, element| *sample = convert(element.to_code()));
        }
        Ok(planes)
    }

    fn is_absent(&self, index: usize) -> bool {
        self.no_data.get(index) == Some(&true)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_digit_comes_back() {
        fn check<T: Element + PartialEq + std::fmt::Debug>(least: T, most: T) {
            for channels in 1..=5 {
                let pixels = Array3::from_shape_fn((4, 6, channels), |(y, x, channel)| {
                    [least, most, T::from_code(most.to_code() - 1 - x as u64)][(y + x + channel) % 3]
                });
                let image = Image::from_array(pixels.view(), None).unwrap();
                assert_eq!((image.colour_channels(), image.to_array::<T>().unwrap()), (channels, pixels));
            }
        }
        check(u8::MIN, u8::MAX);
        check(u16::MIN, u16::MAX);
        check(i16::MIN, i16::MAX);
        check(u32::MIN, u32::MAX);
        check(i32::MIN, i32::MAX);
        check(u64::MIN, u64::MAX);
        check(i64::MIN, i64::MAX);
        check(f32::MIN, f32::MAX);
        check(f64::MIN, f64::MAX);
    }

    #[test]
    fn what_lies_under_no_data_does_not_set_the_working_scale() {
        let pixels = Array3::from_shape_fn((8, 8, 1), |(y, x, _)| if y < 5 { 1e300 } else { x as f64 });
        let image = Image::from_array(pixels.view(), Some(pixels.mapv(|value| value > 8.0).view())).unwrap();
        assert_eq!((image.value_per_step(), image.to_array().unwrap()), (1.0, pixels));
    }

    #[test]
    fn what_does_not_fit_is_named() {
        let (pixels, marks) = (Array3::<i32>::zeros((2, 3, 1)), Array3::default((3, 2, 1)));
        let errors = [
            (Image::from_array(Array3::<u8>::zeros((0, 5, 1)).view(), None).unwrap_err(), "0 rows"),
            (Image::from_array(pixels.view(), Some(marks.view())).unwrap_err(), "(3, 2, 1), not (2, 3, 1)"),
            (Image::from_array(pixels.view(), None).unwrap().to_array::<u32>().unwrap_err(), "as u32"),
        ];
        errors.iter().for_each(|(error, cause)| assert!(error.to_string().contains(cause), "{error}"));
    }
}
