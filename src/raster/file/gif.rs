//! GIF, which is only read. Its blocks are walked first, to judge its size and to find a cut or a comment.

use gif::{DisposalMethod, Frame};
use ndarray::{Array3, Axis, s};

use super::bytes::packing::Endian;
use super::bytes::source::{Source, check_canvas, damaged};
use crate::Result;
use crate::raster::format::Format;
use crate::raster::metadata::Metadata;
use crate::raster::palette::Palette;
use crate::raster::{Image, Loss};

const FRAME: u8 = 0x2C;
const EXTENSION: u8 = 0x21;
const TRAILER: u8 = 0x3B;
const FRAME_CONTROL: u8 = 0xF9;
/// LZW's codes of 12 bits stand for at most this many pixels a byte.
const MOST_PIXELS_IN_A_BYTE: u64 = 2731;
/// The signature and the description of the screen.
const OPENING: usize = 13;

#[derive(Default)]
struct Blocks {
    /// The file as the decoder is to see it: without stray bytes, and with a screen that holds every frame.
    tidied: Vec<u8>,
    /// The width and the height of that screen.
    screen: [u64; 2],
    frames: u64,
    /// The most pixels that any frame can describe.
    described: u64,
    /// Comments, or the data of some program.
    has_notes: bool,
}

pub(super) fn is_animated(source: &mut Source<'_>) -> bool {
    walk(source).is_ok_and(|blocks| blocks.frames > 1)
}

pub(super) fn read(source: &mut Source<'_>) -> Result<Vec<Image>> {
    let blocks = walk(source)?;
    let [width, height] = blocks.screen;
    source.admit(width, height, 0)?;
    check_canvas(width, height, blocks.frames, blocks.described)?;
    source.admit_animation(width, height, blocks.frames)?;

    let mut metadata = Metadata::default();
    metadata.lost.extend((blocks.frames > 1).then(Loss::animation));
    metadata.lost.extend(blocks.has_notes.then(|| Loss::new("the GIF's comments and application blocks are not kept")));

    let mut options = gif::DecodeOptions::new();
    options.set_memory_limit(gif::MemoryLimit::Unlimited);
    let mut decoder = options.read_info(&blocks.tidied[..]).map_err(damaged)?;
    let shared_table = decoder.global_palette().unwrap_or_default().to_vec();
    let (mut canvas, mut frames) = (Array3::zeros((4, height as usize, width as usize)), Vec::new());
    while let Some(frame) = decoder.read_next_frame().map_err(damaged)? {
        let palette = palette(frame, &shared_table);
        let shape = (1, frame.height.into(), frame.width.into());
        let indices = Array3::from_shape_vec(shape, frame.buffer.iter().map(|&index| u16::from(index)).collect())
            .map_err(damaged)?;
        if blocks.frames == 1
            && [frame.left, frame.top, frame.width, frame.height].map(u64::from) == [0, 0, width, height]
        {
            return Ok(vec![palette.into_image(indices, false, metadata)]);
        }
        // Before the first frame there is nothing to go back to, so readers keep it.
        let is_undone = frame.dispose == DisposalMethod::Previous && !frames.is_empty();
        frames.push(draw(frame, &indices, &palette, is_undone, &mut canvas));
    }
    let kept = needed_channels(&frames);
    let image = |frame: Array3<u8>| {
        let mut image = Image::from_planes(frame.slice(s![kept.clone(), .., ..]).to_owned());
        *image.metadata_mut() = metadata.clone();
        image
    };
    Ok(frames.into_iter().map(image).collect())
}

fn palette(frame: &Frame<'_>, shared_table: &[u8]) -> Palette {
    let colours = frame.palette.as_deref().unwrap_or(shared_table).as_chunks::<3>().0;
    let mut entries: Vec<[u16; 4]> = colours.iter().map(|&[r, g, b]| [r, g, b, 255].map(u16::from)).collect();
    if let Some(clear) = frame.transparent.map(usize::from) {
        entries.resize(entries.len().max(clear + 1), [0, 0, 0, 255]);
        entries[clear][3] = 0;
    }
    Palette { entries, white: 255, bits: 8, origin: Format::Gif }
}

