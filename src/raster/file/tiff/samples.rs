//! Assembles the planes of a page from its strips or tiles.

use ndarray::{Array3, s};

use super::compression::read_chunk;
use super::layout::{Layout, Predictor};
use crate::Result;
use crate::raster::Sample;
use crate::raster::file::source::Source;
use crate::raster::interleave::scatter;

/// The stored channels, with each sample made by `convert` from its bits.
pub(super) fn read_planes<T: Sample>(
    source: &mut Source<'_>,
    layout: &Layout<'_>,
    mut convert: impl FnMut(u64) -> T,
) -> Result<Array3<T>> {
    let &Layout { width, height, channels, chunk_width, chunk_height, chunk_channels, .. } = layout;
    let mut planes = Array3::from_elem((channels, height, width), T::default());
    let mut codes = vec![0; chunk_width * chunk_channels];
    let mut pixels = Vec::new();
    let mut index = 0;
    for channel in (0..channels).step_by(chunk_channels) {
        for top in (0..height).step_by(chunk_height) {
            for left in (0..width).step_by(chunk_width) {
                let (bottom, right) = (height.min(top + chunk_height), width.min(left + chunk_width));
                let mut chunk = read_chunk(source, layout, index, bottom - top)?;
                for (y, row) in (top..bottom).zip(chunk.chunks_exact_mut(layout.row_bytes())) {
                    decode_row(row, layout, &mut codes);
                    pixels.clear();
                    pixels.extend(codes.iter().map(|&code| convert(code)));
                    scatter(&pixels, planes.slice_mut(s![channel..channel + chunk_channels, y, left..right]));
                }
                index += 1;
            }
        }
    }
    Ok(planes)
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
