//! Samples as files store them: numbers of any width, packed into rows of bytes.

use std::fmt;

use crate::raster::interleave::gather;
use crate::raster::{Image, Planes, Stored, with_planes};

/// How one sample is stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::raster) struct Storage {
    pub number: Number,
    /// From 1 to 32, or 64.
    pub bits: u32,
}

/// Its values are TIFF's codes for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::raster) enum Number {
    Unsigned = 1,
    Signed = 2,
    Float = 3,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Endian {
    Little,
    Big,
}

impl Endian {
    /// The unsigned number in up to 8 bytes.
    pub fn read(self, bytes: &[u8]) -> u64 {
        let append = |number: u64, &byte: &u8| number << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rev().fold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    /// Appends the lowest `size` bytes of `number`.
    pub fn write(self, number: u64, size: usize, out: &mut Vec<u8>) {
        match self {
            Self::Little => out.extend_from_slice(&number.to_le_bytes()[..size]),
            Self::Big => out.extend_from_slice(&number.to_be_bytes()[8 - size..]),
        }
    }
}

impl Storage {
    /// The fewest bits that hold every value up to `white`.
    pub(super) fn up_to(white: u16) -> Self {
        Self { number: Number::Unsigned, bits: white.ilog2() + 1 }
    }

    /// A code with every bit set.
    pub(super) fn ones(self) -> u64 {
        u64::MAX >> (64 - self.bits)
    }

    /// Rows begin on a byte.
    pub(super) fn row_bytes(self, samples: usize) -> usize {
        (samples * self.bits as usize).div_ceil(8)
    }

    /// The number that the bits of `code` stand for.
    pub(in crate::raster) fn value(self, code: u64) -> f64 {
        match (self.number, self.bits) {
            (Number::Unsigned, _) => code as f64,
            (Number::Signed, bits) => ((code << (64 - bits)) as i64 >> (64 - bits)) as f64,
            (Number::Float, 16) => half::f16::from_bits(code as u16).to_f64(),
            (Number::Float, 32) => f64::from(f32::from_bits(code as u32)),
            (Number::Float, _) => f64::from_bits(code),
        }
    }

    /// The bits of the nearest number to `value`.
    pub(in crate::raster) fn code(self, value: f64) -> u64 {
        let most = (self.ones() >> 1) as i64;
        match (self.number, self.bits) {
            (Number::Unsigned, _) => (value.round() as u64).min(self.ones()),
            (Number::Signed, _) => (value.round() as i64).clamp(-most - 1, most) as u64 & self.ones(),
            (Number::Float, 16) => u64::from(half::f16::from_f64(value).to_bits()),
            (Number::Float, 32) => u64::from((value as f32).to_bits()),
            (Number::Float, _) => value.to_bits(),
        }
    }

    /// The bits of `integer`, if it can be stored.
    pub(super) fn code_of_integer(self, integer: i128) -> Option<u64> {
        let least = if self.number == Number::Signed { -1 << (self.bits - 1) } else { 0 };
        (least..=least + i128::from(self.ones())).contains(&integer).then_some(integer as u64 & self.ones())
    }

    /// The integer that the bits of `code` stand for.
    pub(super) fn integer(self, code: u64) -> i128 {
        let is_negative = self.number == Number::Signed && code >> (self.bits - 1) == 1;
        i128::from(code) - (i128::from(is_negative) << self.bits)
    }

    /// Fills `codes` from a row. Widths that are not whole bytes run from the highest bit, whatever the `endian`.
    pub(super) fn unpack(self, row: &[u8], endian: Endian, codes: &mut [u64]) {
        fn whole_bytes<const N: usize>(row: &[u8], endian: Endian, codes: &mut [u64]) {
            codes.iter_mut().zip(row.as_chunks::<N>().0).for_each(|(code, bytes)| *code = endian.read(bytes));
        }
        match self.bits {
            8 => whole_bytes::<1>(row, endian, codes),
            16 => whole_bytes::<2>(row, endian, codes),
            24 => whole_bytes::<3>(row, endian, codes),
            32 => whole_bytes::<4>(row, endian, codes),
            64 => whole_bytes::<8>(row, endian, codes),
            bits => {
                let (mut bytes, mut held, mut count) = (row.iter(), 0u64, 0);
                for code in codes {
                    while count < bits {
                        held = held << 8 | u64::from(bytes.next().copied().unwrap_or(0));
                        count += 8;
                    }
                    count -= bits;
                    *code = held >> count & self.ones();
                }
            }
        }
    }

    /// Appends a row, as [`unpack`](Self::unpack) reads it.
    pub(super) fn pack(self, codes: &[u64], endian: Endian, out: &mut Vec<u8>) {
        match self.bits {
            8 => out.extend(codes.iter().map(|&code| code as u8)),
            16 => codes.iter().for_each(|&code| endian.write(code, 2, out)),
            bits @ (24 | 32 | 64) => codes.iter().for_each(|&code| endian.write(code, bits as usize / 8, out)),
            bits => {
                let (mut held, mut count) = (0u64, 0);
                for &code in codes {
                    held = held << bits | code & self.ones();
                    count += bits;
                    while count >= 8 {
                        count -= 8;
                        out.push((held >> count) as u8);
                    }
                }
                if count > 0 {
                    out.push((held << (8 - count)) as u8);
                }
            }
        }
    }

    /// Appends row `y` of unsigned samples with the highest byte first, as PNG and PNM want it.
    pub(super) fn pack_row(self, image: &Image, y: usize, out: &mut Vec<u8>) {
        match image.planes() {
            Planes::U8(planes) if self.bits == 8 => gather(planes, y, out),
            Planes::U16(planes) if self.bits == 16 => {
                let mut pixels = Vec::new();
                gather(planes, y, &mut pixels);
                out.extend(pixels.into_iter().flat_map(u16::to_be_bytes));
            }
            planes => with_planes!(planes, planes => {
                let mut pixels = Vec::new();
                gather(planes, y, &mut pixels);
                let codes: Vec<u64> = pixels.into_iter().map(|sample| sample.to_f32() as u64).collect();
                self.pack(&codes, Endian::Big, out);
            }),
        }
    }

    /// Every row, as [`pack_row`](Self::pack_row) gives it.
    pub(super) fn pack_rows(self, image: &Image) -> Vec<u8> {
        let mut rows = Vec::with_capacity(self.row_bytes(image.width() * image.channels()) * image.height());
        (0..image.height()).for_each(|y| self.pack_row(image, y, &mut rows));
        rows
    }
}

impl fmt::Display for Storage {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.number {
            Number::Unsigned => write!(formatter, "{}-bit", self.bits),
            Number::Signed => write!(formatter, "signed {}-bit", self.bits),
            Number::Float => write!(formatter, "{}-bit float", self.bits),
        }
    }
}

/// Moves `value` from the scale 0–`from` to the nearest value on the scale 0–`to`.
pub(super) fn rescale(value: u16, from: u16, to: u16) -> u16 {
    ((u32::from(value.min(from)) * u32::from(to) + u32::from(from / 2)) / u32::from(from)) as u16
}

/// [`rescale`] for every byte.
pub(super) fn rescale_table(from: u16, to: u16) -> [u8; 256] {
    std::array::from_fn(|value| rescale(value as u16, from, to) as u8)
}
