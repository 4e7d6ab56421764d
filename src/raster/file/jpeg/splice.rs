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
