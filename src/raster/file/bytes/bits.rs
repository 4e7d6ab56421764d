//! Streams of bits that run from the highest bit of each byte, as JPEG and Rice coding have them.

use std::ops::Range;

pub struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> BitReader<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, position: 0 }
    }

    /// The next 32 bits, with zeros after the end.
    #[inline]
    pub fn peek(&self) -> u32 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
        (u64::from_be_bytes(word) << (self.position % 8) >> 32) as u32
    }

    #[inline]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    pub fn seek(&mut self, position: usize) {
        self.position = position;
    }

    /// The number in the next `count` bits, of which there are at most 32.
    #[inline]
    pub fn take(&mut self, count: u32) -> u32 {
        let number = self.peek().unbounded_shr(32 - count);
        self.skip(count);
        number
    }

    /// How many bits have been taken.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Whether more bits have been taken than there were.
    pub fn has_run_out(&self) -> bool {
        self.position > 8 * self.bytes.len()
    }
}

#[derive(Default)]
pub struct BitWriter {
    bytes: Vec<u8>,
    /// Its lowest `count` bits do not yet make a byte.
    pending: u64,
    count: u32,
}

impl BitWriter {
    /// Appends the lowest `count` bits of `number`, of which there are at most 32.
    #[inline]
    pub fn put(&mut self, number: u32, count: u32) {
        self.pending = self.pending << count | u64::from(number) & ((1 << count) - 1);
        self.count += count;
        while self.count >= 8 {
            self.count -= 8;
            self.bytes.push((self.pending >> self.count) as u8);
        }
    }

    /// Appends a `range` of the bits of `bytes`.
    pub fn copy(&mut self, bytes: &[u8], range: Range<usize>) {
        let mut source = BitReader { bytes, position: range.start };
        self.bytes.reserve(range.len() / 8);
        for _ in 0..range.len() / 32 {
            // A whole word leaves as many bits pending as there were.
            self.pending = self.pending << 32 | u64::from(source.take(32));
            self.bytes.extend(((self.pending >> self.count) as u32).to_be_bytes());
        }
        let rest = (range.len() % 32) as u32;
        self.put(source.take(rest), rest);
    }

    /// Fills the last byte with the lowest bits of `filler`.
    pub fn finish(mut self, filler: u8) -> Vec<u8> {
        self.put(filler.into(), (8 - self.count) % 8);
        self.bytes
    }
}
