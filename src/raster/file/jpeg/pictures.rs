//! The index of the further pictures that follow a JPEG's end, in CIPA's Multi-Picture Format.

use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::tags::exif;

pub(super) const PREFIX: &[u8] = b"MPF\0";
/// The tag that lists the pictures. Each has four words: attributes, size, offset and dependants.
const ENTRIES: u16 = 0xB002;

pub(super) struct PictureIndex {
    /// A TIFF header and a directory.
    block: Vec<u8>,
    /// Where the block lies in the file. The offsets of the pictures count from there.
    offset: u64,
}

/// What the index says of one picture.
struct Entry {
    /// Where in the block it says so.
    at: usize,
    size: u64,
    offset: u64,
}

impl PictureIndex {
    pub fn new(block: &[u8], offset: u64) -> Self {
        Self { block: block.to_vec(), offset }
    }

    /// The byte order of the block, and its entries.
    fn entries(&self) -> Option<(Endian, Vec<Entry>)> {
        let (directory, endian) = exif::parse(&self.block)?;
        let list = directory.fields.get(&ENTRIES)?;
        let entry = |(at, words): (usize, &[u8; 16])| Entry {
            at,
            size: endian.read(&words[4..8]),
            offset: endian.read(&words[8..12]),
        };
        Some((endian, (list.offset as usize..).step_by(16).zip(list.bytes.as_chunks().0).map(entry).collect()))
    }

    /// Where in the file the last of the pictures ends.
    pub fn end(&self) -> Option<u64> {
        let further = self.entries()?.1.into_iter().filter(|entry| entry.offset > 0);
        further.map(|entry| self.offset + entry.offset + entry.size).max()
    }

    /// Makes the index in `first` true again. That is the new first picture, and the old one ended at `old_end`.
    pub fn renew(&self, old_end: u64, first: &mut [u8]) -> Option<()> {
        let (endian, entries) = self.entries()?;
        let start = first.windows(self.block.len()).position(|window| window == self.block)?;
        let (old_distance, distance) = (old_end - self.offset, (first.len() - start) as u64);
        for Entry { at, offset, .. } in entries {
            let mut word = Vec::new();
            // The first picture has the offset 0. It alone changes in size, and the others move.
            let (place, number) = if offset == 0 {
                (4, first.len() as u64)
            } else {
                (8, (offset + distance).saturating_sub(old_distance))
            };
            endian.write(number, 4, &mut word);
            first[start + at + place..][..4].copy_from_slice(&word);
        }
        Some(())
    }
}
