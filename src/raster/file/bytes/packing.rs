//! Samples as files store them: numbers of any width, packed into rows of bytes.

use ndarray::Array3;

use crate::raster::coding::Storage;
use crate::raster::interleave::gather;
use crate::raster::{Image, Planes, Stored, with_planes};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Endian {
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
    /// Fills `codes` from a row. Widths that are not whole bytes run from the highest bit, whatever the `endian`.
    pub fn unpack(self, row: &[u8], endian: Endian, codes: &mut [u64]) {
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
    pub fn pack(self, codes: &[u64], endian: Endian, out: &mut Vec<u8>) {
        match self.bits {
            8 => out.extend(codes.iter().map(|&code| code as u8)),
            16 if endian == Endian::Little => out.extend(codes.iter().flat_map(|&code| (code as u16).to_le_bytes())),
            16 => out.extend(codes.iter().flat_map(|&code| (code as u16).to_be_bytes())),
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
    pub fn pack_row(self, image: &Image, y: usize, out: &mut Vec<u8>) {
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
    pub fn pack_rows(self, image: &Image) -> Vec<u8> {
        let mut rows = Vec::with_capacity(self.row_bytes(image.width() * image.channels()) * image.height());
        (0..image.height()).for_each(|y| self.pack_row(image, y, &mut rows));
        rows
    }
}

/// Moves `value` from the scale 0–`from` to the nearest value on the scale 0–`to`.
pub fn rescale(value: u16, from: u16, to: u16) -> u16 {
    ((u32::from(value.min(from)) * u32::from(to) + u32::from(from / 2)) / u32::from(from)) as u16
}

/// [`rescale`] for every byte.
pub fn rescale_table(from: u16, to: u16) -> [u8; 256] {
    std::array::from_fn(|value| rescale(value as u16, from, to) as u8)
}

/// Whether every sample, on the scale 0–255, is one that [`rescale`] gives for a level from 0 to `white`.
pub fn is_on_levels(planes: &Array3<u8>, white: u16) -> bool {
    let (down, up) = (rescale_table(255, white), rescale_table(white, 255));
    planes.iter().all(|&value| up[usize::from(down[usize::from(value)])] == value)
}
