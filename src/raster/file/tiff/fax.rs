//! The CCITT codings of two-level pages. The `fax` crate has the code tables, but decodes only some of the framings.

use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, Color, VecWriter};

use super::kinds::Compression;
use super::layout::Layout;
use crate::Result;
use crate::raster::file::bytes::source::damaged;
use crate::raster::file::tags::tag;

/// The widest row that the encoder's 16-bit arithmetic can take.
pub(super) const WIDEST: usize = i16::MAX as usize;

/// Rows of bits, 1 for the coding's black. A row is decoded as the columns at which its colour changes.
pub(super) fn decode(coded: &[u8], layout: &Layout<'_>, rows: usize) -> Result<Vec<u8>> {
    if layout.storage.bits != 1 || layout.chunk_channels != 1 {
        return Err(damaged("fax coding on a page that is not two-level"));
    }
    let width = layout.chunk_width;
    let mixed = layout.tags.number(tag::GROUP_3_OPTIONS).is_some_and(|options| options & 1 == 1);
    let mut bits = Bits { bytes: coded, position: 0 };
    let mut plain = vec![0; rows * layout.row_bytes()];
    let mut above = Vec::new();
    for row in plain.chunks_exact_mut(layout.row_bytes()) {
        let changes = match layout.compression {
            Compression::Group4 => bits.row_against(&above, width),
            Compression::Group3 => bits.group_3_row(&above, width, mixed),
            _ => {
                bits.position = bits.position.next_multiple_of(8);
                bits.row_of_runs(width)
            }
        };
        above = changes.ok_or_else(|| damaged("a row of fax coding is corrupt or missing"))?;
        for run in above.chunks(2) {
            (run[0]..run.get(1).copied().unwrap_or(width)).for_each(|x| row[x / 8] |= 0x80 >> (x % 8));
        }
    }
    Ok(plain)
}

/// Group 4 coding of rows of 0 and 1.
pub(super) fn encode(rows: impl Iterator<Item = Vec<u64>>) -> Vec<u8> {
    let mut encoder = fax::encoder::Encoder::new(VecWriter::new());
    for row in rows {
        let colours = row.iter().map(|&bit| if bit == 0 { Color::White } else { Color::Black });
        let Ok(()) = encoder.encode_line(colours, row.len() as u16);
    }
    let Ok(writer) = encoder.finish();
    writer.finish()
}

struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl BitReader for Bits<'_> {
    type Error = ();

    /// Zeros follow the end, since the tables look further ahead than the last code is long.
    fn peek(&self, count: u8) -> Option<u16> {
        let byte = |index: usize| self.bytes.get(self.position / 8 + index).copied().unwrap_or(0);
        let ahead = u32::from_be_bytes([byte(0), byte(1), byte(2), 0]) << (self.position % 8);
        Some(ahead.unbounded_shr(32 - u32::from(count)) as u16)
    }

    fn consume(&mut self, count: u8) -> Result<(), ()> {
        self.position += usize::from(count);
        if self.position <= 8 * self.bytes.len() { Ok(()) } else { Err(()) }
    }

    fn bits_to_byte_boundary(&self) -> u8 {
        (self.position.next_multiple_of(8) - self.position) as u8
    }
}

impl Bits<'_> {
    fn bit(&mut self) -> Option<bool> {
        let bit = self.peek(1)? == 1;
        self.consume(1).ok().map(|()| bit)
    }

    /// Reads a run, in the colour that follows `changes`, and notes the column where it ends.
    fn run(&mut self, start: usize, width: usize, changes: &mut Vec<usize>) -> Option<usize> {
        let mut end = start;
        loop {
            let part = if changes.len().is_multiple_of(2) { white::decode(self) } else { black::decode(self) }?;
            end += usize::from(part);
            if part < 64 {
                changes.push(end);
                return (end <= width).then_some(end);
            }
        }
    }

    fn row_of_runs(&mut self, width: usize) -> Option<Vec<usize>> {
        let (mut changes, mut column) = (Vec::new(), 0);
        while column < width {
            column = self.run(column, width, &mut changes)?;
        }
        Some(changes)
    }

    /// Each row follows an end-of-line code, and in a `mixed` file a bit that says how it is coded.
    fn group_3_row(&mut self, above: &[usize], width: usize, mixed: bool) -> Option<Vec<usize>> {
        if self.peek(11)? == 0 {
            while !self.bit()? {}
        }
        if mixed && !self.bit()? { self.row_against(above, width) } else { self.row_of_runs(width) }
    }

    /// Two-dimensional coding, with the names a0, b1 and b2 of ITU-T T.4.
    fn row_against(&mut self, above: &[usize], width: usize) -> Option<Vec<usize>> {
        let mut changes = Vec::new();
        // Before the first code, a0 lies just left of the row.
        let mut a0 = None;
        while a0 < Some(width) {
            let first_right = above.partition_point(|&column| Some(column) <= a0);
            let opposite = first_right + (first_right + changes.len()) % 2;
            let [b1, b2] = [opposite, opposite + 1].map(|index| above.get(index).copied().unwrap_or(width));
            a0 = Some(match mode::decode(self)? {
                Mode::Pass => b2,
                Mode::Vertical(shift) => {
                    let a1 = b1.checked_add_signed(shift.into()).filter(|&a1| Some(a1) >= a0 && a1 <= width)?;
                    changes.push(a1);
                    a1
                }
                Mode::Horizontal => {
                    let a1 = self.run(a0.unwrap_or(0), width, &mut changes)?;
                    self.run(a1, width, &mut changes)?
                }
                Mode::Extension | Mode::EOF => return None,
            });
        }
        Some(changes)
    }
}
