//! How the samples of a page lie in the file, from its tags.

use crate::Result;
use crate::memory::require_memory;
use crate::raster::coding::{Number, Storage};
use crate::raster::file::bytes::codes::held_bytes;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};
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

pub(super) struct Layout<'a> {
    pub tags: &'a Directory,
    pub endian: Endian,
    pub width: usize,
    pub height: usize,
    /// Samples in a pixel, the extra ones included.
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
        if channels > u16::MAX.into() {
            return Err(damaged("more channels than TIFF allows"));
        }
        if tags.number(tag::IMAGE_DEPTH).is_some_and(|depth| depth > 1) {
            return Err(unsupported("TIFF with a volume in one page"));
        }
        let held_channels = if photometric == Photometric::Palette { channels + 3 } else { channels };
        source.admit(width, height, 0)?;

        let tile = tags.number(tag::TILE_WIDTH).zip(tags.number(tag::TILE_HEIGHT));
        let rows_per_strip = tags.number(tag::ROWS_PER_STRIP).filter(|&rows| rows > 0).unwrap_or(height);
        let (chunk_width, chunk_height) = tile.unwrap_or((width, rows_per_strip));
        if chunk_width == 0 || chunk_height == 0 || chunk_width > (2 * width).max(1 << 13) {
            return Err(damaged("its tiles have an impossible size"));
        }
        let chunk_height = chunk_height.min(height);
        source.admit(chunk_width, chunk_height, 0)?;

        // Some old files list their tiles under the tags for strips.
        let either = |tiles, strips| tags.numbers(if tags.has(tiles) { tiles } else { strips });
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
        layout.check_chunks(source)?;
        source.admit(width, height, held_channels * held_bytes(storage.into()))?;
        // A row is decoded into codes of 8 bytes, and a tile may be larger than the page.
        require_memory(chunk_width, 1, 16 * layout.chunk_channels as u64)?;
        source.admit(chunk_width, chunk_height, layout.chunk_channels as u64 * u64::from(storage.bits.div_ceil(8)))?;
        Ok(layout)
    }

    /// Refuses a page whose chunks cannot hold as many samples as it claims.
    fn check_chunks(&self, source: &Source<'_>) -> Result<()> {
        let (across, down) = (self.width.div_ceil(self.chunk_width), self.height.div_ceil(self.chunk_height));
        let count = (across * down).saturating_mul(self.channels / self.chunk_channels);
        if self.offsets.len() < count {
            return Err(damaged("some strips or tiles are not listed"));
        }
        for index in (0..count).filter(|&index| !self.is_left_out(index)) {
            let rows = self.chunk_height.min(self.height - index / across % down * self.chunk_height);
            // Subsampled chroma leaves no less than a third of the samples.
            let thinning = if self.photometric == Photometric::YCbCr { 3 } else { 1 };
            let bytes = (rows as u64).saturating_mul(self.row_bytes() as u64) / thinning;
            source.require(self.offsets[index], self.compression.fewest_bytes(bytes, rows as u64))?;
        }
        Ok(())
    }

    /// A sparse file leaves out the chunks that hold no data, or only zeros.
    pub fn is_left_out(&self, chunk: usize) -> bool {
        self.offsets[chunk] == 0 && self.lengths.get(chunk) == Some(&0)
    }

    /// What each channel after the colours holds: 0 for data, 1 for premultiplied alpha and 2 for straight alpha.
    pub fn extra_samples(&self) -> Vec<u64> {
        let mut kinds = self.tags.numbers(tag::EXTRA_SAMPLES);
        if kinds.is_empty() && self.photometric == Photometric::Rgb && self.channels == 4 {
            kinds.push(2);
        }
        kinds.resize(self.channels - self.photometric.channels() as usize, 0);
        kinds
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
            Some(34892) => return Err(unsupported("camera raw data")),
            Some(32844 | 32845) => return Err(unsupported("TIFF in LogLuv colour")),
            Some(code) => return Err(unsupported(format_args!("TIFF with photometric interpretation {code}"))),
        })
    }

    fn channels(self) -> u64 {
        match self {
            Self::WhiteIsZero | Self::BlackIsZero | Self::Palette | Self::Mask | Self::Mosaic => 1,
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
            50000 => return Ok(Self::Zstandard),
            6 => "old-style JPEG",
            33003 | 33005 | 34712 => "JPEG 2000",
            34661 => "JBIG",
            34887 => "LERC",
            34925 => "LZMA",
            50001 => "WebP",
            50002 | 52546 => "JPEG XL",
            code => &format!("type {code}"),
        };
        Err(unsupported(format_args!("TIFF with {name} compression")))
    }

    /// No coding of `bytes` in so many `rows` is shorter than this.
    fn fewest_bytes(self, bytes: u64, rows: u64) -> u64 {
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
    fn of(tags: &Directory, compression: Compression, storage: Storage) -> Result<Self> {
        match tags.number(tag::PREDICTOR) {
            _ if !compression.takes_predictor() && compression != Compression::PackBits => Ok(Self::None),
            None | Some(1) => Ok(Self::None),
            Some(2) => Ok(Self::Horizontal),
            Some(3) if storage.number == Number::Float => Ok(Self::Float),
            Some(code) => Err(unsupported(format_args!("TIFF with predictor {code}"))),
        }
    }
}
