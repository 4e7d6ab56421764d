//! Decodes a JPEG.

use jpeg_decoder::ColorTransform;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::scans;
use super::segments::{Frame, Segments};
use crate::Result;
use crate::raster::Image;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};

/// What is done to the components.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Conversion {
    None,
    YCbCrToRgb,
    CmykToRgb,
    YcckToRgb,
}

pub(in crate::raster::file) fn read(source: &mut Source<'_>) -> Result<Image> {
    let mut segments = Segments::read(source)?;
    let Frame { width, height, .. } = segments.frame;
    let components = segments.frame.components();
    // As libjpeg decides it: JFIF is always YCbCr, whatever else the file says.
    let conversion = match (components, segments.applications.adobe_transform) {
        (1, _) => Conversion::None,
        (3, _) if segments.applications.is_jfif => Conversion::YCbCrToRgb,
        (3, Some(0)) => Conversion::None,
        (3, None) if segments.frame.ids == b"RGB" => Conversion::None,
        (3, _) => Conversion::YCbCrToRgb,
        (4, None | Some(0)) => Conversion::CmykToRgb,
        (4, _) => Conversion::YcckToRgb,
        (count, _) => return Err(unsupported(format_args!("JPEG with {count} channels"))),
    };
    let mut image = Image::from_interleaved(width, height, components.min(3), &decode(&mut segments, conversion)?)?;

    let end = source.position()?;
    let mut metadata = segments.applications.into_metadata(source.bytes_at(end, source.length - end)?);
    if components == 4 {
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

fn decode(segments: &mut Segments, conversion: Conversion) -> Result<Vec<u8>> {
    let Segments { frame, scans, coded, .. } = segments;
    scans::check_lengths(frame, scans)?;
    // zune-jpeg is the faster decoder, but it refuses or silently garbles other kinds.
    let is_common = frame.sampling[1..].iter().all(|&factors| factors == (1, 1))
        && !matches!(frame.sampling[0], (3, _) | (_, 3))
        && (frame.is_progressive || scans.len() == 1);
    if is_common && !frame.is_progressive && scans[0].interval == 0 && frame.components() != 2 {
        // At an end marker that comes too soon the decoder would make up the rest. Without the marker, and with only
        // enough padding for its look-ahead, it runs out of data and says so. That spares a second pass.
        coded.truncate(coded.len() - 2);
        coded.extend([0; 16]);
    } else {
        scans::check_codes(frame, scans, coded)?;
    }
    if is_common || frame.components() == 2 {
        decode_common(segments, conversion)
    } else {
        decode_rare(segments, conversion)
    }
}

fn decode_common(segments: &mut Segments, conversion: Conversion) -> Result<Vec<u8>> {
    let components = segments.frame.components();
    let (transform, wanted) = match (conversion, components) {
        (Conversion::YCbCrToRgb, _) => (1, ColorSpace::RGB),
        (Conversion::CmykToRgb, _) => (0, ColorSpace::RGB),
        (Conversion::YcckToRgb, _) => (2, ColorSpace::RGB),
        (Conversion::None, 1) => (1, ColorSpace::Luma),
        (Conversion::None, 2) => (1, ColorSpace::LumaA),
        (Conversion::None, 3) => (1, ColorSpace::YCbCr),
        (Conversion::None, _) => (0, ColorSpace::CMYK),
    };
    segments.declare_transform(transform);
    // Unless it is strict, the decoder paints grey where the data fails. If it is, it refuses two components.
    let options = DecoderOptions::default().set_strict_mode(components != 2);
    let options = options.set_max_width(65_535).set_max_height(65_535);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(&segments.coded[..]), options);
    decoder.decode_headers().map_err(damaged)?;
    decoder.set_options(options.jpeg_set_out_colorspace(wanted));
    decoder.decode().map_err(damaged)
}

fn decode_rare(segments: &Segments, conversion: Conversion) -> Result<Vec<u8>> {
    let components = segments.frame.components();
    let mut decoder = jpeg_decoder::Decoder::new(&segments.coded[..]);
    decoder.set_color_transform(match (conversion, components) {
        (Conversion::YCbCrToRgb, _) => ColorTransform::YCbCr,
        (Conversion::YcckToRgb, _) => ColorTransform::YCCK,
        (_, 1) => ColorTransform::Grayscale,
        (_, 3) => ColorTransform::RGB,
        _ => ColorTransform::CMYK,
    });
    let samples = decoder.decode().map_err(damaged)?;
    // It inverts four components, since Adobe stores the light that each ink lets through.
    let light = |ink: u8, key: u8| ((u16::from(!ink) * u16::from(!key) + 127) / 255) as u8;
    Ok(match (conversion, components) {
        (_, ..4) => samples,
        (Conversion::None, _) => samples.into_iter().map(|sample| !sample).collect(),
        _ => samples.as_chunks().0.iter().flat_map(|&[c, m, y, key]| [c, m, y].map(|ink| light(ink, key))).collect(),
    })
}
