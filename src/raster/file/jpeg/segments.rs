//! Splits a JPEG stream into its metadata and its coded picture, which it puts in the form that decoders agree on.

use std::sync::Arc;

use super::applications::Applications;
use super::scans::{Huffman, Scan, Tables};
use super::write::standard_tables;
use super::{COMMENT, END_OF_IMAGE, HUFFMAN_TABLES, JFIF, START_OF_IMAGE, START_OF_SCAN, write_segment};
use crate::Result;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, cut_short, damaged, unreadable, unsupported};

const PROGRESSIVE_FRAME: u8 = 0xC2;
const RESTART_INTERVAL: u8 = 0xDD;
/// Each scan is a pass over the whole picture, however short it is. Encoders write about ten.
const MOST_SCANS: usize = 256;

/// The start marker, and an Adobe segment whose last byte tells the decoder what the components mean.
const OPENING: &[u8] = b"\xFF\xD8\xFF\xEE\0\x0EAdobe\0\x64\0\0\0\0\x01";

#[derive(Clone, Default)]
pub(in crate::raster::file) struct Frame {
    pub width: usize,
    pub height: usize,
    pub(super) ids: Vec<u8>,
    /// For each component, its blocks across and down in a unit.
    pub(super) sampling: Vec<(usize, usize)>,
    pub(super) is_progressive: bool,
}

impl Frame {
    pub fn components(&self) -> usize {
        self.sampling.len()
    }

    pub(super) fn units(&self) -> usize {
        self.cover((1, 1))
    }

    pub(super) fn blocks(&self, component: usize) -> usize {
        self.cover(self.sampling[component])
    }

    /// How many blocks cover the picture, with so many of them across and down a unit.
    fn cover(&self, (across, down): (usize, usize)) -> usize {
        let finest = self.sampling.iter().fold((1, 1), |most, own| (own.0.max(most.0), own.1.max(most.1)));
        (self.width * across).div_ceil(8 * finest.0) * (self.height * down).div_ceil(8 * finest.1)
    }
}

#[derive(Default)]
pub(super) struct Segments {
    /// The file without its metadata and stray bytes, and with its components numbered from 1.
    pub coded: Vec<u8>,
    pub frame: Frame,
    pub scans: Vec<Scan>,
    pub applications: Applications,
    tables: Tables,
    interval: usize,
}

impl Segments {
    /// Reads up to the end marker.
    pub fn read(source: &mut Source<'_>) -> Result<Self> {
        let mut segments = Self { coded: OPENING.to_vec(), ..Self::default() };
        let (mut piece_start, mut before) = (None, Vec::new());
        loop {
            before.clear();
            source.stream.read_until(0xFF, &mut before).map_err(unreadable)?;
            before.pop().filter(|&last| last == 0xFF).ok_or_else(cut_short)?;
            let mut marker = 0xFF;
            while marker == 0xFF {
                [marker] = source.next()?;
            }
            if let Some((start, scan)) = piece_start.zip(segments.scans.last_mut()) {
                segments.coded.append(&mut before);
                if marker > 1 {
                    scan.pieces.push(start..segments.coded.len());
                    piece_start = Some(segments.coded.len() + 2);
                }
            }
            match marker {
                // A stuffed byte or a restart.
                0 | 0xD0..=0xD7 if piece_start.is_some() => segments.coded.extend([0xFF, marker]),
                0 | 1 | 0xD0..=0xD7 => {}
                START_OF_IMAGE => piece_start = None,
                END_OF_IMAGE if segments.frame.components() == 0 => {
                    return Err(damaged("its JPEG frame header is missing"));
                }
                END_OF_IMAGE => {
                    segments.coded.extend([0xFF, marker]);
                    return Ok(segments);
                }
                _ => {
                    let mut body = vec![0; usize::from(u16::from_be_bytes(source.next()?).saturating_sub(2))];
                    source.fill(&mut body)?;
                    segments.take(marker, body, source)?;
                    piece_start = (marker == START_OF_SCAN).then_some(segments.coded.len());
                }
            }
        }
    }

    /// Sets Adobe's code for the colour transform: 0 for none, 1 for YCbCr and 2 for YCCK.
    pub fn declare_transform(&mut self, transform: u8) {
        self.coded[OPENING.len() - 1] = transform;
    }

