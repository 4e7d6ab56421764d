//! Writes changed pixels into a copy of an uncompressed BMP.

use super::{BIT_FIELDS, FILE_HEADER, INFO_HEADER, PLAIN, read};
use crate::Result;
use crate::raster::file::bytes::edit::Amendment;
use crate::raster::file::bytes::packing::{Endian, rescale};
use crate::raster::file::bytes::source::Source;
use crate::raster::palette::Held;
use crate::raster::{Image, Planes};

/// `None` if the file is compressed or has the oldest kind of header, or its palette lacks a new colour.
pub(in crate::raster::file) fn amend(source: &mut Source<'_>, image: &Image) -> Result<Option<Amendment>> {
    let (old, mut file) = (read(source)?, source.bytes_at(0, source.length)?);
    let word = |at: usize| file.get(at..at + 4).map_or(0, |bytes| Endian::Little.read(bytes) as u32);
    let (start, header, bits, compression) = (word(10) as usize, word(14) as usize, word(26) as usize >> 16, word(30));
    let (Planes::U8(old), Planes::U8(new)) = (old.planes(), image.planes()) else { return Ok(None) };
    let masks = match (compression, bits) {
        _ if header < INFO_HEADER => return Ok(None),
        (PLAIN, 16) => [0x7C00, 0x3E0, 0x1F],
        (PLAIN, _) => [0xFF << 16, 0xFF << 8, 0xFF],
        (BIT_FIELDS, _) => [0, 4, 8].map(|at| word(FILE_HEADER + INFO_HEADER + at)),
        _ => return Ok(None),
    };
    if masks.iter().any(|mask| !(1..=16).contains(&mask.count_ones())) {
        return Ok(None);
    }
    let entries = (FILE_HEADER + header..start.saturating_sub(3)).step_by(4).take(1 << bits.min(8));
    let listed = if word(46) == 0 { usize::MAX } else { word(46) as usize };
    let table: Vec<u32> = entries.take(listed).map(|at| word(at) & 0xFF_FFFF).collect();
    let holds_indices = matches!(image.metadata().palette, Some((_, Held::Intensities | Held::Classes)));

    let ((colours, height, width), is_top_down) = (image.shape(), (word(22) as i32) < 0);
    for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
        let [before, after] = [old, new].map(|planes| [0, 1, 2].map(|channel| planes[[channel % colours, y, x]]));
        if before == after {
            continue;
        }
        let row = start + (width * bits).div_ceil(32) * 4 * if is_top_down { y } else { height - 1 - y };
        let Some(bytes) = file.get_mut(row + x * bits / 8..row + ((x + 1) * bits).div_ceil(8)) else { return Ok(None) };
        let mut code = Endian::Little.read(bytes) as u32;
        let mut set = |mask: u32, value: u32| code = code & !mask | value << mask.trailing_zeros() & mask;
        if bits > 8 {
            for (mask, sample) in masks.into_iter().zip(after) {
                set(mask, rescale(sample.into(), 255, ((1u32 << mask.count_ones()) - 1) as u16).into());
            }
        } else {
            let colour = u32::from_be_bytes([0, after[0], after[1], after[2]]);
            let index =
                if holds_indices { Some(after[0].into()) } else { table.iter().position(|&entry| entry == colour) };
            let Some(index) = index.filter(|&index| index < table.len()) else { return Ok(None) };
            set(((1 << bits) - 1) << (8 - bits - x * bits % 8), index as u32);
        }
        bytes.iter_mut().zip(code.to_le_bytes()).for_each(|(byte, new)| *byte = new);
    }
    Ok(Some(Amendment::at(0, file)))
}
