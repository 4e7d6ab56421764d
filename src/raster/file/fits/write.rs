//! Writes a FITS file. Pages that are alike make one cube, whose header is finished when the last of them has come.

use std::collections::HashMap;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::Arc;

use super::checksum::{self, Sum, Summed};
use super::header::Header;
use super::tiles::Tiles;
use super::{BLOCK, Unit, flipped_bit, flipping_zero, native_number};
use crate::raster::coding::{Coding, Number, Storage};
use crate::raster::file::bytes::codes::Coder;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::bytes::source::Source;
use crate::raster::file::fit::Fitted;
use crate::raster::file::tags::orientation;
use crate::raster::metadata::RowOrder;
use crate::raster::treatment::History;
use crate::raster::{Image, Planes};

/// The units written so far.
pub(in crate::raster::file) struct Units {
    /// In the whole file.
    pages: usize,
    /// The pages are all those of one FITS file, in their order. Only then can compressed images stay compressed.
    is_whole_file: bool,
    open: Option<Open>,
    /// How many images have been begun.
    images: usize,
    /// What followed the last image of the input.
    ending: Option<Arc<Unit>>,
}

/// What the pages of one unit have in common.
#[derive(Clone, Copy, PartialEq)]
struct Form {
    shape: (usize, usize, usize),
    is_rgb: bool,
    coding: Coding,
    blank: Option<u64>,
}

/// The unit that pages are being added to.
struct Open {
    header: Header,
    offset: u64,
    form: Form,
    origin: Option<Arc<Unit>>,
    pages: u64,
    /// `None` if the header asks for no checksum.
    sum: Option<Sum>,
    /// `None` if the header has no room for a history card.
    history: Option<History>,
    /// If it stays compressed, the tiles that have changed: by their row, their column and their bytes.
    new_tiles: Option<HashMap<u64, (usize, Vec<u8>)>>,
}

impl Units {
    pub fn new(pages: usize, is_whole_file: bool) -> Self {
        Self { pages, is_whole_file, open: None, images: 0, ending: None }
    }

    pub fn add(&mut self, fitted: &Fitted<'_>, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let (page, origin) = (&fitted.image, fitted.image.metadata().native::<Unit>());
        let is_flipped = page.metadata().row_order == RowOrder::Flipped;
        let in_file_order = orientation::undo(page, is_flipped.then_some(orientation::BOTTOM_UP));
        let image = in_file_order.as_measured(fitted.white);
        let coder = Coder::new(&image, coding_for(&image)).with_nan_as_blank();
        let form = Form {
            shape: image.shape(),
            is_rgb: image.is_rgb() && image.colour_channels() == 3,
            coding: coder.coding,
            blank: coder.blank,
        };
        let mut open = match self.open.take() {
            Some(open) if open.takes(origin.as_deref(), form) => open,
            earlier => {
                earlier.map(|earlier| earlier.close(out)).transpose()?;
                self.copy_neighbours(origin.as_ref(), out)?;
                if let Some(unit) =
                    origin.as_ref().filter(|unit| self.is_whole_file && unit.planes == 1 && page.is_as_read())
                {
                    return unit.file.copy(unit.extent.clone(), out);
                }
                self.begin(origin, form, page.history(), out)?
            }
        };
        open.add(&coder, out)?;
        open.history = open.history.map(|so_far| so_far.and(page.history()));
        self.open = Some(open);
        Ok(())
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        self.open.map(|open| open.close(out)).transpose()?;
        self.ending.map_or(Ok(()), |unit| unit.file.copy(unit.after.clone(), out))
    }

    /// Copies the units that came before an image in its own file, and notes those that ended that file.
    fn copy_neighbours(&mut self, origin: Option<&Arc<Unit>>, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let Some(unit) = origin else { return Ok(()) };
        for other in &unit.before {
            match (out.stream_position()? == 0, other.start == 0) {
                (true, false) => out.write_all(&empty_primary())?,
                // A file has only one primary unit.
                (false, true) => continue,
                _ => {}
            }
            unit.file.copy(other.clone(), out)?;
        }
        if !unit.after.is_empty() {
            self.ending = Some(Arc::clone(unit));
        }
        Ok(())
    }

    fn begin(
        &mut self,
        origin: Option<Arc<Unit>>,
        form: Form,
        history: History,
        out: &mut (impl Write + Seek),
    ) -> io::Result<Open> {
        let offset = out.stream_position()?;
        let tiles = origin.as_ref().and_then(|unit| unit.tiles.as_ref()).filter(|_| self.is_whole_file);
        let mut header = match (tiles, &origin) {
            (Some(tiles), _) => tiles.table.header.clone(),
            (None, Some(unit)) => unit.header.clone(),
            (None, None) => form.header(self.pages > 1),
        };
        self.images += 1;
        if tiles.is_some() {
            // These are the sums of the image before it was compressed.
            header.remove(|key| matches!(key, "ZHECKSUM" | "ZDATASUM"));
        } else {
            header.place(offset == 0);
        }
        if offset > 0 && !self.is_whole_file && !header.has("EXTNAME") {
            header.set("EXTNAME", "'SCI     '");
            header.set("EXTVER", self.images);
        }
        let (sum, new_tiles) = (checksum::is_wanted(&header).then(Sum::default), tiles.map(|_| HashMap::new()));
        let history = (history != History::default()).then(History::default);
        let open = Open { header, offset, form, origin, pages: 0, sum, history, new_tiles };
        out.write_all(&open.final_header().to_bytes()).map(|()| open)
    }
}

impl Open {
    fn takes(&self, origin: Option<&Unit>, form: Form) -> bool {
        self.form == form
            && match (&self.origin, origin) {
                (Some(own), Some(other)) => own.is(other) && self.pages < own.planes,
                (own, other) => own.is_none() && other.is_none(),
            }
    }

