//! Compresses one strip or tile.

use std::io::{self, Write};

use flate2::write::ZlibEncoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};

use super::fax;
use super::layout::{Compression, Predictor};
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
}

impl Encoding {
    pub fn encode(self, rows: impl Iterator<Item = Vec<u64>>) -> io::Result<Vec<u8>> {
        if self.compression == Compression::Group4 {
            return Ok(fax::encode(rows));
        }
        let (mut plain, mut row_bytes) = (Vec::new(), 0);
        for codes in rows {
            row_bytes = self.storage.row_bytes(codes.len());
            self.pack(codes, &mut plain);
        }
        match self.compression {
            Compression::None => Ok(plain),
            Compression::PackBits => Ok(plain.chunks(row_bytes).fold(Vec::new(), pack_bits)),
            Compression::Zstandard => Ok(compress_to_vec(&plain[..], CompressionLevel::Fastest)),
            Compression::Lzw => weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8)
                .encode(&plain)
                .map_err(io::Error::other),
            _ => {
                let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
                encoder.write_all(&plain)?;
                encoder.finish()
            }
        }
    }

    fn pack(self, mut codes: Vec<u64>, out: &mut Vec<u8>) {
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
