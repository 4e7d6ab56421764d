//! Assembles the planes of a page from its strips or tiles.

use ndarray::{Array3, Axis, s};

use super::compression::{decompress, read_coded};
use super::details::held_order;
use super::kinds::Predictor;
use super::layout::Layout;
use crate::Result;
use crate::raster::file::bytes::codes::Codes;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::Source;
use crate::raster::file::tags::tag;
use crate::raster::interleave::scatter;

/// The strips or tiles of a page. They give its channels with alpha last.
pub(super) struct Chunks<'a, 'file> {
    pub source: &'a mut Source<'file>,
    pub layout: &'a Layout<'a>,
    /// The code of the samples in a chunk that was left out.
    pub absent: u64,
}

impl Codes for Chunks<'_, '_> {
    fn read<T: Copy + Default>(&mut self, convert: impl Fn(u64) -> T) -> Result<Array3<T>> {
        let layout = self.layout;
        let &Layout { width, height, channels, chunk_channels, .. } = layout;
        let mut planes = Array3::from_elem((channels, height, width), convert(self.absent));
        let mut codes = vec![0; layout.row_samples()];
        let mut pixels = Vec::new();
        for chunk in layout.chunks() {
            let Some(coded) = read_coded(self.source, layout, &chunk)? else { continue };
            let plain = decompress(&coded, layout, chunk.rows.len(), self.source.max_pixels)?;
            for (y, row) in chunk.rows.zip(plain.chunks_exact(layout.row_bytes())) {
                decode_row(row, layout, &mut codes);
                pixels.clear();
                pixels.extend(codes.iter().map(|&code| convert(code)));
                scatter(
                    &pixels,
                    planes.slice_mut(s![chunk.channel..chunk.channel + chunk_channels, y, chunk.columns.clone()]),
                );
            }
        }
        let order = held_order(channels, &layout.extra_samples());
        Ok(if order.is_sorted() { planes } else { planes.select(Axis(0), &order).as_standard_layout().into_owned() })
    }
}

pub(super) fn decode_row(row: &[u8], layout: &Layout<'_>, codes: &mut [u64]) {
    let (storage, stride) = (layout.storage, layout.chunk_channels);
    if layout.predictor == Predictor::Float {
        // The row holds differences of bytes: the highest byte of every sample, then the next byte of each.
        let mut row = row.to_vec();
        (stride..row.len()).for_each(|at| row[at] = row[at].wrapping_add(row[at - stride]));
        codes.fill(0);
        for bytes in row.chunks_exact(codes.len()) {
            codes.iter_mut().zip(bytes).for_each(|(code, &byte)| *code = *code << 8 | u64::from(byte));
        }
        return;
    }
    storage.unpack(row, layout.endian, codes);
    if layout.predictor == Predictor::Horizontal {
        (stride..codes.len()).for_each(|at| codes[at] = codes[at].wrapping_add(codes[at - stride]) & storage.ones());
    }
}

/// The byte order of a page of 24-bit samples, on which writers disagree: libtiff's users follow the file's header, and
/// GDAL does the opposite. In the wrong order a picture is noise, so the samples decide where they can.
pub(super) fn order_of_triples(source: &mut Source<'_>, layout: &Layout<'_>) -> Result<Endian> {
    let (own, other) = (layout.endian, if layout.endian == Endian::Big { Endian::Little } else { Endian::Big });
    let is_map = layout.tags.fields.keys().any(|&tag| tag::is_geographic(tag));
    let (likely, unlikely) = if is_map { (other, own) } else { (own, other) };
    let chunks = layout.chunks();
    let chunk = &chunks[chunks.len() / 2];
    let Some(coded) = read_coded(source, layout, chunk)? else { return Ok(likely) };
    let plain = decompress(&coded, layout, chunk.rows.len(), source.max_pixels)?;
    // The mean step between neighbours, as a share of the mean distance from the mean. For noise it is about 1.3.
    let roughness = |endian: Endian| {
        let triples = plain.as_chunks::<3>().0.iter().step_by(layout.chunk_channels).take(1 << 18);
        let values: Vec<f64> = triples.map(|bytes| layout.storage.value(endian.read(bytes))).collect();
        let mean = values.iter().sum::<f64>() / values.len() as f64;
        let steps: f64 = values.windows(2).map(|pair| (pair[0] - pair[1]).abs()).sum();
        steps / values.iter().map(|value| (value - mean).abs()).sum::<f64>()
    };
    Ok(if 2.0 * roughness(unlikely) < roughness(likely) { unlikely } else { likely })
}
