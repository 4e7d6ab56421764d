//! Decompresses one strip or tile.

use std::borrow::Cow;
use std::io::Read;
use std::ops::Range;

use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use weezl::{BitOrder, LzwStatus};

use super::fax;
use super::kinds::{Compression, Photometric};
use super::layout::{Chunk, Layout};
use crate::Result;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};
use crate::raster::file::jpeg::{self, Lossless};
use crate::raster::file::tags::tag;

/// A writer may fill the only strip of a short page up to its usual height. This many bytes allow for that.
const MOST_PADDING: usize = 16 << 20;

/// Where a chunk lies in the file.
pub(super) fn extent(source: &Source<'_>, layout: &Layout<'_>, chunk: &Chunk) -> Result<Range<u64>> {
    let offset = layout.offsets[chunk.index];
    let length = match layout.compression {
        Compression::None => plain_size(layout, chunk.rows.len())? as u64,
        _ => layout.lengths.get(chunk.index).copied().unwrap_or(source.length.saturating_sub(offset)),
    };
    Ok(offset..offset.saturating_add(length))
}

/// The bytes of a chunk, with their bits in the usual order. `None` if a sparse file has left it out.
pub(super) fn read_coded(source: &mut Source<'_>, layout: &Layout<'_>, chunk: &Chunk) -> Result<Option<Vec<u8>>> {
    if layout.is_left_out(chunk.index) {
        return Ok(None);
    }
    let extent = extent(source, layout, chunk)?;
    let mut coded = source.bytes_at(extent.start, extent.end - extent.start)?;
    if layout.has_reversed_bits() {
        coded.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
    Ok(Some(coded))
}

/// The bytes that so many rows take uncompressed.
fn plain_size(layout: &Layout<'_>, rows: usize) -> Result<usize> {
    Ok(ChromaBlocks::of(layout)?.map_or(rows * layout.row_bytes(), |blocks| blocks.bytes(layout.chunk_width, rows)))
}

pub(super) fn has_chroma_blocks(layout: &Layout<'_>) -> bool {
    !matches!(ChromaBlocks::of(layout), Ok(None))
}

/// At least the first `rows` rows of a chunk, each of `layout.row_bytes()` bytes.
pub(super) fn decompress<'a>(
    coded: &'a [u8],
    layout: &Layout<'_>,
    rows: usize,
    max_pixels: u64,
) -> Result<Cow<'a, [u8]>> {
    let (blocks, size) = (ChromaBlocks::of(layout)?, plain_size(layout, rows)?);
    // A checksum follows all that a chunk holds, which may be more than the page needs of it.
    let padding = if layout.tile_height.is_none() && rows == layout.height { MOST_PADDING } else { layout.row_bytes() };
    let most = plain_size(layout, layout.tile_height.unwrap_or(layout.chunk_height))? + padding;
    let plain: Cow<'_, [u8]> = match layout.compression {
        Compression::None => coded.into(),
        Compression::Lzw => lzw(coded, size).into(),
        Compression::Deflate => deflate(coded, size, most)?.into(),
        Compression::Zstandard => zstandard(coded, size, most)?.into(),
        Compression::PackBits => pack_bits(coded, size).into(),
        Compression::Jpeg => jpeg_rows(coded, layout, max_pixels)?.into(),
        Compression::ModifiedHuffman | Compression::Group3 | Compression::Group4 => {
            fax::decode(coded, layout, rows)?.into()
        }
    };
    if plain.len() < size {
        return Err(damaged("a strip or tile ends early"));
    }
    Ok(match blocks {
        Some(blocks) => blocks.spread(&plain, layout.chunk_width, rows).into(),
        None => plain,
    })
}

/// Before TIFF 6, LZW's codes ran from the lowest bit, and so the opening Clear code looks different.
pub(super) fn is_old_lzw(coded: &[u8]) -> bool {
    matches!(coded, [0, second, ..] if second & 1 == 1)
}

