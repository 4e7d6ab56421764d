//! Splits a JPEG stream into its metadata and its coded picture, which it puts in the form that decoders agree on.

use std::ops::Range;
use std::sync::Arc;

use super::applications::Applications;
use super::frame::{Block, Component, Frame, Member, Process, Scan};
use super::huffman::Huffman;
use super::write::standard_tables;
use super::{
    END_OF_IMAGE, HUFFMAN_TABLES, LOSSLESS_FRAME, START_OF_IMAGE, START_OF_SCAN, is_application, write_segment,
};
use crate::Result;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::{Source, cut_short, damaged, unreadable, unsupported};

const PROGRESSIVE_FRAME: u8 = 0xC2;
const QUANTISERS: u8 = 0xDB;
const RESTART_INTERVAL: u8 = 0xDD;
/// Each scan is a pass over the whole picture, however short it is. Encoders write about ten.
const MOST_SCANS: usize = 256;

/// The start marker, and an Adobe segment whose last byte tells the decoder what the components mean.
const OPENING: &[u8] = b"\xFF\xD8\xFF\xEE\0\x0EAdobe\0\x64\0\0\0\0\x01";

/// A segment as it lies in the file, from its marker to the end of its body.
pub(super) struct Part {
    pub marker: u8,
    pub range: Range<usize>,
}

impl Part {
    /// Whether its body begins with `name`.
    pub fn holds(&self, file: &[u8], name: &[u8]) -> bool {
        file[self.range.clone()][4..].starts_with(name)
    }
}

#[derive(Default)]
pub(super) struct Segments {
    /// The file without its metadata and stray bytes, and with its components numbered from 1.
    pub coded: Vec<u8>,
    pub frame: Frame,
    pub scans: Vec<Scan>,
    pub applications: Applications,
    pub parts: Vec<Part>,
    /// The offset just after the end marker.
    pub end: u64,
    /// For DC and then AC, the four tables that a scan may choose from.
    tables: [[Option<Arc<Huffman>>; 4]; 2],
    quantisers: [Option<Block<u16>>; 4],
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
                END_OF_IMAGE if segments.frame.channels() == 0 => {
                    return Err(damaged("its JPEG frame header is missing"));
                }
                END_OF_IMAGE => {
                    segments.coded.extend([0xFF, marker]);
                    return Ok(Self { end: source.position()?, ..segments });
                }
                _ => {
                    let mut body = vec![0; usize::from(u16::from_be_bytes(source.next()?).saturating_sub(2))];
                    let start = source.position()? as usize;
                    source.fill(&mut body)?;
                    segments.parts.push(Part { marker, range: start - 4..start + body.len() });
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
            0xC0..=LOSSLESS_FRAME => self.take_frame(marker, &mut body, source)?,
            0xF7 => return Err(unsupported("JPEG-LS")),
            0xC5..=0xC7 => return Err(unsupported("hierarchical JPEG")),
            0xC9..=0xCF => return Err(unsupported("JPEG with arithmetic coding")),
            HUFFMAN_TABLES => self.take_tables(&body),
            QUANTISERS => self.take_quantisers(&body),
            START_OF_SCAN => self.take_scan(&mut body).ok_or_else(|| damaged("a bad scan header"))?,
            RESTART_INTERVAL => self.interval = Endian::Big.read(&body[..body.len().min(2)]) as usize,
            _ if is_application(marker) => {
                let offset = self.parts.last().map_or(0, |part| part.range.start + 4);
                self.applications.take(marker, body, offset as u64);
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
        let process = match marker {
            PROGRESSIVE_FRAME => Process::Progressive,
            LOSSLESS_FRAME => Process::Lossless,
            _ => Process::Sequential,
        };
        if precision != 8 && !(process == Process::Lossless && (2..=16).contains(&precision)) {
            return Err(unsupported(format_args!("{precision}-bit JPEG")));
        }
        let [width, height] = [[w1, w0], [h1, h0]].map(|size| Endian::Big.read(&size));
        source.admit(width, height, 2 * u64::from(count.min(4)))?;
        if count > 4 {
            return Err(unsupported(format_args!("JPEG with {count} channels")));
        }
        if count == 0 || components.len() != 3 * usize::from(count) || self.frame.channels() > 0 {
            return Err(bad());
        }
        self.frame =
            Frame { width: width as usize, height: height as usize, process, precision, components: Vec::new() };
        for (number, [id, factors, quantiser]) in (1..).zip(components.as_chunks_mut().0) {
            let (across @ 1..=4, down @ 1..=4) = (*factors >> 4, *factors & 15) else { return Err(bad()) };
            let (id, sampling) = (std::mem::replace(id, number), (across.into(), down.into()));
            self.frame.components.push(Component { id, sampling, quantiser: usize::from(*quantiser & 3), steps: None });
        }
        Ok(())
    }

    fn take_tables(&mut self, mut body: &[u8]) {
        while let Some((&[place, ref counts @ ..], rest)) = body.split_first_chunk::<17>()
            && let Some((symbols, rest)) = rest.split_at_checked(counts.iter().map(|&count| usize::from(count)).sum())
        {
            let table = Huffman::new(*counts, symbols.to_vec());
            self.tables[usize::from(place >> 4 & 1)][usize::from(place & 3)] = Some(Arc::new(table));
            body = rest;
        }
    }

    fn take_quantisers(&mut self, mut body: &[u8]) {
        while let Some((&place, rest)) = body.split_first()
            && let Some((steps, rest)) = rest.split_at_checked(if place >> 4 == 0 { 64 } else { 128 })
        {
            let size = steps.len() / 64;
            let step = |at: usize| Endian::Big.read(&steps[at * size..][..size]) as u16;
            self.quantisers[usize::from(place & 3)] = Some(std::array::from_fn(step));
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
        let mut members: Vec<Member> = Vec::new();
        for [id, choice] in selectors.as_chunks_mut().0 {
            let is_new = |index: &usize| members.iter().all(|member| member.component != *index);
            let index =
                (0..self.frame.channels()).filter(is_new).find(|&index| self.frame.components[index].id == *id)?;
            let component = &mut self.frame.components[index];
            component.steps = component.steps.or(self.quantisers[component.quantiser]);
            let slots = [*choice >> 4, *choice].map(|slot| usize::from(slot & 3));
            members.push(Member {
                component: index,
                slots,
                tables: [0, 1].map(|class| self.tables[class][slots[class]].clone()),
            });
            *id = index as u8 + 1;
        }
        let (band, low_bit, refines) = match self.frame.process {
            Process::Sequential => (0..=63, 0, false),
            _ => (first.into()..=last.min(63).into(), (approximation & 15).into(), approximation >> 4 != 0),
        };
        let is_sound = count > 0 && members.len() == usize::from(count) && self.scans.len() < MOST_SCANS;
        self.scans.push(Scan { members, band, low_bit, refines, interval: self.interval, pieces: Vec::new() });
        is_sound.then_some(())
    }
}
