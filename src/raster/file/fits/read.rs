//! Finds the science images among the units of a FITS file, and reads their planes.

use std::sync::Arc;

use ndarray::{Array3, s};

use super::header::Header;
use super::science::{self, Kind};
use super::tiles::Tiles;
use super::units::{self, Found};
use super::{BLOCK, Unit, flipped_bit, flipping_zero, stored_as};
use crate::memory::can_allocate;
use crate::raster::coding::{Coding, Linear, Number};
use crate::raster::file::bytes::codes::{Codes, held_bytes, hold, mark_no_data};
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, unsupported};
use crate::raster::file::tags::orientation;
use crate::raster::metadata::{Metadata, RowOrder};
use crate::raster::original::Content;
use crate::raster::{Image, Loss};
use crate::{Error, Result};

/// A plane that has been found, but not decoded.
#[derive(Clone)]
pub(in crate::raster::file) struct Page {
    unit: Arc<Unit>,
    form: Form,
    plane: u64,
    /// Names the file's images that may be science, but are not plainly so.
    caveat: Option<Arc<Loss>>,
}

/// The size and the samples of an image's planes.
#[derive(Clone, Copy)]
struct Form {
    width: usize,
    height: usize,
    coding: Coding,
    blank: Option<u64>,
}

/// `source` reads `content`.
pub(in crate::raster::file) fn list_pages(source: &mut Source<'_>, content: &Content) -> Result<Vec<Page>> {
    let units = units::list(source)?;
    let (pictures, caveat) = pictures(&units)?;
    let (mut pages, mut start) = (Vec::new(), 0);
    for (rank, &index) in pictures.iter().enumerate() {
        let found = &units[index];
        let tiles = found.is_compressed().then(|| Tiles::new(found, source.max_pixels)).transpose()?;
        let header = if tiles.is_some() { found.header.uncompressed() } else { found.header.clone() };
        let (bits, axes) = header.array("")?;
        let (form, planes) =
            (Form::of(&header, bits, &axes, source)?, axes[2..].iter().copied().fold(1, u64::saturating_mul));
        if !can_allocate(planes.saturating_mul(4 * size_of::<Page>() as u64)) {
            return Err(unsupported(format_args!("a cube of {planes} planes")));
        }
        let before = &units[std::mem::replace(&mut start, index + 1)..index];
        let after = found.extent.end..if rank + 1 == pictures.len() { source.length } else { found.extent.end };
        let has_other_data = before.iter().any(|other| other.extent.start > 0 || other.length > 0)
            || source.bytes_at(after.start, BLOCK.min(after.end - after.start))?.iter().any(|&byte| byte != 0);
        let (before, extent) = (before.iter().map(|other| other.extent.clone()).collect(), found.extent.clone());
        let (file, data) = (content.clone(), found.data);
        let unit = Arc::new(Unit { header, planes, tiles, file, extent, data, before, after, has_other_data });
        pages.extend((0..planes).map(|plane| Page { unit: Arc::clone(&unit), form, plane, caveat: caveat.clone() }));
    }
    Ok(pages)
}

/// The indices of the science images, of which there is at least one, and what is to be said of the other images.
fn pictures(units: &[Found]) -> Result<(Vec<usize>, Option<Arc<Loss>>)> {
    let (mut indices, mut images) = (Vec::new(), Vec::new());
    for (index, unit) in units.iter().enumerate() {
        if let Some((bits, _)) = unit.image()? {
            indices.push(index);
            images.push((&unit.header, bits));
        }
    }
    let kinds = science::kinds(&images);
    let of_kind =
        |wanted| indices.iter().zip(&kinds).filter(move |&(_, &kind)| kind == wanted).map(|(&index, _)| index);
    let names = |kind| {
        let name = |index: usize| Some(science::name(&units[index].header)).filter(|name| !name.is_empty());
        let mut names: Vec<_> =
            of_kind(kind).map(|index| name(index).unwrap_or(format!("extension {index}"))).collect();
        names.sort();
        names.dedup();
        names.join(", ")
    };
    let (pictures, unknown): (Vec<usize>, _) = (of_kind(Kind::Science).collect(), names(Kind::Unknown));
    if images.is_empty() {
        return Err(Error::Unsupported("the FITS file holds no image of two or more axes".into()));
    }
    if pictures.is_empty() {
        let names = names(Kind::Companion);
        return Err(Error::Unsupported(format!(
            "the FITS file holds no science image, only flags, weights or errors: {names}"
        )));
    }
    let caveat = format!("only the science images are restored, and these are not plainly such: {unknown}");
    Ok((pictures, (!unknown.is_empty()).then(|| Arc::new(Loss::caveat(caveat)))))
}

