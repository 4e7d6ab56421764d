//! JPEG's Huffman codes, after annexes C, F and K of ITU-T T.81.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::raster::file::bytes::bits::{BitReader, BitWriter};

const LONGEST_CODE: usize = 16;
/// Codes of up to this many bits are decoded by one look-up.
const SHORT_CODE: u32 = 9;

/// How often each symbol occurs.
pub(super) type Histogram = [u64; 256];

pub(super) struct Huffman {
    /// How many codes have each length from 1 to 16.
    counts: [u8; LONGEST_CODE],
    /// In the order of their codes.
    symbols: Vec<u8>,
    /// By symbol, its code and the length of that, which is 0 if it has none.
    codes: [(u16, u8); 256],
    /// By the next [`SHORT_CODE`] bits, the symbol and the length of its code, which is 0 if that is longer.
    short: [(u8, u8); 1 << SHORT_CODE],
}

impl Huffman {
    pub fn new(counts: [u8; LONGEST_CODE], symbols: Vec<u8>) -> Self {
        let (mut codes, mut short) = ([(0, 0); 256], [(0, 0); 1 << SHORT_CODE]);
        let lengths = (1..).zip(counts).flat_map(|(length, count)| std::iter::repeat_n(length, count.into()));
        // Each code is the last one plus 1, both being aligned to the left of 16 bits.
        let mut aligned = 0u32;
        for (&symbol, length) in symbols.iter().zip(lengths) {
            let next = aligned + (1 << (16 - length));
            if next > 1 << 16 {
                break;
            }
            codes[usize::from(symbol)] = ((aligned >> (16 - length)) as u16, length as u8);
            if length <= SHORT_CODE {
                let [first, end] = [aligned, next].map(|code| (code >> (16 - SHORT_CODE)) as usize);
                short[first..end].fill((symbol, length as u8));
            }
            aligned = next;
        }
        Self { counts, symbols, codes, short }
    }

    /// The table that codes these symbols in the fewest bits, or nearly so where codes had to be cut to 16 bits.
    pub fn fitted_to(histogram: &Histogram) -> Self {
        let mut symbols: Vec<u8> = (0..=255).filter(|&symbol| histogram[usize::from(symbol)] > 0).collect();
        symbols.sort_by_key(|&symbol| Reverse(histogram[usize::from(symbol)]));
        // One more leaf, the rarest, takes the code of all ones, which the standard forbids.
        let mut weights: Vec<u64> = symbols.iter().map(|&symbol| histogram[usize::from(symbol)]).chain([0]).collect();
        let mut lengths = leaf_depths(&weights);
        while lengths.iter().any(|&length| length > LONGEST_CODE) {
            // Weights that are more alike make a flatter tree.
            weights.iter_mut().for_each(|weight| *weight = *weight / 2 + 1);
            lengths = leaf_depths(&weights);
        }
        lengths.sort_unstable();
        let mut counts = [0; LONGEST_CODE];
        lengths[..symbols.len()].iter().for_each(|length| counts[length - 1] += 1);
        Self::new(counts, symbols)
    }

    /// Whether it has a code for every symbol that occurs.
    pub fn covers(&self, histogram: &Histogram) -> bool {
        histogram.iter().zip(0..=u8::MAX).all(|(&count, symbol)| count == 0 || self.has(symbol))
    }

    pub fn has(&self, symbol: u8) -> bool {
        self.codes[usize::from(symbol)].1 > 0
    }

    /// Its part of a segment of tables. `place` holds its class and its slot.
    pub fn definition(&self, place: u8) -> Vec<u8> {
        [&[place][..], &self.counts, &self.symbols].concat()
    }

    #[inline]
    pub fn read(&self, bits: &mut BitReader<'_>) -> Option<u8> {
        let ahead = bits.peek() >> 16;
        if let (symbol, length @ 1..) = self.short[(ahead >> (16 - SHORT_CODE)) as usize] {
            bits.skip(length.into());
            return Some(symbol);
        }
        let (mut first_code, mut first_symbol) = (0, 0);
        for (length, count) in (1..).zip(self.counts.map(u32::from)) {
            let rank = (ahead >> (16 - length)).wrapping_sub(first_code);
            if rank < count {
                bits.skip(length);
                return self.symbols.get((first_symbol + rank) as usize).copied();
            }
            (first_code, first_symbol) = ((first_code + count) << 1, first_symbol + count);
        }
        None
    }

    #[inline]
    pub fn write(&self, symbol: u8, bits: &mut BitWriter) {
        let (code, length) = self.codes[usize::from(symbol)];
        bits.put(code.into(), length.into());
    }
}

/// The depth of each leaf in Huffman's tree, which joins the two lightest nodes until one is left.
fn leaf_depths(weights: &[u64]) -> Vec<usize> {
    let mut roots: BinaryHeap<_> = weights.iter().copied().zip(0..).map(Reverse).collect();
    let mut parents = vec![None; weights.len()];
    while let (Some(Reverse(first)), Some(Reverse(second))) = (roots.pop(), roots.pop()) {
        let joined = parents.len();
        (parents[first.1], parents[second.1]) = (Some(joined), Some(joined));
        parents.push(None);
        roots.push(Reverse((first.0 + second.0, joined)));
    }
    (0..weights.len()).map(|leaf| std::iter::successors(parents[leaf], |&node| parents[node]).count()).collect()
}

/// The signed number in the next `size` bits. The lower half of their patterns stands for negative numbers.
#[inline]
pub(super) fn read_signed(bits: &mut BitReader<'_>, size: u32) -> i32 {
    let pattern = bits.take(size) as i32;
    if 2 * pattern < 1 << size { pattern - (1 << size) + 1 } else { pattern }
}

/// The pattern and the size that [`read_signed`] takes for `number`.
#[inline]
pub(super) fn signed_pattern(number: i32) -> (u32, u32) {
    ((number - i32::from(number < 0)) as u32, 32 - number.unsigned_abs().leading_zeros())
}

/// Coded data without the zero that follows each 0xFF to tell it from a marker.
pub(super) fn unstuffed(stuffed: &[u8]) -> Vec<u8> {
    let mut last = 0;
    stuffed.iter().copied().filter(|&byte| std::mem::replace(&mut last, byte) != 0xFF).collect()
}

/// Appends coded data, with those zeros.
pub(super) fn stuff(bits: BitWriter, out: &mut Vec<u8>) {
    for byte in bits.finish(0xFF) {
        out.push(byte);
        if byte == 0xFF {
            out.push(0);
        }
    }
}