    fn take(&mut self, marker: u8, mut body: Vec<u8>, source: &Source<'_>) -> Result<()> {
        match marker {
            0xC0..=PROGRESSIVE_FRAME => self.take_frame(marker, &mut body, source)?,
            0xC3 | 0xF7 => return Err(unsupported("lossless JPEG")),
            0xC5..=0xC7 => return Err(unsupported("hierarchical JPEG")),
            0xC9..=0xCF => return Err(unsupported("JPEG with arithmetic coding")),
            HUFFMAN_TABLES => self.take_tables(&body),
            START_OF_SCAN => self.take_scan(&mut body).ok_or_else(|| damaged("a bad scan header"))?,
            RESTART_INTERVAL => self.interval = Endian::Big.read(&body[..body.len().min(2)]) as usize,
            JFIF..=0xEF | COMMENT => {
                self.applications.take(marker, body);
                return Ok(());
            }
            _ => {}
        }
        write_segment(marker, &[&body], &mut self.coded);
        Ok(())
    }

    fn take_frame(&mut self, marker: u8, body: &mut [u8], source: &Source<'_>) -> Result<()> {
        let bad = || damaged("a bad frame header");
        let &mut [precision, h1, h0, w1, w0, count, ref mut components @ ..] = body else { return Err(bad()) };
        if precision != 8 {
            return Err(unsupported(format_args!("{precision}-bit JPEG")));
        }
        let [width, height] = [[w1, w0], [h1, h0]].map(|size| Endian::Big.read(&size));
        source.admit(width, height, 2 * u64::from(count.min(4)))?;
        if count > 4 {
            return Err(unsupported(format_args!("JPEG with {count} channels")));
        }
        if count == 0 || components.len() != 3 * usize::from(count) || self.frame.components() > 0 {
            return Err(bad());
        }
        let is_progressive = marker == PROGRESSIVE_FRAME;
        self.frame = Frame { width: width as usize, height: height as usize, is_progressive, ..Frame::default() };
        for (number, [id, factors, _]) in (1..).zip(components.as_chunks_mut().0) {
            let (across @ 1..=4, down @ 1..=4) = (*factors >> 4, *factors & 15) else { return Err(bad()) };
            self.frame.sampling.push((across.into(), down.into()));
            self.frame.ids.push(std::mem::replace(id, number));
        }
        Ok(())
    }

    fn take_tables(&mut self, mut body: &[u8]) {
        while let Some((&[place, ref counts @ ..], rest)) = body.split_first_chunk::<17>()
            && let Some((symbols, rest)) = rest.split_at_checked(counts.iter().map(|&count| usize::from(count)).sum())
        {
            let table = Huffman { counts: *counts, symbols: symbols.to_vec() };
            self.tables[usize::from(place >> 4 & 1)][usize::from(place & 3)] = Some(Arc::new(table));
            body = rest;
        }
    }

    fn take_scan(&mut self, body: &mut [u8]) -> Option<()> {
        let &mut [count, ref mut selectors @ .., first, last, approximation] = body else { return None };
        // Frames from webcams and Motion JPEG leave out the tables that the standard suggests.
        if self.tables.iter().flatten().all(Option::is_none) {
            let standard = standard_tables();
            self.take_tables(&standard);
            write_segment(HUFFMAN_TABLES, &[&standard], &mut self.coded);
        }
        let mut components: Vec<(usize, _)> = Vec::new();
        for [id, choice] in selectors.as_chunks_mut().0 {
            let is_new = |index: &usize| components.iter().all(|(taken, _)| taken != index);
            let index = (0..self.frame.components()).filter(is_new).find(|&index| self.frame.ids[index] == *id)?;
            let tables =
                [(0, *choice >> 4), (1, *choice)].map(|(class, at)| self.tables[class][usize::from(at & 3)].clone());
            components.push((index, tables));
            *id = index as u8 + 1;
        }
        let (band, refines) = match self.frame.is_progressive {
            true => (first.into()..=last.min(63).into(), approximation >> 4 != 0),
            false => (0..=63, false),
        };
        let is_sound = count > 0 && components.len() == usize::from(count) && self.scans.len() < MOST_SCANS;
        self.scans.push(Scan { components, band, refines, interval: self.interval, pieces: Vec::new() });
        is_sound.then_some(())
    }
}
