//! Writes a FITS file. Pages that are alike make one cube, whose header is finished when the last of them has come.

use std::io::{self, Seek, SeekFrom, Write};
use std::sync::Arc;

use super::checksum::{self, Sum};
use super::header::Header;
use super::{BLOCK, Unit, flipped_bit, flipping_zero, native_number};
use crate::raster::coding::{Coding, Number, Storage};
use crate::raster::file::bytes::codes::Coder;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::{Image, Planes, Treatment};

/// The units written so far.
pub(in crate::raster::file) struct Units {
    /// In the whole file.
    pages: usize,
    open: Option<Open>,
    /// What followed the last image of the input.
    ending: Option<Arc<Unit>>,
}

/// What the pages of one unit have in common.
#[derive(Clone, Copy, PartialEq)]
struct Form {
    shape: (usize, usize, usize),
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
    sum: Sum,
    /// `None` if the header has no room for a history card.
    treatment: Option<Treatment>,
}

impl Units {
    pub fn new(pages: usize) -> Self {
        Self { pages, open: None, ending: None }
    }

    pub fn add(&mut self, page: &Image, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let image = page.as_measured(page.declared_white().unwrap_or(if is_deep(page) { u16::MAX } else { 255 }));
        let coder = Coder::new(&image, coding_for(&image)).with_nan_as_blank();
        let form = Form { shape: image.shape(), coding: coder.coding, blank: coder.blank };
        let mut open = match self.open.take() {
            Some(open) if open.takes(&image, form) => open,
            earlier => {
                earlier.map(|earlier| earlier.close(out)).transpose()?;
                self.begin(&image, form, out)?
            }
        };

        let (channels, height, width) = form.shape;
        let (storage, is_summed) = (form.coding.storage, checksum::is_wanted(&open.header));
        let (mut codes, mut bytes, flip) = (vec![0; width], Vec::new(), flipped_bit(storage));
        for (channel, y) in (0..channels).flat_map(|channel| (0..height).map(move |y| (channel, y))) {
            coder.fill(channel, y, 0..width, &mut codes, 1);
            codes.iter_mut().for_each(|code| *code ^= flip);
            bytes.clear();
            storage.pack(&codes, Endian::Big, &mut bytes);
            if is_summed {
                open.sum.add(&bytes);
            }
            out.write_all(&bytes)?;
        }
        open.pages += 1;
        open.treatment = open.treatment.map(|so_far| so_far.and(image.treatment));
        self.open = Some(open);
        Ok(())
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        self.open.map(|open| open.close(out)).transpose()?;
        self.ending.map_or(Ok(()), |unit| out.write_all(&unit.after))
    }

    fn begin(&mut self, image: &Image, form: Form, out: &mut (impl Write + Seek)) -> io::Result<Open> {
        let origin = image.metadata().native::<Unit>();
        for other in origin.iter().flat_map(|unit| &unit.before) {
            match (out.stream_position()? == 0, other.starts_with(b"SIMPLE")) {
                (true, false) => out.write_all(&[&empty_primary(), &other[..]].concat())?,
                // A file has only one primary unit.
                (false, true) => {}
                _ => out.write_all(other)?,
            }
        }
        if let Some(unit) = origin.as_ref().filter(|unit| !unit.after.is_empty()) {
            self.ending = Some(Arc::clone(unit));
        }
        let offset = out.stream_position()?;
        let mut header = origin.as_ref().map_or_else(|| form.header(self.pages > 1), |unit| unit.header.clone());
        header.place(offset == 0);
        let treatment = (image.treatment != Treatment::default()).then(Treatment::default);
        let open = Open { header, offset, form, origin, pages: 0, sum: Sum::default(), treatment };
        out.write_all(&open.final_header().to_bytes()).map(|()| open)
    }
}

impl Open {
    fn takes(&self, image: &Image, form: Form) -> bool {
        self.form == form
            && match (&self.origin, &image.metadata().native::<Unit>()) {
                (Some(own), Some(other)) => Arc::ptr_eq(own, other) && self.pages < own.planes,
                (own, other) => own.is_none() && other.is_none(),
            }
    }

    /// It has the same length however many pages have come.
    fn final_header(&self) -> Header {
        let mut header = self.header.clone();
        if self.origin.as_ref().is_none_or(|unit| unit.planes != self.pages) {
            let first = if self.form.shape.0 > 1 { 4 } else { 3 };
            for axis in first..=header.integer("NAXIS").unwrap_or(0) {
                header.set(&format!("NAXIS{axis}"), if axis == first { self.pages } else { 1 });
            }
        }
        if let Some(treatment) = self.treatment {
            header.add_history(format_args!("unsalt {} {treatment}", env!("CARGO_PKG_VERSION")));
        }
        checksum::renew(&mut header, self.sum);
        header
    }

    fn close(self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let end = out.stream_position()?;
        out.seek(SeekFrom::Start(self.offset))?;
        out.write_all(&self.final_header().to_bytes())?;
        out.seek(SeekFrom::Start(end))?;
        out.write_all(&vec![0; (end.next_multiple_of(BLOCK) - end) as usize])
    }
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

fn is_deep(image: &Image) -> bool {
    !matches!(image.planes(), Planes::U8(_))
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
