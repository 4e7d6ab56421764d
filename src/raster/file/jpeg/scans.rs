//! Follows the Huffman codes of each scan to its last block. The decoders make up whatever a scan lacks.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::segments::Frame;
use crate::Result;
use crate::raster::file::bytes::source::damaged;

/// For DC and then AC, the four tables that a scan may choose from.
pub(super) type Tables = [[Option<Arc<Huffman>>; 4]; 2];

pub(super) struct Huffman {
    /// How many codes have each length from 1 to 16.
    pub counts: [u8; 16],
    pub symbols: Vec<u8>,
}

pub(super) struct Scan {
    /// The index of each component, with its DC and AC tables.
    pub components: Vec<(usize, [Option<Arc<Huffman>>; 2])>,
    /// The coefficients that it codes.
    pub band: RangeInclusive<u32>,
    /// It adds a bit to coefficients that an earlier scan began.
    pub refines: bool,
    /// Units between two restart markers, or 0.
    pub interval: usize,
    /// Where the bytes between restart markers lie in the stream.
    pub pieces: Vec<Range<usize>>,
}

/// Fails if the scans are too short for the frame by their length alone, or a component has none.
pub(super) fn check_lengths(frame: &Frame, scans: &[Scan]) -> Result<()> {
    let is_whole = |component: usize| {
        let has_dc = |scan: &&Scan| *scan.band.start() == 0 && scan.components.iter().any(|own| own.0 == component);
        // A block takes at least a bit.
        let bits = scans.iter().find(has_dc).map(|scan| 8 * scan.pieces.iter().map(Range::len).sum::<usize>());
        bits.is_some_and(|bits| bits >= frame.blocks(component))
    };
    if (0..frame.components()).all(is_whole) { Ok(()) } else { Err(ends_early()) }
}

/// Fails unless every scan reaches its last block.
pub(super) fn check_codes(frame: &Frame, scans: &[Scan], stream: &[u8]) -> Result<()> {
    // Refining a block takes a bit for each of its coefficients that is not zero.
    let blocks = |component| vec![0; if frame.is_progressive { frame.blocks(component) } else { 0 }];
    let mut not_zero: Vec<Vec<u64>> = (0..frame.components()).map(blocks).collect();
    for scan in scans {
        let units = if let [(only, _)] = scan.components[..] { frame.blocks(only) } else { frame.units() };
        let interval = if scan.interval == 0 { units } else { scan.interval };
        let pieces = scan.pieces.get(..units.div_ceil(interval)).ok_or_else(ends_early)?;
        // A restart marker vouches for all before it, unless later scans build on that.
        let first = if frame.is_progressive { 0 } else { pieces.len() - 1 };
        for (index, piece) in pieces.iter().enumerate().skip(first) {
            let mut bits = Bits::of(&stream[piece.clone()]);
            for unit in index * interval..units.min((index + 1) * interval) {
                bits.unit(frame, scan, unit, &mut not_zero).ok_or_else(ends_early)?;
            }
        }
    }
    Ok(())
}

fn ends_early() -> crate::Error {
    damaged("its coded picture is corrupt or ends early")
}

struct Bits {
    bytes: Vec<u8>,
    position: usize,
    /// Blocks still to come that have no new coefficient in the band.
    empty_blocks: u32,
}

impl Bits {
    fn of(stuffed: &[u8]) -> Self {
        let mut last = 0;
        let bytes = stuffed.iter().copied().filter(|&byte| std::mem::replace(&mut last, byte) != 0xFF).collect();
        Self { bytes, position: 0, empty_blocks: 0 }
    }

    /// The next 16 bits, with zeros after the end.
    fn peek(&self) -> u32 {
        let byte = |index: usize| self.bytes.get(self.position / 8 + index).copied().unwrap_or(0);
        u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (self.position % 8) >> 16
    }

    fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// A symbol's two halves: a run of zeros, and the size of the coefficient after it.
    fn symbol(&mut self, table: Option<&Huffman>) -> Option<(u32, u32)> {
        let (table, ahead, mut first_code, mut first_symbol) = (table?, self.peek(), 0, 0);
        for (length, count) in (1..).zip(table.counts.map(u32::from)) {
            let rank = (ahead >> (16 - length)).wrapping_sub(first_code);
            if rank < count {
                self.skip(length);
                let symbol = u32::from(*table.symbols.get((first_symbol + rank) as usize)?);
                return Some((symbol >> 4, symbol & 15));
            }
            (first_code, first_symbol) = ((first_code + count) << 1, first_symbol + count);
        }
        None
    }

    /// Passes one block of a lone component, or a few of each.
    fn unit(&mut self, frame: &Frame, scan: &Scan, unit: usize, not_zero: &mut [Vec<u64>]) -> Option<()> {
        let band = (*scan.band.start()).max(1)..*scan.band.end() + 1;
        for (component, [dc, ac]) in &scan.components {
            let (across, down) = if scan.components.len() == 1 { (1, 1) } else { frame.sampling[*component] };
            for _ in 0..across * down {
                if *scan.band.start() == 0 {
                    let size = if scan.refines { 1 } else { self.symbol(dc.as_deref())?.1 };
                    self.skip(size);
                }
                if !band.is_empty() {
                    let mut unused = 0;
                    let not_zero = not_zero[*component].get_mut(unit).unwrap_or(&mut unused);
                    self.coefficients(ac.as_deref(), band.clone(), frame.is_progressive, scan.refines, not_zero)?;
                }
            }
        }
        (self.position <= 8 * self.bytes.len()).then_some(())
    }

    /// Passes the AC coefficients of a block, as annexes F and G of ITU-T T.81 code them.
    fn coefficients(
        &mut self,
        table: Option<&Huffman>,
        band: Range<u32>,
        is_progressive: bool,
        refines: bool,
        not_zero: &mut u64,
    ) -> Option<()> {
        let mut at = band.start;
        while self.empty_blocks == 0 && at < band.end {
            let (mut zeros, size) = self.symbol(table)?;
            if size == 0 && zeros < 15 {
                let extra = if is_progressive { zeros } else { 0 };
                self.empty_blocks = (1 << extra) + (self.peek() >> (16 - extra));
                self.skip(extra);
                break;
            }
            self.skip(size);
            while refines && at < band.end && (zeros > 0 || *not_zero >> at & 1 == 1) {
                if *not_zero >> at & 1 == 1 {
                    self.skip(1)
                } else {
                    zeros -= 1
                }
                at += 1;
            }
            at += zeros;
            *not_zero |= u64::from(size > 0).unbounded_shl(at);
            at += 1;
        }
        if self.empty_blocks > 0 {
            self.empty_blocks -= 1;
            let rest = u64::MAX.unbounded_shl(at) & !u64::MAX.unbounded_shl(band.end);
            self.skip(if refines { (*not_zero & rest).count_ones() } else { 0 });
        }
        Some(())
    }
}
