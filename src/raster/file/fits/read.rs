//! Finds the images among the units of a FITS file, and reads their planes.

use std::ops::Range;
use std::sync::Arc;

use ndarray::Array3;

use super::header::Header;
use super::{BLOCK, Unit, flipped_bit, flipping_zero, native_number};
use crate::memory::can_allocate;
use crate::raster::coding::{Coding, Linear, Number, Storage};
use crate::raster::file::bytes::codes::{Codes, held_bytes, hold, mark_voids};
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, cut_short, damaged, unsupported};
use crate::raster::metadata::Metadata;
use crate::raster::{Image, Loss};
use crate::{Error, Result};

/// How pipelines end the names of the planes of flags, weights and errors that go with a picture.
const COMPANIONS: [&str; 22] = [
    "DQ", "MASK", "BPM", "FLAGS", "QUAL", "QUALITY", "PIXELDQ", "GROUPDQ", "CON", "CTX", "SAMP", "TIME", "WHT",
    "WEIGHT", "ERR", "ERROR", "UNCERT", "SIGMA", "VAR", "VARIANCE", "IVAR", "STAT",
];

/// A plane that has been found, but not decoded.
#[derive(Clone)]
pub(in crate::raster::file) struct Page {
    unit: Arc<Unit>,
    form: Form,
    offset: u64,
    has_compressed_neighbours: bool,
}

/// The size and the samples of an image's planes.
#[derive(Clone, Copy)]
struct Form {
    width: usize,
    height: usize,
    coding: Coding,
    blank: Option<u64>,
}

/// Any unit.
struct Found {
    header: Header,
    bits: i128,
    axes: Vec<u64>,
    data: u64,
    /// With its padding, as far as the file has that.
    extent: Range<u64>,
}

pub(in crate::raster::file) fn list_pages(source: &mut Source<'_>) -> Result<Vec<Page>> {
    let units = list_units(source)?;
    let has_compressed_neighbours = units.iter().any(|unit| unit.header.text("ZIMAGE") == Some("T"));
    let spares_companions = units.iter().any(|unit| unit.is_image() && !unit.is_companion());
    let is_picture = |unit: &Found| unit.is_image() && !(spares_companions && unit.is_companion());
    let Some(last) = units.iter().rposition(is_picture) else {
        return Err(match has_compressed_neighbours {
            true => unsupported("tile-compressed FITS (funpack unpacks it)"),
            false => Error::Unsupported("the FITS file holds no image of two or more axes".into()),
        });
    };

    let (mut pages, mut before) = (Vec::new(), Vec::new());
    for (index, found) in units.into_iter().enumerate().take(last + 1) {
        let Range { start, end } = found.extent;
        if !is_picture(&found) {
            before.push(source.bytes_at(start, end - start)?);
            continue;
        }
        let (form, planes) = (found.form(source)?, found.axes[2..].iter().product::<u64>());
        if !can_allocate(planes.saturating_mul(4 * size_of::<Page>() as u64)) {
            return Err(unsupported(format_args!("a cube of {planes} planes")));
        }
        let after = source.bytes_at(end, if index == last { source.length - end } else { 0 })?;
        let unit = Arc::new(Unit { header: found.header, planes, before: std::mem::take(&mut before), after });
        let plane_bytes = form.coding.storage.row_bytes(form.width * form.height) as u64;
        let offsets = (0..planes).map(|plane| found.data + plane * plane_bytes);
        pages.extend(offsets.map(|offset| Page { unit: Arc::clone(&unit), form, offset, has_compressed_neighbours }));
    }
    Ok(pages)
}

fn list_units(source: &mut Source<'_>) -> Result<Vec<Found>> {
    let mut units = vec![Found::read(source, 0)?];
    loop {
        let offset = units[units.len() - 1].extent.end;
        let start = source.bytes_at(offset, (source.length - offset).min(8))?;
        // The standard allows other records after the last unit.
        if start.is_empty() || !b"XTENSION".starts_with(&start) {
            return Ok(units);
        }
        units.push(Found::read(source, offset)?);
    }
}

