//! Puts changed blocks into a sequential scan, and copies the bits of all the others.
//!
//! That is several times quicker than coding the whole scan again, and gives the same picture. A progressive scan
//! cannot be spliced, since one of its symbols may stand for many blocks.

use super::frame::{Block, Scan, Walk};
use super::huffman::{stuff, unstuffed};
use super::rescan::{self, restart_marker};
use super::scans::Decoder;
use super::segments::Segments;
use crate::raster::file::bytes::bits::BitWriter;

/// The scan's coded data, with its restart markers. `change` is given each block with its component and its place in
/// that component's grid, and says whether it changed the block.
///
/// `None` if the scan is damaged, or its tables lack a code that a changed block needs.
pub(super) fn spliced(
    segments: &Segments,
    scan: &Scan,
    change: impl Fn(usize, usize, &mut Block) -> bool,
) -> Option<Vec<u8>> {
    let (walk, mut out) = (Walk::new(&segments.frame, scan), Vec::new());
    for (index, piece) in scan.pieces.get(..walk.pieces())?.iter().enumerate() {
        let bytes = unstuffed(&segments.coded[piece.clone()]);
        let (mut decoder, mut bits, mut copied) =
            (Decoder::new(&segments.frame, scan, &bytes), BitWriter::default(), 0);
        let (mut last_read, mut last_written) = ([0; 4], [0; 4]);
        walk.blocks(index, |at, place| {
            // A block's DC is coded as a difference, so the block after a changed one must be coded again too.
            let follows_change = last_written[at] != last_read[at];
            let (member, start, mut block) = (&scan.members[at], decoder.position(), [0; 64]);
            decoder.block(member, &mut last_read[at], &mut block)?;
            if change(member.component, place, &mut block) || follows_change {
                bits.copy(&bytes, std::mem::replace(&mut copied, decoder.position())..start);
                return rescan::write_block(scan, member, &mut last_written[at], &block, &mut bits);
            }
            last_written[at] = last_read[at];
            Some(())
        })?;
        bits.copy(&bytes, copied..decoder.position());
        out.extend(restart_marker(index).into_iter().flatten());
        stuff(bits, &mut out);
    }
    Some(out)
}

#[cfg(test)]
mod tests {
    use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

    use super::super::scans;
    use super::*;
    use crate::raster::file::bytes::source::Source;

    fn read(file: &[u8]) -> Segments {
        Segments::read(&mut Source::of_bytes(file, u64::MAX)).unwrap()
    }

    #[test]
    fn a_spliced_scan_has_the_changed_blocks_and_all_the_others_as_they_were() {
        let pixels: Vec<u8> = (0..3 * 70 * 50_usize).map(|at| (at * at % 251) as u8).collect();
        let change = |component: usize, place: usize, block: &mut Block| {
            let is_changed = (component + place) % 7 == 2;
            block[..3].iter_mut().for_each(|coefficient| *coefficient += 5 * i16::from(is_changed));
            is_changed
        };
        for (sampling, interval) in [(SamplingFactor::F_1_1, 0), (SamplingFactor::F_2_2, 0), (SamplingFactor::F_2_1, 3)]
        {
            let mut file = Vec::new();
            let mut encoder = Encoder::new(&mut file, 80);
            encoder.set_sampling_factor(sampling);
            encoder.set_restart_interval(interval);
            encoder.encode(&pixels, 70, 50, ColorType::Rgb).unwrap();
            let segments = read(&file);
            let mut expected = scans::decode(&segments).unwrap();
            for (component, blocks) in expected.iter_mut().enumerate() {
                blocks.iter_mut().enumerate().for_each(|(place, block)| _ = change(component, place, block));
            }
            let head = &file[..segments.parts.last().unwrap().range.end];
            let amended = [head, &spliced(&segments, &segments.scans[0], change).unwrap(), b"\xFF\xD9"].concat();
            assert!(scans::decode(&read(&amended)).unwrap() == expected, "{sampling:?}");
        }
    }
}
