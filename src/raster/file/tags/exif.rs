//! EXIF blocks. One that is read is changed only in place, because maker notes hold offsets into it.

use super::directory::{Dialect, Directory};
use super::field::Field;
use super::tag;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::Source;
use crate::raster::metadata::Resolution;

/// What JPEG puts before the block, and some writers of other formats do too.
pub const PREFIX: &[u8] = b"Exif\0\0";

/// After any TIFF header, and within what a JPEG segment can hold.
const NEAR_THE_START: std::ops::Range<u64> = 16..1 << 15;

pub fn without_prefix(block: &[u8]) -> Vec<u8> {
    block.strip_prefix(PREFIX).unwrap_or(block).to_vec()
}

/// The first directory, with those below it.
pub fn parse(block: &[u8]) -> Option<(Directory, Endian)> {
    let mut source = Source::of_bytes(block, 0);
    let (dialect, offset) = Dialect::read(&mut source).ok()?;
    Some((Directory::read(&mut source, dialect, offset).ok()?, dialect.endian))
}

pub fn assemble(directory: &Directory, endian: Endian) -> Vec<u8> {
    let dialect = Dialect { endian, big: false };
    let (mut block, mut directory) = (dialect.header(0), directory.clone());
    if let Some(note) = anchor_maker_note(&mut directory) {
        block.resize(note.offset as usize, 0);
        block.extend(note.in_order(endian).bytes);
        block.resize(block.len().next_multiple_of(2), 0);
    }
    let header = dialect.header(directory.write(dialect, 0, &mut block));
    block[..header.len()].copy_from_slice(&header);
    block
}

/// The maker note, unless it is of a kind whose offsets count from its own start.
pub fn immovable_maker_note(directory: &Directory) -> Option<&Field> {
    const SELF_CONTAINED: [&[u8]; 6] =
        [b"Nikon\0\x02", b"OLYMPUS\0", b"OM SYSTEM", b"FUJIFILM", b"Apple iOS", b"PENTAX \0"];
    let note = directory.children.get(&tag::EXIF)?.fields.get(&tag::MAKER_NOTE)?;
    (note.bytes.len() > 8 && !SELF_CONTAINED.iter().any(|start| note.bytes.starts_with(start))).then_some(note)
}

/// Has such a note keep its offset, if that lies near the start of the file. The caller puts its bytes there.
pub fn anchor_maker_note(directory: &mut Directory) -> Option<Field> {
    let note = immovable_maker_note(directory).filter(|note| NEAR_THE_START.contains(&note.offset))?.clone();
    directory.children.get_mut(&tag::EXIF)?.anchored = Some(tag::MAKER_NOTE);
    Some(note)
}

/// Makes the block true of an image that has been turned upright, with its axes `swapped` or not.
pub fn mark_upright(block: &mut [u8], swapped: bool) {
    let Some((directory, endian)) = parse(block) else { return };
    if let Some(orientation) = directory.fields.get(&tag::ORIENTATION) {
        orientation.overwrite(block, endian, [1]);
    }
    // The thumbnail has not been turned, so it is unlinked.
    if let Some(link) = block.get_mut(directory.link_offset as usize..).and_then(<[u8]>::first_chunk_mut::<4>) {
        link.fill(0);
    }
    let pairs = [
        (Some(&directory), tag::X_RESOLUTION, tag::Y_RESOLUTION),
        (Some(&directory), tag::WIDTH, tag::HEIGHT),
        (directory.children.get(&tag::EXIF), tag::EXIF_WIDTH, tag::EXIF_HEIGHT),
    ];
    for (directory, across, down) in pairs {
        let field = |tag| directory?.fields.get(&tag);
        if swapped && let (Some(across), Some(down)) = (field(across), field(down)) {
            across.overwrite(block, endian, down.numbers());
            down.overwrite(block, endian, across.numbers());
        }
    }
}

pub fn resolution(block: &[u8]) -> Option<Resolution> {
    parse(block)?.0.resolution()
}
