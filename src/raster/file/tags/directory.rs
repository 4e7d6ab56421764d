//! The tagged directories that TIFF files and EXIF blocks are both made of.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use super::field::{Field, sizes};
use super::tag;
use crate::Result;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, damaged};
use crate::raster::metadata::{Resolution, Unit};

/// The byte order, and whether offsets take 8 bytes (BigTIFF) or 4.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub endian: Endian,
    pub big: bool,
}

impl Dialect {
    /// Reads the header, which also gives the offset of the first directory.
    pub fn read(source: &mut Source<'_>) -> Result<(Self, u64)> {
        let header = source.bytes_at(0, 8)?;
        let endian = if header.starts_with(b"MM") { Endian::Big } else { Endian::Little };
        match endian.read(&header[2..4]) {
            42 => Ok((Self { endian, big: false }, endian.read(&header[4..]))),
            43 => Ok((Self { endian, big: true }, endian.read(&source.next::<8>()?))),
            _ => Err(damaged("no TIFF header")),
        }
    }

    pub fn header(self, first_directory: u64) -> Vec<u8> {
        let mut header = Vec::from(if self.endian == Endian::Big { *b"MM" } else { *b"II" });
        let words: &[u64] = if self.big { &[43, 8, 0] } else { &[42] };
        words.iter().for_each(|&word| self.endian.write(word, 2, &mut header));
        self.endian.write(first_directory, self.offset_size(), &mut header);
        header
    }

    /// Makes the directory that `written` ends with point to the one at `next`.
    pub fn link(self, next: u64, written: &mut [u8]) {
        let mut link = Vec::new();
        self.endian.write(next, self.offset_size(), &mut link);
        let start = written.len() - link.len();
        written[start..].copy_from_slice(&link);
    }

    pub fn offset_size(self) -> usize {
        if self.big { 8 } else { 4 }
    }

