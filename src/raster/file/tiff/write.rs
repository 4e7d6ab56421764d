//! Writes a TIFF: the strips of each page as it comes, and all the directories at the end.

use std::borrow::Cow;
use std::collections::HashMap;
use std::io::{self, Seek, Write};
use std::ops::Range;

use flate2::write::ZlibEncoder;
use ndarray::Array3;
use rayon::prelude::*;

use super::colour::invert;
use super::fax;
use super::layout::{Compression, Photometric, Predictor};
use crate::raster::file::directory::{Dialect, Directory};
use crate::raster::file::field::Field;
use crate::raster::file::fit::Fitted;
use crate::raster::file::packing::{Endian, Number, Storage};
use crate::raster::file::{exif, tag};
use crate::raster::metadata::{Alpha, Metadata};
use crate::raster::{Image, Planes, Stored, with_planes};

/// Room for the header of either dialect, since only the final size shows which is needed.
const HEADER_ROOM: usize = 16;
const STRIP_BYTES: usize = 1 << 18;
/// Strips that are compressed side by side before they are written.
const STRIPS_AT_ONCE: usize = 64;

/// The pages written so far.
#[derive(Default)]
pub(in crate::raster::file) struct Stack {
    directories: Vec<Directory>,
    /// The first page's, since some private tags hold words in the byte order of their file.
    endian: Option<Endian>,
}

impl Stack {
    pub fn add(&mut self, fitted: &Fitted<'_>, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let metadata = fitted.image.metadata();
        let endian = *self.endian.get_or_insert(if metadata.tiff.big_endian { Endian::Big } else { Endian::Little });
        if self.directories.is_empty() {
            out.write_all(&[0; HEADER_ROOM])?;
        }
        let page = Page::new(fitted, endian);
        let strips = page.strips();
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for group in strips.chunks(STRIPS_AT_ONCE) {
            for strip in group.par_iter().map(|strip| page.compress(strip)).collect::<io::Result<Vec<_>>>()? {
                offsets.push(out.stream_position()?);
                lengths.push(strip.len() as u64);
                out.write_all(&strip)?;
            }
        }
        let mut tags = descriptive_tags(metadata);
        page.describe(&mut tags);
        tags.set_longs(tag::STRIP_OFFSETS, &offsets);
        tags.set_longs(tag::STRIP_LENGTHS, &lengths);
        self.directories.push(tags);
        Ok(())
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let end = out.stream_position()?;
        out.write_all(&[0][..end as usize % 2])?;
        let base = end.next_multiple_of(2);
        let encode = |big| {
            let dialect = Dialect { endian: self.endian.unwrap_or(Endian::Little), big };
            let mut tail = Vec::new();
            let mut offsets: Vec<u64> = Vec::new();
            for tags in &self.directories {
                // A directory ends with the link to the next, whose offset is known only now.
                let link_end = tail.len();
                let offset = tags.write(dialect, base, &mut tail);
                if !offsets.is_empty() {
                    dialect.link(offset, &mut tail[..link_end]);
                }
                offsets.push(offset);
            }
            (dialect.header(offsets[0]), tail)
        };
        let classic = Some(encode(false)).filter(|(_, tail)| (base + tail.len() as u64) >> 32 == 0);
        let (header, tail) = classic.unwrap_or_else(|| encode(true));
        out.write_all(&tail)?;
        out.rewind()?;
        out.write_all(&header)
    }
}

struct Strip {
    /// `None` for whole pixels.
    channel: Option<usize>,
    rows: Range<usize>,
}

/// An image as it will be stored.
struct Page<'a> {
    image: Cow<'a, Image>,
    storage: Storage,
    endian: Endian,
    photometric: Photometric,
    compression: Compression,
    predictor: Predictor,
}

impl<'a> Page<'a> {
    fn new(fitted: &'a Fitted<'_>, endian: Endian) -> Self {
        let mut image = Cow::Borrowed(&*fitted.image);
        let details = &fitted.image.metadata().tiff;
        let mut storage = match image.planes() {
            Planes::U8(_) | Planes::U16(_) => fitted.storage(),
            Planes::I16(_) => details.storage.unwrap_or(Storage { number: Number::Signed, bits: 16 }),
            Planes::F32(_) => details.storage.unwrap_or(Storage { number: Number::Float, bits: 32 }),
        };
        let mut photometric = if image.colour_channels() == 3 { Photometric::Rgb } else { Photometric::BlackIsZero };
        if details.white_is_zero && photometric == Photometric::BlackIsZero {
            invert(image.to_mut(), fitted.white);
            photometric = Photometric::WhiteIsZero;
        } else if let Some((colours, _)) = &details.palette
            && let Some(indices) = as_indices(&image, colours)
        {
            image = Cow::Owned(Image::from_planes(indices).with_metadata_of(&image));
            (storage, photometric) = (Storage::up_to((colours.len() - 1) as u16), Photometric::Palette);
        }
        // Never uncompressed: ImageJ would take the pages of such a file to lie end to end.
        let fax_coded = details.fax_coded && storage.bits == 1 && image.width() <= fax::WIDEST;
        let compression = if fax_coded { Compression::Group4 } else { Compression::Deflate };
        let smooth = photometric != Photometric::Palette && storage.number != Number::Float;
        let predictor = if smooth && matches!(storage.bits, 8 | 16) { Predictor::Horizontal } else { Predictor::None };
        Self { image, storage, endian, photometric, compression, predictor }
    }