impl Found {
    fn read(source: &mut Source<'_>, offset: u64) -> Result<Self> {
        let (header, data) = Header::read(source, offset)?;
        let bad = |key: &str| damaged(format_args!("its {key} card is missing or impossible"));
        let count = |key: &str, default: Option<i128>| {
            header.integer(key).or(default).and_then(|count| u64::try_from(count).ok()).ok_or_else(|| bad(key))
        };
        let bits = header.integer("BITPIX").filter(|bits| [8, 16, 32, 64, -32, -64].contains(bits));
        let bits = bits.ok_or_else(|| bad("BITPIX"))?;
        let axes = (1..=count("NAXIS", None)?.min(1000)).map(|axis| count(&format!("NAXIS{axis}"), None));
        let axes = axes.collect::<Result<Vec<u64>>>()?;

        // Random groups have a first axis of 0, which does not count.
        let has_groups = header.text("GROUPS") == Some("T") && axes.first() == Some(&0);
        let mut values = axes[usize::from(has_groups)..].iter().copied().reduce(u64::saturating_mul).unwrap_or(0);
        if has_groups || offset > 0 && header.text("XTENSION") != Some("IMAGE") {
            values = values.saturating_add(count("PCOUNT", Some(0))?).saturating_mul(count("GCOUNT", Some(1))?);
        }
        let length = values.saturating_mul(bits.unsigned_abs() as u64 / 8);
        if data.saturating_add(length) > source.length {
            return Err(cut_short());
        }
        // Cameras often leave out the last padding.
        let end = (data + length.next_multiple_of(BLOCK)).min(source.length);
        Ok(Self { header, bits, axes, data, extent: offset..end })
    }

    fn is_image(&self) -> bool {
        (self.extent.start == 0 || self.header.text("XTENSION") == Some("IMAGE"))
            && self.axes.len() >= 2
            && !self.axes.contains(&0)
    }

    fn is_companion(&self) -> bool {
        let name = self.header.text("EXTNAME").unwrap_or_default().to_uppercase();
        name.split(['_', '.', '-', ' ']).next_back().is_some_and(|word| COMPANIONS.contains(&word))
    }

    fn form(&self, source: &Source<'_>) -> Result<Form> {
        let (header, bits) = (&self.header, self.bits.unsigned_abs() as u32);
        let stored = Storage { number: if self.bits < 0 { Number::Float } else { native_number(bits) }, bits };
        let (zero, scale) = (header.real("BZERO").unwrap_or(0.0), header.real("BSCALE").unwrap_or(1.0));
        let coding = match stored.number {
            Number::Unsigned if (zero, scale) == (flipping_zero(bits) as f64, 1.0) => {
                Coding::plain(Number::Signed, bits)
            }
            Number::Signed if (zero, scale) == (flipping_zero(bits) as f64, 1.0) => {
                Coding::plain(Number::Unsigned, bits)
            }
            // A scale of 0 is how some programs say that there is none.
            _ => {
                Coding { storage: stored, calibration: Linear { zero, scale: if scale == 0.0 { 1.0 } else { scale } } }
            }
        };
        let blank = match coding.is_float() {
            true => Some(stored.code(f64::NAN)),
            false => header.integer("BLANK").and_then(|blank| stored.code_of_integer(blank)),
        };
        source.admit(self.axes[0], self.axes[1], held_bytes(coding))?;
        let blank = blank.map(|blank| blank ^ flipped_bit(coding.storage));
        Ok(Form { width: self.axes[0] as usize, height: self.axes[1] as usize, coding, blank })
    }
}

impl Page {
    pub fn pixels(&self) -> u64 {
        (self.form.width * self.form.height) as u64
    }

    pub fn read(&self, source: &mut Source<'_>) -> Result<Image> {
        let pattern = self.unit.header.text("BAYERPAT").unwrap_or_default().to_uppercase();
        let mut metadata = Metadata {
            blank: self.form.blank,
            // A cube has been taken apart into its colours already.
            bayer: ["RGGB", "BGGR", "GRBG", "GBRG"].contains(&&*pattern) && self.unit.planes != 3,
            native: Some(self.unit.clone()),
            ..Metadata::default()
        };
        if self.has_compressed_neighbours {
            metadata.lost.push(Loss::new("its tile-compressed images are not restored; funpack unpacks them"));
        }
        source.seek(self.offset)?;
        let planes = hold(&mut Rows { source, form: self.form }, self.form.coding, &mut metadata)?;
        let mut image = Image::from_bands(planes, 1, false);
        *image.metadata_mut() = metadata;
        mark_voids(&mut image);
        Ok(image)
    }
}

/// The plane that the source has come to.
struct Rows<'a, 'file> {
    source: &'a mut Source<'file>,
    form: Form,
}

impl Codes for Rows<'_, '_> {
    fn read<T: Copy + Default>(&mut self, convert: impl Fn(u64) -> T) -> Result<Array3<T>> {
        /// Samples that are read at a time.
        const RUN: usize = 1 << 12;
        let Form { width, height, coding: Coding { storage, .. }, .. } = self.form;
        let mut plane = Array3::default((1, height, width));
        let (mut bytes, mut codes, flip) = (vec![0; storage.row_bytes(RUN)], vec![0; RUN], flipped_bit(storage));
        for samples in plane.as_slice_mut().unwrap_or_default().chunks_mut(RUN) {
            let bytes = &mut bytes[..storage.row_bytes(samples.len())];
            self.source.fill(bytes)?;
            storage.unpack(bytes, Endian::Big, &mut codes);
            samples.iter_mut().zip(&codes).for_each(|(sample, code)| *sample = convert(code ^ flip));
        }
        Ok(plane)
    }
}
