//! An image as it will be stored: as its own file had it, wherever that is possible.

use std::borrow::Cow;
use std::io;
use std::sync::Arc;

use super::details::{Details, stored_order};
use super::encode::Encoding;
use super::fax;
use super::kinds::{Compression, Photometric, Predictor};
use crate::raster::coding::{Coding, Number};
use crate::raster::file::bytes::codes::Coder;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::fit::Fitted;
use crate::raster::file::tags::directory::Directory;
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::tag;
use crate::raster::palette::Palette;
use crate::raster::{Image, Planes};

const STRIP_BYTES: usize = 1 << 18;
/// TIFF asks that the sides of a tile be multiples of 16. Beyond the upper end, a tile is mostly padding.
const TILE_SIDES: std::ops::RangeInclusive<usize> = 16..=4096;

/// The corner of a strip or tile.
pub(super) struct Chunk {
    channel: usize,
    top: usize,
    left: usize,
}

pub(super) struct Page<'a> {
    image: Cow<'a, Image>,
    details: Arc<Details>,
    palette: Option<&'a Palette>,
    photometric: Photometric,
    extra_samples: Vec<u64>,
    /// For each stored channel, the image's.
    planes: Vec<usize>,
    encoding: Encoding,
    /// Width and height.
    tile: Option<(usize, usize)>,
}

impl<'a> Page<'a> {
    pub fn new(fitted: &'a Fitted<'_>, endian: Endian) -> Self {
        let (image, metadata) = (fitted.image.as_measured(fitted.white), fitted.image.metadata());
        let (details, channels) = (Details::of(&image), image.channels());
        let storage = match (image.planes(), metadata.coding) {
            (Planes::U8(_) | Planes::U16(_), _) => fitted.storage(),
            // TIFF has no scaling, so it gets the values themselves.
            (_, Some(read)) if read.is_calibrated() => {
                Coding::plain(Number::Float, if read.storage.bits <= 16 { 32 } else { 64 }).storage
            }
            // Programs disagree on the byte order of 24 bits.
            (_, Some(read)) if read.storage.bits == 24 => Coding::plain(read.storage.number, 32).storage,
            (_, Some(read)) => read.storage,
            (Planes::I16(_), None) => Coding::plain(Number::Signed, 16).storage,
            (Planes::F32(_), None) => Coding::plain(Number::Float, 32).storage,
        };
        let photometric = match details.photometric {
            _ if fitted.palette.is_some() => Photometric::Palette,
            _ if image.is_rgb() => Photometric::Rgb,
            Some(Photometric::Palette) if metadata.palette.is_none() => Photometric::Palette,
            Some(own @ (Photometric::WhiteIsZero | Photometric::Mask | Photometric::Mosaic)) => own,
            _ => Photometric::BlackIsZero,
        };

        let first_extra = if image.is_rgb() { 3 } else { 1 };
        let mut extra_samples = details.extra_samples.clone();
        if first_extra + extra_samples.len() != channels {
            let alpha = if metadata.premultiplied { 1 } else { 2 };
            let kind = |channel| if channel < image.colour_channels() { 0 } else { alpha };
            extra_samples = (first_extra..channels).map(kind).collect();
        }
        let planes = stored_order(channels, &extra_samples);

        let (compression, predictor) = match details.compression {
            Some((own, _)) if own.is_fax() && storage.bits == 1 && image.width() <= fax::WIDEST => {
                (Compression::Group4, Predictor::None)
            }
            Some((own, predictor)) if own.takes_predictor() => (own, predictor),
            Some((own @ (Compression::None | Compression::PackBits), _)) => (own, Predictor::None),
            _ => (Compression::Deflate, Predictor::None),
        };
        let is_fit = |side: usize| TILE_SIDES.contains(&side) && side.is_multiple_of(16);
        let tile = details.tile.filter(|&(width, height)| is_fit(width) && is_fit(height));
        let encoding = Encoding {
            storage,
            endian,
            compression,
            predictor,
            channels: if details.planar { 1 } else { channels },
            is_thorough: false,
        };
        Self { image, details, palette: fitted.palette.as_ref(), photometric, extra_samples, planes, encoding, tile }
    }

    pub fn chunks(&self) -> Vec<Chunk> {
        let ((width, height), mut chunks) = (self.chunk_size(), Vec::new());
        for channel in (0..self.planes.len()).step_by(self.encoding.channels) {
            for top in (0..self.image.height()).step_by(height) {
                chunks.extend((0..self.image.width()).step_by(width).map(|left| Chunk { channel, top, left }));
            }
        }
        chunks
    }

