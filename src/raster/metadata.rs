//! What a file says of an image besides its samples.

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use ndarray::Array3;

use super::Loss;
use super::balance::Balance;
use super::coding::Coding;
use super::exact::Exact;
use super::format::Format;
use super::original::Origin;
use super::palette::{Held, Palette};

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
    /// How a TIFF or FITS file coded the samples.
    pub coding: Option<Coding>,
    pub exact: Option<Arc<Exact>>,
    /// The code that means no data.
    pub blank: Option<u64>,
    /// The colour samples that have that code, or that a validity mask leaves out.
    pub no_data: Option<Arc<Array3<bool>>>,
    pub palette: Option<(Palette, Held)>,
    /// The colour samples have been multiplied by alpha.
    pub premultiplied: bool,
    /// The samples were taken through a 2×2 colour filter.
    pub bayer: bool,
    /// The file's least value was white, so the samples are held inverted.
    pub inverted: bool,
    /// The samples of a mosaic with a larger pattern are held balanced.
    pub balance: Option<Arc<Balance>>,
    /// The file holds inks, which were converted to RGB.
    pub is_from_cmyk: bool,
    pub row_order: RowOrder,
    pub role: Role,
    pub origin: Option<Origin>,
    pub native: Option<Arc<dyn Native>>,
    /// What a file that is laid out anew will lack, because reading could not keep it, and any caveats.
    pub lost: Vec<Loss>,
}

/// What only one format can take back, such as PNG's text chunks. That format's module alone knows the type.
pub(super) trait Native: Any + Debug + Send + Sync {
    /// The names of what a file in `format` would not keep of it. `metadata` is what it belongs to.
    fn dropped_in(&self, format: Format, metadata: &Metadata) -> Vec<String>;
}

/// The names that are paired with `true`.
pub(super) fn names_of<const N: usize>(candidates: [(&str, bool); N]) -> Vec<String> {
    candidates.into_iter().filter(|&(_, applies)| applies).map(|(name, _)| name.to_owned()).collect()
}

impl Metadata {
    /// The format's own details, if the image came from the format that `T` belongs to.
    pub fn native<T: Native>(&self) -> Option<Arc<T>> {
        (self.native.clone()? as Arc<dyn Any + Send + Sync>).downcast().ok()
    }

    /// The profile describes inks, so it goes with them.
    pub fn note_cmyk_conversion(&mut self) {
        self.is_from_cmyk = true;
        let profile = if self.icc_profile.take().is_some() { ", without its ICC profile" } else { "" };
        self.lost.push(Loss::new(format!("CMYK is converted to RGB{profile}")));
    }

    /// Whether an ICC profile makes the image RGB, however grey it looks.
    pub fn has_rgb_profile(&self) -> bool {
        self.icc_profile.as_ref().is_some_and(|profile| profile.get(16..20) == Some(b"RGB "))
    }
}

/// How the rows in memory relate to those in the file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum RowOrder {
    #[default]
    TopDown,
    /// A FITS file that says that its rows run from the bottom up has been turned upright.
    Flipped,
    /// A FITS file that does not say has its rows in the file's order.
    Unstated,
}

/// What a page is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Role {
    #[default]
    Picture,
    /// A small copy of another page.
    Preview,
    /// It says which pixels of another page hold data.
    Validity,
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
