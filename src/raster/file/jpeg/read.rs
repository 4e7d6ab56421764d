//! Decodes a JPEG: the common kinds with zune-jpeg, which is fast, and the others from our own coefficients.

use ndarray::Array2;
use rayon::prelude::*;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::blocks::samples_of;
use super::colour::Conversion;
use super::frame::{Block, Frame, Process};
use super::scans;
use super::segments::Segments;
use crate::Result;
use crate::raster::Image;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};

pub(in crate::raster::file) fn read(source: &mut Source<'_>) -> Result<Image> {
    let mut segments = Segments::read(source)?;
    let (Frame { width, height, .. }, channels) = (segments.frame.clone(), segments.frame.channels());
    let conversion = Conversion::of(&segments)?;
    let mut image = Image::from_interleaved(width, height, channels.min(3), &decode(&mut segments, conversion)?)?;

    let trailer = source.bytes_at(segments.end, source.length - segments.end)?;
    let mut metadata = segments.applications.into_metadata(trailer, segments.end);
    if channels == 4 {
        metadata.note_cmyk_conversion();
    }
    *image.metadata_mut() = metadata;
    Ok(image)
}

/// Decodes a strip or tile of a TIFF, which says for itself what the components mean.
pub(in crate::raster::file) fn read_components(stream: &[u8], max_pixels: u64) -> Result<(Frame, Vec<u8>)> {
    let mut segments = Segments::read(&mut Source::of_bytes(stream, max_pixels))?;
    let samples = decode(&mut segments, Conversion::None)?;
    Ok((segments.frame, samples))
}

/// The rows of pixels.
pub(super) fn decode(segments: &mut Segments, conversion: Conversion) -> Result<Vec<u8>> {
    let Segments { frame, scans, .. } = &*segments;
    if frame.process == Process::Lossless {
        return Err(unsupported("lossless JPEG outside a TIFF or DNG file"));
    }
    scans::check_lengths(segments)?;
    // zune-jpeg refuses or silently garbles other kinds.
    let is_common = frame.components[1..].iter().all(|component| component.sampling == (1, 1))
        && !matches!(frame.components[0].sampling, (3, _) | (_, 3))
        && (frame.process == Process::Progressive || scans.len() == 1)
        && frame.channels() != 2;
    if !is_common {
        return decode_rare(segments, conversion);
    }
    if frame.process == Process::Sequential && scans[0].interval == 0 {
        // At an end marker that comes too soon the decoder would make up the rest. Without the marker, and with only
        // enough padding for its look-ahead, it runs out of data and says so. That spares a second pass.
        segments.coded.truncate(segments.coded.len() - 2);
        segments.coded.extend([0; 16]);
    } else {
        scans::check_codes(segments)?;
    }
    decode_common(segments, conversion)
}

fn decode_common(segments: &mut Segments, conversion: Conversion) -> Result<Vec<u8>> {
    let (transform, wanted) = match (conversion, segments.frame.channels()) {
        (Conversion::YCbCrToRgb, _) => (1, ColorSpace::RGB),
        (Conversion::CmykToRgb, _) => (0, ColorSpace::RGB),
        (Conversion::YcckToRgb, _) => (2, ColorSpace::RGB),
        (Conversion::None, 1) => (1, ColorSpace::Luma),
        (Conversion::None, 3) => (1, ColorSpace::YCbCr),
        (Conversion::None, _) => (0, ColorSpace::CMYK),
    };
    segments.declare_transform(transform);
    // Unless it is strict, the decoder paints grey where the data fails.
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(65_535).set_max_height(65_535);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&segments.coded[..]), options);
    decoder.decode_headers().map_err(damaged)?;
    decoder.set_options(options.jpeg_set_out_colorspace(wanted));
    decoder.decode().map_err(damaged)
}

fn decode_rare(segments: &Segments, conversion: Conversion) -> Result<Vec<u8>> {
    let frame = &segments.frame;
    let planes =
        scans::decode(segments)?.into_iter().enumerate().map(|(index, blocks)| Plane::new(frame, index, &blocks));
    let planes = planes.collect::<Result<Vec<_>>>()?;
    let channels = if conversion == Conversion::None { planes.len() } else { 3 };
    let mut pixels = vec![0; frame.width * frame.height * channels];
    pixels.par_chunks_mut(frame.width * channels).enumerate().for_each(|(y, row)| {
        for (x, pixel) in row.chunks_exact_mut(channels).enumerate() {
            let components = std::array::from_fn(|index| planes.get(index).map_or(0.0, |plane| plane.at_pixel(y, x)));
            pixel
                .iter_mut()
                .zip(conversion.apply(components))
                .for_each(|(sample, value)| *sample = value.round() as u8);
        }
    });
    Ok(pixels)
}

/// The samples of one component.
struct Plane {
    samples: Array2<u8>,
    /// Samples for each pixel, down and across.
    density: [f32; 2],
}

impl Plane {
    fn new(frame: &Frame, index: usize, blocks: &[Block]) -> Result<Self> {
        let (component, finest, stride) = (&frame.components[index], frame.finest(), frame.grid(index).0);
        let steps = component.steps.ok_or_else(|| damaged("a quantisation table is missing"))?;
        let (across, down) = component.sampling;
        let mut samples =
            Array2::zeros(((frame.height * down).div_ceil(finest.1), (frame.width * across).div_ceil(finest.0)));
        for (place, block) in blocks.iter().enumerate() {
            for (at, value) in samples_of(block, &steps).into_iter().enumerate() {
                if let Some(sample) = samples.get_mut([place / stride * 8 + at / 8, place % stride * 8 + at % 8]) {
                    *sample = value.round() as u8;
                }
            }
        }
        Ok(Self { samples, density: [down as f32 / finest.1 as f32, across as f32 / finest.0 as f32] })
    }

    /// As libjpeg does it: interpolated where there is a sample for every two pixels, and repeated where they are fewer.
    fn at_pixel(&self, y: usize, x: usize) -> f32 {
        let is_smooth = self.density.iter().all(|&density| density >= 0.5);
        let taps = |at: usize, axis: usize| {
            let last = self.samples.shape()[axis] - 1;
            let place = ((at as f32 + 0.5) * self.density[axis] - 0.5).clamp(0.0, last as f32);
            let place = if is_smooth { place } else { place.round() };
            [(place as usize, 1.0 - place.fract()), (last.min(place as usize + 1), place.fract())]
        };
        let along = |row: usize| taps(x, 1).map(|(column, share)| share * f32::from(self.samples[[row, column]]));
        taps(y, 0).into_iter().map(|(row, share)| share * along(row).iter().sum::<f32>()).sum()
    }
}
