//! DATASUM and CHECKSUM, as appendix J of the standard gives them.

use std::io::{self, Write};

use super::header::Header;

/// The ones' complement sum of big-endian 32-bit words.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Sum {
    total: u64,
    bytes: usize,
}

impl Sum {
    /// Takes the next bytes, which need not be whole words.
    pub fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            self.total += u64::from(byte) << (24 - 8 * (self.bytes % 4));
            self.bytes += 1;
        }
        while self.total >> 32 != 0 {
            self.total = (self.total >> 32) + (self.total & u64::from(u32::MAX));
        }
    }
}

/// Passes bytes on, and adds them to a sum if there is one.
pub(super) struct Summed<'a, W> {
    pub out: &'a mut W,
    pub sum: &'a mut Option<Sum>,
}

impl<W: Write> Write for Summed<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.out.write(bytes)?;
        self.sum.iter_mut().for_each(|sum| sum.add(&bytes[..count]));
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

pub(super) fn is_wanted(header: &Header) -> bool {
    header.has("DATASUM") || header.has("CHECKSUM")
}

/// Makes whichever of the two cards the header has true of it and of data with this sum.
pub(super) fn renew(header: &mut Header, data: Sum) {
    if header.has("DATASUM") {
        header.set("DATASUM", format_args!("'{:<8}'", data.total));
    }
    if header.has("CHECKSUM") {
        header.set("CHECKSUM", "'0000000000000000'");
        let mut whole = Sum { bytes: 0, ..data };
        whole.add(&header.to_bytes());
        header.set("CHECKSUM", format_args!("'{}'", spelt(!(whole.total as u32))));
    }
}

/// Sixteen letters and digits that add `value` to the sum when they take the place of zeros.
fn spelt(value: u32) -> String {
    let mut letters = [0; 16];
    for (rank, byte) in value.to_be_bytes().into_iter().enumerate() {
        let mut quarters = [b'0' + byte / 4; 4];
        quarters[0] += byte % 4;
        for pair in quarters.as_chunks_mut::<2>().0 {
            while pair.iter().any(u8::is_ascii_punctuation) {
                *pair = [pair[0] + 1, pair[1] - 1];
            }
        }
        quarters.into_iter().enumerate().for_each(|(word, quarter)| letters[4 * word + rank] = quarter);
    }
    // The value begins one byte before a word does.
    letters.rotate_right(1);
    letters.map(char::from).iter().collect()
}