impl Form {
    fn of(header: &Header, bitpix: i32, axes: &[u64], source: &Source<'_>) -> Result<Self> {
        let (stored, bits) = (stored_as(bitpix), bitpix.unsigned_abs());
        let (zero, scale) = (header.real_or("BZERO", 0.0)?, header.real_or("BSCALE", 1.0)?);
        let is_flipped = (zero, scale) == (flipping_zero(bits) as f64, 1.0);
        let coding = match stored.number {
            Number::Unsigned if is_flipped => Coding::plain(Number::Signed, bits),
            Number::Signed if is_flipped => Coding::plain(Number::Unsigned, bits),
            // A scale of 0 is how some programs say that there is none.
            _ => {
                Coding { storage: stored, calibration: Linear { zero, scale: if scale == 0.0 { 1.0 } else { scale } } }
            }
        };
        let blank = match coding.is_float() {
            true => Some(stored.code(f64::NAN)),
            false => header.real_or("BLANK", 0.0).map(|_| stored.code_of_integer(header.integer("BLANK")?))?,
        };
        source.admit(axes[0], axes[1], held_bytes(coding))?;
        let blank = blank.map(|blank| blank ^ flipped_bit(coding.storage));
        Ok(Self { width: axes[0] as usize, height: axes[1] as usize, coding, blank })
    }
}

impl Page {
    pub fn pixels(&self) -> u64 {
        (self.form.width * self.form.height) as u64
    }

    /// How many planes its unit has.
    pub fn planes(&self) -> usize {
        self.unit.planes as usize
    }

    /// Whether its unit has three planes, which could be red, green and blue.
    pub fn is_of_three(&self) -> bool {
        self.unit.planes == 3
    }

    pub fn read(&self, source: &mut Source<'_>) -> Result<Image> {
        let said = |key| self.unit.header.text(key).unwrap_or_default().to_uppercase();
        let row_order = match &*said("ROWORDER") {
            "BOTTOM-UP" => RowOrder::Flipped,
            "TOP-DOWN" => RowOrder::TopDown,
            _ => RowOrder::Unstated,
        };
        let mut metadata = Metadata {
            blank: self.form.blank,
            // A cube has been taken apart into its colours already.
            bayer: ["RGGB", "BGGR", "GRBG", "GBRG"].contains(&&*said("BAYERPAT")) && !self.is_of_three(),
            row_order,
            native: Some(self.unit.clone()),
            lost: self.caveat.as_deref().cloned().into_iter().collect(),
            ..Metadata::default()
        };
        let planes = hold(&mut Plane { source, page: self }, self.form.coding, &mut metadata)?;
        let mut image = Image::from_bands(planes, 1, false);
        *image.metadata_mut() = metadata;
        mark_no_data(&mut image);
        Ok(orientation::apply(image, (row_order == RowOrder::Flipped).then_some(orientation::BOTTOM_UP)))
    }
}

/// A page that is about to be decoded.
struct Plane<'a, 'file> {
    source: &'a mut Source<'file>,
    page: &'a Page,
}

impl Codes for Plane<'_, '_> {
    fn read<T: Copy + Default>(&mut self, convert: impl Fn(u64) -> T) -> Result<Array3<T>> {
        /// Samples that are read at a time.
        const RUN: usize = 1 << 12;
        let Page { unit, form: Form { width, height, coding: Coding { storage, .. }, .. }, plane, .. } = self.page;
        let (mut samples, flip) = (Array3::default((1, *height, *width)), flipped_bit(*storage));
        if let Some(tiles) = &unit.tiles {
            for piece in tiles.pieces(*plane) {
                let codes = tiles.read(self.source, &piece, None)?.codes();
                let place = samples.slice_mut(s![0, piece.rows, piece.columns]);
                place.into_iter().zip(&codes[piece.first..]).for_each(|(sample, code)| *sample = convert(code ^ flip));
            }
            return Ok(samples);
        }
        self.source.seek(unit.data + plane * storage.row_bytes(width * height) as u64)?;
        let (mut bytes, mut codes) = (vec![0; storage.row_bytes(RUN)], vec![0; RUN]);
        for samples in samples.as_slice_mut().unwrap_or_default().chunks_mut(RUN) {
            let bytes = &mut bytes[..storage.row_bytes(samples.len())];
            self.source.fill(bytes)?;
            storage.unpack(bytes, Endian::Big, &mut codes);
            samples.iter_mut().zip(&codes).for_each(|(sample, code)| *sample = convert(code ^ flip));
        }
        Ok(samples)
    }
}
