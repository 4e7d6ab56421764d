//! EXIF blocks. One that is read is changed only in place, because maker notes hold offsets into it.

use super::directory::{Dialect, Directory};
use super::packing::Endian;
use super::source::Source;
use super::tag;
use crate::raster::metadata::Resolution;

/// What JPEG puts before the block, and some writers of other formats do too.
pub(super) const PREFIX: &[u8] = b"Exif\0\0";

pub(super) fn without_prefix(block: &[u8]) -> Vec<u8> {
    block.strip_prefix(PREFIX).unwrap_or(block).to_vec()
}

/// The first directory, with those below it.
pub(super) fn parse(block: &[u8]) -> Option<(Directory, Endian)> {
    let mut source = Source::of_bytes(block, 0);
    let (dialect, offset) = Dialect::read(&mut source).ok()?;
    Some((Directory::read(&mut source, dialect, offset).ok()?, dialect.endian))
}

pub(super) fn assemble(directory: &Directory, endian: Endian) -> Vec<u8> {
    let dialect = Dialect { endian, big: false };
    let mut block = dialect.header(0);
    let header = dialect.header(directory.write(dialect, 0, &mut block));
    block[..header.len()].copy_from_slice(&header);
    block
}

/// Makes the block true of an image that has been turned upright, with its axes `swapped` or not.
pub(super) fn mark_upright(block: &mut [u8], swapped: bool) {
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

pub(super) fn resolution(block: &[u8]) -> Option<Resolution> {
    parse(block)?.0.resolution()
}
