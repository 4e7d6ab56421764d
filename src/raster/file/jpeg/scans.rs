//! Decodes the scans into quantised coefficients, as annexes F and G of ITU-T T.81 code them.

use super::frame::{Block, Frame, Member, Process, Scan, Walk};
use super::huffman::{Huffman, read_signed, unstuffed};
use super::segments::Segments;
use crate::memory::require_memory;
use crate::raster::file::bytes::bits::BitReader;
use crate::raster::file::bytes::source::damaged;
use crate::{Error, Result};

/// For each component, the blocks of its grid, row by row.
pub(super) type Coefficients = Vec<Vec<Block>>;

/// Fails if the scans are too short for the frame by their length alone, or a component has none.
pub(super) fn check_lengths(Segments { frame, scans, .. }: &Segments) -> Result<()> {
    let is_whole = |component: usize| {
        let has_dc =
            |scan: &&Scan| *scan.band.start() == 0 && scan.members.iter().any(|own| own.component == component);
        // A block takes at least a bit.
        let bits = scans.iter().find(has_dc).map(|scan| 8 * scan.pieces.iter().map(|piece| piece.len()).sum::<usize>());
        let (across, down) = frame.cover(frame.components[component].sampling);
        bits.is_some_and(|bits| bits >= across * down)
    };
    if (0..frame.channels()).all(is_whole) { Ok(()) } else { Err(ends_early()) }
}

/// Fails unless every scan reaches its last block.
pub(super) fn check_codes(segments: &Segments) -> Result<()> {
    if segments.frame.process == Process::Progressive {
        return decode(segments).map(drop);
    }
    // A restart marker vouches for all before it, and no block is needed for a later scan.
    let mut nothing = vec![Vec::new(); segments.frame.channels()];
    segments.scans.iter().try_for_each(|scan| decode_scan(segments, scan, true, &mut nothing))
}

pub(super) fn decode(segments: &Segments) -> Result<Coefficients> {
    check_lengths(segments)?;
    let frame = &segments.frame;
    require_memory(frame.width as u64, frame.height as u64, 4 * frame.channels() as u64)?;
    let grids = (0..frame.channels()).map(|component| frame.grid(component));
    let mut coefficients: Coefficients = grids.map(|(across, down)| vec![[0; 64]; across * down]).collect();
    segments.scans.iter().try_for_each(|scan| decode_scan(segments, scan, false, &mut coefficients))?;
    Ok(coefficients)
}

pub(super) fn ends_early() -> Error {
    damaged("its coded picture is corrupt or ends early")
}

/// Blocks that `coefficients` has no place for are passed over.
fn decode_scan(segments: &Segments, scan: &Scan, only_last_piece: bool, coefficients: &mut Coefficients) -> Result<()> {
    let (walk, mut spare) = (Walk::new(&segments.frame, scan), [0; 64]);
    let pieces = scan.pieces.get(..walk.pieces()).ok_or_else(ends_early)?;
    for (index, piece) in pieces.iter().enumerate().skip(if only_last_piece { pieces.len() - 1 } else { 0 }) {
        let bytes = unstuffed(&segments.coded[piece.clone()]);
        let mut decoder = Decoder::new(&segments.frame, scan, &bytes);
        let mut last_dc = [0; 4];
        let decoded = walk.blocks(index, |at, block| {
            let member = &scan.members[at];
            decoder.block(member, &mut last_dc[at], coefficients[member.component].get_mut(block).unwrap_or(&mut spare))
        });
        decoded.ok_or_else(ends_early)?;
    }
    Ok(())
}

pub(super) struct Decoder<'a> {
    bits: BitReader<'a>,
    scan: &'a Scan,
    is_progressive: bool,
    /// Blocks still to come that have no new coefficient in the band.
    empty_blocks: u32,
}

impl<'a> Decoder<'a> {
    /// For the unstuffed `bytes` of one piece of the scan.
    pub fn new(frame: &Frame, scan: &'a Scan, bytes: &'a [u8]) -> Self {
        Self {
            bits: BitReader::new(bytes),
            scan,
            is_progressive: frame.process == Process::Progressive,
            empty_blocks: 0,
        }
    }

    /// Goes on from the block that begins at this bit of a sequential scan.
    pub fn starting_at(mut self, position: usize) -> Self {
        self.bits.seek(position);
        self
    }

    /// How many bits it has read.
    pub fn position(&self) -> usize {
        self.bits.position()
    }

    pub fn block(&mut self, member: &Member, last_dc: &mut i32, block: &mut Block) -> Option<()> {
        let (scan, [dc, ac]) = (self.scan, &member.tables);
        if *scan.band.start() == 0 && scan.refines {
            block[0] |= (self.bits.take(1) << scan.low_bit) as i16;
        } else if *scan.band.start() == 0 {
            let size = dc.as_ref()?.read(&mut self.bits)? & 15;
            *last_dc = last_dc.wrapping_add(read_signed(&mut self.bits, size.into()));
            block[0] = (*last_dc << scan.low_bit) as i16;
        }
        if let Some(band @ [_, ..]) = block.get_mut((*scan.band.start()).max(1)..=*scan.band.end()) {
            if scan.refines { self.refine(ac.as_ref()?, band)? } else { self.begin(ac.as_ref()?, band)? }
        }
        (!self.bits.has_run_out()).then_some(())
    }

    /// The next run of zeros and the size of the coefficient after it. At the end of a band, sets `empty_blocks`.
    #[inline]
    fn symbol(&mut self, table: &Huffman) -> Option<(usize, u32)> {
        let symbol = u32::from(table.read(&mut self.bits)?);
        let (zeros, size) = (symbol >> 4, symbol & 15);
        if size == 0 && zeros < 15 {
            self.empty_blocks = if self.is_progressive { (1 << zeros) + self.bits.take(zeros) } else { 1 };
        }
        Some((zeros as usize, size))
    }

    fn begin(&mut self, table: &Huffman, band: &mut [i16]) -> Option<()> {
        let mut at = 0;
        while self.empty_blocks == 0 && at < band.len() {
            let (zeros, size) = self.symbol(table)?;
            let value = read_signed(&mut self.bits, size) << self.scan.low_bit;
            if let Some(coefficient) = band.get_mut(at + zeros).filter(|_| size > 0) {
                *coefficient = value as i16;
            }
            at += zeros + 1;
        }
        self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Some(())
    }

    /// Runs count only the coefficients that are still zero. Each of the others that is passed takes a bit.
    fn refine(&mut self, table: &Huffman, band: &mut [i16]) -> Option<()> {
        let (bit, mut rest) = (1i16 << self.scan.low_bit, band.iter_mut());
        while rest.len() > 0 {
            let (mut zeros, size) = if self.empty_blocks == 0 { self.symbol(table)? } else { (0, 0) };
            let new = if size == 0 { 0 } else { [bit.wrapping_neg(), bit][self.bits.take(1) as usize] };
            for coefficient in rest.by_ref() {
                if *coefficient != 0 {
                    if self.bits.take(1) == 1 && *coefficient & bit == 0 {
                        *coefficient = coefficient.wrapping_add(bit.wrapping_mul(coefficient.signum()));
                    }
                } else if self.empty_blocks == 0 {
                    if zeros == 0 {
                        *coefficient = new;
                        break;
                    }
                    zeros -= 1;
                }
            }
        }
        self.empty_blocks = self.empty_blocks.saturating_sub(1);
        Some(())
    }
}
