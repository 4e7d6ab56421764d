//! An image in compressed tiles, after section 10 of the FITS standard. Each tile is a row of a binary table.

use std::io::{self, Read, Write};
use std::ops::Range;

use flate2::bufread::MultiGzDecoder;
use flate2::write::GzEncoder;

use super::header::{Header, bad_card};
use super::quantiser::Quantiser;
use super::rice::Rice;
use super::stored_as;
use super::table::Table;
use super::units::Found;
use crate::memory::require_memory;
use crate::raster::coding::{Number, Storage};
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, damaged, unsupported};
use crate::{Error, Result};

#[derive(Clone, Copy, Debug)]
enum Method {
    Rice(Rice),
    /// Shuffled, it holds the highest byte of every number, then the next byte of each, and so on.
    Gzip {
        is_shuffled: bool,
    },
    None,
}

#[derive(Debug)]
pub(super) struct Tiles {
    pub table: Table,
    method: Method,
    /// Of the image's samples.
    storage: Storage,
    /// The length of the image and of a tile along each axis.
    axes: Vec<(usize, usize)>,
}

/// The part of one plane that one tile holds.
pub(super) struct Piece {
    /// The tile's row in the table.
    pub tile: u64,
    pub rows: Range<usize>,
    pub columns: Range<usize>,
    /// Where the part begins among the tile's samples, and how many those are. A tile may span several planes.
    pub first: usize,
    count: usize,
}

/// A decompressed tile.
pub(super) struct Tile {
    /// The column that it came from.
    pub column: usize,
    method: Method,
    /// The bits of the stored numbers, how they are stored, and how the image's samples are.
    numbers: Vec<u64>,
    stored: Storage,
    storage: Storage,
    quantiser: Option<Quantiser>,
}

impl Tiles {
    pub fn new(found: &Found, max_pixels: u64) -> Result<Self> {
        let (table, header) = (Table::new(found)?, &found.header);
        let (bitpix, lengths) = header.array("Z")?;
        let mut axes = Vec::new();
        let (mut tiles, mut samples) = (1u64, 1u64);
        for (number, length) in (1..).zip(lengths) {
            // Unless the header says otherwise, each row is a tile.
            let side = header.count(&format!("ZTILE{number}"), Some(if number == 1 { length } else { 1 }))?;
            let side = side.clamp(1, length);
            (tiles, samples) = (tiles.saturating_mul(length.div_ceil(side)), samples.saturating_mul(side));
            axes.push((length as usize, side as usize));
        }
        if tiles != table.rows {
            return Err(damaged("its table has not one row for each tile"));
        }
        if samples > max_pixels {
            return Err(Error::TooLarge { pixels: samples, limit: max_pixels });
        }
        // A tile is held as numbers and as codes, of 8 bytes each, beside its bytes.
        require_memory(axes[0].1 as u64, samples / axes[0].1 as u64, 24)?;
        Ok(Self { method: Method::of(header)?, table, storage: stored_as(bitpix), axes })
    }

    pub fn pieces(&self, plane: u64) -> impl Iterator<Item = Piece> {
        // Along the higher axes: the layer of tiles that the plane lies in, its depth there, and the planes in a tile.
        let (mut rest, mut layer, mut layers, mut depth, mut planes) = (plane as usize, 0, 1, 0, 1);
        for &(length, side) in &self.axes[2..] {
            let at = rest % length;
            (layer, depth) = (layer + layers * (at / side), depth + planes * (at % side));
            (layers, planes) = (layers * length.div_ceil(side), planes * side.min(length - at / side * side));
            rest /= length;
        }
        let cut = |(length, side): (usize, usize)| {
            (0..length).step_by(side).map(move |start| start..length.min(start + side))
        };
        let (across, down) = (cut(self.axes[0]), cut(self.axes[1]));
        let first_tile = (layer * across.len() * down.len()) as u64;
        let places = down.flat_map(move |rows| across.clone().map(move |columns| (rows.clone(), columns)));
        places.zip(first_tile..).map(move |((rows, columns), tile)| {
            let area = rows.len() * columns.len();
            Piece { tile, rows, columns, first: depth * area, count: planes * area }
        })
    }

    /// Decompresses the tile of a piece, or its `replacement` if it has been coded again already.
    pub fn read(&self, source: &mut Source<'_>, piece: &Piece, replacement: Option<&[u8]>) -> Result<Tile> {
        let (table, storage) = (&self.table, self.storage);
        let row = table.row(source, piece.tile)?;
        // A tile of floats that could not be quantised lies in one of the other columns.
        let columns = [
            ("COMPRESSED_DATA", self.method, self.quantiser(&row, piece.tile)?),
            ("GZIP_COMPRESSED_DATA", Method::Gzip { is_shuffled: false }, None),
            ("UNCOMPRESSED_DATA", Method::None, None),
        ];
        for (name, method, quantiser) in columns {
            let Some(column) = table.column(name) else { continue };
            let array = table.array(&row, column)?;
            if !array.is_empty() {
                let own = source.bytes_at(array.start, array.end - array.start)?;
                let decoded = method.decode(replacement.unwrap_or(&own), piece.count);
                let holds_floats = storage.number == Number::Float && quantiser.is_none();
                let is_sound = |(_, bits): &(_, u32)| !holds_floats || *bits == storage.bits;
                let (numbers, bits) =
                    decoded.filter(is_sound).ok_or_else(|| damaged("a compressed tile is corrupt"))?;
                let stored = if holds_floats { storage } else { stored_as(bits as i32) };
                return Ok(Tile { column, method, numbers, stored, storage, quantiser });
            }
        }
        Err(damaged("a compressed tile is missing"))
    }

