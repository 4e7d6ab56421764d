//! JPEG. The segments are walked here, for the metadata and to find a cut; the decoder sees only those it needs.

mod applications;
mod read;
mod scans;
mod segments;
mod write;

pub(super) use read::{read, read_components};
pub(crate) use write::JpegQuality;
pub(super) use write::write;

use crate::raster::file::bytes::packing::Endian;

const HUFFMAN_TABLES: u8 = 0xC4;
const START_OF_IMAGE: u8 = 0xD8;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;
const JFIF: u8 = 0xE0;
const APP_1: u8 = 0xE1;
const APP_2: u8 = 0xE2;
const ADOBE: u8 = 0xEE;
const COMMENT: u8 = 0xFE;

fn write_segment(marker: u8, parts: &[&[u8]], out: &mut Vec<u8>) {
    let body = parts.concat();
    out.extend([0xFF, marker]);
    Endian::Big.write(body.len() as u64 + 2, 2, out);
    out.extend(body);
}
