//! Compresses one strip or tile.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::fax;
use super::kinds::{Compression, Predictor};
use crate::raster::coding::Storage;
use crate::raster::file::bytes::packing::Endian;

/// How rows of codes become the bytes of a chunk.
#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub storage: Storage,
    pub endian: Endian,
    pub compression: Compression,
    pub predictor: Predictor,
    /// Samples in a pixel of one chunk.
    pub channels: usize,
    /// Deflate takes its time, so that a chunk is likely to fit where another writer's did.
    pub is_thorough: bool,
}

impl Encoding {
    pub fn encode(self, rows: impl Iterator<Item = Vec<u64>>) -> io::Result<Vec<u8>> {
        let (mut plain, mut row_samples) = (Vec::new(), 0);
        for codes in rows {
            row_samples = codes.len();
            self.pack(codes, &mut plain);
        }
        self.compress(plain, row_samples)
    }

    /// Compresses rows that have been packed.
    pub fn compress(self, plain: Vec<u8>, row_samples: usize) -> io::Result<Vec<u8>> {
        let row_bytes = self.storage.row_bytes(row_samples);
        match self.compression {
            Compression::Group4 => Ok(fax::encode(plain.chunks(row_bytes).map(|row| {
                let mut bits = vec![0; row_samples];
                self.storage.unpack(row, self.endian, &mut bits);
                bits
            }))),
            Compression::None => Ok(plain),
            Compression::PackBits => Ok(plain.chunks(row_bytes).fold(Vec::new(), pack_bits)),
            Compression::Zstandard => Ok(compress_to_vec(&plain[..], CompressionLevel::Fastest)),
            Compression::Lzw => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
                .encode(&plain)
                .map_err(io::Error::other),
            _ => {
                let level = if self.is_thorough { flate2::Compression::default() } else { flate2::Compression::fast() };
                let mut encoder = ZlibEncoder::new(Vec::new(), level);
                encoder.write_all(&plain)?;
                encoder.finish()
            }
        }
    }

    /// Appends a row, with the predictor applied.
    pub fn pack(self, mut codes: Vec<u64>, out: &mut Vec<u8>) {
        let stride = self.channels;
        match self.predictor {
            Predictor::None => self.storage.pack(&codes, self.endian, out),
            Predictor::Horizontal => {
                (stride..codes.len()).rev().for_each(|at| codes[at] = codes[at].wrapping_sub(codes[at - stride]));
                self.storage.pack(&codes, self.endian, out);
            }
            Predictor::Float => {
                let start = out.len();
                for rank in (0..self.storage.bits / 8).rev() {
                    out.extend(codes.iter().map(|code| (code >> (8 * rank)) as u8));
                }
                (start + stride..out.len()).rev().for_each(|at| out[at] = out[at].wrapping_sub(out[at - stride]));
            }
        }
    }
}

/// Appends one row. A run pays from three bytes on.
fn pack_bits(mut coded: Vec<u8>, mut row: &[u8]) -> Vec<u8> {
    while let [first, ..] = *row {
        let ahead = &row[..row.len().min(128)];
        let taken = match ahead.iter().take_while(|&&byte| byte == first).count() {
            run @ 3.. => {
                coded.extend([(257 - run) as u8, first]);
                run
            }
            _ => {
                let next_run = ahead.windows(3).position(|three| three[0] == three[1] && three[1] == three[2]);
                let literal = &ahead[..next_run.unwrap_or(ahead.len())];
                coded.push((literal.len() - 1) as u8);
                coded.extend_from_slice(literal);
                literal.len()
            }
        };
        row = &row[taken..];
    }
    coded
}
