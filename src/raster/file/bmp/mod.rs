//! BMP. The `image` crate decodes most kinds, but knows nothing of indices, the resolution or the profile.

mod amend;

use std::io::{self, Write};

use image::ImageDecoder;
use image::codecs::bmp::BmpDecoder;
use ndarray::Array3;

use super::bytes::packing::Endian;
use super::bytes::source::{Source, check_canvas, undecodable};
use super::fit::{Fitted, profile_for};
use crate::Result;
use crate::raster::Image;
use crate::raster::format::Format;
use crate::raster::metadata::{Metadata, Resolution};
use crate::raster::palette::Palette;
pub(super) use amend::amend;

const FILE_HEADER: usize = 14;
/// The sizes of the plain header, and of the one that has alpha and a profile.
const INFO_HEADER: usize = 40;
const V5_HEADER: usize = 124;
const PLAIN: u32 = 0;
const RLE_8: u32 = 1;
const RLE_4: u32 = 2;
const BIT_FIELDS: u32 = 3;
const EMBEDDED_PROFILE: u32 = u32::from_be_bytes(*b"MBED");
const SRGB: u32 = u32::from_be_bytes(*b"sRGB");

pub(super) fn read(source: &mut Source<'_>) -> Result<Image> {
    let size = Endian::Little.read(&source.bytes_at(FILE_HEADER as u64, 4)?);
    let header = source.bytes_at(FILE_HEADER as u64, size.min(V5_HEADER as u64))?;
    let word = |at: usize| header.get(at..at + 4).map_or(0, |bytes| Endian::Little.read(bytes) as u32);
    let (width, height, bits) = if header.len() < 16 {
        (word(4) & 0xFFFF, word(4) >> 16, word(8) >> 16)
    } else {
        (word(4), (word(8) as i32).unsigned_abs(), word(12) >> 16)
    };
    source.admit(width.into(), height.into(), 4)?;
    let (start, compression) = (Endian::Little.read(&source.bytes_at(10, 4)?), word(16));
    let row_bytes = (u64::from(width) * u64::from(bits)).div_ceil(8);
    match compression {
        // Two bytes make a run of at most 255 pixels, and a file may leave others out.
        RLE_8 | RLE_4 => check_canvas(width.into(), height.into(), 1, 128 * source.length.saturating_sub(start))?,
        PLAIN | BIT_FIELDS => {
            source.require(start, u64::from(height - 1) * row_bytes.next_multiple_of(4) + row_bytes)?
        }
        _ => {}
    }
    let mut metadata = Metadata { resolution: Resolution::from_per_metre([word(24), word(28)]), ..Metadata::default() };
    if word(56) == EMBEDDED_PROFILE && word(116) > 0 {
        metadata.icc_profile = Some(source.bytes_at(FILE_HEADER as u64 + u64::from(word(112)), word(116).into())?);
    }
    let (plain, top_down) = (compression == PLAIN, (word(8) as i32) < 0);
    if bits == 8 && plain && header.len() >= INFO_HEADER {
        let count = if (1..256).contains(&word(32)) { word(32) } else { 256 };
        let table = source.bytes_at(FILE_HEADER as u64 + size, 4 * u64::from(count))?;
        let entries = table.as_chunks().0.iter().map(|&[b, g, r, _]| [r, g, b, 255].map(u16::from)).collect();
        let indices = read_indices(source, start, (width as usize, height as usize), top_down)?;
        return Ok(Palette { entries, white: 255, bits, origin: Format::Bmp }.into_image(indices, false, metadata));
    }

    source.rewind()?;
    let decoder = BmpDecoder::new(&mut source.stream).map_err(undecodable)?;
    let ((width, height), mut channels) = (decoder.dimensions(), decoder.color_type().channel_count());
    let mut samples = vec![0; decoder.total_bytes() as usize];
    decoder.read_image(&mut samples).map_err(undecodable)?;
    let (width, height) = (width as usize, height as usize);
    if bits == 32
        && plain
        && channels == 3
        && let Some(alpha) = undeclared_alpha(source, start, (width, height), top_down)?
    {
        samples = samples.as_chunks().0.iter().zip(alpha).flat_map(|(&[r, g, b], alpha)| [r, g, b, alpha]).collect();
        channels = 4;
    }
    let mut image = Image::from_interleaved(width, height, channels.into(), &samples)?;
    *image.metadata_mut() = metadata;
    if bits == 1 {
        image.declare_white(1);
    }
    Ok(if bits <= 8 { image.grey_if_colourless() } else { image })
}

