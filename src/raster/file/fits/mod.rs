//! FITS, after version 4.0 of its standard. Each plane of each science image is a page.
//!
//! Only those samples are decoded. Cards, tables and all other units are carried through as the bytes that they were.

mod checksum;
mod header;
mod quantiser;
mod read;
mod rice;
mod science;
mod table;
mod tiles;
mod units;
mod write;

use std::ops::Range;

use ndarray::{Axis, concatenate};

pub(super) use read::{Page, list_pages};
#[cfg(test)]
pub(super) use rice::Rice;
pub(super) use write::Units;

use crate::raster::coding::{Number, Storage};
use crate::raster::format::Format;
use crate::raster::metadata::{Metadata, Native, names_of};
use crate::raster::original::Content;
use crate::raster::{Image, Loss, Stored, with_planes};
use crate::{Error, Result};
use header::Header;
use tiles::Tiles;

/// Headers and data both fill whole blocks.
const BLOCK: u64 = 2880;

/// A science image, and what lies between it and its neighbours in the file.
#[derive(Debug)]
struct Unit {
    /// For a compressed image, the header that it would have uncompressed.
    header: Header,
    planes: u64,
    tiles: Option<Tiles>,
    file: Content,
    /// Where it lies in the file, and where its data begins.
    extent: Range<u64>,
    data: u64,
    /// The units since the last science image.
    before: Vec<Range<u64>>,
    /// For the last science image, the rest of the file.
    after: Range<u64>,
    /// Whether there is more around it than an empty primary unit.
    has_other_data: bool,
}

impl Native for Unit {
    fn dropped_in(&self, format: Format, _: &Metadata) -> Vec<String> {
        let is_other = format != Format::Fits;
        names_of([
            ("FITS's header cards", is_other),
            ("FITS's tables and other extensions", is_other && self.has_other_data),
        ])
    }
}

impl Unit {
    /// Whether both are the same unit of one open file.
    fn is(&self, other: &Self) -> bool {
        self.file.is(&other.file) && self.extent == other.extent
    }
}

/// Whether the pages are the planes of one cube.
pub(super) fn are_of_one_cube(pages: &[Image]) -> bool {
    pages.iter().all(|page| page.metadata().native::<Unit>().is_some_and(|unit| unit.planes == pages.len() as u64))
}

/// The three planes of a cube, or their masks, as one RGB picture.
pub(super) fn joined(colours: [&Image; 3]) -> Result<Image> {
    let planes = with_planes!(colours[0].planes(), first => {
        let mut planes = vec![first.view()];
        planes.extend(colours[1..].iter().filter_map(|colour| Some(Stored::array(colour.planes())?.view())));
        let mut planes = concatenate(Axis(0), &planes).map_err(|error| Error::Mismatch(error.to_string()))?;
        for (mut plane, colour) in planes.outer_iter_mut().zip(colours).filter(|(_, colour)| colour.exact().is_some()) {
            // Each working copy may have been shifted and scaled in its own way.
            plane.mapv_inplace(|sample| Stored::from_f32(colour.value_of(sample.to_f32()) as f32));
        }
        Image::from_planes(planes.as_standard_layout().into_owned())
    });
    let mut picture = planes.with_metadata_of(colours[0]);
    let metadata = picture.metadata_mut();
    metadata.exact = None;
    let is_unsaid = metadata.native::<Unit>().is_some_and(|unit| unit.header.text("CTYPE3") != Some("RGB"));
    metadata
        .lost
        .extend(is_unsaid.then(|| Loss::caveat("the three planes of the cube are taken for red, green and blue")));
    Ok(picture)
}

/// The numbers that a BITPIX stands for.
fn stored_as(bitpix: i32) -> Storage {
    let bits = bitpix.unsigned_abs();
    Storage { number: if bitpix < 0 { Number::Float } else { native_number(bits) }, bits }
}

/// FITS has unsigned bytes, and signed integers otherwise.
fn native_number(bits: u32) -> Number {
    if bits == 8 { Number::Unsigned } else { Number::Signed }
}

/// The other kind is stored with its highest bit flipped, which BZERO undoes. Gives that bit, or 0.
fn flipped_bit(storage: Storage) -> u64 {
    let is_native = storage.number == Number::Float || storage.number == native_number(storage.bits);
    u64::from(!is_native) << (storage.bits - 1)
}

/// The BZERO that says so.
fn flipping_zero(bits: u32) -> i128 {
    if bits == 8 { -128 } else { 1 << (bits - 1) }
}
