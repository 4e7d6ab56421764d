//! JPEG. The segments are walked here, for the metadata and to find a cut; the decoder sees only those it needs.

use std::collections::BTreeMap;
use std::io::{self, Write};

use image::ExtendedColorType;
use image::codecs::jpeg::JpegEncoder;
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::exif;
use super::fit::profile_for;
use super::format::Format;
use super::packing::{Endian, Storage};
use super::source::{Source, cut_short, damaged, unreadable, unsupported};
use crate::Result;
use crate::raster::metadata::{Metadata, Resolution, Unit};
use crate::raster::{Image, Loss};

/// High, and without chroma subsampling, since the picture has usually been through JPEG once already.
const QUALITY: u8 = 98;

const START_OF_IMAGE: u8 = 0xD8;
const END_OF_IMAGE: u8 = 0xD9;
const START_OF_SCAN: u8 = 0xDA;
const JFIF: u8 = 0xE0;
const APP_1: u8 = 0xE1;
const APP_2: u8 = 0xE2;
const IPTC: u8 = 0xED;
const ADOBE: u8 = 0xEE;
const COMMENT: u8 = 0xFE;

const XMP_PREFIX: &[u8] = b"http://ns.adobe.com/xap/1.0/\0";
const EXTENDED_XMP_PREFIX: &[u8] = b"http://ns.adobe.com/xmp/extension/\0";
const ICC_PREFIX: &[u8] = b"ICC_PROFILE\0";
const LONGEST_BODY: usize = 65_533;
const PROFILE_PIECE: usize = LONGEST_BODY - ICC_PREFIX.len() - 2;
pub(super) const LARGEST_PROFILE: usize = 255 * PROFILE_PIECE;

pub(super) fn read(source: &mut Source<'_>) -> Result<Image> {
    let Segments { coded, frame, mut metadata, profile_pieces } = Segments::read(source)?;
    let Frame { width, height, components } = frame.ok_or_else(|| damaged("it has no frame header"))?;
    if !profile_pieces.is_empty() {
        metadata.icc_profile = Some(profile_pieces.into_values().flatten().collect());
    }
    metadata.resolution = metadata.resolution.or_else(|| exif::resolution(metadata.exif.as_deref()?));
    let (colours, channels) = match components {
        1 => (ColorSpace::Luma, 1),
        3 | 4 => (ColorSpace::RGB, 3),
        _ => return Err(unsupported(format_args!("JPEG with {components} channels"))),
    };
    if components == 4 {
        metadata.note_cmyk_conversion();
    }
    let mut image = Image::from_interleaved(width, height, channels, &decode(&coded, |_| colours)?)?;
    *image.metadata_mut() = metadata;
    Ok(image)
}

/// Decodes a strip or tile of a TIFF, which says for itself what the components mean.
pub(super) fn read_components(stream: &[u8], max_pixels: u64) -> Result<(Frame, Vec<u8>)> {
    let segments = Segments::read(&mut Source::of_bytes(stream, max_pixels))?;
    let frame = segments.frame.ok_or_else(|| damaged("a JPEG strip has no frame header"))?;
    let as_stored = |stored| match (frame.components, stored) {
        (3, ColorSpace::CMYK) => ColorSpace::RGB,
        _ => stored,
    };
    Ok((frame, decode(&segments.coded, as_stored)?))
}

fn decode(coded: &[u8], wanted: impl Fn(ColorSpace) -> ColorSpace) -> Result<Vec<u8>> {
    // Unless it is strict, the decoder paints grey where the data fails.
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(65_535).set_max_height(65_535);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(coded), options);
    decoder.decode_headers().map_err(damaged)?;
    let stored = decoder.input_colorspace().unwrap_or(ColorSpace::YCbCr);
    decoder.set_options(options.jpeg_set_out_colorspace(wanted(stored)));
    decoder.decode().map_err(damaged)
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub width: usize,
    pub height: usize,
    pub components: usize,
}

#[derive(Default)]
struct Segments {
    /// The file without its metadata, and without stray bytes between its segments.
    coded: Vec<u8>,
    frame: Option<Frame>,
    metadata: Metadata,
    profile_pieces: BTreeMap<u8, Vec<u8>>,
}

impl Segments {
    fn read(source: &mut Source<'_>) -> Result<Self> {
        let mut segments = Self { coded: vec![0xFF, START_OF_IMAGE], ..Self::default() };
        let (mut in_scan, mut before) = (false, Vec::new());
        loop {
            before.clear();
            source.stream.read_until(0xFF, &mut before).map_err(unreadable)?;
            before.pop().filter(|&last| last == 0xFF).ok_or_else(cut_short)?;
            let mut marker = 0xFF;
            while marker == 0xFF {
                [marker] = source.next()?;
            }
            if in_scan {
                segments.coded.append(&mut before);
            }
            match marker {
                // A stuffed byte or a restart.
                0 | 0xD0..=0xD7 if in_scan => segments.coded.extend([0xFF, marker]),
                0 | 1 | 0xD0..=START_OF_IMAGE => {}
                END_OF_IMAGE => {
                    segments.coded.extend([0xFF, marker]);
                    return Ok(segments);
                }
                _ => {
                    let mut body = vec![0; usize::from(u16::from_be_bytes(source.next()?).saturating_sub(2))];
                    source.fill(&mut body)?;
                    segments.take(marker, body, source)?;
                    in_scan = marker == START_OF_SCAN;
                }
            }
        }
    }