    fn add(&mut self, coder: &Coder<'_>, out: &mut impl Write) -> io::Result<()> {
        let ((channels, height, width), storage) = (self.form.shape, self.form.coding.storage);
        let fill = |channel, y, columns, codes: &mut [u64]| {
            coder.fill(channel, y, columns, codes, 1);
            codes.iter_mut().for_each(|code| *code ^= flipped_bit(storage));
        };
        self.pages += 1;
        if let (Some(new_tiles), Some((tiles, mut source))) = (&mut self.new_tiles, tiles_of(&self.origin)) {
            for piece in tiles.pieces(self.pages - 1) {
                let mut codes = vec![0; piece.rows.len() * piece.columns.len()];
                let rows = piece.rows.clone().zip(codes.chunks_mut(piece.columns.len()));
                rows.for_each(|(y, codes)| fill(0, y, piece.columns.clone(), codes));
                let replacement = new_tiles.get(&piece.tile).map(|(_, bytes)| &bytes[..]);
                let tile = tiles.read(&mut source, &piece, replacement).map_err(io::Error::other)?;
                let column = tile.column;
                new_tiles.extend(tile.with_codes(piece.first, &codes)?.map(|bytes| (piece.tile, (column, bytes))));
            }
            return Ok(());
        }
        let (mut codes, mut bytes, mut out) = (vec![0; width], Vec::new(), Summed { out, sum: &mut self.sum });
        for (channel, y) in (0..channels).flat_map(|channel| (0..height).map(move |y| (channel, y))) {
            fill(channel, y, 0..width, &mut codes);
            bytes.clear();
            storage.pack(&codes, Endian::Big, &mut bytes);
            out.write_all(&bytes)?;
        }
        Ok(())
    }

    /// It has the same length however many pages have come.
    fn final_header(&self) -> Header {
        let mut header = self.header.clone();
        if self.new_tiles.is_none() && self.origin.as_ref().is_none_or(|unit| unit.planes != self.pages) {
            let first = if self.form.shape.0 > 1 { 4 } else { 3 };
            for axis in first..=header.integer("NAXIS").unwrap_or(0) {
                header.set(&format!("NAXIS{axis}"), if axis == first { self.pages } else { 1 });
            }
        }
        if let Some(history) = self.history {
            header.add_history(format_args!("unsalt {} {history}", env!("CARGO_PKG_VERSION")));
        }
        checksum::renew(&mut header, self.sum.unwrap_or_default());
        header
    }

    fn close(mut self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        if let (Some(new_tiles), Some((tiles, mut source))) = (&self.new_tiles, tiles_of(&self.origin)) {
            let replacement = |row, column| new_tiles.get(&row).filter(|new| new.0 == column).map(|new| &new.1[..]);
            tiles.table.write(&mut source, replacement, &mut self.header, &mut Summed { out, sum: &mut self.sum })?;
        }
        let end = out.stream_position()?;
        out.seek(SeekFrom::Start(self.offset))?;
        out.write_all(&self.final_header().to_bytes())?;
        out.seek(SeekFrom::Start(end))?;
        out.write_all(&vec![0; (end.next_multiple_of(BLOCK) - end) as usize])
    }
}

/// The tiles of a compressed image, and the file that they lie in.
fn tiles_of(origin: &Option<Arc<Unit>>) -> Option<(&Tiles, Source<'static>)> {
    let unit = origin.as_ref()?;
    Some((unit.tiles.as_ref()?, Source::of_content(&unit.file, 0)))
}

impl Form {
    /// For pages that come from no FITS file. Channels make the third axis, and pages the last.
    fn header(self, has_pages: bool) -> Header {
        let ((channels, height, width), storage) = (self.shape, self.coding.storage);
        let axes = [Some(width), Some(height), (channels > 1).then_some(channels), has_pages.then_some(1)];
        let mut header = Header::default();
        header.set("BITPIX", if self.coding.is_float() { -i64::from(storage.bits) } else { storage.bits.into() });
        header.set("NAXIS", axes.iter().flatten().count());
        (1..).zip(axes.iter().flatten()).for_each(|(axis, length)| header.set(&format!("NAXIS{axis}"), length));
        header.set("ROWORDER", "'TOP-DOWN'");
        if self.is_rgb {
            header.set("CTYPE3", "'RGB     '");
        }
        if flipped_bit(storage) != 0 {
            header.set("BSCALE", 1);
            header.set("BZERO", flipping_zero(storage.bits));
        }
        if let Some(blank) = self.blank.filter(|_| !self.coding.is_float()) {
            let stored = Storage { number: native_number(storage.bits), ..storage };
            header.set("BLANK", stored.integer(blank ^ flipped_bit(storage)));
        }
        header
    }
}

/// The image's own coding if it came from FITS, and otherwise the narrowest of FITS's that holds its values.
fn coding_for(image: &Image) -> Coding {
    let metadata = image.metadata();
    match (image.planes(), metadata.coding) {
        (_, Some(read)) if metadata.native::<Unit>().is_some() => read,
        (Planes::U8(_), _) => Coding::plain(Number::Unsigned, 8),
        (Planes::U16(_), _) => Coding::plain(Number::Unsigned, 16),
        (Planes::I16(_), _) => Coding::plain(Number::Signed, 16),
        (Planes::F32(_), Some(read)) => Coding::plain(read.storage.number, read.storage.bits.max(32)),
        (Planes::F32(_), None) => Coding::plain(Number::Float, 32),
    }
}

fn empty_primary() -> Vec<u8> {
    let mut header = Header::default();
    header.set("BITPIX", 8);
    header.set("NAXIS", 0);
    header.place(true);
    header.to_bytes()
}
