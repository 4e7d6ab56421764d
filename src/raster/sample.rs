//! The sample types, and storage that holds any one of them.

use ndarray::Array3;

/// A type that samples are stored in: `u8`, `u16`, `i16` or `f32`.
pub trait Sample: Copy + Default + PartialOrd + Send + Sync + 'static + Stored {}

/// What the crate needs of a sample type. Other crates cannot name it, which seals [`Sample`].
pub trait Stored: Sized {
    /// The sample's exact value.
    fn to_f32(self) -> f32;
    /// The nearest sample: integers round and saturate.
    fn from_f32(value: f32) -> Self;
    /// Stores an array of this type.
    fn wrap(array: Array3<Self>) -> Planes;
    /// The array, if it is of this type.
    fn array(planes: &Planes) -> Option<&Array3<Self>>;
}

/// Samples indexed by (plane, row, column), always in standard layout.
#[derive(Clone, Debug, PartialEq)]
pub enum Planes {
    U8(Array3<u8>),
    U16(Array3<u16>),
    I16(Array3<i16>),
    F32(Array3<f32>),
}

/// Runs one generic expression on whichever array a [`Planes`] holds.
macro_rules! with_planes {
    ($planes:expr, $array:ident => $body:expr) => {
        match $planes {
            $crate::raster::Planes::U8($array) => $body,
            $crate::raster::Planes::U16($array) => $body,
            $crate::raster::Planes::I16($array) => $body,
            $crate::raster::Planes::F32($array) => $body,
        }
    };
}
pub(crate) use with_planes;

macro_rules! sample {
    ($type:ty, $variant:ident, $nearest:expr) => {
        impl Sample for $type {}

        impl Stored for $type {
            #[inline]
            fn to_f32(self) -> f32 {
                f32::from(self)
            }

            #[inline]
            fn from_f32(value: f32) -> Self {
                $nearest(value)
            }

            fn wrap(array: Array3<Self>) -> Planes {
                Planes::$variant(array)
            }

            fn array(planes: &Planes) -> Option<&Array3<Self>> {
                match planes {
                    Planes::$variant(array) => Some(array),
                    _ => None,
                }
            }
        }
    };
}

/// The nearest whole number from 0 to `most`, and 0 for NaN. A cast gives the same, but does not vectorise.
#[inline(always)]
fn nearest(value: f32, most: f32) -> u32 {
    // A float of this size has no fraction, so adding it rounds, and leaves the result in the lowest bits.
    const WHOLE: f32 = (1 << 23) as f32;
    let raised = (value + 0.5).max(0.0).min(most);
    let rounded = raised + WHOLE;
    rounded.to_bits() - WHOLE.to_bits() - u32::from(rounded - WHOLE > raised)
}

sample!(u8, U8, |value: f32| nearest(value, 255.0) as u8);
sample!(u16, U16, |value: f32| nearest(value, 65535.0) as u16);
sample!(i16, I16, |value: f32| (nearest(value, 32767.0) as i32 - nearest(-value, 32768.0) as i32) as i16);
sample!(f32, F32, std::convert::identity);

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_round_half_away_from_zero_and_saturate() {
        let quarters = (-140_000..270_000).map(|quarter| quarter as f32 / 4.0);
        for value in quarters.chain([f32::NAN, f32::INFINITY, f32::NEG_INFINITY, f32::MAX, f32::MIN]) {
            let found = (u8::from_f32(value), u16::from_f32(value), i16::from_f32(value));
            assert_eq!(found, (value.round() as u8, value.round() as u16, value.round() as i16), "{value}");
        }
    }
}