fn read_indices(
    source: &mut Source<'_>,
    start: u64,
    (width, height): (usize, usize),
    top_down: bool,
) -> Result<Array3<u16>> {
    let stride = width.next_multiple_of(4);
    let rows = source.bytes_at(start, (stride * height) as u64)?;
    let row_start = |y: usize| stride * if top_down { y } else { height - 1 - y };
    Ok(Array3::from_shape_fn((1, height, width), |(_, y, x)| rows[row_start(y) + x].into()))
}

/// The fourth byte of a 32-bit pixel is meant to be padding, but many programs keep alpha in it.
fn undeclared_alpha(
    source: &mut Source<'_>,
    start: u64,
    (width, height): (usize, usize),
    top_down: bool,
) -> Result<Option<Vec<u8>>> {
    let pixels = source.bytes_at(start, (4 * width * height) as u64)?;
    let mut rows: Vec<_> = pixels.chunks_exact(4 * width).collect();
    if !top_down {
        rows.reverse();
    }
    let alpha: Vec<u8> = rows.iter().flat_map(|row| row.iter().skip(3).step_by(4)).copied().collect();
    let is_padding = [0, 255].iter().any(|filler| alpha.iter().all(|byte| byte == filler));
    Ok((!is_padding).then_some(alpha))
}

pub(super) fn write(fitted: &Fitted<'_>, out: &mut impl Write) -> io::Result<()> {
    let (image, storage) = (&*fitted.image, fitted.storage());
    let profile = profile_for(image, Format::Bmp).unwrap_or_default();
    let bits = [storage.bits, 32, 24, 32][image.channels() - 1];
    let white = u32::from(fitted.white);
    let table: Vec<u32> = match &fitted.palette {
        Some(palette) => palette.bytes().map(|[r, g, b, _]| u32::from_be_bytes([0, r, g, b])).collect(),
        None if image.channels() == 1 => (0..=white).map(|index| index * 255 / white * 0x01_01_01).collect(),
        None => Vec::new(),
    };
    let header_size = if image.has_alpha() || !profile.is_empty() { V5_HEADER } else { INFO_HEADER };
    let stride = (image.width() * bits as usize).div_ceil(32) * 4;
    let (start, raster) = (FILE_HEADER + header_size + 4 * table.len(), stride * image.height());
    let file_size =
        u32::try_from(start + raster + profile.len()).map_err(|_| io::Error::other("BMP holds at most 4 GB"))?;

    let [across, down] = image.metadata().resolution.and_then(Resolution::per_metre).unwrap_or_default();
    let bit_fields = if image.has_alpha() { BIT_FIELDS } else { PLAIN };
    let mut words = vec![file_size, 0, start as u32, header_size as u32, image.width() as u32, image.height() as u32];
    words.extend([bits << 16 | 1, bit_fields, raster as u32, across, down, table.len() as u32, 0]);
    if header_size == V5_HEADER {
        words.extend(if image.has_alpha() { [0xFF << 16, 0xFF << 8, 0xFF, 0xFF << 24] } else { [0; 4] });
        words.push(if profile.is_empty() { SRGB } else { EMBEDDED_PROFILE });
        words.extend([0; 12]);
        let (perceptual, profile_offset) = (4, if profile.is_empty() { 0 } else { start + raster - FILE_HEADER });
        words.extend([perceptual, profile_offset as u32, profile.len() as u32, 0]);
    }
    words.extend(table);
    out.write_all(b"BM")?;
    words.iter().try_for_each(|word| out.write_all(&word.to_le_bytes()))?;

    let mut row = Vec::new();
    for y in (0..image.height()).rev() {
        row.clear();
        storage.pack_row(image, y, &mut row);
        match image.channels() {
            1 => {}
            2 => row = row.as_chunks().0.iter().flat_map(|&[grey, alpha]| [grey, grey, grey, alpha]).collect(),
            channels => row.chunks_exact_mut(channels).for_each(|pixel| pixel.swap(0, 2)),
        }
        row.resize(stride, 0);
        out.write_all(&row)?;
    }
    out.write_all(profile)
}
