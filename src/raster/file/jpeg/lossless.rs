//! Lossless JPEG, after annex H of ITU-T T.81, in which DNG files hold their strips and tiles.
//!
//! A sample is coded as its difference from a prediction out of its neighbours. The frame need not have the tile's
//! shape: a mosaic is often coded as two components of half the width. Only the order of the samples counts.

use super::frame::Process;
use super::huffman::{Huffman, read_signed, signed_pattern, stuff, unstuffed};
use super::scans::ends_early;
use super::segments::Segments;
use super::{END_OF_IMAGE, HUFFMAN_TABLES, LOSSLESS_FRAME, START_OF_IMAGE, START_OF_SCAN, write_segment};
use crate::Result;
use crate::raster::file::bytes::bits::{BitReader, BitWriter};
use crate::raster::file::bytes::source::{Source, unsupported};

/// The size that stands for a difference of 32768, and that no bits follow.
const HALF_TURN: u8 = 16;

/// A decoded frame.
pub(in crate::raster::file) struct Lossless {
    /// Row by row, with the components of a pixel together.
    pub samples: Vec<u16>,
    form: Form,
}

#[derive(Clone, Copy)]
struct Form {
    width: usize,
    channels: usize,
    precision: u8,
    /// From 1 to 7.
    predictor: usize,
}

impl Lossless {
    /// `None` if the stream is another kind of JPEG.
    pub fn read(stream: &[u8], max_pixels: u64) -> Result<Option<Self>> {
        let Segments { frame, scans, coded, .. } = Segments::read(&mut Source::of_bytes(stream, max_pixels))?;
        if frame.process != Process::Lossless {
            return Ok(None);
        }
        let (width, channels) = (frame.width, frame.channels());
        let is_plain = channels == 1 || frame.finest() == (1, 1);
        let scan = scans.first().filter(|scan| is_plain && scan.members.len() == channels);
        let scan =
            scan.ok_or_else(|| unsupported("lossless JPEG that is subsampled or has a scan for each component"))?;
        let (predictor, count) = (*scan.band.start(), width * frame.height * channels);
        // A sample takes at least a bit.
        if !(1..=7).contains(&predictor) || scan.low_bit >= frame.precision.into() || count > 8 * coded.len() {
            return Err(ends_early());
        }
        let form = Form { width, channels, precision: frame.precision, predictor };
        let shifted = Form { precision: frame.precision - scan.low_bit as u8, ..form };
        let tables = scan.members.iter().map(|member| member.tables[0].as_deref());
        let tables = tables.collect::<Option<Vec<_>>>().ok_or_else(ends_early)?;

        let (mut samples, mut pieces) = (vec![0; count], scan.pieces.iter());
        for samples in samples.chunks_mut(if scan.interval == 0 { count } else { scan.interval * channels }) {
            let bytes = unstuffed(&coded[pieces.next().ok_or_else(ends_early)?.clone()]);
            shifted.decode(&bytes, &tables, samples).ok_or_else(ends_early)?;
        }
        samples.iter_mut().for_each(|sample| *sample <<= scan.low_bit);
        Ok(Some(Self { samples, form }))
    }

    /// Gives the first samples these values, as far as the frame's precision holds them.
    pub fn replace(&mut self, codes: impl Iterator<Item = u64>) {
        let largest = (1 << self.form.precision) - 1;
        for (sample, code) in self.samples.iter_mut().zip(codes).filter(|(sample, code)| u64::from(**sample) != *code) {
            *sample = code.min(largest) as u16;
        }
    }

    /// A stream of the same shape, precision and predictor, with Huffman tables fitted to the samples.
    pub fn encode(&self) -> Vec<u8> {
        let Form { width, channels, precision, predictor } = self.form;
        let difference = |at: usize| {
            let difference = self.samples[at].wrapping_sub(self.form.predict(&self.samples, at));
            (at % channels, signed_pattern((difference as i16).into()))
        };
        let differences = || (0..self.samples.len()).map(difference);
        let mut histograms = vec![[0; 256]; channels];
        differences().for_each(|(channel, (_, size))| histograms[channel][size as usize] += 1);
        let tables: Vec<_> = histograms.iter().map(Huffman::fitted_to).collect();

        let (mut out, ids) = (vec![0xFF, START_OF_IMAGE], 0..channels as u8);
        let [height, width] = [self.samples.len() / width / channels, width].map(|side| (side as u16).to_be_bytes());
        let components: Vec<u8> = ids.clone().flat_map(|id| [id, 0x11, 0]).collect();
        write_segment(LOSSLESS_FRAME, &[&[precision], &height, &width, &[channels as u8], &components], &mut out);
        let definitions: Vec<u8> =
            tables.iter().zip(ids.clone()).flat_map(|(table, slot)| table.definition(slot)).collect();
        write_segment(HUFFMAN_TABLES, &[&definitions], &mut out);
        let members: Vec<u8> = ids.flat_map(|id| [id, id << 4]).collect();
        write_segment(START_OF_SCAN, &[&[channels as u8], &members, &[predictor as u8, 0, 0]], &mut out);

        let mut bits = BitWriter::default();
        for (channel, (pattern, size)) in differences() {
            tables[channel].write(size as u8, &mut bits);
            bits.put(pattern, size % u32::from(HALF_TURN));
        }
        stuff(bits, &mut out);
        out.extend([0xFF, END_OF_IMAGE]);
        out
    }
}

impl Form {
    /// Fills the samples between two restart markers.
    fn decode(self, bytes: &[u8], tables: &[&Huffman], samples: &mut [u16]) -> Option<()> {
        let mut bits = BitReader::new(bytes);
        for (at, table) in (0..samples.len()).zip(tables.iter().cycle()) {
            let difference = match table.read(&mut bits)? {
                size @ ..HALF_TURN => read_signed(&mut bits, size.into()),
                HALF_TURN => 1 << 15,
                _ => return None,
            };
            samples[at] = self.predict(samples, at).wrapping_add(difference as u16);
        }
        (!bits.has_run_out()).then_some(())
    }

    /// The prediction of sample `at` from those before it, since the last restart.
    #[inline]
    fn predict(self, samples: &[u16], at: usize) -> u16 {
        let (pixel, row) = (self.channels, self.width * self.channels);
        if at < row {
            return if at < pixel { 1 << (self.precision - 1) } else { samples[at - pixel] };
        }
        if at % row < pixel {
            return samples[at - row];
        }
        let [left, above, corner] = [pixel, row, row + pixel].map(|back| i32::from(samples[at - back]));
        (match self.predictor {
            1 => left,
            2 => above,
            3 => corner,
            4 => left + above - corner,
            5 => left + ((above - corner) >> 1),
            6 => above + ((left - corner) >> 1),
            _ => (left + above) >> 1,
        }) as u16
    }
}
