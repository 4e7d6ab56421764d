//! Codes one strip or tile again with new samples, in the encoding that it had.

use super::compression::{self, decompress, jpeg_stream};
use super::details::stored_order;
use super::encode::Encoding;
use super::fax;
use super::kinds::Compression;
use super::layout::{Chunk, Layout};
use super::samples::decode_row;
use crate::Result;
use crate::raster::Image;
use crate::raster::file::bytes::codes::Coder;
use crate::raster::file::bytes::source::damaged;
use crate::raster::file::jpeg::{self, Lossless};
use crate::raster::file::tags::tag;

pub(super) enum Recoded {
    Unchanged,
    Exact(Vec<u8>),
    /// JPEG, with the blocks that hold a repair coded again.
    Lossy {
        bytes: Vec<u8>,
        is_mostly_new: bool,
    },
    Impossible,
}

pub(super) struct Recoder<'a> {
    layout: &'a Layout<'a>,
    coder: Coder<'a>,
    /// For each stored channel, the image's.
    planes: Vec<usize>,
    encoding: Encoding,
    max_pixels: u64,
}

impl<'a> Recoder<'a> {
    /// `stored` holds the values to store. `None` if we cannot write the page's encoding.
    pub fn new(layout: &'a Layout<'a>, stored: &'a Image, max_pixels: u64) -> Option<Self> {
        let &Layout { storage, endian, compression, predictor, chunk_channels: channels, .. } = layout;
        let is_written = match compression {
            Compression::ModifiedHuffman | Compression::Group3 => false,
            Compression::Group4 => layout.chunk_width <= fax::WIDEST,
            _ => !compression::has_chroma_blocks(layout),
        };
        (is_written && stored.channels() == layout.channels).then(|| Self {
            layout,
            coder: Coder::new(stored, storage.into()),
            planes: stored_order(layout.channels, &layout.extra_samples()),
            encoding: Encoding { storage, endian, compression, predictor, channels, is_thorough: true },
            max_pixels,
        })
    }

    /// `coded` is what the file has for the chunk: `None` if it is sparse there.
    pub fn recode(&self, chunk: &Chunk, coded: Option<Vec<u8>>) -> Result<Recoded> {
        let (layout, row_bytes) = (self.layout, self.layout.row_bytes());
        let mut absent = Vec::new();
        self.encoding.pack(vec![self.coder.blank.unwrap_or(0); layout.row_samples()], &mut absent);
        let mut old = match &coded {
            Some(coded) => decompress(coded, layout, chunk.rows.len(), self.max_pixels)?.into_owned(),
            None => absent.repeat(chunk.rows.len()),
        };
        old.truncate(chunk.rows.len() * row_bytes);
        let Some(mut new) = self.changed_rows(chunk, &old) else { return Ok(Recoded::Unchanged) };

        match (layout.compression, coded) {
            (Compression::Jpeg, Some(coded)) => return self.recode_jpeg(&coded, &old, &new),
            (Compression::Jpeg, None) => return Ok(Recoded::Impossible),
            // Readers take all chunks of a page to have the same kind of LZW.
            (Compression::Lzw, Some(coded)) if compression::is_old_lzw(&coded) => return Ok(Recoded::Impossible),
            (Compression::None, Some(_)) => {}
            _ => (chunk.rows.len()..layout.tile_height.unwrap_or(0)).for_each(|_| new.extend(&absent)),
        }
        let mut bytes = self.encoding.compress(new, layout.row_samples()).map_err(damaged)?;
        if layout.has_reversed_bits() {
            bytes.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
        }
        Ok(Recoded::Exact(bytes))
    }

    /// The uncompressed rows of the chunk with the new samples in them, if any differs from the `old`.
    fn changed_rows(&self, chunk: &Chunk, old: &[u8]) -> Option<Vec<u8>> {
        let (layout, stride, row_bytes) = (self.layout, self.layout.chunk_channels, self.layout.row_bytes());
        let (mut new, mut old_codes) = (None, vec![0; layout.row_samples()]);
        for (index, (y, row)) in chunk.rows.clone().zip(old.chunks_exact(row_bytes)).enumerate() {
            decode_row(row, layout, &mut old_codes);
            let mut codes = old_codes.clone();
            for (first, &plane) in self.planes[chunk.channel..][..stride].iter().enumerate() {
                self.coder.fill(plane, y, chunk.columns.clone(), &mut codes[first..], stride);
            }
            if codes != old_codes {
                let mut row = Vec::new();
                self.encoding.pack(codes, &mut row);
                new.get_or_insert_with(|| old.to_vec())[index * row_bytes..][..row_bytes].copy_from_slice(&row);
            }
        }
        new
    }

    fn recode_jpeg(&self, coded: &[u8], old: &[u8], new: &[u8]) -> Result<Recoded> {
        let (layout, stream) = (self.layout, jpeg_stream(coded, self.layout.tags.bytes(tag::JPEG_TABLES)));
        if let Some(mut frame) = Lossless::read(&stream, self.max_pixels)? {
            frame.replace(new.chunks_exact(layout.row_bytes()).flat_map(|row| {
                let mut codes = vec![0; layout.row_samples()];
                layout.storage.unpack(row, layout.endian, &mut codes);
                codes
            }));
            return Ok(Recoded::Exact(frame.encode()));
        }
        let is_mostly_new =
            jpeg::Difference::between([old, new], layout.chunk_width, layout.chunk_channels).is_in_most_cells();
        let bytes = jpeg::amend_components(
            (&stream, stream.len() - coded.len()),
            [old, new],
            layout.chunk_width,
            self.max_pixels,
        )?;
        Ok(bytes.map_or(Recoded::Impossible, |bytes| Recoded::Lossy { bytes, is_mostly_new }))
    }
}
