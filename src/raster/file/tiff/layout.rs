//! How the samples of a page lie in the file, from its tags.

use std::ops::Range;

use super::kinds::{Compression, Photometric, Predictor, storage};
use crate::Result;
use crate::memory::require_memory;
use crate::raster::coding::Storage;
use crate::raster::file::bytes::codes::held_bytes;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};
use crate::raster::file::tags::directory::Directory;
use crate::raster::file::tags::tag;

/// The part of a page that one strip or tile holds.
pub(super) struct Chunk {
    pub index: usize,
    /// The first of its channels.
    pub channel: usize,
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

pub(super) struct Layout<'a> {
    pub tags: &'a Directory,
    /// Of the samples.
    pub endian: Endian,
    pub width: usize,
    pub height: usize,
    /// Samples in a pixel, the extra ones included.
    pub channels: usize,
    /// Samples in a pixel of one chunk: 1 if each channel has chunks of its own.
    pub chunk_channels: usize,
    pub storage: Storage,
    pub photometric: Photometric,
    pub compression: Compression,
    pub predictor: Predictor,
    /// The size of a chunk, which is a strip or a tile.
    pub chunk_width: usize,
    pub chunk_height: usize,
    /// The rows of a tile, which is stored whole even where the page ends.
    pub tile_height: Option<usize>,
    pub offsets: Vec<u64>,
    pub lengths: Vec<u64>,
}

impl<'a> Layout<'a> {
    pub fn new(tags: &'a Directory, endian: Endian, source: &Source<'_>) -> Result<Self> {
        let (width, height) = size(tags)?;
        let channels = tags.number(tag::SAMPLES_PER_PIXEL).unwrap_or(1);
        let (storage, compression) = (storage(tags)?, Compression::of(tags)?);
        let photometric = Photometric::of(tags, channels, compression)?;
        if channels < photometric.channels() {
            return Err(damaged("too few channels for its colours"));
        }
        if channels > u16::MAX.into() {
            return Err(damaged("more channels than TIFF allows"));
        }
        if tags.number(tag::IMAGE_DEPTH).is_some_and(|depth| depth > 1) {
            return Err(unsupported("TIFF with a volume in one page"));
        }
        let held_channels = if photometric == Photometric::Palette { channels + 3 } else { channels };
        source.admit(width, height, 0)?;

        let tile = tags.number(tag::TILE_WIDTH).zip(tags.number(tag::TILE_HEIGHT));
        let rows_per_strip = tags.number(tag::ROWS_PER_STRIP).filter(|&rows| rows > 0).unwrap_or(height);
        let (chunk_width, chunk_height) = tile.unwrap_or((width, rows_per_strip));
        if chunk_width == 0
            || chunk_height == 0
            || chunk_width > (2 * width).max(1 << 13)
            || tile.is_some() && chunk_height > (2 * height).max(1 << 13)
        {
            return Err(damaged("its tiles have an impossible size"));
        }
        let chunk_height = chunk_height.min(height);
        source.admit(chunk_width, chunk_height, 0)?;

        let [offsets, lengths] = listing_tags(tags).map(|tag| tags.numbers(tag));
        let layout = Self {
            tags,
            endian,
            width: width as usize,
            height: height as usize,
            channels: channels as usize,
            chunk_channels: if tags.number(tag::PLANAR) == Some(2) { 1 } else { channels as usize },
            storage,
            photometric,
            compression,
            predictor: Predictor::of(tags, compression, storage)?,
            chunk_width: chunk_width as usize,
            chunk_height: chunk_height as usize,
            tile_height: tile.map(|(_, height)| height as usize),
            offsets,
            lengths,
        };
        layout.check_chunks(source)?;
        source.admit(width, height, held_channels * held_bytes(storage.into()))?;
        // A row is decoded into codes of 8 bytes, and a tile may be larger than the page.
        require_memory(chunk_width, 1, 16 * layout.chunk_channels as u64)?;
        source.admit(chunk_width, chunk_height, layout.chunk_channels as u64 * u64::from(storage.bits.div_ceil(8)))?;
        Ok(layout)
    }

