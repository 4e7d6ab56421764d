//! Decodes a JPEG.

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::segments::{Frame, Segments};
use crate::Result;
use crate::raster::Image;
use crate::raster::file::exif;
use crate::raster::file::source::{Source, damaged, unsupported};

pub(in crate::raster::file) fn read(source: &mut Source<'_>) -> Result<Image> {
    let mut segments = Segments::read(source)?;
    let frame = frame_of(&segments)?;
    let (colours, channels) = match frame.components {
        1 => (ColorSpace::Luma, 1),
        3 | 4 => (ColorSpace::RGB, 3),
        count => return Err(unsupported(format_args!("JPEG with {count} channels"))),
    };
    // zune-jpeg is the faster decoder, but it refuses the one kind and silently garbles the other.
    let samples = if segments.sampled_by_three || !segments.progressive && segments.scans > 1 {
        decode_unusual(&segments.coded, frame)?
    } else {
        decode(&mut segments, |_| colours)?
    };
    let mut image = Image::from_interleaved(frame.width, frame.height, channels, &samples)?;

    let Segments { mut metadata, profile_pieces, .. } = segments;
    if !profile_pieces.is_empty() {
        metadata.icc_profile = Some(profile_pieces.into_values().flatten().collect());
    }
    metadata.resolution = metadata.resolution.or_else(|| exif::resolution(metadata.exif.as_deref()?));
    if frame.components == 4 {
        metadata.note_cmyk_conversion();
    }
    *image.metadata_mut() = metadata;
    Ok(image)
}

/// Decodes a strip or tile of a TIFF, which says for itself what the components mean.
pub(in crate::raster::file) fn read_components(stream: &[u8], max_pixels: u64) -> Result<(Frame, Vec<u8>)> {
    let mut segments = Segments::read(&mut Source::of_bytes(stream, max_pixels))?;
    let frame = frame_of(&segments)?;
    let as_stored = |stored| match (frame.components, stored) {
        (3, ColorSpace::CMYK) => ColorSpace::RGB,
        _ => stored,
    };
    Ok((frame, decode(&mut segments, as_stored)?))
}

fn frame_of(segments: &Segments) -> Result<Frame> {
    segments.frame.filter(|frame| frame.components > 0).ok_or_else(|| damaged("its JPEG frame header is missing"))
}

fn decode(segments: &mut Segments, wanted: impl Fn(ColorSpace) -> ColorSpace) -> Result<Vec<u8>> {
    let coded = &mut segments.coded;
    if !segments.progressive && !segments.has_restarts {
        // At an end marker that comes too soon the decoder would make up the rest. Without the marker, and with only
        // enough padding for its look-ahead, it runs out of data and says so.
        coded.truncate(coded.len() - 2);
        coded.extend([0; 16]);
    }
    // Unless it is strict, the decoder paints grey where the data fails.
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(65_535).set_max_height(65_535);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&coded[..]), options);
    decoder.decode_headers().map_err(damaged)?;
    let stored = decoder.input_colorspace().unwrap_or(ColorSpace::YCbCr);
    decoder.set_options(options.jpeg_set_out_colorspace(wanted(stored)));
    decoder.decode().map_err(damaged)
}

/// Gives grey or RGB.
fn decode_unusual(coded: &[u8], frame: Frame) -> Result<Vec<u8>> {
    let samples = jpeg_decoder::Decoder::new(coded).decode().map_err(damaged)?;
    if frame.components != 4 {
        return Ok(samples);
    }
    let light = |ink: u8, key: u8| ((u16::from(!ink) * u16::from(!key) + 127) / 255) as u8;
    Ok(samples.as_chunks().0.iter().flat_map(|&[c, m, y, key]| [c, m, y].map(|ink| light(ink, key))).collect())
}
