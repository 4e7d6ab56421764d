//! How much metadata a JPEG's segments have room for.

use crate::raster::file::tags::exif;
use crate::raster::metadata::{Resolution, Unit};

pub const XMP_PREFIX: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
pub const ICC_PREFIX: &[u8] = b"ICC_PROFILE\0";
pub const LONGEST_BODY: usize = 65_533;
pub const PROFILE_PIECE: usize = LONGEST_BODY - ICC_PREFIX.len() - 2;
pub const LARGEST_PROFILE: usize = 255 * PROFILE_PIECE;

pub fn fits_in_segment(block: &[u8]) -> bool {
    let prefix = if exif::parse(block).is_some() { exif::PREFIX } else { XMP_PREFIX };
    prefix.len() + block.len() <= LONGEST_BODY
}

/// JFIF's code for the unit and its two whole numbers, if they can say this resolution.
pub fn density(resolution: Resolution) -> Option<(u8, [u16; 2])> {
    let whole = |unit: u8, pixels: [f64; 2]| {
        let fits = pixels.iter().all(|pixels| (1.0..=65_535.0).contains(&pixels.round()));
        fits.then(|| (unit, pixels.map(|pixels| pixels.round() as u16)))
    };
    let Some(per_centimetre) = resolution.per_centimetre() else { return whole(0, resolution.per_unit) };
    let (in_inches, in_centimetres) = (whole(1, per_centimetre.map(|pixels| 2.54 * pixels)), whole(2, per_centimetre));
    let exact = resolution.unit == Unit::Centimetre && per_centimetre.iter().all(|pixels| pixels.fract() == 0.0);
    if exact { in_centimetres } else { in_inches.or(in_centimetres) }
}