fn lzw(mut coded: &[u8], size: usize) -> Vec<u8> {
    let mut decoder = match is_old_lzw(coded) {
        true => weezl::decode::Decoder::new(BitOrder::Lsb, 8),
        false => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let (mut plain, mut filled) = (vec![0; size], 0);
    while filled < size {
        let step = decoder.decode_bytes(coded, &mut plain[filled..]);
        (coded, filled) = (&coded[step.consumed_in..], filled + step.consumed_out);
        if !matches!(step.status, Ok(LzwStatus::Ok)) {
            break;
        }
    }
    plain.truncate(filled);
    plain
}

fn deflate(coded: &[u8], size: usize, most: usize) -> Result<Vec<u8>> {
    let mut plain = Vec::with_capacity(size + 1);
    flate2::bufread::ZlibDecoder::new(coded).take(most as u64).read_to_end(&mut plain).map_err(damaged)?;
    Ok(plain)
}

fn zstandard(mut coded: &[u8], size: usize, most: usize) -> Result<Vec<u8>> {
    let mut plain = Vec::new();
    while plain.len() < size && !coded.is_empty() {
        // Read as a stream, the decoder would first fill the window that the frame asks for, however large that is.
        let mut frame = FrameDecoder::new();
        frame.init(&mut coded).map_err(damaged)?;
        if !frame.decode_blocks(&mut coded, BlockDecodingStrategy::UptoBytes(most)).map_err(damaged)? {
            return Err(damaged("a Zstandard frame holds far more than its strip or tile"));
        }
        plain.extend(frame.collect().unwrap_or_default());
        if frame.get_checksum_from_data().is_some_and(|stated| Some(stated) != frame.get_calculated_checksum()) {
            return Err(damaged("a Zstandard frame fails its checksum"));
        }
    }
    Ok(plain)
}

fn pack_bits(mut coded: &[u8], size: usize) -> Vec<u8> {
    let mut plain = Vec::with_capacity(size);
    while plain.len() < size
        && let [control, rest @ ..] = coded
    {
        let control = usize::from(*control);
        coded = match (control, rest) {
            (..=127, _) => {
                let (literal, rest) = rest.split_at(rest.len().min(control + 1));
                plain.extend_from_slice(literal);
                rest
            }
            (129.., [byte, rest @ ..]) => {
                plain.resize(plain.len() + 257 - control, *byte);
                rest
            }
            _ => rest,
        };
    }
    plain
}

/// A JPEG chunk after the tables that all chunks share. Those are a stream of their own, whose end marker must go.
pub(super) fn jpeg_stream(coded: &[u8], tables: Option<&[u8]>) -> Vec<u8> {
    let tables = tables.unwrap_or_default();
    [tables.strip_suffix(&[0xFF, 0xD9]).unwrap_or(tables), coded].concat()
}

fn jpeg_rows(coded: &[u8], layout: &Layout<'_>, max_pixels: u64) -> Result<Vec<u8>> {
    let stream = jpeg_stream(coded, layout.tags.bytes(tag::JPEG_TABLES));
    if let Some(frame) = Lossless::read(&stream, max_pixels)? {
        let mut plain = Vec::new();
        for row in frame.samples.chunks_exact(layout.row_samples()) {
            layout.storage.pack(&Vec::from_iter(row.iter().map(|&sample| sample.into())), layout.endian, &mut plain);
        }
        return Ok(plain);
    }
    let (frame, samples) = jpeg::read_components(&stream, max_pixels)?;
    if frame.channels() != layout.chunk_channels || frame.width < layout.chunk_width || layout.storage.bits != 8 {
        return Err(damaged("a JPEG strip or tile does not match its tags"));
    }
    let rows = samples.chunks_exact(frame.width * frame.channels());
    Ok(rows.map(|row| &row[..layout.row_bytes()]).collect::<Vec<_>>().concat())
}

/// Subsampled YCbCr outside JPEG: each block of pixels holds its luma samples, then one Cb and one Cr.
#[derive(Clone, Copy)]
struct ChromaBlocks {
    across: usize,
    down: usize,
}

impl ChromaBlocks {
    fn of(layout: &Layout<'_>) -> Result<Option<Self>> {
        let (across, down) = match layout.tags.numbers(tag::CHROMA_SUBSAMPLING)[..] {
            _ if layout.photometric != Photometric::YCbCr => return Ok(None),
            [1, 1] => return Ok(None),
            [] => (2, 2),
            [across @ 1..=4, down @ 1..=4] => (across as usize, down as usize),
            _ => return Err(damaged("its chroma subsampling is impossible")),
        };
        if layout.chunk_channels != 3 || layout.storage.bits != 8 {
            return Err(unsupported("TIFF in subsampled YCbCr that is planar, deep or has alpha"));
        }
        Ok((layout.compression != Compression::Jpeg).then_some(Self { across, down }))
    }

    fn bytes(self, width: usize, rows: usize) -> usize {
        width.div_ceil(self.across) * rows.div_ceil(self.down) * (self.across * self.down + 2)
    }

    fn spread(self, blocks: &[u8], width: usize, rows: usize) -> Vec<u8> {
        let lumas = self.across * self.down;
        let pixel = |x: usize, y: usize| {
            let block = &blocks[(y / self.down * width.div_ceil(self.across) + x / self.across) * (lumas + 2)..];
            [block[y % self.down * self.across + x % self.across], block[lumas], block[lumas + 1]]
        };
        (0..rows).flat_map(|y| (0..width).flat_map(move |x| pixel(x, y))).collect()
    }
}
