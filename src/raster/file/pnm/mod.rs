//! PBM, PGM, PPM and PAM. Read here because the `image` crate rescales samples whose white is not 255 or 65535.

mod write;

use std::sync::Arc;

use ndarray::{Array3, s};

use super::bytes::packing::{Endian, rescale_table};
use super::bytes::source::{Source, cut_short, damaged, unreadable, unsupported};
use crate::Result;
use crate::raster::coding::Storage;
use crate::raster::format::Format;
use crate::raster::interleave::scatter;
use crate::raster::metadata::{Metadata, Native, names_of};
use crate::raster::{Image, Planes, Sample};
pub(super) use write::write;

const TUPLE_TYPES: [&str; 4] = ["GRAYSCALE", "GRAYSCALE_ALPHA", "RGB", "RGB_ALPHA"];

/// What only these formats can take back.
#[derive(Debug, Default)]
struct Notes {
    /// Each with its `#`.
    comments: Vec<Vec<u8>>,
    /// PAM's name for the channels, if it is none of the usual ones.
    tuple_type: Option<String>,
}

impl Native for Notes {
    fn dropped_in(&self, format: Format, _: &Metadata) -> Vec<String> {
        names_of([
            ("PNM's comments", !format.is_netpbm() && !self.comments.is_empty()),
            ("PAM's tuple type", format != Format::Pam && self.tuple_type.is_some()),
        ])
    }
}

#[derive(Clone)]
pub(super) struct Header {
    /// The digit after the P.
    kind: u8,
    width: usize,
    height: usize,
    channels: usize,
    white: u16,
    raster_offset: u64,
    comments: Vec<Vec<u8>>,
    tuple_type: String,
}

/// A binary file may hold several images, one after another.
pub(super) fn list_pages(source: &mut Source<'_>) -> Result<Vec<Header>> {
    let mut pages = Vec::new();
    loop {
        let start = source.position()?;
        let mut header = Header::read(source)?;
        if header.is_plain() {
            // Its length is known only once it has been read, but each sample takes a digit.
            source.require(header.raster_offset, header.pixels() * header.channels as u64)?;
            let mut row = vec![0u16; header.width * header.channels];
            (0..header.height).try_for_each(|_| header.read_plain_row(source, &mut row))?;
        }
        let text_end = source.position()?;
        header.comments = comments(&source.bytes_at(start, text_end - start)?);
        if !header.is_plain() {
            source.seek(header.raster_offset + (header.row_bytes() * header.height) as u64)?;
        }
        pages.push(header);
        if skip_blanks(source)? != Some(b'P') {
            return Ok(pages);
        }
    }
}

impl Header {
    fn read(source: &mut Source<'_>) -> Result<Self> {
        let [_, kind] = source.next()?;
        let mut tuple_type = String::new();
        let [width, height, channels, white] = match kind {
            b'1' | b'4' => [number(source)?, number(source)?, 1, 1],
            b'2' | b'5' => [number(source)?, number(source)?, 1, number(source)?],
            b'3' | b'6' => [number(source)?, number(source)?, 3, number(source)?],
            b'7' => pam_fields(source, &mut tuple_type)?,
            _ => return Err(damaged("no PNM header")),
        };
        // One blank ends the header, or a comment does with its line.
        if source.next()? == *b"#" {
            source.stream.skip_until(b'\n').map_err(unreadable)?;
        }
        if !(1..=u16::MAX.into()).contains(&channels) {
            return Err(unsupported(format_args!("PAM with {channels} channels")));
        }
        let white = u16::try_from(white).ok().filter(|&white| white > 0);
        let white = white.ok_or_else(|| damaged("its largest value is not from 1 to 65535"))?;
        source.admit(width, height, channels * if white > 255 { 2 } else { 1 })?;
        let [width, height, channels] = [width, height, channels].map(|size| size as usize);
        Ok(Self {
            kind,
            width,
            height,
            channels,
            white,
            raster_offset: source.position()?,
            comments: Vec::new(),
            tuple_type,
        })
    }

    pub fn pixels(&self) -> u64 {
        (self.width * self.height) as u64
    }

    pub fn read_raster(&self, source: &mut Source<'_>) -> Result<Image> {
        source.seek(self.raster_offset)?;
        let planes = if self.white > 255 {
            Planes::U16(self.read_planes(source, |bytes, row: &mut [u16]| {
                row.iter_mut().zip(bytes.as_chunks().0).for_each(|(sample, &pair)| *sample = u16::from_be_bytes(pair));
            })?)
        } else {
            let mut bits = vec![0; if self.kind == b'4' { self.width } else { 0 }];
            let mut planes = self.read_planes(source, |bytes, row: &mut [u8]| {
                if self.kind == b'4' {
                    Storage::up_to(1).unpack(bytes, Endian::Big, &mut bits);
                    row.iter_mut().zip(&bits).for_each(|(sample, &bit)| *sample = bit as u8);
                } else {
                    row.copy_from_slice(bytes);
                }
            })?;
            if self.white < 255 {
                // In PBM, 1 is ink.
                let (scale, ink) = (rescale_table(self.white, 255), u8::from(matches!(self.kind, b'1' | b'4')));
                planes.mapv_inplace(|value| scale[usize::from(value ^ ink)]);
            }
            Planes::U8(planes)
        };
        let is_usual = self.channels <= 4 && is_usual(&self.tuple_type);
        let has_alpha = if is_usual { self.channels.is_multiple_of(2) } else { self.tuple_type.ends_with("_ALPHA") };
        let colours = (self.channels - usize::from(has_alpha)).max(1);
        let mut image = Image::from_bands(planes, colours, is_usual && colours == 3);
        let tuple_type = (!is_usual && !self.tuple_type.is_empty()).then(|| self.tuple_type.clone());
        image.declare_white(self.white);
        image.metadata_mut().native = Some(Arc::new(Notes { comments: self.comments.clone(), tuple_type }));
        Ok(image)
    }

