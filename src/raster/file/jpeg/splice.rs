//! Puts changed blocks into a sequential scan, and copies the bits of all the others.
//!
//! That is several times quicker than coding the whole scan again, and gives the same picture. A progressive scan
//! cannot be spliced, since one of its symbols may stand for many blocks.

use super::frame::{Block, Frame, Process, Scan, Walk};
use super::huffman::{stuff, unstuffed};
use super::rescan::{self, restart_marker};
use super::scans::Decoder;
use super::segments::Segments;
use crate::raster::file::bytes::bits::BitWriter;

/// Where the blocks of a scan lie. Finding that is most of the work, and can be done before the changes are known.
pub(super) struct Outline<'a> {
    frame: &'a Frame,
    scan: &'a Scan,
    pieces: Vec<Piece>,
}

/// The part of a scan between two restart markers.
struct Piece {
    bytes: Vec<u8>,
    /// For each block, how many bits it takes and its DC.
    blocks: Vec<(u32, i32)>,
}

impl<'a> Outline<'a> {
    /// One for each scan, unless they are progressive or damaged.
    pub fn of_all(segments: &'a Segments) -> Option<Vec<Self>> {
        let outlines = segments.scans.iter().map(|scan| Self::of(segments, scan));
        (segments.frame.process == Process::Sequential).then(|| outlines.collect())?
    }

    fn of(segments: &'a Segments, scan: &'a Scan) -> Option<Self> {
        let (frame, walk, mut pieces) = (&segments.frame, Walk::new(&segments.frame, scan), Vec::new());
        for (index, piece) in scan.pieces.get(..walk.pieces())?.iter().enumerate() {
            let (bytes, mut blocks) = (unstuffed(&segments.coded[piece.clone()]), Vec::new());
            let (mut decoder, mut last_dc, mut ignored) = (Decoder::new(frame, scan, &bytes), [0; 4], [0; 64]);
            walk.blocks(index, |at, _| {
                let start = decoder.position();
                decoder.block(&scan.members[at], &mut last_dc[at], &mut ignored)?;
                blocks.push(((decoder.position() - start) as u32, last_dc[at]));
                Some(())
            })?;
            pieces.push(Piece { bytes, blocks });
        }
        Some(Self { frame, scan, pieces })
    }

    /// The scan's coded data, with its restart markers. Both functions are given a block's component and its place in
    /// that component's grid.
    ///
    /// `None` if the scan's tables lack a code that a changed block needs.
    pub fn spliced(
        &self,
        is_changed: impl Fn(usize, usize) -> bool,
        change: impl Fn(usize, usize, &mut Block),
    ) -> Option<Vec<u8>> {
        let (scan, walk, mut out) = (self.scan, Walk::new(self.frame, self.scan), Vec::new());
        for (index, Piece { bytes, blocks }) in self.pieces.iter().enumerate() {
            let (mut blocks, mut bits, mut copied, mut end) = (blocks.iter(), BitWriter::default(), 0, 0);
            let (mut last_read, mut last_written) = ([0; 4], [0; 4]);
            walk.blocks(index, |at, place| {
                let (member, start, &(length, dc)) = (&scan.members[at], end, blocks.next()?);
                let is_changed = is_changed(member.component, place);
                end += length as usize;
                // A block's DC is coded as a difference, so the block after a changed one must be coded again too.
                if !is_changed && last_written[at] == last_read[at] {
                    (last_read[at], last_written[at]) = (dc, dc);
                    return Some(());
                }
                let mut block = [0; 64];
                Decoder::new(self.frame, scan, bytes).starting_at(start).block(
                    member,
                    &mut last_read[at],
                    &mut block,
                )?;
                if is_changed {
                    change(member.component, place, &mut block);
                }
                bits.copy(bytes, std::mem::replace(&mut copied, end)..start);
                rescan::write_block(scan, member, &mut last_written[at], &block, &mut bits)
            })?;
            bits.copy(bytes, copied..end);
            out.extend(restart_marker(index).into_iter().flatten());
            stuff(bits, &mut out);
        }
        Some(out)
    }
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
        let is_changed = |component: usize, place: usize| (component + place) % 7 == 2;
        let change =
            |_: usize, _: usize, block: &mut Block| block[..3].iter_mut().for_each(|coefficient| *coefficient += 5);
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
                blocks
                    .iter_mut()
                    .enumerate()
                    .filter(|&(place, _)| is_changed(component, place))
                    .for_each(|(place, block)| change(component, place, block));
            }
            let head = &file[..segments.parts.last().unwrap().range.end];
            let amended =
                [head, &Outline::of_all(&segments).unwrap()[0].spliced(is_changed, change).unwrap(), b"\xFF\xD9"]
                    .concat();
            assert!(scans::decode(&read(&amended)).unwrap() == expected, "{sampling:?}");
        }
    }
}
