//! Writes repairs into a JPEG by coding again only the blocks that hold one. All other blocks keep their coefficients,
//! and so their pixels, and all segments keep their bytes.

use rayon::prelude::*;

use super::blocks;
use super::colour::Conversion;
use super::difference::Difference;
use super::frame::{Block, Frame, Scan};
use super::huffman::{Histogram, Huffman};
use super::read::decode;
use super::rescan::{self, BySlot};
use super::scans;
use super::segments::{Part, Segments};
use super::splice::Outline;
use super::write::{JpegQuality, encode};
use super::{ADOBE, END_OF_IMAGE, HUFFMAN_TABLES, START_OF_IMAGE, START_OF_SCAN, is_application, write_segment};
use crate::raster::coding::Storage;
use crate::raster::file::bytes::edit::Amendment;
use crate::raster::file::bytes::source::{Source, damaged};
use crate::raster::file::tags::orientation;
use crate::raster::{Image, Loss};
use crate::{Error, Result};

/// The file with the pixels of `image`, which was read from it. `None` for CMYK that must be coded whole.
pub(in crate::raster::file) fn amend(
    source: &mut Source<'_>,
    image: &Image,
    quality: JpegQuality,
) -> Result<Option<Amendment>> {
    let file = source.bytes_at(0, source.length)?;
    let read = || Segments::read(&mut Source::of_bytes(&file, source.max_pixels));
    let segments = read()?;
    let image = orientation::undo(image, segments.applications.orientation());
    let repaired = if quality.is_chosen() { None } else { repair(&segments, read()?, &image)? };

    let mut out = vec![0xFF, START_OF_IMAGE];
    let loss = match repaired {
        Some(scans) => {
            write_scans(&segments, &scans, &file, 0, &mut out);
            Loss::recoded_blocks()
        }
        None if segments.frame.channels() == 4 => return Ok(None),
        None => {
            // Adobe's segment says how the old components were coded.
            let is_kept =
                |part: &&Part| is_application(part.marker) && !(part.marker == ADOBE && part.holds(&file, b"Adobe"));
            segments.parts.iter().filter(is_kept).for_each(|part| out.extend(&file[part.range.clone()]));
            out.extend(encode(&image, quality).map_err(|error| Error::Unsupported(error.to_string()))?);
            Loss::lossy_jpeg()
        }
    };
    let mut losses = vec![loss];
    if let Some(index) = &segments.applications.further_pictures {
        index.renew(segments.end, &mut out);
        losses.push(Loss::caveat(
            "its further pictures (a preview, gain map or depth map) are copied with any noise in them",
        ));
    }
    out.extend(&file[segments.end as usize..]);
    Ok(Some(Amendment { length: Some(out.len() as u64), losses, ..Amendment::at(0, out) }))
}

/// A strip or tile of a TIFF with new samples. `stream` is the `shared` bytes of the page's tables and then the chunk.
/// `old` and `new` hold rows of `width` pixels. `None` if the shared tables lack a code.
pub(in crate::raster::file) fn amend_components(
    (stream, shared): (&[u8], usize),
    [old, new]: [&[u8]; 2],
    width: usize,
    max_pixels: u64,
) -> Result<Option<Vec<u8>>> {
    let segments = Segments::read(&mut Source::of_bytes(stream, max_pixels))?;
    let channels = segments.frame.channels();
    let scans = Change {
        difference: Difference::between([old, new], width, channels),
        conversion: Conversion::None,
        inks: &[],
    }
    .apply(&segments, Outline::of_all(&segments))?;
    let mut out = vec![0xFF, START_OF_IMAGE];
    write_scans(&segments, &scans, stream, shared, &mut out);
    // A reader would go on to use the new tables for the other chunks.
    let shares_tables = segments.parts.iter().any(|part| part.marker == HUFFMAN_TABLES && part.range.start < shared);
    Ok((!(have_new_tables(&scans) && shares_tables)).then_some(out))
}

/// The scans with the repairs in them, unless most blocks hold one. Decoding alters segments, so it is given a `copy`.
fn repair(segments: &Segments, mut copy: Segments, image: &Image) -> Result<Option<Vec<CodedScan>>> {
    let (conversion, width, channels) = (Conversion::of(segments)?, image.width(), image.channels());
    let (old, outlines) = rayon::join(|| decode(&mut copy, conversion), || Outline::of_all(segments));
    let old = old?;
    let difference = Difference::new(&old, width, channels, |y, row| Storage::up_to(255).pack_row(image, y, row));
    if difference.is_in_most_cells() {
        return Ok(None);
    }
    let inks = if segments.frame.channels() == 4 { decode(&mut copy, Conversion::None)? } else { Vec::new() };
    Change { difference, conversion, inks: &inks }.apply(segments, outlines).map(Some)
}

struct CodedScan {
    /// The segments of its Huffman tables, if a repair needs a code that the file's own tables lack.
    new_tables: Vec<u8>,
    data: Vec<u8>,
}

fn have_new_tables(scans: &[CodedScan]) -> bool {
    scans.iter().any(|scan| !scan.new_tables.is_empty())
}

/// A picture's repairs, and how its pixels are coded.
struct Change<'a> {
    difference: Difference<'a>,
    conversion: Conversion,
    /// The four components of the old pixels, if they are CMYK.
    inks: &'a [u8],
}

