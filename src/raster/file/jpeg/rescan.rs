//! Codes a scan again from the coefficients: the inverse of [`scans`](super::scans).

use super::frame::{Block, Frame, Member, Process, Scan, Walk};
use super::huffman::{Histogram, Huffman, signed_pattern, stuff};
use super::scans::Coefficients;
use crate::raster::file::bytes::bits::BitWriter;

const SIXTEEN_ZEROS: u8 = 0xF0;
const MOST_EMPTY_BLOCKS: u32 = 0x7FFF;
const FIRST_RESTART: u8 = 0xD0;

/// Something for each Huffman table of a scan: by its class, DC or AC, and then by its slot.
pub(super) type BySlot<T> = [[T; 4]; 2];

/// How often the scan uses each symbol of each table.
pub(super) fn count_symbols(frame: &Frame, scan: &Scan, coefficients: &Coefficients) -> BySlot<Histogram> {
    let (walk, mut histograms) = (Walk::new(frame, scan), [[[0; 256]; 4]; 2]);
    for piece in 0..walk.pieces() {
        Encoder::run(frame, scan, (&walk, piece), coefficients, |token| {
            if let Token::Symbol { class, slot, symbol } = token {
                histograms[class][slot][usize::from(symbol)] += 1;
            }
        });
    }
    histograms
}

/// Appends the scan's coded data, with its restart markers. The `tables` must cover its symbols.
pub(super) fn write(
    frame: &Frame,
    scan: &Scan,
    coefficients: &Coefficients,
    tables: &BySlot<Option<&Huffman>>,
    out: &mut Vec<u8>,
) {
    let walk = Walk::new(frame, scan);
    for piece in 0..walk.pieces() {
        out.extend(restart_marker(piece).into_iter().flatten());
        let mut bits = BitWriter::default();
        Encoder::run(frame, scan, (&walk, piece), coefficients, |token| match token {
            Token::Symbol { class, slot, symbol } => {
                tables[class][slot].into_iter().for_each(|table| table.write(symbol, &mut bits));
            }
            Token::Bits(pattern, count) => bits.put(pattern, count),
        });
        stuff(bits, out);
    }
}

/// Appends one block of a sequential scan, unless the member's own tables lack a code for it.
pub(super) fn write_block(
    scan: &Scan,
    member: &Member,
    last_dc: &mut i32,
    block: &Block,
    bits: &mut BitWriter,
) -> Option<()> {
    let mut is_covered = true;
    let emit = |token| match token {
        Token::Symbol { class, symbol, .. } => match member.tables[class].as_ref().filter(|table| table.has(symbol)) {
            Some(table) => table.write(symbol, bits),
            None => is_covered = false,
        },
        Token::Bits(pattern, count) => bits.put(pattern, count),
    };
    Encoder::new(scan, Process::Sequential, emit).block(member, last_dc, block);
    is_covered.then_some(())
}

/// The marker before a piece of a scan. The first piece has none.
pub(super) fn restart_marker(piece: usize) -> Option<[u8; 2]> {
    piece.checked_sub(1).map(|before| [0xFF, FIRST_RESTART + (before % 8) as u8])
}

enum Token {
    Symbol {
        class: usize,
        slot: usize,
        symbol: u8,
    },
    /// A pattern and its length.
    Bits(u32, u32),
}

struct Encoder<'a, F> {
    scan: &'a Scan,
    emit: F,
    /// The slot of the AC table in use.
    slot: usize,
    /// Blocks that have ended without that being said yet, and how many of them one symbol can stand for.
    empty_blocks: u32,
    most_empty_blocks: u32,
    /// The bits that refine the coefficients of those blocks, which must follow that symbol.
    corrections: Vec<bool>,
}

impl<'a, F: FnMut(Token)> Encoder<'a, F> {
    fn new(scan: &'a Scan, process: Process, emit: F) -> Self {
        let most_empty_blocks = if process == Process::Progressive { MOST_EMPTY_BLOCKS } else { 1 };
        Self { scan, emit, slot: 0, empty_blocks: 0, most_empty_blocks, corrections: Vec::new() }
    }