    fn chunk_size(&self) -> (usize, usize) {
        let row_bytes = self.encoding.storage.row_bytes(self.image.width() * self.image.channels());
        let rows = if self.encoding.compression == Compression::Group4 { usize::MAX } else { STRIP_BYTES / row_bytes };
        self.tile.unwrap_or((self.image.width(), rows.clamp(1, self.image.height())))
    }

    fn coder(&self) -> Coder<'_> {
        Coder::new(&self.image, self.encoding.storage.into())
    }

    /// The bytes of a chunk: none if a sparse file can leave it out.
    pub fn encode(&self, &Chunk { channel, top, left }: &Chunk) -> io::Result<Vec<u8>> {
        let (coder, (width, height), stride) = (self.coder(), self.chunk_size(), self.encoding.channels);
        let absent = coder.blank.unwrap_or(0);
        let row = |y: usize| {
            let mut codes = vec![absent; width * stride];
            // Tiles are whole even at the edges.
            if y < self.image.height() {
                for (first, &plane) in self.planes[channel..][..stride].iter().enumerate() {
                    coder.fill(plane, y, left..self.image.width().min(left + width), &mut codes[first..], stride);
                }
            }
            codes
        };
        let rows = top..if self.tile.is_some() { top + height } else { self.image.height().min(top + height) };
        if self.details.sparse && rows.clone().flat_map(row).all(|code| code == absent) {
            return Ok(Vec::new());
        }
        self.encoding.encode(rows.map(row))
    }

    /// Adds the tags that say how the samples are stored, given where the chunks went.
    pub fn describe(&self, tags: &mut Directory, offsets: &[u64], lengths: &[u64]) {
        let (image, Encoding { storage, compression, predictor, channels, .. }) = (&self.image, self.encoding);
        let for_each_channel = |value: u64| Field::shorts(vec![value; image.channels()]);
        tags.set_longs(tag::WIDTH, &[image.width() as u64]);
        tags.set_longs(tag::HEIGHT, &[image.height() as u64]);
        let (width, height) = self.chunk_size();
        if self.tile.is_some() {
            tags.set_longs(tag::TILE_WIDTH, &[width as u64]);
            tags.set_longs(tag::TILE_HEIGHT, &[height as u64]);
            tags.set_longs(tag::TILE_OFFSETS, offsets);
            tags.set_longs(tag::TILE_LENGTHS, lengths);
        } else {
            tags.set_longs(tag::ROWS_PER_STRIP, &[height as u64]);
            tags.set_longs(tag::STRIP_OFFSETS, offsets);
            tags.set_longs(tag::STRIP_LENGTHS, lengths);
        }
        tags.set_short(tag::SAMPLES_PER_PIXEL, image.channels() as u64);
        tags.set_short(tag::PLANAR, if channels < image.channels() { 2 } else { 1 });
        tags.set_short(tag::PHOTOMETRIC, self.photometric as u64);
        tags.set_short(tag::COMPRESSION, compression as u64);
        tags.fields.insert(tag::BITS_PER_SAMPLE, for_each_channel(storage.bits.into()));
        if storage.number != Number::Unsigned {
            tags.fields.insert(tag::SAMPLE_FORMAT, for_each_channel(storage.number as u64));
        }
        if predictor != Predictor::None {
            tags.set_short(tag::PREDICTOR, predictor as u64);
        }
        if !self.extra_samples.is_empty() {
            tags.fields.insert(tag::EXTRA_SAMPLES, Field::shorts(self.extra_samples.iter().copied()));
        }
        tags.fields.extend(self.colour_map().map(|table| (tag::COLOUR_MAP, table)));
        if let Some(text) = self.nodata() {
            tags.fields.entry(tag::GDAL_NODATA).or_insert(Field::text(&text));
        }
    }

    fn colour_map(&self) -> Option<Field> {
        let metadata = self.image.metadata();
        let Some(palette) = self.palette else {
            return self.details.colour_map.clone().filter(|_| metadata.palette.is_none());
        };
        self.details.colour_map.clone().or_else(|| {
            let part = |channel: usize, index: usize| palette.entries.get(index).map_or(0, |entry| entry[channel]);
            let parts = (0..3).flat_map(|channel| (0..1 << palette.bits).map(move |index| part(channel, index)));
            Some(Field::shorts(parts.map(|part| u64::from(part) * u64::from(u16::MAX / palette.white))))
        })
    }

    /// GDAL's text for the blank code.
    fn nodata(&self) -> Option<String> {
        let (blank, storage) = (self.coder().blank?, self.encoding.storage);
        match storage.number {
            Number::Float => self.image.no_data().map(|_| format!("{:e}", storage.value(blank)).to_lowercase()),
            _ => Some(storage.integer(blank).to_string()),
        }
    }
}