    fn take(&mut self, marker: u8, body: Vec<u8>, source: &Source<'_>) -> Result<()> {
        match (marker, &body[..]) {
            (0xC0..=0xC2, &[precision, h1, h0, w1, w0, components, ..]) if self.frame.is_none() => {
                if precision != 8 {
                    return Err(unsupported(format_args!("{precision}-bit JPEG")));
                }
                let [width, height] = [[w1, w0], [h1, h0]].map(|size| Endian::Big.read(&size));
                source.admit(width, height, 2 * u64::from(components.min(4)))?;
                self.frame =
                    Some(Frame { width: width as usize, height: height as usize, components: components.into() });
            }
            (0xC0..=0xC2, _) => return Err(damaged("a bad frame header")),
            (0xC3 | 0xF7, _) => return Err(unsupported("lossless JPEG")),
            (0xC5..=0xC7, _) => return Err(unsupported("hierarchical JPEG")),
            (0xC9..=0xCF, _) => return Err(unsupported("JPEG with arithmetic coding")),
            (ADOBE, _) if body.starts_with(b"Adobe") => {}
            (JFIF..=0xEF | COMMENT, _) => {
                self.take_metadata(marker, body);
                return Ok(());
            }
            _ => {}
        }
        write_segment(marker, &[&body], &mut self.coded);
        Ok(())
    }

    fn take_metadata(&mut self, marker: u8, body: Vec<u8>) {
        let metadata = &mut self.metadata;
        let after = |wanted: u8, prefix: &[u8]| body.strip_prefix(prefix).filter(|_| marker == wanted);
        if let Some(&[_, _, unit, x1, x0, y1, y0, ..]) = after(JFIF, b"JFIF\0") {
            let [across, down] = [[x1, x0], [y1, y0]].map(|pixels| Endian::Big.read(&pixels) as f64);
            metadata.resolution = match unit {
                1 => Resolution::new([across, down], Unit::Inch),
                2 => Resolution::new([across, down], Unit::Centimetre),
                _ => Resolution::new([across, down], Unit::Unknown).filter(|_| across != down),
            };
        } else if let Some(block) = after(APP_1, exif::PREFIX) {
            metadata.exif.get_or_insert_with(|| block.to_vec());
        } else if let Some(packet) = after(APP_1, XMP_PREFIX) {
            metadata.xmp = Some(packet.to_vec());
        } else if let Some([index, _count, piece @ ..]) = after(APP_2, ICC_PREFIX) {
            self.profile_pieces.insert(*index, piece.to_vec());
        } else if after(APP_2, b"MPF\0").is_some() {
            metadata
                .lost
                .push(Loss::new("the pictures attached to the JPEG (a preview, gain map or depth map) are not kept"));
        } else if matches!(marker, IPTC | COMMENT) || after(APP_1, EXTENDED_XMP_PREFIX).is_some() {
            metadata.jpeg_segments.push((marker, body));
        }
    }
}

pub(super) fn fits_in_segment(block: &[u8]) -> bool {
    let prefix = if exif::parse(block).is_some() { exif::PREFIX } else { XMP_PREFIX };
    prefix.len() + block.len() <= LONGEST_BODY
}

/// JFIF's code for the unit and its two whole numbers, if they can say this resolution.
pub(super) fn density(resolution: Resolution) -> Option<(u8, [u16; 2])> {
    let whole = |unit: u8, pixels: [f64; 2]| {
        let fits = pixels.iter().all(|pixels| (1.0..=65_535.0).contains(&pixels.round()));
        fits.then(|| (unit, pixels.map(|pixels| pixels.round() as u16)))
    };
    let Some(per_centimetre) = resolution.per_centimetre() else { return whole(0, resolution.per_unit) };
    let (in_inches, in_centimetres) = (whole(1, per_centimetre.map(|pixels| 2.54 * pixels)), whole(2, per_centimetre));
    let exact = resolution.unit == Unit::Centimetre && per_centimetre.iter().all(|pixels| pixels.fract() == 0.0);
    if exact { in_centimetres } else { in_inches.or(in_centimetres) }
}

pub(super) fn write(image: &Image, out: &mut impl Write) -> io::Result<()> {
    let metadata = image.metadata();
    let mut head = vec![0xFF, START_OF_IMAGE];
    let (unit, [across, down]) = metadata.resolution.and_then(density).unwrap_or((0, [1, 1]));
    write_segment(JFIF, &[b"JFIF\0", &[1, 2, unit], &across.to_be_bytes(), &down.to_be_bytes(), &[0, 0]], &mut head);
    for (prefix, block) in [(exif::PREFIX, &metadata.exif), (XMP_PREFIX, &metadata.xmp)] {
        if let Some(block) = block.as_deref().filter(|block| fits_in_segment(block)) {
            write_segment(APP_1, &[prefix, block], &mut head);
        }
    }
    let pieces = profile_for(image, Format::Jpeg).unwrap_or_default().chunks(PROFILE_PIECE);
    let count = pieces.len() as u8;
    for (piece, index) in pieces.zip(1..=count) {
        write_segment(APP_2, &[ICC_PREFIX, &[index, count], piece], &mut head);
    }
    for (marker, body) in &metadata.jpeg_segments {
        write_segment(*marker, &[body], &mut head);
    }

    let mut coded = Vec::new();
    let colours = if image.channels() == 1 { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
    JpegEncoder::new_with_quality(&mut coded, QUALITY)
        .encode(&Storage::up_to(255).pack_rows(image), image.width() as u32, image.height() as u32, colours)
        .map_err(io::Error::other)?;
    // Ours takes the place of the encoder's start marker and JFIF segment.
    let their_head = 4 + Endian::Big.read(&coded[4..6]) as usize;
    out.write_all(&head)?;
    out.write_all(&coded[their_head..])
}

fn write_segment(marker: u8, parts: &[&[u8]], out: &mut Vec<u8>) {
    let body = parts.concat();
    out.extend([0xFF, marker]);
    Endian::Big.write(body.len() as u64 + 2, 2, out);
    out.extend(body);
}
