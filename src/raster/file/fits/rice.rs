//! Rice coding, as section 10.4.1 of the FITS standard has it for tiles of integers.
//!
//! The first integer is given whole, and each is then coded as its difference from the one before. A block of
//! differences shares a split: their bits below it are stored as they are, and the number above it in unary.

use crate::raster::file::bytes::bits::{BitReader, BitWriter};

#[derive(Clone, Copy, Debug)]
pub(in crate::raster::file) struct Rice {
    /// Integers that share a split.
    pub block: usize,
    /// 8, 16 or 32.
    pub bits: u32,
}

impl Rice {
    /// The bits of the number that opens a block. That is 0 for no differences, and otherwise the split plus 1.
    fn opening_bits(self) -> u32 {
        self.bits.ilog2()
    }

    /// The split that says that a block's differences are stored whole.
    fn no_split(self) -> u32 {
        match self.bits {
            8 => 6,
            16 => 14,
            _ => 25,
        }
    }

    /// The bits of `count` integers, or `None` if the bytes end early.
    pub fn decode(self, bytes: &[u8], count: usize) -> Option<Vec<u64>> {
        let mut bits = BitReader::new(bytes);
        let (mut last, mut integers) = (bits.take(self.bits), Vec::new());
        while integers.len() < count {
            let split = bits.take(self.opening_bits()).checked_sub(1);
            for _ in 0..self.block.min(count - integers.len()) {
                let folded = match split {
                    None => 0,
                    Some(split) if split == self.no_split() => bits.take(self.bits),
                    Some(split) => unary(&mut bits)? << split | bits.take(split),
                };
                // Differences are folded as 0, −1, 1, −2 and so on.
                last = last.wrapping_add((folded >> 1) ^ (folded & 1).wrapping_neg());
                integers.push((last & u32::MAX >> (32 - self.bits)).into());
            }
            if bits.has_run_out() {
                return None;
            }
        }
        Some(integers)
    }

    pub fn encode(self, integers: &[u64]) -> Vec<u8> {
        let (mut bits, mut last) = (BitWriter::default(), integers.first().map_or(0, |&first| first as u32));
        bits.put(last, self.bits);
        for block in integers.chunks(self.block) {
            let fold = |&integer: &u64| {
                let wrapped = (integer as u32).wrapping_sub(std::mem::replace(&mut last, integer as u32));
                let difference = (wrapped << (32 - self.bits)) as i32 >> (32 - self.bits);
                (difference << 1 ^ difference >> 31) as u32
            };
            let folded: Vec<u32> = block.iter().map(fold).collect();
            let cost = |&split: &u32| -> u64 {
                let cost = |&folded: &u32| u64::from(folded >> split) + u64::from(split) + 1;
                if split == self.no_split() {
                    u64::from(self.bits) * folded.len() as u64
                } else {
                    folded.iter().map(cost).sum()
                }
            };
            // The best split lies near the size of the mean.
            let mean = folded.iter().map(|&folded| u64::from(folded)).sum::<u64>() / folded.len() as u64;
            let near = mean.checked_ilog2().unwrap_or(0).min(self.no_split());
            let splits = [near.saturating_sub(1), near, self.no_split()];
            let split = splits.into_iter().min_by_key(cost).filter(|_| folded.iter().any(|&folded| folded > 0));
            bits.put(split.map_or(0, |split| split + 1), self.opening_bits());
            for (folded, split) in folded.into_iter().filter_map(|folded| Some((folded, split?))) {
                if split == self.no_split() {
                    bits.put(folded, self.bits);
                } else {
                    (0..folded >> split).for_each(|_| bits.put(0, 1));
                    bits.put(1 << split | folded & ((1 << split) - 1), split + 1);
                }
            }
        }
        bits.finish(0)
    }
}

/// The number of zeros before the next one.
fn unary(bits: &mut BitReader<'_>) -> Option<u32> {
    let mut count = 0u32;
    while !bits.has_run_out() {
        let zeros = bits.peek().leading_zeros();
        count = count.wrapping_add(zeros);
        bits.skip((zeros + 1).min(32));
        if zeros < 32 {
            return Some(count);
        }
    }
    None
}
