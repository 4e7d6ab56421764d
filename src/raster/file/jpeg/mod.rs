//! JPEG, after ITU-T T.81. The segments are walked here, for the metadata and to find a cut. The coefficients are
//! decoded here too, for rare kinds of file and to write repairs into single blocks.

mod amend;
mod applications;
mod blocks;
mod colour;
mod difference;
mod frame;
mod huffman;
mod lossless;
mod pictures;
mod read;
mod rescan;
mod scans;
mod segments;
mod splice;
mod write;

pub(super) use amend::{amend, amend_components};
pub(super) use difference::Difference;
pub(super) use lossless::Lossless;
pub(super) use read::{read, read_components};
pub(crate) use write::JpegQuality;
pub(super) use write::write;

use crate::raster::file::bytes::packing::Endian;

const LOSSLESS_FRAME: u8 = 0xC3;
const HUFFMAN_TABLES: u8 = 0xC4;
const START_OF_IMAGE: u8 = 0xD8;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;
const JFIF: u8 = 0xE0;
const APP_1: u8 = 0xE1;
const APP_2: u8 = 0xE2;
const ADOBE: u8 = 0xEE;
const COMMENT: u8 = 0xFE;

/// Whether a segment is a comment or belongs to some application, and so is no part of the coded picture.
fn is_application(marker: u8) -> bool {
    matches!(marker, JFIF..=0xEF | COMMENT)
}

fn write_segment(marker: u8, parts: &[&[u8]], out: &mut Vec<u8>) {
    let body = parts.concat();
    out.extend([0xFF, marker]);
    Endian::Big.write(body.len() as u64 + 2, 2, out);
    out.extend(body);
}
