//! PNG, and the frames of an animated one.

mod chunks;

use std::io::{self, Write};

use image::AnimationDecoder;
use ndarray::Array3;
use png::chunk::ChunkType;
use png::{BitDepth, ColorType};

use super::fit::Fitted;
use crate::raster::coding::Storage;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, damaged, undecodable, unreadable};
use crate::raster::format::Format;
use crate::raster::metadata::{Metadata, Resolution, Unit};
use crate::raster::palette::Palette;
use crate::raster::{Image, Loss};
use crate::{Error, Result};
use chunks::Details;

/// The signature and the header chunk.
const OPENING: usize = 33;

pub(super) fn read(source: &mut Source<'_>) -> Result<Vec<Image>> {
    let header = source.bytes_at(16, 10)?;
    let [width, height] = [0, 4].map(|at| Endian::Big.read(&header[at..at + 4]));
    let bytes_per_pixel = if header[9] == 0 { 1 } else { 4 } * u64::from(header[8].div_ceil(8));
    source.admit(width, height, bytes_per_pixel)?;
    let mut metadata = chunks::read(source)?;

    source.rewind()?;
    let limits = png::Limits { bytes: (1 << 26) + 16 * width as usize };
    let mut decoder = png::Decoder::new_with_limits(&mut source.stream, limits);
    let is_indexed = header[9] == ColorType::Indexed as u8;
    decoder.set_transformations(if is_indexed { png::Transformations::IDENTITY } else { png::Transformations::EXPAND });
    decoder.set_ignore_text_chunk(true);
    let mut reader = decoder.read_info().map_err(refusal)?;
    let info = reader.info();
    metadata.icc_profile = info.icc_profile.as_deref().map(<[u8]>::to_vec);
    metadata.resolution = info.pixel_dims.and_then(|dims| match dims.unit {
        png::Unit::Meter => Resolution::from_per_metre([dims.xppu, dims.yppu]),
        png::Unit::Unspecified => Resolution::new([dims.xppu.into(), dims.yppu.into()], Unit::Unknown),
    });
    let stored_bits = info.bit_depth as u32;
    let (width, height) = (width as usize, height as usize);

    if let Some(frames) = info.animation_control.map(|animation| animation.num_frames) {
        drop(reader);
        source.admit_animation(width as u64, height as u64, frames.into())?;
        return read_frames(source, metadata);
    }

    let mut bytes = vec![0; reader.output_buffer_size().ok_or_else(|| damaged("its size is impossible"))?];
    let frame = reader.next_frame(&mut bytes).map_err(refusal)?;
    if is_indexed {
        return Ok(vec![indexed(&bytes, reader.info(), metadata)?]);
    }
    let channels = frame.color_type.samples();
    let mut image = if frame.bit_depth == BitDepth::Sixteen {
        let samples: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect();
        drop(bytes);
        Image::from_interleaved(width, height, channels, &samples)?
    } else {
        Image::from_interleaved(width, height, channels, &bytes)?
    };
    *image.metadata_mut() = metadata;
    if stored_bits < 8 {
        image.declare_white((1 << stored_bits) - 1);
    }
    Ok(vec![image])
}

/// `rows` hold an index for each pixel.
fn indexed(rows: &[u8], info: &png::Info<'_>, metadata: Metadata) -> Result<Image> {
    let colours = info.palette.as_deref().unwrap_or_default().as_chunks::<3>().0;
    if !(1..=256).contains(&colours.len()) {
        return Err(damaged("its palette is missing or of the wrong size"));
    }
    let alphas = info.trns.as_deref().unwrap_or_default().iter().chain(std::iter::repeat(&255));
    let entries = colours.iter().zip(alphas).map(|(&[r, g, b], &alpha)| [r, g, b, alpha].map(u16::from)).collect();
    let palette = Palette { entries, white: 255, bits: info.bit_depth as u32, origin: Format::Png };

    let (storage, width) = (Storage::up_to((1 << palette.bits) - 1), info.width as usize);
    let (mut indices, mut codes) = (Array3::zeros((1, info.height as usize, width)), vec![0; width]);
    for (indices, row) in indices.rows_mut().into_iter().zip(rows.chunks_exact(storage.row_bytes(width))) {
        storage.unpack(row, Endian::Big, &mut codes);
        indices.into_iter().zip(&codes).for_each(|(index, &code)| *index = code as u16);
    }
    Ok(palette.into_image(indices, false, metadata))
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

fn colour_type(fitted: &Fitted<'_>) -> ColorType {
    let direct = [ColorType::Grayscale, ColorType::GrayscaleAlpha, ColorType::Rgb, ColorType::Rgba];
    if fitted.palette.is_some() { ColorType::Indexed } else { direct[fitted.image.channels() - 1] }
}

fn form(fitted: &Fitted<'_>) -> chunks::Form {
    let entries = fitted.palette.as_ref().map_or(0, |palette| palette.entries.len());
    (colour_type(fitted) as u8, fitted.storage().bits as u8, entries)
}

/// Writes the file, and tells which chunks were made for another colour type or depth and so are left out.
pub(super) fn write(fitted: &Fitted<'_>, out: &mut impl Write) -> io::Result<Option<Loss>> {
    let (image, storage) = (&*fitted.image, fitted.storage());
    let metadata = image.metadata();
    let mut info = png::Info::with_size(image.width() as u32, image.height() as u32);
    info.color_type = colour_type(fitted);
    if let Some(palette) = &fitted.palette {
        info.palette = Some(palette.bytes().flat_map(|[r, g, b, _]| [r, g, b]).collect());
        info.trns = palette.has_transparency().then(|| palette.bytes().map(|[.., alpha]| alpha).collect());
    }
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

    let mut file = Vec::new();
    let mut encoder = png::Encoder::with_info(&mut file, info)?;
    // The fast coder is nearly as good on photographs, but poor on scans.
    let is_flat = storage.bits < 8 || fitted.palette.is_some();
    encoder.set_compression(if is_flat { png::Compression::Balanced } else { png::Compression::Fast });
    let mut writer = encoder.write_header()?;
    let details = metadata.native::<Details>().unwrap_or_default();
    let (late, early): (Vec<_>, Vec<_>) =
        details.chunks(form(fitted), true).partition(|chunk| chunks::follows_palette(chunk));
    for (name, body) in late {
        writer.write_chunk(ChunkType(*name), body)?;
    }
    if let Some(packet) = &metadata.xmp {
        writer.write_chunk(png::chunk::iTXt, &[chunks::XMP_PREFIX, packet].concat())?;
    }
    writer.write_image_data(&storage.pack_rows(image))?;
    writer.finish()?;

    // The encoder has no way to put a chunk before its palette.
    out.write_all(&file[..OPENING])?;
    early.into_iter().try_for_each(|chunk| out.write_all(&chunks::encode(chunk)))?;
    out.write_all(&file[OPENING..])?;
    let stale = chunks::names(details.chunks(form(fitted), false).map(|(name, _)| name));
    Ok((!stale.is_empty()).then(|| Loss::new(format!("chunks made for another colour type are not kept: {stale}"))))
}
