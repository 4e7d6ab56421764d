//! The chunks that say something besides the samples, and which of them stay true when samples change.

use std::sync::Arc;

use flate2::Crc;

use crate::Result;
use crate::raster::Loss;
use crate::raster::file::bytes::source::Source;
use crate::raster::file::tags::exif;
use crate::raster::format::Format;
use crate::raster::metadata::{Metadata, Native, names_of};

pub(super) type Chunk = ([u8; 4], Vec<u8>);

/// How an `iTXt` chunk of uncompressed XMP begins.
pub(super) const XMP_PREFIX: &[u8] = b"XML:com.adobe.xmp\0\0\0\0\0";
/// Chunks that the decoder reads, or that only say where the samples are.
const DECODED: [&[u8; 4]; 8] = [b"IHDR", b"PLTE", b"IDAT", b"tRNS", b"iCCP", b"pHYs", b"fdAT", b"iDOT"];
/// Chunks whose names forbid an editor to copy them unless it knows them.
const KNOWN: [&[u8; 4]; 14] = [
    b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"sCAL", b"pCAL", b"sPLT", b"sTER", b"tIME", b"sBIT",
    b"bKGD", b"hIST",
];

/// The colour type, the bits in a sample, and the entries in the palette.
pub(super) type Form = (u8, u8, usize);

/// What only a PNG can take back.
#[derive(Clone, Debug, Default)]
pub(super) struct Details {
    chunks: Vec<Chunk>,
    form: Form,
}

impl Native for Details {
    fn dropped_in(&self, format: Format, _: &Metadata) -> Vec<String> {
        let what = format!("PNG's text and other chunks ({})", names(self.chunks.iter().map(|(name, _)| name)));
        names_of([(&what, format != Format::Png && !self.chunks.is_empty())])
    }
}

impl Details {
    /// The chunks that are true of a file of this form, or those that are not.
    pub(super) fn chunks(&self, form: Form, true_ones: bool) -> impl Iterator<Item = &Chunk> {
        let is_true = move |name: &[u8; 4]| match name {
            b"sBIT" | b"bKGD" => (form.0, form.1) == (self.form.0, self.form.1),
            b"hIST" => form == self.form && form.2 > 0,
            _ => true,
        };
        self.chunks.iter().filter(move |(name, _)| is_true(name) == true_ones)
    }
}

pub(super) fn names<'a>(names: impl Iterator<Item = &'a [u8; 4]>) -> String {
    let distinct: std::collections::BTreeSet<_> = names.map(|name| name.escape_ascii().to_string()).collect();
    Vec::from_iter(distinct).join(", ")
}

/// Walks the whole file, which finds a cut before any decoding, and metadata that follows the samples.
pub(super) fn read(source: &mut Source<'_>) -> Result<Metadata> {
    let (mut metadata, mut unsafe_to_copy) = (Metadata::default(), Vec::new());
    let header = source.bytes_at(24, 2)?;
    let mut details = Details { chunks: Vec::new(), form: (header[1], header[0], 0) };
    let (mut offset, mut is_animated, mut has_frame) = (8, false, false);
    loop {
        source.seek(offset)?;
        let (length, name) = (u64::from(u32::from_be_bytes(source.next()?)), source.next::<4>()?);
        let start = offset + 8;
        source.require(start, length + 4)?;
        offset += length + 12;
        match &name {
            b"IEND" => break,
            b"acTL" => is_animated = true,
            b"fcTL" => has_frame = true,
            b"IDAT" if is_animated && !std::mem::replace(&mut has_frame, true) => {
                metadata.lost.push(Loss::new("the still picture that stands in for the animation is not kept"));
            }
            b"eXIf" => metadata.exif = Some(exif::without_prefix(&source.bytes_at(start, length)?)),
            b"PLTE" if header[1] == png::ColorType::Indexed as u8 => details.form.2 = length as usize / 3,
            b"PLTE" => unsafe_to_copy.push(name),
            _ if DECODED.contains(&&name) => {}
            _ if KNOWN.contains(&&name) || name[0].is_ascii_lowercase() && name[3].is_ascii_lowercase() => {
                let body = source.bytes_at(start, length)?;
                match body.strip_prefix(XMP_PREFIX) {
                    Some(packet) => metadata.xmp = Some(packet.to_vec()),
                    None => details.chunks.push((name, body)),
                }
            }
            _ => unsafe_to_copy.push(name),
        }
    }
    if !unsafe_to_copy.is_empty() {
        let names = names(unsafe_to_copy.iter());
        metadata.lost.push(Loss::new(format!("chunks that depend on the samples are not kept: {names}")));
    }
    if source.bytes_at(offset, source.length - offset)?.iter().any(|&byte| byte != 0) {
        metadata.lost.push(Loss::new("the data after the end of the PNG is not kept"));
    }
    Ok(Metadata { native: Some(Arc::new(details)), ..metadata })
}

/// Whether the chunk belongs after the palette. All others may come before it, and some must.
pub(super) fn follows_palette((name, _): &Chunk) -> bool {
    matches!(name, b"bKGD" | b"hIST")
}

pub(super) fn encode((name, body): &Chunk) -> Vec<u8> {
    let mut crc = Crc::new();
    crc.update(name);
    crc.update(body);
    [&(body.len() as u32).to_be_bytes(), name, &body[..], &crc.sum().to_be_bytes()].concat()
}