impl Change<'_> {
    fn apply(&self, segments: &Segments, outlines: Option<Vec<Outline<'_>>>) -> Result<Vec<CodedScan>> {
        let frame = &segments.frame;
        let steps: Option<Vec<_>> = frame.components.iter().map(|component| component.steps).collect();
        let steps = steps.ok_or_else(|| damaged("a quantisation table is missing"))?;
        let (strides, finest) =
            (Vec::from_iter((0..frame.channels()).map(|index| frame.grid(index).0)), frame.finest());
        let is_changed = |component: usize, place: usize| {
            let (row, column) = (place / strides[component], place % strides[component]);
            let (across, down) = frame.components[component].sampling;
            let in_row = |y| spanned(column, finest.0, across).any(|x| self.difference.is_in_cell(y, x));
            spanned(row, finest.1, down).any(in_row)
        };
        let repair_block = |component: usize, place: usize, block: &mut Block| {
            let (row, column) = (place / strides[component], place % strides[component]);
            let repair = |at: usize| self.repair(frame, component, 8 * row + at / 8, 8 * column + at % 8);
            blocks::repair(block, &steps[component], &std::array::from_fn(repair));
        };

        let splice = |outline: Outline<'_>| {
            Some(CodedScan { new_tables: Vec::new(), data: outline.spliced(is_changed, repair_block)? })
        };
        if let Some(scans) = outlines.and_then(|outlines| outlines.into_iter().map(splice).collect()) {
            return Ok(scans);
        }
        let mut coefficients = scans::decode(segments)?;
        for (component, blocks) in coefficients.iter_mut().enumerate() {
            let changed = blocks.par_iter_mut().enumerate().filter(|&(place, _)| is_changed(component, place));
            changed.for_each(|(place, block)| repair_block(component, place, block));
        }
        Ok(code_whole(segments, &coefficients))
    }

    /// The value that a sample of a component should take: the mean over the repaired pixels that it stands for.
    fn repair(&self, frame: &Frame, component: usize, y: usize, x: usize) -> Option<f32> {
        let (finest, sampling) = (frame.finest(), frame.components[component].sampling);
        let ([height, width], mut sum, mut count) = (self.difference.size(), 0.0, 0.0);
        // Encoders fill the blocks at an edge with its last pixels, and so with any fault in them.
        for row in spanned(y, finest.1, sampling.1).map(|row| row.min(height - 1)) {
            for column in spanned(x, finest.0, sampling.0).map(|column| column.min(width - 1)) {
                let Some(new) = self.difference.new_pixel(row, column) else { continue };
                let new = std::array::from_fn(|channel| new.get(channel).copied().unwrap_or(0).into());
                let black = self.inks.get(4 * (row * width + column) + 3).copied().unwrap_or(0);
                sum += self.conversion.undo(new, black.into())[component];
                count += 1.0;
            }
        }
        (count > 0.0).then(|| sum / count)
    }
}

/// The pixels that a sample spans along one axis, where a unit has `finest` pixels for `own` samples. Likewise the
/// cells that a block spans.
fn spanned(at: usize, finest: usize, own: usize) -> std::ops::Range<usize> {
    at * finest / own..((at + 1) * finest).div_ceil(own)
}

/// Appends the segments of `stream` from `start` on, with these `scans` in place of its own, and the end marker.
fn write_scans(segments: &Segments, scans: &[CodedScan], stream: &[u8], start: usize, out: &mut Vec<u8>) {
    let (keeps_tables, mut scans) = (!have_new_tables(scans), scans.iter());
    for part in segments.parts.iter().filter(|part| part.range.start >= start) {
        let own = &stream[part.range.clone()];
        if let Some(scan) = (part.marker == START_OF_SCAN).then(|| scans.next()).flatten() {
            [&scan.new_tables, own, &scan.data].into_iter().for_each(|bytes| out.extend(bytes));
        } else if keeps_tables || part.marker != HUFFMAN_TABLES {
            out.extend(own);
        }
    }
    out.extend([0xFF, END_OF_IMAGE]);
}

/// Codes every scan again: with the file's own tables if they have all the codes that it takes, or else with new ones.
fn code_whole(segments: &Segments, coefficients: &scans::Coefficients) -> Vec<CodedScan> {
    let frame = &segments.frame;
    let counts: Vec<_> =
        segments.scans.par_iter().map(|scan| rescan::count_symbols(frame, scan, coefficients)).collect();
    let is_covered = |(scan, counts): (&Scan, &BySlot<Histogram>)| {
        let mut pairs = own_tables(scan).into_iter().flatten().zip(counts.as_flattened());
        pairs.all(|(table, counts)| table.map_or(*counts == [0; 256], |table| table.covers(counts)))
    };
    let keeps_tables = segments.scans.iter().zip(&counts).all(is_covered);

    let code = |(scan, counts)| {
        let (mut new_tables, mut data) = (Vec::new(), Vec::new());
        let fitted = (!keeps_tables).then(|| define_tables(counts, &mut new_tables));
        let fitted = fitted.as_ref().map(|tables| tables.each_ref().map(|class| class.each_ref().map(Option::as_ref)));
        rescan::write(frame, scan, coefficients, &fitted.unwrap_or_else(|| own_tables(scan)), &mut data);
        CodedScan { new_tables, data }
    };
    segments.scans.par_iter().zip(&counts).map(code).collect()
}

fn own_tables(scan: &Scan) -> BySlot<Option<&Huffman>> {
    let mut tables = BySlot::default();
    for (member, class) in scan.members.iter().flat_map(|member| [(member, 0), (member, 1)]) {
        tables[class][member.slots[class]] = member.tables[class].as_deref();
    }
    tables
}

/// Fits a table to each histogram that is in use, and appends its segment.
fn define_tables(counts: &BySlot<Histogram>, out: &mut Vec<u8>) -> BySlot<Option<Huffman>> {
    std::array::from_fn(|class| {
        std::array::from_fn(|slot| {
            let table = (counts[class][slot] != [0; 256]).then(|| Huffman::fitted_to(&counts[class][slot]))?;
            write_segment(HUFFMAN_TABLES, &[&table.definition((class << 4 | slot) as u8)], out);
            Some(table)
        })
    })
}
