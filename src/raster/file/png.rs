//! PNG, and the frames of an animated one.

use std::io::{self, Write};

use image::AnimationDecoder;
use png::chunk::ChunkType;
use png::{BitDepth, ColorType};

use super::exif;
use super::fit::Fitted;
use super::packing::Endian;
use super::source::{Source, damaged, undecodable, unreadable};
use crate::raster::metadata::{Metadata, Resolution, Unit};
use crate::raster::{Image, Loss};
use crate::{Error, Result};

/// Chunks that stay true when samples change, and that do not depend on the colour type.
const KEPT_CHUNKS: [&[u8; 4]; 11] =
    [b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"tEXt", b"zTXt", b"iTXt", b"oFFs", b"sCAL"];

/// How an `iTXt` chunk of uncompressed XMP begins.
const XMP_PREFIX: &[u8] = b"XML:com.adobe.xmp\0\0\0\0\0";

pub(super) fn read(source: &mut Source<'_>) -> Result<Vec<Image>> {
    let header = source.bytes_at(16, 10)?;
    let [width, height] = [0, 4].map(|at| Endian::Big.read(&header[at..at + 4]));
    let bytes_per_pixel = if header[9] == 0 { 1 } else { 4 } * u64::from(header[8].div_ceil(8));
    source.admit(width, height, bytes_per_pixel)?;
    let mut metadata = read_chunks(source)?;

    source.rewind()?;
    let limits = png::Limits { bytes: (1 << 26) + 16 * width as usize };
    let mut decoder = png::Decoder::new_with_limits(&mut source.stream, limits);
    decoder.set_transformations(png::Transformations::EXPAND);
    decoder.set_ignore_text_chunk(true);
    let mut reader = decoder.read_info().map_err(refusal)?;
    let info = reader.info();
    metadata.icc_profile = info.icc_profile.as_deref().map(<[u8]>::to_vec);
    metadata.resolution = info.pixel_dims.and_then(|dims| match dims.unit {
        png::Unit::Meter => Resolution::from_per_metre([dims.xppu, dims.yppu]),
        png::Unit::Unspecified => Resolution::new([dims.xppu.into(), dims.yppu.into()], Unit::Unknown),
    });
    let (stored_colour, stored_bits) = (info.color_type, info.bit_depth as u32);
    let (width, height) = (width as usize, height as usize);

    if let Some(frames) = info.animation_control.map(|animation| animation.num_frames) {
        drop(reader);
        source.admit(width as u64, (height as u64).saturating_mul(frames.into()), 4)?;
        return read_frames(source, metadata);
    }

    let mut bytes = vec![0; reader.output_buffer_size().ok_or_else(|| damaged("its size is impossible"))?];
    let frame = reader.next_frame(&mut bytes).map_err(refusal)?;
    let channels = frame.color_type.samples();
    let mut image = if frame.bit_depth == BitDepth::Sixteen {
        let samples: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect();
        drop(bytes);
        Image::from_interleaved(width, height, channels, &samples)?
    } else {
        Image::from_interleaved(width, height, channels, &bytes)?
    };
    *image.metadata_mut() = metadata;
    if stored_colour == ColorType::Indexed {
        image = image.grey_if_colourless();
    }
    if stored_bits < 8 {
        image.declare_white((1 << stored_bits) - 1);
    }
    Ok(vec![image])
}

/// Walks the whole file, which finds a cut before any decoding, and metadata that follows the samples.
fn read_chunks(source: &mut Source<'_>) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    let mut offset = 8;
    loop {
        source.seek(offset)?;
        let (length, name) = (u64::from(u32::from_be_bytes(source.next()?)), source.next::<4>()?);
        source.require(offset + 8, length + 4)?;
        match &name {
            b"IEND" => return Ok(metadata),
            b"eXIf" => metadata.exif = Some(exif::without_prefix(&source.bytes_at(offset + 8, length)?)),
            _ if KEPT_CHUNKS.contains(&&name) => {
                let body = source.bytes_at(offset + 8, length)?;
                match body.strip_prefix(XMP_PREFIX) {
                    Some(packet) => metadata.xmp = Some(packet.to_vec()),
                    None => metadata.png_chunks.push((name, body)),
                }
            }
            _ => {}
        }
        offset += length + 12;
    }
}

fn read_frames(source: &mut Source<'_>, mut metadata: Metadata) -> Result<Vec<Image>> {
    source.rewind()?;
    metadata.lost.push(Loss::animation());
    let decoder = image::codecs::png::PngDecoder::new(&mut source.stream).and_then(|decoder| decoder.apng());
    let frames = decoder.map_err(undecodable)?.into_frames().map(|frame| {
        let pixels = frame.map_err(undecodable)?.into_buffer();
        let mut image = Image::from_interleaved(pixels.width() as usize, pixels.height() as usize, 4, &pixels)?;
        *image.metadata_mut() = metadata.clone();
        Ok(image)
    });
    let frames = frames.collect::<Result<Vec<_>>>()?;
    if frames.is_empty() { Err(damaged("an animation without frames")) } else { Ok(frames) }
}

fn refusal(error: png::DecodingError) -> Error {
    match error {
        png::DecodingError::IoError(error) => unreadable(error),
        error => damaged(error),
    }
}

pub(super) fn write(fitted: &Fitted<'_>, out: &mut impl Write) -> io::Result<()> {
    let (image, storage) = (&*fitted.image, fitted.storage());
    let metadata = image.metadata();
    let mut info = png::Info::with_size(image.width() as u32, image.height() as u32);
    info.color_type =
        [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba][image.channels() - 1];
    info.bit_depth = BitDepth::from_u8(storage.bits as u8).unwrap_or(BitDepth::Eight);
    info.icc_profile = metadata.icc_profile.as_deref().map(Into::into);
    info.exif_metadata = metadata.exif.as_deref().map(Into::into);
    info.pixel_dims = metadata.resolution.map(|resolution| {
        let ([xppu, yppu], unit) = match resolution.per_metre() {
            Some(pixels) => (pixels, png::Unit::Meter),
            None => (resolution.per_unit.map(|pixels| (pixels.round() as u32).max(1)), png::Unit::Unspecified),
        };
        png::PixelDimensions { xppu, yppu, unit }
    });

    let mut encoder = png::Encoder::with_info(out, info)?;
    // The fast coder is nearly as good on photographs, but poor on scans.
    encoder.set_compression(if storage.bits < 8 { png::Compression::Balanced } else { png::Compression::Fast });
    let mut writer = encoder.write_header()?;
    for (name, body) in &metadata.png_chunks {
        writer.write_chunk(ChunkType(*name), body)?;
    }
    if let Some(packet) = &metadata.xmp {
        writer.write_chunk(png::chunk::iTXt, &[XMP_PREFIX, packet].concat())?;
    }
    writer.write_image_data(&storage.pack_rows(image))?;
    Ok(writer.finish()?)
}