    fn is_planar(&self) -> bool {
        self.image.metadata().tiff.planar && self.image.channels() > 1
    }

    fn strips(&self) -> Vec<Strip> {
        let (height, rows) = (self.image.height(), self.rows_per_strip());
        let channels = if self.is_planar() { (0..self.image.channels()).map(Some).collect() } else { vec![None] };
        let strips_of =
            |channel| (0..height).step_by(rows).map(move |top| Strip { channel, rows: top..height.min(top + rows) });
        channels.into_iter().flat_map(strips_of).collect()
    }

    fn rows_per_strip(&self) -> usize {
        let row_bytes = self.storage.row_bytes(self.image.width() * self.image.channels());
        let rows = if self.compression == Compression::Group4 { usize::MAX } else { STRIP_BYTES / row_bytes };
        rows.clamp(1, self.image.height())
    }

    fn compress(&self, strip: &Strip) -> io::Result<Vec<u8>> {
        let rows = strip.rows.clone().map(|y| self.storage.codes_of_row(&self.image, strip.channel, y));
        if self.compression == Compression::Group4 {
            return Ok(fax::encode(rows));
        }
        let (stride, mut plain) = (if self.is_planar() { 1 } else { self.image.channels() }, Vec::new());
        for mut codes in rows {
            if self.predictor == Predictor::Horizontal {
                (stride..codes.len()).rev().for_each(|at| codes[at] = codes[at].wrapping_sub(codes[at - stride]));
            }
            self.storage.pack(&codes, self.endian, &mut plain);
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&plain)?;
        encoder.finish()
    }

    fn describe(&self, tags: &mut Directory) {
        let (image, metadata) = (&self.image, self.image.metadata());
        let for_each_channel = |value: u64| Field::shorts(vec![value; image.channels()]);
        tags.set_longs(tag::WIDTH, &[image.width() as u64]);
        tags.set_longs(tag::HEIGHT, &[image.height() as u64]);
        tags.set_longs(tag::ROWS_PER_STRIP, &[self.rows_per_strip() as u64]);
        tags.set_short(tag::SAMPLES_PER_PIXEL, image.channels() as u64);
        tags.set_short(tag::PLANAR, if self.is_planar() { 2 } else { 1 });
        tags.set_short(tag::PHOTOMETRIC, self.photometric as u64);
        tags.set_short(tag::COMPRESSION, self.compression as u64);
        tags.fields.insert(tag::BITS_PER_SAMPLE, for_each_channel(self.storage.bits.into()));
        if self.storage.number != Number::Unsigned {
            tags.fields.insert(tag::SAMPLE_FORMAT, for_each_channel(self.storage.number as u64));
        }
        if self.predictor != Predictor::None {
            tags.set_short(tag::PREDICTOR, self.predictor as u64);
        }
        if self.photometric == Photometric::Palette
            && let Some((_, table)) = &metadata.tiff.palette
        {
            tags.fields.insert(tag::COLOUR_MAP, table.clone());
        }
        if image.has_alpha() {
            let meaning = match metadata.alpha {
                Alpha::Unspecified => 0,
                Alpha::Premultiplied => 1,
                Alpha::Straight => 2,
            };
            tags.set_short(tag::EXTRA_SAMPLES, meaning);
        }
    }
}

fn descriptive_tags(metadata: &Metadata) -> Directory {
    let mut tags = metadata.exif.as_deref().and_then(exif::parse).map(|(tags, _)| tags).unwrap_or_default();
    tags.fields.retain(|&tag, field| !tag::is_layout(tag) && !field.is_pointer() && tag != tag::SUBFILE_TYPE);
    tags.fields.extend(metadata.tiff.page_fields.iter().chain(&metadata.tiff.other_fields).cloned());
    tags.fields.extend(metadata.icc_profile.as_deref().map(|profile| (tag::ICC_PROFILE, Field::opaque(profile))));
    tags.fields.extend(metadata.xmp.as_deref().map(|packet| (tag::XMP, Field::octets(packet))));
    if let Some(resolution) = metadata.resolution {
        tags.set_resolution(resolution);
    }
    tags
}

/// The image as indices into `colours`, if it has no alpha and every pixel is still one of them.
fn as_indices(image: &Image, colours: &[[u16; 3]]) -> Option<Array3<u16>> {
    if image.has_alpha() {
        return None;
    }
    let index_of: HashMap<[u16; 3], u16> =
        colours.iter().enumerate().rev().map(|(index, &colour)| (colour, index as u16)).collect();
    let (channels, height, width) = image.shape();
    let mut indices = Array3::zeros((1, height, width));
    with_planes!(image.planes(), planes => for ((_, y, x), index) in indices.indexed_iter_mut() {
        *index = *index_of.get(&[0, 1, 2].map(|channel| planes[[channel % channels, y, x]].to_f32() as u16))?;
    });
    Some(indices)
}