    pub fn count_size(self) -> usize {
        if self.big { 8 } else { 2 }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Directory {
    pub fields: BTreeMap<u16, Field>,
    /// Further values of tags that are listed more than once, as tifffile lists its own description.
    pub repeats: Vec<(u16, Field)>,
    /// A tag whose value is not to be written, since it already lies at the offset that it was read from.
    pub anchored: Option<u16>,
    /// The EXIF, GPS and interoperability directories, by the tags that point to them.
    pub children: BTreeMap<u16, Directory>,
    /// Tags whose values lie outside the file.
    pub unreadable: Vec<u16>,
    /// The offset of the next directory, or 0, and where that offset is stored.
    pub next: u64,
    pub link_offset: u64,
}

impl Directory {
    pub fn read(source: &mut Source<'_>, dialect: Dialect, offset: u64) -> Result<Self> {
        Self::read_nested(source, dialect, offset, &[tag::EXIF, tag::GPS])
    }

    fn read_nested(source: &mut Source<'_>, dialect: Dialect, offset: u64, child_tags: &[u16]) -> Result<Self> {
        let (endian, wide) = (dialect.endian, dialect.offset_size());
        let entry_size = 4 + 2 * wide;
        let count = endian.read(&source.bytes_at(offset, dialect.count_size() as u64)?);
        let start = offset + dialect.count_size() as u64;
        let entries = source.bytes_at(start, count.saturating_mul(entry_size as u64))?;
        let link_offset = start + entries.len() as u64;
        let next = source.bytes_at(link_offset, wide as u64).map_or(0, |link| endian.read(&link));
        let mut directory = Self { next, link_offset, ..Self::default() };

        // Values that overlap could otherwise claim thousands of times the file's size.
        let mut allowance = source.length.saturating_mul(2);
        for (index, entry) in entries.chunks_exact(entry_size).enumerate() {
            let (tag, kind) = (endian.read(&entry[..2]) as u16, endian.read(&entry[2..4]) as u16);
            let Some((size, _)) = sizes(kind) else { continue };
            let (count, value) = entry[4..].split_at(wide);
            let length = endian.read(count).saturating_mul(size as u64);
            let (offset, bytes) = if length <= wide as u64 {
                (start + (index * entry_size + 4 + wide) as u64, Some(value[..length as usize].to_vec()))
            } else {
                let offset = endian.read(value);
                (offset, (length <= allowance).then(|| source.bytes_at(offset, length).ok()).flatten())
            };
            match bytes {
                Some(bytes) => {
                    allowance = allowance.saturating_sub(length);
                    let field = Field { kind, bytes, offset }.in_order(endian);
                    match directory.fields.entry(tag) {
                        Entry::Vacant(first) => drop(first.insert(field)),
                        Entry::Occupied(_) => directory.repeats.push((tag, field)),
                    }
                }
                None => directory.unreadable.push(tag),
            }
        }

        for &tag in child_tags {
            let Some(offset) = directory.number(tag).filter(|&offset| offset != 0) else { continue };
            let below: &[u16] = if tag == tag::EXIF { &[tag::INTEROPERABILITY] } else { &[] };
            match Self::read_nested(source, dialect, offset, below) {
                Ok(child) => drop(directory.children.insert(tag, child)),
                Err(_) => directory.unreadable.push(tag),
            }
        }
        directory.fields.retain(|tag, _| ![tag::EXIF, tag::GPS, tag::INTEROPERABILITY].contains(tag));
        Ok(directory)
    }

    pub fn number(&self, tag: u16) -> Option<u64> {
        self.fields.get(&tag)?.numbers().next()
    }

    pub fn numbers(&self, tag: u16) -> Vec<u64> {
        self.fields.get(&tag).map(|field| field.numbers().collect()).unwrap_or_default()
    }

    pub fn bytes(&self, tag: u16) -> Option<&[u8]> {
        Some(&self.fields.get(&tag)?.bytes)
    }

    /// A value's text, up to its first NUL.
    pub fn text(&self, tag: u16) -> Option<Cow<'_, str>> {
        self.bytes(tag)?.split(|&byte| byte == 0).next().map(String::from_utf8_lossy)
    }

    pub fn has(&self, tag: u16) -> bool {
        self.fields.contains_key(&tag)
    }

    pub fn set_short(&mut self, tag: u16, value: u64) {
        self.fields.insert(tag, Field::shorts([value]));
    }

    pub fn set_longs(&mut self, tag: u16, values: &[u64]) {
        self.fields.insert(tag, Field::longs(values));
    }

    pub fn resolution(&self) -> Option<Resolution> {
        let along = |tag| self.fields.get(&tag)?.fractions().first().copied();
        let unit = match self.number(tag::RESOLUTION_UNIT) {
            Some(2) | None => Unit::Inch,
            Some(3) => Unit::Centimetre,
            Some(_) => Unit::Unknown,
        };
        Resolution::new([along(tag::X_RESOLUTION)?, along(tag::Y_RESOLUTION)?], unit)
    }

    pub fn set_resolution(&mut self, Resolution { per_unit: [across, down], unit }: Resolution) {
        self.fields.insert(tag::X_RESOLUTION, Field::rational(across));
        self.fields.insert(tag::Y_RESOLUTION, Field::rational(down));
        let code = match unit {
            Unit::Unknown => 1,
            Unit::Inch => 2,
            Unit::Centimetre => 3,
        };
        self.set_short(tag::RESOLUTION_UNIT, code);
    }

    /// Appends the directory, after its children and its long values, to `out`, which will lie at the even offset
    /// `base` in its file. Gives the directory's offset.
    pub fn write(&self, dialect: Dialect, base: u64, out: &mut Vec<u8>) -> u64 {
        let (endian, wide) = (dialect.endian, dialect.offset_size());
        let mut fields = self.fields.clone();
        for (&tag, child) in &self.children {
            fields.insert(tag, Field::longs(&[child.write(dialect, base, out)]));
        }
        let mut fields: Vec<_> = fields.into_iter().chain(self.repeats.iter().cloned()).collect();
        fields.sort_by_key(|&(tag, _)| tag);
        let mut entries = Vec::new();
        endian.write(fields.len() as u64, dialect.count_size(), &mut entries);
        for (tag, field) in fields {
            let Field { kind, mut bytes, offset } = field.in_order(endian);
            endian.write(tag.into(), 2, &mut entries);
            endian.write(kind.into(), 2, &mut entries);
            endian.write((bytes.len() / sizes(kind).map_or(1, |(size, _)| size)) as u64, wide, &mut entries);
            if bytes.len() <= wide {
                bytes.resize(wide, 0);
                entries.append(&mut bytes);
            } else if self.anchored == Some(tag) {
                endian.write(offset, wide, &mut entries);
            } else {
                endian.write(base + out.len() as u64, wide, &mut entries);
                bytes.resize(bytes.len().next_multiple_of(2), 0);
                out.append(&mut bytes);
            }
        }
        endian.write(0, wide, &mut entries);
        let offset = base + out.len() as u64;
        out.append(&mut entries);
        offset
    }
}
