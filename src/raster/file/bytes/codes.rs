//! Between the codes of a TIFF or FITS file and the samples of an image.

use std::ops::Range;
use std::sync::Arc;

use ndarray::{Array3, s};

use super::packing::{rescale, rescale_table};
use crate::Result;
use crate::raster::coding::{Coding, Number, Storage};
use crate::raster::exact::Exact;
use crate::raster::metadata::Metadata;
use crate::raster::{Image, Planes, Stored, with_planes};

/// The codes of a page that is about to be decoded.
pub trait Codes {
    /// Every channel, with each sample made by `convert` from its code.
    fn read<T: Copy + Default>(&mut self, convert: impl Fn(u64) -> T) -> Result<Array3<T>>;

    /// Whether the sample at this place in the planes is no data, whatever its code.
    fn is_absent(&self, _index: usize) -> bool {
        false
    }
}

/// The memory that [`hold`] takes for a sample.
pub fn held_bytes(coding: Coding) -> u64 {
    if needs_working_copy(coding) { 12 } else { coding.storage.bits.div_ceil(8).into() }
}

fn needs_working_copy(coding: Coding) -> bool {
    coding.is_calibrated() || if coding.is_float() { coding.storage.bits != 32 } else { coding.storage.bits > 16 }
}

/// Decodes into the narrowest sample type that holds the values, or else into a working copy.
pub fn hold(codes: &mut impl Codes, coding: Coding, metadata: &mut Metadata) -> Result<Planes> {
    let storage = coding.storage;
    metadata.coding = Some(coding);
    Ok(match (storage.number, storage.bits) {
        _ if needs_working_copy(coding) => {
            let is_blank = |code| metadata.blank.is_some_and(|blank| is_alike(storage, code, blank));
            let exact = Exact::new(codes.read(|code| code)?, coding, |at, code| is_blank(code) || codes.is_absent(at));
            let planes = Planes::F32(exact.working_copy());
            metadata.exact = Some(Arc::new(exact));
            planes
        }
        (Number::Unsigned, ..8) => {
            let scale = rescale_table(storage.ones() as u16, 255);
            Planes::U8(codes.read(|code| scale[code as usize])?)
        }
        (Number::Unsigned, 8) => Planes::U8(codes.read(|code| code as u8)?),
        (Number::Unsigned, _) => Planes::U16(codes.read(|code| code as u16)?),
        (Number::Signed, _) => Planes::I16(codes.read(|code| storage.value(code) as i16)?),
        (Number::Float, _) => Planes::F32(codes.read(|code| f32::from_bits(code as u32))?),
    })
}

/// Notes which colour samples have the blank code, if the file named one.
pub fn mark_no_data(image: &mut Image) {
    let metadata = image.metadata();
    let Some((blank, Coding { storage, .. })) = metadata.blank.zip(metadata.coding) else { return };
    let colour = s![..image.colour_channels(), .., ..];
    let no_data = match (image.exact(), image.planes()) {
        (Some(exact), _) => exact.codes.slice(colour).mapv(|code| is_alike(storage, code, blank)),
        (_, Planes::F32(planes)) => planes.slice(colour).mapv(|value| is_alike(storage, value.to_bits().into(), blank)),
        (_, planes) => {
            let held = match metadata.white {
                Some(white @ ..255) => rescale(blank as u16, white, 255).into(),
                _ => storage.value(blank) as f32,
            };
            with_planes!(planes, planes => planes.slice(colour).mapv(|sample| sample.to_f32() == held))
        }
    };
    add_no_data(image, no_data);
}

/// Takes these samples, in the image's shape, for no data too.
pub fn add_no_data(image: &mut Image, mut no_data: Array3<bool>) {
    if let Some(earlier) = image.no_data() {
        no_data |= earlier;
    }
    if no_data.iter().any(|&absent| absent) {
        image.metadata_mut().no_data = Some(Arc::new(no_data));
    }
}

