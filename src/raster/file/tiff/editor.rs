//! Finds room in a TIFF for new strips and tiles, and changes its directories, so that nothing else moves.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use crate::raster::file::bytes::edit::{Amendment, Edit};
use crate::raster::file::bytes::source::Source;
use crate::raster::file::tags::directory::Dialect;
use crate::raster::file::tags::field::{Field, sizes};
use crate::{Error, Result};

pub(super) struct Editor {
    dialect: Dialect,
    length: u64,
    /// The length and the start of each stretch that old chunks have left free.
    holes: BTreeSet<(u64, u64)>,
    /// The directories that have changed, by offset: each from its count of entries to its link.
    directories: BTreeMap<u64, Vec<u8>>,
    edits: Vec<Edit>,
}

impl Editor {
    pub fn new(dialect: Dialect, length: u64) -> Self {
        Self { dialect, length, holes: BTreeSet::new(), directories: BTreeMap::new(), edits: Vec::new() }
    }

    pub fn overwrite(&mut self, offset: u64, bytes: Vec<u8>) {
        self.edits.push(Edit { offset, bytes });
    }

    /// Wipes these stretches, and offers them to [`place`](Self::place).
    pub fn free(&mut self, mut stretches: Vec<Range<u64>>) {
        stretches.retain(|stretch| !stretch.is_empty());
        stretches.sort_by_key(|stretch| stretch.start);
        for run in stretches.chunk_by(|first, second| first.end == second.start) {
            let (start, end) = (run[0].start, run[run.len() - 1].end);
            self.overwrite(start, vec![0; (end - start) as usize]);
            if end == self.length {
                self.length = start;
            } else {
                self.holes.insert((end - start, start));
            }
        }
    }

    /// Puts `bytes` in the smallest hole that takes them, or else at the end. Gives their offset.
    pub fn place(&mut self, bytes: Vec<u8>) -> Result<u64> {
        let needed = bytes.len() as u64;
        let Some(&(length, start)) = self.holes.range((needed, 0)..).next() else { return self.append(bytes) };
        self.holes.remove(&(length, start));
        self.holes.insert((length - needed, start + needed));
        self.overwrite(start, bytes);
        Ok(start)
    }

    fn append(&mut self, bytes: Vec<u8>) -> Result<u64> {
        let start = self.length;
        self.length += bytes.len() as u64;
        if !self.dialect.big && self.length >> 32 != 0 {
            return Err(Error::Unsupported("it would outgrow the 4 GB that its kind of TIFF holds".into()));
        }
        self.overwrite(start, bytes);
        Ok(start)
    }

    /// Gives a tag of the directory at `offset` a new value, in the old one's place if it fits there.
    pub fn set(&mut self, source: &mut Source<'_>, offset: u64, tag: u16, field: Field) -> Result<()> {
        let (endian, wide) = (self.dialect.endian, self.dialect.offset_size());
        let Some(place) = self.entry(source, offset, tag)? else { return Ok(()) };
        let old = &self.directories[&offset][place.clone()];
        let size_of = |kind: u16| sizes(kind).map_or(1, |(size, _)| size as u64);
        let room = endian.read(&old[4..4 + wide]).saturating_mul(size_of(endian.read(&old[2..4]) as u16));
        let old_offset = endian.read(&old[4 + wide..]);

        let Field { kind, mut bytes, .. } = field.in_order(endian);
        let mut entry = old[..2].to_vec();
        endian.write(kind.into(), 2, &mut entry);
        endian.write(bytes.len() as u64 / size_of(kind), wide, &mut entry);
        if bytes.len() <= wide {
            bytes.resize(wide, 0);
            entry.append(&mut bytes);
        } else if bytes.len() as u64 <= room && source.require(old_offset, room).is_ok() {
            bytes.resize(room as usize, 0);
            self.overwrite(old_offset, bytes);
            endian.write(old_offset, wide, &mut entry);
        } else {
            // A value must begin at an even offset.
            self.length = self.length.next_multiple_of(2);
            endian.write(self.append(bytes)?, wide, &mut entry);
        }
        self.directories.entry(offset).and_modify(|directory| directory[place].copy_from_slice(&entry));
        Ok(())
    }

    /// Takes a tag out of the directory at `offset`.
    pub fn remove(&mut self, source: &mut Source<'_>, offset: u64, tag: u16) -> Result<()> {
        let Some(place) = self.entry(source, offset, tag)? else { return Ok(()) };
        let (endian, count_size) = (self.dialect.endian, self.dialect.count_size());
        self.directories.entry(offset).and_modify(|directory| {
            let mut shorter = Vec::new();
            endian.write(endian.read(&directory[..count_size]) - 1, count_size, &mut shorter);
            shorter.extend(directory[count_size..place.start].iter().chain(&directory[place.end..]));
            shorter.resize(directory.len(), 0);
            *directory = shorter;
        });
        Ok(())
    }

    /// Where a tag's entry lies in its directory, which is read for changing if it has not been yet.
    fn entry(&mut self, source: &mut Source<'_>, offset: u64, tag: u16) -> Result<Option<Range<usize>>> {
        let (endian, wide, count_size) = (self.dialect.endian, self.dialect.offset_size(), self.dialect.count_size());
        let entry_size = 4 + 2 * wide;
        let directory = match self.directories.entry(offset) {
            Entry::Occupied(read) => read.into_mut(),
            Entry::Vacant(unread) => {
                let count = endian.read(&source.bytes_at(offset, count_size as u64)?);
                let length = count.saturating_mul(entry_size as u64).saturating_add((count_size + wide) as u64);
                unread.insert(source.bytes_at(offset, length)?)
            }
        };
        let mut starts = (count_size..).step_by(entry_size).take(endian.read(&directory[..count_size]) as usize);
        Ok(starts.find(|&at| endian.read(&directory[at..at + 2]) == u64::from(tag)).map(|at| at..at + entry_size))
    }

    /// The edits since the last call, but for those of the directories.
    pub fn take_edits(&mut self) -> Amendment {
        Amendment { edits: std::mem::take(&mut self.edits), ..Amendment::default() }
    }

    /// All edits that are left.
    pub fn finish(mut self) -> Amendment {
        self.edits.extend(self.directories.into_iter().map(|(offset, bytes)| Edit { offset, bytes }));
        Amendment { edits: self.edits, length: Some(self.length), losses: Vec::new() }
    }
}
