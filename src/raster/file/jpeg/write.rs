//! Encodes a JPEG, with its metadata.

use std::io::{self, Write};

use jpeg_encoder::{ColorType, Encoder, SamplingFactor};

use super::applications::Extras;
use super::{APP_1, APP_2, HUFFMAN_TABLES, JFIF, START_OF_IMAGE, START_OF_SCAN, write_segment};
use crate::raster::Image;
use crate::raster::coding::Storage;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::fit::jpeg_room::{ICC_PREFIX, PROFILE_PIECE, XMP_PREFIX, density, fits_in_segment};
use crate::raster::file::fit::profile_for;
use crate::raster::file::tags::exif;
use crate::raster::format::Format;
use crate::{Error, Result};

/// How a picture that is coded whole is quantised.
#[derive(Clone, Copy, Debug)]
pub(crate) struct JpegQuality {
    /// From 1 to 100, on libjpeg's scale.
    level: u8,
    is_chosen: bool,
}

impl JpegQuality {
    /// High, since the picture has usually been through JPEG once already.
    pub const DEFAULT: u8 = 98;

    /// Any quality but the default counts as chosen.
    pub fn new(quality: u8) -> Result<Self> {
        match quality {
            1..=100 => Ok(Self { level: quality, is_chosen: quality != Self::DEFAULT }),
            _ => Err(Error::InvalidSetting(format!("the JPEG quality must be from 1 to 100, not {quality}"))),
        }
    }

    /// The quality that the user has chosen, or else the default.
    pub fn chosen(quality: Option<u8>) -> Result<Self> {
        quality.map_or(Ok(Self::default()), |quality| Ok(Self { is_chosen: true, ..Self::new(quality)? }))
    }

    /// Whether a JPEG is to be coded whole at this quality, even if its own tables could be kept.
    pub(in crate::raster::file) fn is_chosen(self) -> bool {
        self.is_chosen
    }
}

impl Default for JpegQuality {
    fn default() -> Self {
        Self { level: Self::DEFAULT, is_chosen: false }
    }
}

/// The Huffman tables of annex K, as the body of a segment. The encoder uses no others.
pub(super) fn standard_tables() -> Vec<u8> {
    let (mut file, mut tables) = (Vec::new(), Vec::new());
    Encoder::new(&mut file, JpegQuality::DEFAULT).encode(&[0; 3], 1, 1, ColorType::Rgb).ok();
    let mut rest = file.get(2..).unwrap_or_default();
    while let [0xFF, marker, high, low, ref after @ ..] = *rest
        && marker != START_OF_SCAN
    {
        let (body, after) = after.split_at(usize::from(u16::from_be_bytes([high, low])) - 2);
        tables.extend_from_slice(if marker == HUFFMAN_TABLES { body } else { &[] });
        rest = after;
    }
    tables
}

pub(in crate::raster::file) fn write(image: &Image, quality: JpegQuality, out: &mut impl Write) -> io::Result<()> {
    let metadata = image.metadata();
    let mut head = vec![0xFF, START_OF_IMAGE];
    let (unit, [across, down]) = metadata.resolution.and_then(density).unwrap_or((0, [1, 1]));
    write_segment(JFIF, &[b"JFIF\0", &[1, 2, unit], &across.to_be_bytes(), &down.to_be_bytes(), &[0, 0]], &mut head);
    for (prefix, block) in [(exif::PREFIX, &metadata.exif), (XMP_PREFIX, &metadata.xmp)] {
        if let Some(block) = block.as_deref().filter(|block| fits_in_segment(block)) {
            write_segment(APP_1, &[prefix, block], &mut head);
        }
    }
    let pieces = profile_for(image, Format::Jpeg).unwrap_or_default().chunks(PROFILE_PIECE);
    let count = pieces.len() as u8;
    for (piece, index) in pieces.zip(1..=count) {
        write_segment(APP_2, &[ICC_PREFIX, &[index, count], piece], &mut head);
    }
    let extras = metadata.native::<Extras>().unwrap_or_default();
    for (marker, body) in &extras.segments {
        write_segment(*marker, &[body], &mut head);
    }

    out.write_all(&head)?;
    out.write_all(&encode(image, quality)?)?;
    out.write_all(&extras.trailer)
}

/// The coded picture, from its tables to its end marker.
pub(super) fn encode(image: &Image, quality: JpegQuality) -> io::Result<Vec<u8>> {
    let mut coded = Vec::new();
    let colours = if image.channels() == 1 { ColorType::Luma } else { ColorType::Rgb };
    let mut encoder = Encoder::new(&mut coded, quality.level);
    encoder.set_sampling_factor(SamplingFactor::F_1_1);
    encoder
        .encode(&Storage::up_to(255).pack_rows(image), image.width() as u16, image.height() as u16, colours)
        .map_err(io::Error::other)?;
    // The encoder's start marker and JFIF segment are left out.
    coded.drain(..4 + Endian::Big.read(&coded[4..6]) as usize);
    Ok(coded)
}
