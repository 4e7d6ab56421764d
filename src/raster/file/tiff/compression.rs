//! Decompresses one strip or tile.

use std::io::Read;

use weezl::{BitOrder, LzwStatus};

use super::fax;
use super::layout::{Compression, Layout, Photometric};
use crate::Result;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};
use crate::raster::file::jpeg;
use crate::raster::file::tags::tag;

/// The first `rows` rows of chunk `index`, each of `layout.row_bytes()` bytes.
pub(super) fn read_chunk(source: &mut Source<'_>, layout: &Layout<'_>, index: usize, rows: usize) -> Result<Vec<u8>> {
    let (offset, length) = (layout.offsets[index], layout.lengths.get(index).copied());
    let blocks = ChromaBlocks::of(layout)?;
    let size = blocks.map_or(rows * layout.row_bytes(), |blocks| blocks.bytes(layout.chunk_width, rows));
    let length = match layout.compression {
        Compression::None => size as u64,
        _ => length.unwrap_or(source.length.saturating_sub(offset)),
    };
    let mut coded = source.bytes_at(offset, length)?;
    if layout.tags.number(tag::FILL_ORDER) == Some(2) && layout.compression != Compression::Jpeg {
        coded.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
    let plain = match layout.compression {
        Compression::None => coded,
        Compression::Lzw => lzw(&coded, size),
        Compression::Deflate => deflate(&coded, size)?,
        Compression::Zstandard => zstandard(&coded, size)?,
        Compression::PackBits => pack_bits(&coded, size),
        Compression::Jpeg => jpeg_rows(&coded, layout, source.max_pixels)?,
        Compression::ModifiedHuffman | Compression::Group3 | Compression::Group4 => fax::decode(&coded, layout, rows)?,
    };
    if plain.len() < size {
        return Err(damaged("a strip or tile ends early"));
    }
    Ok(match blocks {
        Some(blocks) => blocks.spread(&plain, layout.chunk_width, rows),
        None => plain,
    })
}

fn lzw(mut coded: &[u8], size: usize) -> Vec<u8> {
    // Before TIFF 6, codes ran from the lowest bit, and so the opening Clear code looks different.
    let mut decoder = match coded {
        [0, second, ..] if second & 1 == 1 => weezl::decode::Decoder::new(BitOrder::Lsb, 8),
        _ => weezl::decode::Decoder::with_tiff_size_switch(BitOrder::Msb, 8),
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

fn deflate(coded: &[u8], size: usize) -> Result<Vec<u8>> {
    // Asking for one byte more makes the decoder reach the checksum.
    let mut plain = Vec::with_capacity(size + 1);
    flate2::bufread::ZlibDecoder::new(coded).take(size as u64 + 1).read_to_end(&mut plain).map_err(damaged)?;
    Ok(plain)
}

fn zstandard(mut coded: &[u8], size: usize) -> Result<Vec<u8>> {
    let mut plain = Vec::with_capacity(size);
    while plain.len() < size && !coded.is_empty() {
        let frame = ruzstd::decoding::StreamingDecoder::new(&mut coded).map_err(damaged)?;
        frame.take((size - plain.len()) as u64).read_to_end(&mut plain).map_err(damaged)?;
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

fn jpeg_rows(coded: &[u8], layout: &Layout<'_>, max_pixels: u64) -> Result<Vec<u8>> {
    // The tables that all chunks share are a JPEG stream of their own, whose end marker must go.
    let tables = layout.tags.bytes(tag::JPEG_TABLES).unwrap_or_default();
    let stream = [tables.strip_suffix(&[0xFF, 0xD9]).unwrap_or(tables), coded].concat();
    let (frame, samples) = jpeg::read_components(&stream, max_pixels)?;
    if frame.components() != layout.chunk_channels || frame.width < layout.chunk_width || layout.storage.bits != 8 {
        return Err(damaged("a JPEG strip or tile does not match its tags"));
    }
    let rows = samples.chunks_exact(frame.width * frame.components());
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