    fn run(frame: &Frame, scan: &'a Scan, (walk, piece): (&Walk, usize), coefficients: &Coefficients, emit: F) {
        let (mut encoder, mut last_dc) = (Self::new(scan, frame.process, emit), [0; 4]);
        walk.blocks(piece, |at, block| {
            let member = &scan.members[at];
            encoder.block(member, &mut last_dc[at], &coefficients[member.component][block]);
            Some(())
        });
        encoder.end_empty_blocks();
    }

    fn block(&mut self, member: &Member, last_dc: &mut i32, block: &Block) {
        let (scan, dc) = (self.scan, i32::from(block[0]) >> self.scan.low_bit);
        if *scan.band.start() == 0 && scan.refines {
            (self.emit)(Token::Bits(dc as u32, 1));
        } else if *scan.band.start() == 0 {
            let (pattern, size) = signed_pattern(dc - std::mem::replace(last_dc, dc));
            (self.emit)(Token::Symbol { class: 0, slot: member.slots[0], symbol: size as u8 });
            (self.emit)(Token::Bits(pattern, size));
        }
        if let Some(band @ [_, ..]) = block.get((*scan.band.start()).max(1)..=*scan.band.end()) {
            self.slot = member.slots[1];
            let is_open = if scan.refines { self.refine(band) } else { self.begin(band) };
            self.empty_blocks += u32::from(is_open);
            if self.empty_blocks == self.most_empty_blocks {
                self.end_empty_blocks();
            }
        }
    }

    fn magnitude(&self, coefficient: i16) -> i32 {
        i32::from(coefficient).abs() >> self.scan.low_bit
    }

    /// Gives whether the band ends in zeros, which are still to be coded.
    fn begin(&mut self, band: &[i16]) -> bool {
        let mut zeros = 0;
        for &coefficient in band {
            let magnitude = self.magnitude(coefficient);
            if magnitude == 0 {
                zeros += 1;
                continue;
            }
            self.end_empty_blocks();
            (0..zeros / 16).for_each(|_| self.symbol(SIXTEEN_ZEROS));
            let (pattern, size) = signed_pattern(magnitude * i32::from(coefficient.signum()));
            self.symbol((zeros % 16) << 4 | size as u8);
            (self.emit)(Token::Bits(pattern, size));
            zeros = 0;
        }
        zeros > 0
    }

    /// Gives whether anything follows the last coefficient that this scan makes nonzero.
    fn refine(&mut self, band: &[i16]) -> bool {
        let end = band.iter().rposition(|&coefficient| self.magnitude(coefficient) == 1).map_or(0, |last| last + 1);
        if end > 0 {
            self.end_empty_blocks();
        }
        let mut zeros = 0;
        for (at, &coefficient) in band.iter().enumerate() {
            match self.magnitude(coefficient) {
                0 if zeros == 15 && at < end => {
                    self.symbol(SIXTEEN_ZEROS);
                    self.write_corrections();
                    zeros = 0;
                }
                0 => zeros += 1,
                1 => {
                    self.symbol(zeros << 4 | 1);
                    (self.emit)(Token::Bits(u32::from(coefficient > 0), 1));
                    self.write_corrections();
                    zeros = 0;
                }
                magnitude => self.corrections.push(magnitude & 1 == 1),
            }
        }
        end < band.len()
    }

    fn end_empty_blocks(&mut self) {
        if let Some(size) = self.empty_blocks.checked_ilog2() {
            self.symbol((size as u8) << 4);
            (self.emit)(Token::Bits(std::mem::take(&mut self.empty_blocks), size));
            self.write_corrections();
        }
    }

    fn write_corrections(&mut self) {
        self.corrections.drain(..).for_each(|bit| (self.emit)(Token::Bits(bit.into(), 1)));
    }

    fn symbol(&mut self, symbol: u8) {
        (self.emit)(Token::Symbol { class: 1, slot: self.slot, symbol });
    }
}
