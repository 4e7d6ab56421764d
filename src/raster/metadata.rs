//! What a file says of an image besides its samples.

use super::Loss;
use super::file::{Field, Storage};

/// Everything that must reach the output for it to stand in for the input. Orientation is not here: it is applied.
#[derive(Clone, Debug, Default)]
pub(super) struct Metadata {
    pub icc_profile: Option<Vec<u8>>,
    /// A TIFF header and its directories.
    pub exif: Option<Vec<u8>>,
    pub xmp: Option<Vec<u8>>,
    pub resolution: Option<Resolution>,
    /// The file's value for white, if it was neither 255 nor 65535. Samples of a white below 255 are held scaled up
    /// to 0–255, and deeper ones keep their own values.
    pub white: Option<u16>,
    pub alpha: Alpha,
    /// Text and colour chunks, which only PNG can take back.
    pub png_chunks: Vec<([u8; 4], Vec<u8>)>,
    /// Comments and IPTC records by marker, which only JPEG can take back.
    pub jpeg_segments: Vec<(u8, Vec<u8>)>,
    pub tiff: TiffDetails,
    /// What reading could not keep.
    pub lost: Vec<Loss>,
}

impl Metadata {
    /// The profile describes inks, so it goes with them.
    pub fn note_cmyk_conversion(&mut self) {
        let profile = if self.icc_profile.take().is_some() { ", without its ICC profile" } else { "" };
        self.lost.push(Loss::new(format!("CMYK is converted to RGB{profile}")));
    }

    /// Whether an ICC profile makes the image RGB, however grey it looks.
    pub fn has_rgb_profile(&self) -> bool {
        self.icc_profile.as_ref().is_some_and(|profile| profile.get(16..20) == Some(b"RGB "))
    }
}

/// What the channel after the colour channels means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Alpha {
    #[default]
    Straight,
    /// The colour samples have been multiplied by it.
    Premultiplied,
    /// A TIFF's extra channel that is not opacity.
    Unspecified,
}

/// How a TIFF stored the image, so that a TIFF can store it alike.
#[derive(Clone, Debug, Default)]
pub(super) struct TiffDetails {
    pub storage: Option<Storage>,
    pub big_endian: bool,
    /// The samples are held inverted, so that salt is always white.
    pub white_is_zero: bool,
    pub fax_coded: bool,
    /// Each channel had strips of its own, which gives the page another shape in array libraries.
    pub planar: bool,
    /// Each colour as the image holds it, with the table that gave it.
    pub palette: Option<(Vec<[u16; 3]>, Field)>,
    /// The page's number, and whether it is a preview.
    pub page_fields: Vec<(u16, Field)>,
    /// Tags that are neither layout nor EXIF, such as GeoTIFF's and ImageJ's.
    pub other_fields: Vec<(u16, Field)>,
}

/// Pixels per unit, across and down.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Resolution {
    pub per_unit: [f64; 2],
    pub unit: Unit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unit {
    /// The numbers give the shape of a pixel, or are in a unit that is named elsewhere.
    Unknown,
    Inch,
    Centimetre,
}

impl Resolution {
    /// `None` for the numbers that files hold when they have nothing to say.
    pub fn new(per_unit: [f64; 2], unit: Unit) -> Option<Self> {
        let usable = per_unit.iter().all(|&pixels| pixels.is_finite() && pixels > 0.0);
        (usable && (unit != Unit::Unknown || per_unit != [1.0, 1.0])).then_some(Self { per_unit, unit })
    }

    pub fn from_per_metre(pixels: [u32; 2]) -> Option<Self> {
        Self::new(pixels.map(|pixels| f64::from(pixels) / 100.0), Unit::Centimetre)
    }

    pub fn per_metre(self) -> Option<[u32; 2]> {
        Some(self.per_centimetre()?.map(|pixels| (100.0 * pixels).round() as u32))
    }

    pub fn per_centimetre(self) -> Option<[f64; 2]> {
        match self.unit {
            Unit::Unknown => None,
            Unit::Inch => Some(self.per_unit.map(|pixels| pixels / 2.54)),
            Unit::Centimetre => Some(self.per_unit),
        }
    }
}
