//! How the samples of a page lie in the file, from its tags.

use crate::Result;
use crate::raster::file::directory::Directory;
use crate::raster::file::packing::{Endian, Number, Storage};
use crate::raster::file::source::{Source, damaged, unsupported};
use crate::raster::file::tag;

/// What the samples mean. Its values are TIFF's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Photometric {
    WhiteIsZero = 0,
    BlackIsZero = 1,
    Rgb = 2,
    Palette = 3,
    Cmyk = 5,
    YCbCr = 6,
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
}

/// Its values are TIFF's codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Predictor {
    None = 1,
    Horizontal = 2,
    Float = 3,
}

pub(super) struct Layout<'a> {
    pub tags: &'a Directory,
    pub endian: Endian,
    pub width: usize,
    pub height: usize,
    /// Samples in a pixel, the extra one included.
    pub channels: usize,
    /// Samples in a pixel of one chunk: 1 if each channel has chunks of its own.
    pub chunk_channels: usize,
    pub storage: Storage,
    pub photometric: Photometric,
    pub compression: Compression,
    pub predictor: Predictor,
    /// The size of a chunk, which is a strip or a tile.
    pub chunk_width: usize,
    pub chunk_height: usize,
    pub offsets: Vec<u64>,
    pub lengths: Vec<u64>,
}

impl<'a> Layout<'a> {
    pub fn new(tags: &'a Directory, endian: Endian, source: &Source<'_>) -> Result<Self> {
        let (width, height) = size(tags)?;
        let channels = tags.number(tag::SAMPLES_PER_PIXEL).unwrap_or(1);
        let (storage, compression) = (storage(tags)?, Compression::of(tags)?);
        let photometric = Photometric::of(tags, channels, compression)?;
        if channels < photometric.channels() {
            return Err(damaged("too few channels for its colours"));
        }
        if channels > photometric.channels() + 1 {
            return Err(unsupported(format_args!("TIFF with {channels} channels, more than colour and alpha,")));
        }
        if tags.number(tag::IMAGE_DEPTH).is_some_and(|depth| depth > 1) {
            return Err(unsupported("TIFF with a volume in one page"));
        }
        let held_channels = if photometric == Photometric::Palette { 4 } else { channels };
        source.admit(width, height, held_channels * u64::from(storage.bits.div_ceil(8)))?;

        let tile = tags.number(tag::TILE_WIDTH).zip(tags.number(tag::TILE_HEIGHT));
        let rows_per_strip = tags.number(tag::ROWS_PER_STRIP).filter(|&rows| rows > 0).unwrap_or(height);
        let (chunk_width, chunk_height) = tile.unwrap_or((width, rows_per_strip));
        if chunk_width == 0 || chunk_height == 0 || chunk_width > (2 * width).max(1 << 13) {
            return Err(damaged("its tiles have an impossible size"));
        }
        let chunk_height = chunk_height.min(height);
        source.admit(chunk_width, chunk_height, channels * u64::from(storage.bits.div_ceil(8)))?;

        // Some old files list their tiles under the tags for strips.
        let either = |tiles, strips| tags.numbers(if tags.fields.contains_key(&tiles) { tiles } else { strips });
        let layout = Self {
            tags,
            endian,
            width: width as usize,
            height: height as usize,
            channels: channels as usize,
            chunk_channels: if tags.number(tag::PLANAR) == Some(2) { 1 } else { channels as usize },
            storage,
            photometric,
            compression,
            predictor: Predictor::of(tags, compression, storage)?,
            chunk_width: chunk_width as usize,
            chunk_height: chunk_height as usize,
            offsets: either(tag::TILE_OFFSETS, tag::STRIP_OFFSETS),
            lengths: either(tag::TILE_LENGTHS, tag::STRIP_LENGTHS),
        };
        let chunks = (width.div_ceil(chunk_width) * height.div_ceil(chunk_height)) as usize;
        if layout.offsets.len() < chunks * (layout.channels / layout.chunk_channels) {
            return Err(damaged("some strips or tiles are not listed"));
        }
        Ok(layout)
    }

    pub fn has_extra_channel(&self) -> bool {
        self.channels as u64 > self.photometric.channels()
    }

    /// Bytes in one row of a chunk.
    pub fn row_bytes(&self) -> usize {
        self.storage.row_bytes(self.chunk_width * self.chunk_channels)
    }
}

pub(super) fn size(tags: &Directory) -> Result<(u64, u64)> {
    let side = |tag| tags.number(tag).filter(|&pixels| pixels >> 32 == 0);
    side(tag::WIDTH).zip(side(tag::HEIGHT)).ok_or_else(|| damaged("a page has no size"))
}

fn storage(tags: &Directory) -> Result<Storage> {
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
    fn of(tags: &Directory, channels: u64, compression: Compression) -> Result<Self> {
        Ok(match tags.number(tag::PHOTOMETRIC) {
            None if compression.is_fax() => Self::WhiteIsZero,
            None if channels >= 3 => Self::Rgb,
            Some(0) => Self::WhiteIsZero,
            None | Some(1 | 4) => Self::BlackIsZero,
            Some(2) => Self::Rgb,
            Some(3) => Self::Palette,
            Some(5) if tags.number(tag::INK_SET).is_none_or(|inks| inks == 1) => Self::Cmyk,
            Some(5) => return Err(unsupported("TIFF with inks other than CMYK")),
            Some(6) if channels == 1 => Self::BlackIsZero,
            Some(6) => Self::YCbCr,
            Some(8..=10) => return Err(unsupported("TIFF in Lab colour")),
            Some(32803 | 34892) => return Err(unsupported("camera raw data")),
            Some(32844 | 32845) => return Err(unsupported("TIFF in LogLuv colour")),
            Some(code) => return Err(unsupported(format_args!("TIFF with photometric interpretation {code}"))),
        })
    }

    fn channels(self) -> u64 {
        match self {
            Self::WhiteIsZero | Self::BlackIsZero | Self::Palette => 1,
            Self::Rgb | Self::YCbCr => 3,
            Self::Cmyk => 4,
        }
    }
}

impl Compression {
    fn of(tags: &Directory) -> Result<Self> {
        let name = match tags.number(tag::COMPRESSION).unwrap_or(1) {
            1 => return Ok(Self::None),
            2 => return Ok(Self::ModifiedHuffman),
            3 => return Ok(Self::Group3),
            4 => return Ok(Self::Group4),
            5 => return Ok(Self::Lzw),
            7 => return Ok(Self::Jpeg),
            8 | 32946 => return Ok(Self::Deflate),
            32773 => return Ok(Self::PackBits),
            6 => "old-style JPEG",
            33003 | 33005 | 34712 => "JPEG 2000",
            34661 => "JBIG",
            34887 => "LERC",
            34925 => "LZMA",
            50000 => "Zstandard",
            50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            code => &format!("type {code}"),
        };
        Err(unsupported(format_args!("TIFF with {name} compression")))
    }

    pub fn is_fax(self) -> bool {
        matches!(self, Self::ModifiedHuffman | Self::Group3 | Self::Group4)
    }
}

impl Predictor {
    fn of(tags: &Directory, compression: Compression, storage: Storage) -> Result<Self> {
        match tags.number(tag::PREDICTOR) {
            _ if !matches!(compression, Compression::Lzw | Compression::Deflate) => Ok(Self::None),
            None | Some(1) => Ok(Self::None),
            Some(2) => Ok(Self::Horizontal),
            Some(3) if storage.number == Number::Float => Ok(Self::Float),
            Some(code) => Err(unsupported(format_args!("TIFF with predictor {code}"))),
        }
    }
}
