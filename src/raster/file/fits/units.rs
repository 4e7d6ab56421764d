//! Lists the units of a FITS file: each a header and its data.

use std::ops::Range;

use super::BLOCK;
use super::header::Header;
use crate::Result;
use crate::raster::file::bytes::source::{Source, cut_short};

pub(super) struct Found {
    pub header: Header,
    /// The offset of its data, and the bytes in that.
    pub data: u64,
    pub length: u64,
    /// With its padding, as far as the file has that.
    pub extent: Range<u64>,
}

pub(super) fn list(source: &mut Source<'_>) -> Result<Vec<Found>> {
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
        let (bits, axes) = header.array("")?;
        // Random groups have a first axis of 0, which does not count.
        let has_groups = header.text("GROUPS") == Some("T") && axes.first() == Some(&0);
        let mut values = axes[usize::from(has_groups)..].iter().copied().reduce(u64::saturating_mul).unwrap_or(0);
        if has_groups || offset > 0 && header.text("XTENSION") != Some("IMAGE") {
            values = values
                .saturating_add(header.count("PCOUNT", Some(0))?)
                .saturating_mul(header.count("GCOUNT", Some(1))?);
        }
        let length = values.saturating_mul(u64::from(bits.unsigned_abs()) / 8);
        if data.saturating_add(length) > source.length {
            return Err(cut_short());
        }
        // Cameras often leave out the last padding.
        let end = (data + length.next_multiple_of(BLOCK)).min(source.length);
        Ok(Self { header, data, length, extent: offset..end })
    }

    /// Whether it is a table that holds an image in compressed tiles.
    pub fn is_compressed(&self) -> bool {
        self.header.text("XTENSION") == Some("BINTABLE") && self.header.text("ZIMAGE") == Some("T")
    }

    /// BITPIX and the axes, if it holds an image of two or more axes.
    pub fn image(&self) -> Result<Option<(i32, Vec<u64>)>> {
        let is_plain = self.extent.start == 0 || self.header.text("XTENSION") == Some("IMAGE");
        let (bits, axes) = self.header.array(if self.is_compressed() { "Z" } else { "" })?;
        Ok(((is_plain || self.is_compressed()) && axes.len() >= 2 && !axes.contains(&0)).then_some((bits, axes)))
    }
}
