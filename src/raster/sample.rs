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

sample!(u8, U8, |value: f32| (value + 0.5) as u8);
sample!(u16, U16, |value: f32| (value + 0.5) as u16);
sample!(i16, I16, |value: f32| (value + 0.5_f32.copysign(value)) as i16);
sample!(f32, F32, std::convert::identity);
