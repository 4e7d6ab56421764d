//! The kinds of sample, colour and compression that a page's tags can name.

use crate::Result;
use crate::raster::coding::{Number, Storage};
use crate::raster::file::bytes::source::unsupported;
use crate::raster::file::tags::directory::Directory;
use crate::raster::file::tags::tag;

/// What the samples mean. Its values are TIFF's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Photometric {
    WhiteIsZero = 0,
    BlackIsZero = 1,
    Rgb = 2,
    Palette = 3,
    Mask = 4,
    Cmyk = 5,
    YCbCr = 6,
    Mosaic = 32803,
}

/// Its values are TIFF's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Compression {
    None = 1,
    ModifiedHuffman = 2,
    Group3 = 3,
    Group4 = 4,
    Lzw = 5,
    Jpeg = 7,
    Deflate = 8,
    PackBits = 32773,
    Zstandard = 50000,
}

/// Its values are TIFF's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Predictor {
    None = 1,
    Horizontal = 2,
    Float = 3,
}

pub(super) fn storage(tags: &Directory) -> Result<Storage> {
    let uniform = |tag, what: &str| match tags.numbers(tag)[..] {
        [] => Ok(1),
        [first, ref rest @ ..] if rest.iter().all(|&other| other == first) => Ok(first),
        _ => Err(unsupported(format_args!("TIFF whose channels differ in {what}"))),
    };
    let bits = uniform(tag::BITS_PER_SAMPLE, "depth")?;
    let number = match (uniform(tag::SAMPLE_FORMAT, "sample type")?, bits) {
        (1 | 4, 1..=32 | 64) => Number::Unsigned,
        (2, 2..=32 | 64) => Number::Signed,
        (3, 16 | 32 | 64) => Number::Float,
        (5 | 6, _) => return Err(unsupported("TIFF with complex samples")),
        (format, _) => return Err(unsupported(format_args!("TIFF with {bits}-bit samples of format {format}"))),
    };
    Ok(Storage { number, bits: bits as u32 })
}

impl Photometric {
    pub fn of(tags: &Directory, channels: u64, compression: Compression) -> Result<Self> {
        Ok(match tags.number(tag::PHOTOMETRIC) {
            None if compression.is_fax() => Self::WhiteIsZero,
            None if channels >= 3 => Self::Rgb,
            Some(0) => Self::WhiteIsZero,
            None | Some(1) => Self::BlackIsZero,
            Some(2) => Self::Rgb,
            Some(3) => Self::Palette,
            Some(4) => Self::Mask,
            Some(5) if tags.number(tag::INK_SET).is_none_or(|inks| inks == 1) => Self::Cmyk,
            Some(5) => return Err(unsupported("TIFF with inks other than CMYK")),
            Some(6) if channels == 1 => Self::BlackIsZero,
            Some(6) => Self::YCbCr,
            Some(8..=10) => return Err(unsupported("TIFF in Lab colour")),
            Some(32803) => Self::Mosaic,
            // A DNG's data that has been demosaiced, or that comes from a sensor without colours.
            Some(34892) if channels >= 3 => Self::Rgb,
            Some(34892) => Self::BlackIsZero,
            Some(32844 | 32845) => return Err(unsupported("TIFF in LogLuv colour")),
            Some(code) => return Err(unsupported(format_args!("TIFF with photometric interpretation {code}"))),
        })
    }

    pub fn channels(self) -> u64 {
        match self {
            Self::WhiteIsZero | Self::BlackIsZero | Self::Palette | Self::Mask | Self::Mosaic => 1,
            Self::Rgb | Self::YCbCr => 3,
            Self::Cmyk => 4,
        }
    }
}

impl Compression {
    pub fn of(tags: &Directory) -> Result<Self> {
        let name = match tags.number(tag::COMPRESSION).unwrap_or(1) {
            1 => return Ok(Self::None),
            2 => return Ok(Self::ModifiedHuffman),
            3 => return Ok(Self::Group3),
            4 => return Ok(Self::Group4),
            5 => return Ok(Self::Lzw),
            7 => return Ok(Self::Jpeg),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            50000 => return Ok(Self::Zstandard),
            6 => "old-style JPEG",
            33003 | 33005 | 34712 => "JPEG 2000",
            34661 => "JBIG",
            34887 => "LERC",
            34892 => "DNG's lossy JPEG",
            34925 => "LZMA",
            50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            code => &format!("type {code}"),
        };
        Err(unsupported(format_args!("TIFF with {name} compression")))
    }

    /// No coding of `bytes` in so many `rows` is shorter than this.
    pub fn fewest_bytes(self, bytes: u64, rows: u64) -> u64 {
        match self {
            Self::None => bytes,
            Self::PackBits => bytes / 64,
            Self::Deflate => bytes / 1032,
            Self::Lzw | Self::Jpeg => bytes / 4096,
            Self::Zstandard => bytes / 32768,
            Self::ModifiedHuffman | Self::Group3 | Self::Group4 => rows / 8,
        }
    }

    /// Whether all programs agree that it may be used with a predictor.
    pub fn takes_predictor(self) -> bool {
        matches!(self, Self::Lzw | Self::Deflate | Self::Zstandard)
    }

    pub fn is_fax(self) -> bool {
        matches!(self, Self::ModifiedHuffman | Self::Group3 | Self::Group4)
    }
}

impl Predictor {
    pub fn of(tags: &Directory, compression: Compression, storage: Storage) -> Result<Self> {
        match tags.number(tag::PREDICTOR) {
            _ if !compression.takes_predictor() && compression != Compression::PackBits => Ok(Self::None),
            None | Some(1) => Ok(Self::None),
            Some(2) => Ok(Self::Horizontal),
            Some(3) if storage.number == Number::Float => Ok(Self::Float),
            Some(code) => Err(unsupported(format_args!("TIFF with predictor {code}"))),
        }
    }
}
