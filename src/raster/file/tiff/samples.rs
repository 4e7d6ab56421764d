//! Assembles the planes of a page from its strips or tiles.

use ndarray::{Array3, Axis, s};

use super::compression::read_chunk;
use super::details::held_order;
use super::layout::{Layout, Predictor};
use crate::Result;
use crate::raster::file::bytes::codes::Codes;
use crate::raster::file::bytes::source::Source;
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
        let &Layout { width, height, channels, chunk_width, chunk_height, chunk_channels, .. } = layout;
        let mut planes = Array3::from_elem((channels, height, width), convert(self.absent));
        let mut codes = vec![0; chunk_width * chunk_channels];
        let mut pixels = Vec::new();
        let corners = (0..channels).step_by(chunk_channels).flat_map(|channel| {
            let row = move |top| (0..width).step_by(chunk_width).map(move |left| (channel, top, left));
            (0..height).step_by(chunk_height).flat_map(row)
        });
        for (index, (channel, top, left)) in corners.enumerate().filter(|&(index, _)| !layout.is_left_out(index)) {
            let (bottom, right) = (height.min(top + chunk_height), width.min(left + chunk_width));
            let mut chunk = read_chunk(self.source, layout, index, bottom - top)?;
            for (y, row) in (top..bottom).zip(chunk.chunks_exact_mut(layout.row_bytes())) {
                decode_row(row, layout, &mut codes);
                pixels.clear();
                pixels.extend(codes.iter().map(|&code| convert(code)));
                scatter(&pixels, planes.slice_mut(s![channel..channel + chunk_channels, y, left..right]));
            }
        }
        let order = held_order(channels, &layout.extra_samples());
        Ok(if order.is_sorted() { planes } else { planes.select(Axis(0), &order).as_standard_layout().into_owned() })
    }
}

fn decode_row(row: &mut [u8], layout: &Layout<'_>, codes: &mut [u64]) {
    let (storage, stride) = (layout.storage, layout.chunk_channels);
    if layout.predictor == Predictor::Float {
        // The row holds differences of bytes: the highest byte of every sample, then the next byte of each.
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
