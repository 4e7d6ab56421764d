//! Writes a binary page, or new samples in place of a page's.

use std::io::{self, Write};

use super::{Header, Notes, TUPLE_TYPES, storage};
use crate::Result;
use crate::raster::Image;
use crate::raster::file::bytes::edit::Amendment;
use crate::raster::file::fit::{Fitted, fit};
use crate::raster::format::Format;

pub(in crate::raster::file) fn write(fitted: &Fitted<'_>, format: Format, out: &mut impl Write) -> io::Result<()> {
    let (image, white) = (&*fitted.image, fitted.white);
    let (width, height, channels) = (image.width(), image.height(), image.channels());
    let kind = match (format, channels) {
        (Format::Pam, _) => b'7',
        (_, 1) if white == 1 => b'4',
        (_, 1) => b'5',
        _ => b'6',
    };
    let notes = image.metadata().native::<Notes>().unwrap_or_default();
    let header = match kind {
        b'4' => format!("{width} {height}\n"),
        b'7' => {
            let name = tuple_type_line(image, &notes);
            format!("WIDTH {width}\nHEIGHT {height}\nDEPTH {channels}\nMAXVAL {white}\n{name}ENDHDR\n")
        }
        _ => format!("{width} {height}\n{white}\n"),
    };
    let mut pending = vec![b'P', kind, b'\n'];
    notes.comments.iter().for_each(|comment| pending.extend(comment.iter().chain(b"\n")));
    pending.extend(header.into_bytes());
    for y in 0..height {
        pack_row(fitted, kind, y, &mut pending);
        if pending.len() >= 1 << 16 || y + 1 == height {
            out.write_all(&pending)?;
            pending.clear();
        }
    }
    Ok(())
}

fn pack_row(fitted: &Fitted<'_>, kind: u8, y: usize, out: &mut Vec<u8>) {
    let start = out.len();
    storage(kind, fitted.white).pack_row(&fitted.image, y, out);
    if kind == b'4' {
        out[start..].iter_mut().for_each(|bits| *bits = !*bits);
    }
}

/// PAM's name for the channels of an image, with its line.
fn tuple_type_line(image: &Image, notes: &Notes) -> String {
    let colours = image.colour_channels();
    let name = match &notes.tuple_type {
        Some(own) => own,
        None if colours == 1 || colours == 3 => TUPLE_TYPES[image.channels() - 1],
        None if image.has_alpha() => "BANDS_ALPHA",
        None if colours <= 4 => "BANDS",
        None => return String::new(),
    };
    format!("TUPLTYPE {name}\n")
}

impl Header {
    /// New samples in place of this page's. `None` if those are text, or a PBM has gained shades of grey.
    pub fn amend(&self, image: &Image, format: Format) -> Result<Option<Amendment>> {
        let fitted = fit(image, format)?;
        if self.is_plain() || fitted.white != self.white || fitted.image.channels() != self.channels {
            return Ok(None);
        }
        let mut raster =
            Vec::with_capacity(self.height * storage(self.kind, self.white).row_bytes(self.width * self.channels));
        (0..self.height).for_each(|y| pack_row(&fitted, self.kind, y, &mut raster));
        Ok(Some(Amendment { losses: fitted.losses, ..Amendment::at(self.raster_offset, raster) }))
    }
}