    fn quantiser(&self, row: &[u8], tile: u64) -> Result<Option<Quantiser>> {
        let (table, header) = (&self.table, &self.table.header);
        let Some(scale) = table.number(row, "ZSCALE").filter(|_| self.storage.number == Number::Float) else {
            return Ok(None);
        };
        let (is_dithered, keeps_zero) = match header.text("ZQUANTIZ") {
            Some("NONE") => return Ok(None),
            None | Some("NO_DITHER") => (false, false),
            Some("SUBTRACTIVE_DITHER_1") => (true, false),
            Some("SUBTRACTIVE_DITHER_2") => (true, true),
            Some(other) => return Err(unsupported(format_args!("FITS quantised by {other}"))),
        };
        let first_seed = header.integer("ZDITHER0").unwrap_or(1).rem_euclid(10_000) as usize + 9_999;
        Ok(Some(Quantiser {
            scale,
            zero: table.number(row, "ZZERO").unwrap_or(0.0),
            blank: table.number(row, "ZBLANK").map(|blank| blank as i32),
            seed: is_dithered.then_some(first_seed + tile as usize),
            keeps_zero,
        }))
    }
}

impl Tile {
    /// The samples, as an uncompressed image would store them.
    pub fn codes(&self) -> Vec<u64> {
        let (numbers, stored, storage) = (self.numbers.iter(), self.stored, self.storage);
        match self.quantiser {
            Some(quantiser) => {
                let value = |(&number, offset)| quantiser.value(stored.integer(number) as i32, offset);
                numbers.zip(quantiser.offsets()).map(|pair| storage.code(value(pair))).collect()
            }
            None if stored == storage => self.numbers.clone(),
            None => numbers.map(|&number| stored.integer(number) as u64 & storage.ones()).collect(),
        }
    }

    /// The compressed tile with `codes` from sample `first` on, if any is new. The others keep their stored numbers.
    pub fn with_codes(mut self, first: usize, codes: &[u64]) -> io::Result<Option<Vec<u8>>> {
        let old = self.codes();
        if old[first..].starts_with(codes) {
            return Ok(None);
        }
        let (stored, storage) = (self.stored, self.storage);
        let mut offsets = self.quantiser.map(|quantiser| quantiser.offsets().skip(first));
        for ((number, old), &new) in self.numbers.iter_mut().zip(old).skip(first).zip(codes) {
            *number = match self.quantiser.zip(offsets.as_mut().and_then(Iterator::next)) {
                _ if new == old => continue,
                Some((quantiser, offset)) => stored.code(quantiser.integer(storage.value(new), offset).into()),
                None if stored == storage => new,
                None => stored.code(storage.value(new)),
            };
        }
        self.method.encode(&self.numbers, stored).map(Some)
    }
}

impl Method {
    fn of(header: &Header) -> Result<Self> {
        let setting = |name: &str, default: u64| {
            let number = (1..10).find(|number| header.text(&format!("ZNAME{number}")) == Some(name));
            number.map_or(Ok(default), |number| header.count(&format!("ZVAL{number}"), None))
        };
        Ok(match header.text("ZCMPTYPE").ok_or_else(|| bad_card("ZCMPTYPE"))? {
            "RICE_1" | "RICE_ONE" => match (setting("BLOCKSIZE", 32)?, setting("BYTEPIX", 4)?) {
                (block @ 1..=1024, bytes @ (1 | 2 | 4)) => {
                    Self::Rice(Rice { block: block as usize, bits: 8 * bytes as u32 })
                }
                (block, bytes) => {
                    return Err(unsupported(format_args!("Rice coding of {bytes}-byte integers in blocks of {block}")));
                }
            },
            "GZIP_1" => Self::Gzip { is_shuffled: false },
            "GZIP_2" => Self::Gzip { is_shuffled: true },
            "NOCOMPRESS" => Self::None,
            other => return Err(unsupported(format_args!("FITS with {other} compression (funpack unpacks it)"))),
        })
    }

    /// The bits of `count` numbers, and how many bits each has.
    fn decode(self, coded: &[u8], count: usize) -> Option<(Vec<u64>, u32)> {
        let mut bytes = Vec::new();
        match self {
            Self::Rice(rice) => return Some((rice.decode(coded, count)?, rice.bits)),
            Self::Gzip { .. } => {
                MultiGzDecoder::new(coded).take(8 * count as u64 + 1).read_to_end(&mut bytes).ok().map(drop)?
            }
            Self::None => bytes.extend(coded),
        }
        let size = [1, 2, 4, 8].into_iter().find(|size| size * count == bytes.len())?;
        let (step, stride) = if matches!(self, Self::Gzip { is_shuffled: true }) { (1, count) } else { (size, 1) };
        let number =
            |at: usize| (0..size).fold(0, |number, rank| number << 8 | u64::from(bytes[at * step + rank * stride]));
        Some(((0..count).map(number).collect(), 8 * size as u32))
    }

    fn encode(self, numbers: &[u64], stored: Storage) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        match self {
            Self::Rice(rice) => return Ok(rice.encode(numbers)),
            Self::Gzip { is_shuffled: true } => {
                (0..stored.bits / 8)
                    .rev()
                    .for_each(|rank| bytes.extend(numbers.iter().map(|number| (number >> (8 * rank)) as u8)));
            }
            _ => stored.pack(numbers, Endian::Big, &mut bytes),
        }
        if matches!(self, Self::None) {
            return Ok(bytes);
        }
        let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
        encoder.write_all(&bytes)?;
        encoder.finish()
    }
}