/// The RGBA picture that a frame makes of the canvas, which is then left as the next frame must find it.
fn draw(
    frame: &Frame<'_>,
    indices: &Array3<u16>,
    palette: &Palette,
    is_undone: bool,
    canvas: &mut Array3<u8>,
) -> Array3<u8> {
    let (mut shown, colours) = (canvas.clone(), Vec::from_iter(palette.bytes()));
    let inside = |start: u16, length: u16, side: usize| {
        side.min(start.into())..side.min(usize::from(start) + usize::from(length))
    };
    let place =
        s![.., inside(frame.top, frame.height, canvas.dim().1), inside(frame.left, frame.width, canvas.dim().2)];
    for ((channel, y, x), sample) in shown.slice_mut(place).indexed_iter_mut() {
        let colour = colours.get(usize::from(indices[[0, y, x]])).unwrap_or(&[0, 0, 0, 255]);
        *sample = if colour[3] == 0 { *sample } else { colour[channel] };
    }
    if !is_undone {
        canvas.assign(&shown);
    }
    if frame.dispose == DisposalMethod::Background {
        canvas.slice_mut(place).fill(0);
    }
    shown
}

/// Of red, green, blue and alpha: only blue if all frames are grey, and no alpha if all are opaque.
fn needed_channels(frames: &[Array3<u8>]) -> std::ops::Range<usize> {
    let is_grey = frames.iter().all(|frame| frame.slice(s![..2, .., ..]) == frame.slice(s![1..3, .., ..]));
    let is_opaque = frames.iter().all(|frame| frame.index_axis(Axis(0), 3).iter().all(|&alpha| alpha == 255));
    (if is_grey { 2 } else { 0 })..if is_opaque { 3 } else { 4 }
}

fn walk(source: &mut Source<'_>) -> Result<Blocks> {
    let mut blocks = Blocks { tidied: source.bytes_at(0, OPENING as u64)?, ..Blocks::default() };
    blocks.screen = [6, 8].map(|at| Endian::Little.read(&blocks.tidied[at..at + 2]));
    blocks.take(source, table_bytes(blocks.tidied[10]))?;
    loop {
        let introducer = blocks.take(source, 1)?[0];
        match introducer {
            FRAME => {
                let descriptor = blocks.take(source, 9)?;
                let [left, top, width, height] = [0, 2, 4, 6].map(|at| Endian::Little.read(&descriptor[at..at + 2]));
                // The table, and the size of the first codes.
                let preamble = table_bytes(descriptor[8]) + 1;
                source.admit(width, height, 4)?;
                blocks.take(source, preamble)?;
                if blocks.take_pieces(source)?.saturating_mul(MOST_PIXELS_IN_A_BYTE) < width * height {
                    return Err(damaged("a frame ends early"));
                }
                blocks.frames += 1;
                blocks.described = blocks.described.max(width * height);
                blocks.screen = [blocks.screen[0].max(left + width), blocks.screen[1].max(top + height)];
            }
            EXTENSION => {
                let (label, first) = (blocks.take(source, 1)?[0], blocks.tidied.len());
                blocks.take_pieces(source)?;
                let is_loop_count = blocks.tidied[first..].starts_with(b"\x0BNETSCAPE");
                blocks.has_notes |= label != FRAME_CONTROL && !is_loop_count;
            }
            // Some programs end a block twice.
            0 => drop(blocks.tidied.pop()),
            TRAILER if blocks.frames > 0 => break,
            _ => return Err(damaged("an unknown block, or no frame")),
        }
    }
    let screen = blocks.screen.map(|side| (side.min(u16::MAX.into()) as u16).to_le_bytes());
    blocks.tidied[6..10].copy_from_slice(screen.as_flattened());
    Ok(blocks)
}

fn table_bytes(flags: u8) -> usize {
    if flags & 0x80 == 0 { 0 } else { 6 << (flags & 7) }
}

impl Blocks {
    /// Copies the next `count` bytes, and shows them.
    fn take(&mut self, source: &mut Source<'_>, count: usize) -> Result<&[u8]> {
        let start = self.tidied.len();
        self.tidied.resize(start + count, 0);
        source.fill(&mut self.tidied[start..])?;
        Ok(&self.tidied[start..])
    }

    /// Copies the pieces that a block's data is cut into, and gives their length.
    fn take_pieces(&mut self, source: &mut Source<'_>) -> Result<u64> {
        let mut total = 0;
        while let length @ 1.. = self.take(source, 1)?[0] {
            self.take(source, length.into())?;
            total += u64::from(length);
        }
        Ok(total)
    }
}
