//! FITS, after version 4.0 of its standard. Each plane of each image is a page, with its rows in the file's order.
//!
//! Only the samples are decoded. Cards, tables and all other units are carried through as the bytes that they were.

mod checksum;
mod header;
mod read;
mod write;

pub(super) use read::{Page, list_pages};
pub(super) use write::Units;

use crate::raster::coding::{Number, Storage};
use crate::raster::format::Format;
use crate::raster::metadata::{Metadata, Native, names_of};
use header::Header;

/// Headers and data both fill whole blocks.
const BLOCK: u64 = 2880;

/// An image's header, and what lay between that image and its neighbours in the file.
#[derive(Debug)]
struct Unit {
    header: Header,
    planes: u64,
    /// The units since the last image, each whole.
    before: Vec<Vec<u8>>,
    /// For the last image, the rest of the file.
    after: Vec<u8>,
}

impl Native for Unit {
    fn dropped_in(&self, format: Format, _: &Metadata) -> Vec<String> {
        let is_other = format != Format::Fits;
        names_of([
            ("FITS's header cards", is_other),
            ("FITS's tables and other extensions", is_other && self.has_other_data()),
        ])
    }
}

impl Unit {
    /// Whether there is more around it than an empty primary unit.
    fn has_other_data(&self) -> bool {
        self.before.iter().any(|unit| unit.starts_with(b"XTENSION") || !header::ends_unit(unit))
            || self.after.iter().any(|&byte| byte != 0)
    }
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