    fn read_planes<T: Sample>(
        &self,
        source: &mut Source<'_>,
        mut decode: impl FnMut(&[u8], &mut [T]),
    ) -> Result<Array3<T>> {
        let mut planes = Array3::from_elem((self.channels, self.height, self.width), T::default());
        let (mut bytes, mut row) = (vec![0; self.row_bytes()], vec![T::default(); self.width * self.channels]);
        for y in 0..self.height {
            if self.is_plain() {
                self.read_plain_row(source, &mut row)?;
            } else {
                source.fill(&mut bytes)?;
                decode(&bytes, &mut row);
            }
            scatter(&row, planes.slice_mut(s![.., y, ..]));
        }
        Ok(planes)
    }

    fn read_plain_row<T: Sample>(&self, source: &mut Source<'_>, row: &mut [T]) -> Result<()> {
        for sample in row {
            // PBM needs no blank between its digits.
            let value = digits(source, if self.kind == b'1' { 1 } else { usize::MAX })?;
            if value > u64::from(self.white) {
                return Err(damaged(format_args!("a sample is {value}, above its largest value of {}", self.white)));
            }
            *sample = T::from_f32(value as f32);
        }
        Ok(())
    }

    fn is_plain(&self) -> bool {
        self.kind <= b'3'
    }

    fn row_bytes(&self) -> usize {
        storage(self.kind, self.white).row_bytes(self.width * self.channels)
    }
}

/// Whether a tuple type leaves the number of channels to say what they are.
fn is_usual(tuple_type: &str) -> bool {
    tuple_type.is_empty() || TUPLE_TYPES.contains(&tuple_type) || tuple_type.starts_with("BLACKANDWHITE")
}

fn comments(text: &[u8]) -> Vec<Vec<u8>> {
    let lines = text.split(|byte| matches!(byte, b'\n' | b'\r'));
    lines.filter_map(|line| Some(line[line.iter().position(|&byte| byte == b'#')?..].to_vec())).collect()
}

fn storage(kind: u8, white: u16) -> Storage {
    Storage::up_to(match (kind, white) {
        (b'4', _) => 1,
        (_, ..=255) => 255,
        _ => u16::MAX,
    })
}

/// Width, height, channels and white.
fn pam_fields(source: &mut Source<'_>, tuple_type: &mut String) -> Result<[u64; 4]> {
    let mut fields = [0; 4];
    loop {
        skip_blanks(source)?.ok_or_else(cut_short)?;
        let mut word = Vec::new();
        while let Some(letter @ b'A'..=b'Z') = peek(source)? {
            word.push(letter);
            source.stream.consume(1);
        }
        match &word[..] {
            b"WIDTH" => fields[0] = number(source)?,
            b"HEIGHT" => fields[1] = number(source)?,
            b"DEPTH" => fields[2] = number(source)?,
            b"MAXVAL" => fields[3] = number(source)?,
            b"TUPLTYPE" => {
                let mut name = Vec::new();
                source.stream.read_until(b'\n', &mut name).map_err(unreadable)?;
                if name.trim_ascii().starts_with(b"CMYK") {
                    return Err(unsupported("PAM in CMYK"));
                }
                *tuple_type = format!("{tuple_type} {}", String::from_utf8_lossy(name.trim_ascii())).trim().to_owned();
            }
            b"ENDHDR" => return Ok(fields),
            _ => return Err(damaged("an unknown line in the PAM header")),
        }
    }
}

fn peek(source: &mut Source<'_>) -> Result<Option<u8>> {
    Ok(source.stream.fill_buf().map_err(unreadable)?.first().copied())
}

/// Passes blanks and comments, and shows the byte after them.
fn skip_blanks(source: &mut Source<'_>) -> Result<Option<u8>> {
    let mut in_comment = false;
    while let Some(byte) = peek(source)? {
        in_comment = byte == b'#' || in_comment && !matches!(byte, b'\n' | b'\r');
        if !in_comment && !byte.is_ascii_whitespace() {
            return Ok(Some(byte));
        }
        source.stream.consume(1);
    }
    Ok(None)
}

fn number(source: &mut Source<'_>) -> Result<u64> {
    digits(source, usize::MAX)
}

fn digits(source: &mut Source<'_>, most: usize) -> Result<u64> {
    if !skip_blanks(source)?.ok_or_else(cut_short)?.is_ascii_digit() {
        return Err(damaged("a number is missing"));
    }
    let mut value = 0u64;
    for _ in 0..most {
        let Some(digit @ b'0'..=b'9') = peek(source)? else { break };
        value = value.saturating_mul(10).saturating_add(u64::from(digit - b'0'));
        source.stream.consume(1);
    }
    Ok(value)
}