/// Whether two codes stand for one number. All NaNs do, and so does the end of a float's range however it was rounded.
fn is_alike(storage: Storage, code: u64, other: u64) -> bool {
    if storage.number != Number::Float {
        return code == other;
    }
    let (value, other) = (storage.value(code), storage.value(other));
    let end = 0.99999 * if storage.bits == 64 { f64::MAX } else { f32::MAX.into() };
    let at_one_end = (value.min(other) > end || value.max(other) < -end) && value.is_finite() && other.is_finite();
    value == other || value.is_nan() && other.is_nan() || at_one_end
}

/// Gives the codes that an image is stored as.
pub struct Coder<'a> {
    image: &'a Image,
    pub coding: Coding,
    /// The code for no data, which no other sample is given.
    pub blank: Option<u64>,
}

impl<'a> Coder<'a> {
    pub fn new(image: &'a Image, coding: Coding) -> Self {
        let metadata = image.metadata();
        let blank = metadata.blank.zip(metadata.coding).map(|(blank, read)| match coding.is_float() {
            _ if read == coding => blank,
            true => coding.storage.code(f64::NAN),
            false => coding.code(read.value(blank)),
        });
        Self { image, coding, blank }
    }

    /// For a format whose floats have no blank but NaN.
    pub fn with_nan_as_blank(self) -> Self {
        let nan = self.coding.is_float().then(|| self.coding.storage.code(f64::NAN));
        Self { blank: self.blank.map(|blank| nan.unwrap_or(blank)), ..self }
    }

    /// Puts the codes of some columns of a row at every `stride`th place of `codes`.
    pub fn fill(&self, channel: usize, y: usize, columns: Range<usize>, codes: &mut [u64], stride: usize) {
        let (coding, place) = (self.coding, s![channel, y, columns]);
        let places = codes.iter_mut().step_by(stride);
        match (self.image.planes(), self.image.exact()) {
            (Planes::F32(planes), Some(exact)) => {
                for ((code, &sample), &read) in places.zip(planes.slice(place)).zip(exact.codes.slice(place)) {
                    let is_kept = exact.coding == coding && exact.is_unchanged(read, sample);
                    *code = if is_kept { read } else { coding.code(exact.value(read, sample)) };
                }
            }
            (Planes::F32(planes), _) if !needs_working_copy(coding) => {
                places.zip(planes.slice(place)).for_each(|(code, sample)| *code = sample.to_bits().into());
            }
            (Planes::U8(planes), _) => places.zip(planes.slice(place)).for_each(|(code, &own)| *code = own.into()),
            (Planes::U16(planes), _) => places.zip(planes.slice(place)).for_each(|(code, &own)| *code = own.into()),
            (Planes::I16(planes), _) if coding == Coding::plain(Number::Signed, 16) => {
                places.zip(planes.slice(place)).for_each(|(code, own)| *code = own.cast_unsigned().into());
            }
            (planes, _) => with_planes!(planes, planes => {
                places.zip(planes.slice(place)).for_each(|(code, own)| *code = coding.code(own.to_f32().into()));
            }),
        }
        let Some(blank) = self.blank.filter(|_| channel < self.image.colour_channels()) else { return };
        let metadata = self.image.metadata();
        let is_recoded = (metadata.coding, metadata.blank) != (Some(coding), self.blank);
        let no_data = self.image.no_data().map(|no_data| no_data.slice(place));
        let count = with_planes!(self.image.planes(), planes => planes.slice(place).len());
        for (x, code) in codes.iter_mut().step_by(stride).take(count).enumerate() {
            match no_data.is_some_and(|no_data| no_data[x]) {
                true if is_recoded => *code = blank,
                false if *code == blank => *code = beside(coding.storage, blank),
                _ => {}
            }
        }
    }
}

/// A code next to `blank`, for a sample that has come to lie on it.
fn beside(storage: Storage, blank: u64) -> u64 {
    match storage.number {
        // Readers compare floats with some tolerance.
        Number::Float => blank ^ 16,
        _ if storage.value(blank) > 0.0 => blank - 1,
        _ => blank.wrapping_add(1) & storage.ones(),
    }
}