    /// Refuses a page whose chunks cannot hold as many samples as it claims.
    fn check_chunks(&self, source: &Source<'_>) -> Result<()> {
        let (across, down) = (self.width.div_ceil(self.chunk_width), self.height.div_ceil(self.chunk_height));
        let count = (across * down).saturating_mul(self.channels / self.chunk_channels);
        if self.offsets.len() < count {
            return Err(damaged("some strips or tiles are not listed"));
        }
        for index in (0..count).filter(|&index| !self.is_left_out(index)) {
            let rows = self.chunk_height.min(self.height - index / across % down * self.chunk_height);
            // Subsampled chroma leaves no less than a third of the samples.
            let thinning = if self.photometric == Photometric::YCbCr { 3 } else { 1 };
            let bytes = (rows as u64).saturating_mul(self.row_bytes() as u64) / thinning;
            source.require(self.offsets[index], self.compression.fewest_bytes(bytes, rows as u64))?;
        }
        Ok(())
    }

    /// The strips or tiles, in the order that the file lists them in.
    pub fn chunks(&self) -> Vec<Chunk> {
        let mut chunks = Vec::new();
        for channel in (0..self.channels).step_by(self.chunk_channels) {
            for top in (0..self.height).step_by(self.chunk_height) {
                for left in (0..self.width).step_by(self.chunk_width) {
                    let (bottom, right) =
                        (self.height.min(top + self.chunk_height), self.width.min(left + self.chunk_width));
                    chunks.push(Chunk { index: chunks.len(), channel, rows: top..bottom, columns: left..right });
                }
            }
        }
        chunks
    }

    /// The tags that hold the offsets and the lengths of the chunks.
    pub fn listing_tags(&self) -> [u16; 2] {
        listing_tags(self.tags)
    }

    /// Whether each byte of a chunk has its bits in reverse order.
    pub fn has_reversed_bits(&self) -> bool {
        self.tags.number(tag::FILL_ORDER) == Some(2) && self.compression != Compression::Jpeg
    }

    /// A sparse file leaves out the chunks that hold no data, or only zeros.
    pub fn is_left_out(&self, chunk: usize) -> bool {
        self.offsets[chunk] == 0 && self.lengths.get(chunk) == Some(&0)
    }

    /// What each channel after the colours holds: 0 for data, 1 for premultiplied alpha and 2 for straight alpha.
    pub fn extra_samples(&self) -> Vec<u64> {
        let mut kinds = self.tags.numbers(tag::EXTRA_SAMPLES);
        if kinds.is_empty() && self.photometric == Photometric::Rgb && self.channels == 4 {
            kinds.push(2);
        }
        kinds.resize(self.channels - self.photometric.channels() as usize, 0);
        kinds
    }

    /// Samples in one row of a chunk.
    pub fn row_samples(&self) -> usize {
        self.chunk_width * self.chunk_channels
    }

    /// Bytes in one row of a chunk.
    pub fn row_bytes(&self) -> usize {
        self.storage.row_bytes(self.row_samples())
    }
}

fn listing_tags(tags: &Directory) -> [u16; 2] {
    // Some old files list their tiles under the tags for strips.
    let pairs = [(tag::TILE_OFFSETS, tag::STRIP_OFFSETS), (tag::TILE_LENGTHS, tag::STRIP_LENGTHS)];
    pairs.map(|(tiles, strips)| if tags.has(tiles) { tiles } else { strips })
}

pub(super) fn size(tags: &Directory) -> Result<(u64, u64)> {
    let side = |tag| tags.number(tag).filter(|&pixels| pixels >> 32 == 0);
    side(tag::WIDTH).zip(side(tag::HEIGHT)).ok_or_else(|| damaged("a page has no size"))
}
