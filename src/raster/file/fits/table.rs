//! A binary table, whose rows may point to arrays in a heap that follows them.

use std::io::{self, Write};
use std::ops::Range;

use super::header::{Header, bad_card};
use super::stored_as;
use super::units::Found;
use crate::Result;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, damaged};

#[derive(Debug)]
pub(super) struct Table {
    pub header: Header,
    pub rows: u64,
    row_bytes: u64,
    /// Where the rows begin in the file, and where the heap lies.
    data: u64,
    heap: Range<u64>,
    columns: Vec<Column>,
}

#[derive(Debug)]
struct Column {
    name: String,
    /// Its bytes in a row.
    place: Range<usize>,
    /// The letter for the type of its values, or of those in its arrays.
    kind: char,
    /// A row holds only the length and the offset of its array.
    is_in_heap: bool,
}

/// The bytes in a value of the type with this letter.
fn size_of(kind: char) -> Option<u64> {
    Some(match kind {
        'L' | 'B' | 'A' => 1,
        'I' => 2,
        'J' | 'E' => 4,
        'K' | 'D' | 'C' | 'P' => 8,
        'M' | 'Q' => 16,
        _ => return None,
    })
}

impl Table {
    pub fn new(found: &Found) -> Result<Self> {
        let header = found.header.clone();
        let (row_bytes, rows) = (header.count("NAXIS1", None)?, header.count("NAXIS2", None)?);
        let (mut columns, mut start) = (Vec::new(), 0);
        for number in 1..=header.count("TFIELDS", None)?.min(999) {
            let key = format!("TFORM{number}");
            let column = Column::parse(&header, number, start).filter(|column| column.place.end as u64 <= row_bytes);
            columns.push(column.ok_or_else(|| bad_card(&key))?);
            start = columns[columns.len() - 1].place.end;
        }
        let all_rows = rows.saturating_mul(row_bytes);
        let heap = header.count("THEAP", Some(all_rows))?;
        if row_bytes == 0 || !header.has("PCOUNT") || heap < all_rows || heap > found.length {
            return Err(damaged("its table has an impossible size"));
        }
        Ok(Self {
            header,
            rows,
            row_bytes,
            data: found.data,
            heap: found.data + heap..found.data + found.length,
            columns,
        })
    }

    pub fn row(&self, source: &mut Source<'_>, index: u64) -> Result<Vec<u8>> {
        source.bytes_at(self.data + index * self.row_bytes, self.row_bytes)
    }

    /// The index of the column with this name.
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name.eq_ignore_ascii_case(name))
    }

    /// The number in a row's column of this name, or else in the card of this name.
    pub fn number(&self, row: &[u8], name: &str) -> Option<f64> {
        let Some(column) = self.column(name).map(|index| &self.columns[index]) else { return self.header.real(name) };
        let bitpix = [('B', 8), ('I', 16), ('J', 32), ('K', 64), ('E', -32), ('D', -64)];
        let storage = stored_as(bitpix.into_iter().find(|&(kind, _)| kind == column.kind && !column.is_in_heap)?.1);
        Some(storage.value(Endian::Big.read(row[column.place.clone()].get(..storage.row_bytes(1))?)))
    }

    /// Where in the file the array lies that a row has in a column. It is empty if the column holds no arrays.
    pub fn array(&self, row: &[u8], column: usize) -> Result<Range<u64>> {
        let column = &self.columns[column];
        let (count, offset) = row[column.place.clone()].split_at(column.place.len() / 2);
        if !column.is_in_heap || count.iter().all(|&byte| byte == 0) {
            return Ok(0..0);
        }
        let start = self.heap.start.saturating_add(Endian::Big.read(offset));
        let end = start.saturating_add(Endian::Big.read(count).saturating_mul(size_of(column.kind).unwrap_or(1)));
        if end <= self.heap.end { Ok(start..end) } else { Err(damaged("a tile lies outside its table")) }
    }

    /// Writes the rows and a heap without gaps, and makes `header` true of them. `replacement` gives the new array, if
    /// there is one, for a row and a column.
    pub fn write<'a>(
        &self,
        source: &mut Source<'_>,
        replacement: impl Fn(u64, usize) -> Option<&'a [u8]>,
        header: &mut Header,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let (mut arrays, mut heap_bytes, mut longest) = (Vec::new(), 0, vec![0; self.columns.len()]);
        for index in 0..self.rows {
            let mut row = self.row(source, index).map_err(io::Error::other)?;
            for (at, column) in self.columns.iter().enumerate().filter(|(_, column)| column.is_in_heap) {
                let (old, new) = (self.array(&row, at).map_err(io::Error::other)?, replacement(index, at));
                let length = new.map_or(old.end - old.start, |bytes| bytes.len() as u64);
                let (count, word, mut pointer) =
                    (length / size_of(column.kind).unwrap_or(1), column.place.len() / 2, Vec::new());
                Endian::Big.write(count, word, &mut pointer);
                Endian::Big.write(if count == 0 { 0 } else { heap_bytes }, word, &mut pointer);
                row[column.place.clone()].copy_from_slice(&pointer);
                (heap_bytes, longest[at]) = (heap_bytes + length, count.max(longest[at]));
                if word == 4 && heap_bytes > i32::MAX as u64 {
                    return Err(io::Error::other("the tiles have outgrown the 2 GB that their table can point into"));
                }
                arrays.extend((length > 0).then_some((old, new)));
            }
            out.write_all(&row)?;
        }
        for (old, new) in arrays {
            match new {
                Some(bytes) => out.write_all(bytes)?,
                None => out.write_all(&source.bytes_at(old.start, old.end - old.start).map_err(io::Error::other)?)?,
            }
        }

        header.set("PCOUNT", heap_bytes);
        if header.has("THEAP") {
            header.set("THEAP", self.rows * self.row_bytes);
        }
        for (key, longest) in (1..).map(|number| format!("TFORM{number}")).zip(longest) {
            if let Some((form, _)) = self.header.text(&key).and_then(|form| form.split_once('(')) {
                header.set(&key, format_args!("'{form}({longest})'"));
            }
        }
        Ok(())
    }
}

impl Column {
    /// From a form such as `1D`, or `1PB(412)` for arrays of up to 412 bytes. The column begins at `start` in a row.
    fn parse(header: &Header, number: u64, start: usize) -> Option<Self> {
        let form = header.text(&format!("TFORM{number}"))?;
        let (repeats, letters) = form.split_at(form.find(|letter: char| !letter.is_ascii_digit())?);
        let (repeats, mut letters) =
            (if repeats.is_empty() { 1 } else { repeats.parse::<u16>().ok()? }, letters.chars());
        let own = letters.next()?;
        let (is_in_heap, length) = (matches!(own, 'P' | 'Q'), usize::from(repeats) * size_of(own)? as usize);
        let kind =
            if is_in_heap { letters.next().filter(|&kind| repeats == 1 && size_of(kind).is_some())? } else { own };
        let name = header.text(&format!("TTYPE{number}")).unwrap_or_default().to_owned();
        Some(Self { name, place: start..start + length, kind, is_in_heap })
    }
}
