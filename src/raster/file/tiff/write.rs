//! Writes a TIFF: the chunks of each page as it comes, and all the directories at the end.

use std::io::{self, Seek, Write};

use rayon::prelude::*;

use super::details::Details;
use super::page::Page;
use super::series::mark_listed;
use crate::raster::Loss;
use crate::raster::file::bytes::packing::Endian;
use crate::raster::file::fit::Fitted;
use crate::raster::file::tags::directory::{Dialect, Directory};
use crate::raster::file::tags::field::Field;
use crate::raster::file::tags::{exif, tag};
use crate::raster::metadata::Metadata;

/// Room for the header of either dialect, since only the final size shows which is needed.
const HEADER_ROOM: usize = 16;
/// Chunks that are compressed side by side before they are written.
const CHUNKS_AT_ONCE: usize = 64;

/// The pages written so far.
#[derive(Default)]
pub(in crate::raster::file) struct Stack {
    /// The first page's, since some private tags hold words in the byte order of their file.
    dialect: Option<Dialect>,
    directories: Vec<Directory>,
}

impl Stack {
    /// Writes a page, and tells what could not go with it.
    pub fn add(&mut self, fitted: &Fitted<'_>, out: &mut (impl Write + Seek)) -> io::Result<Vec<Loss>> {
        let metadata = fitted.image.metadata();
        let exif = metadata.exif.as_deref().and_then(exif::parse);
        let own_endian = exif.as_ref().map_or(Endian::Little, |&(_, endian)| endian);
        let mut tags = descriptive_tags(metadata, exif.map(|(tags, _)| tags).unwrap_or_default());
        let (dialect, is_anchored) = match self.dialect {
            Some(dialect) => (dialect, false),
            None => self.begin(metadata, own_endian, &mut tags, out)?,
        };

        let page = Page::new(fitted, dialect.endian);
        let (mut offsets, mut lengths, mut position) = (Vec::new(), Vec::new(), out.stream_position()?);
        for group in page.chunks().chunks(CHUNKS_AT_ONCE) {
            for chunk in group.par_iter().map(|chunk| page.encode(chunk)).collect::<io::Result<Vec<_>>>()? {
                offsets.push(if chunk.is_empty() { 0 } else { position });
                lengths.push(chunk.len() as u64);
                position += chunk.len() as u64;
                out.write_all(&chunk)?;
            }
        }

        let mut losses = Details::of(&fitted.image).lost_if_moved.clone();
        if !is_anchored && exif::immovable_maker_note(&tags).is_some() {
            losses.push(Loss::moved_maker_note());
        }
        if tags.next != 0 {
            losses.push(Loss::new("the thumbnail in the EXIF is not kept"));
        }
        page.describe(&mut tags, &offsets, &lengths);
        self.directories.push(tags);
        Ok(losses)
    }

    /// Writes what comes before the first samples. Gives the dialect, and whether a maker note has kept its place.
    fn begin(
        &mut self,
        metadata: &Metadata,
        exif_endian: Endian,
        tags: &mut Directory,
        out: &mut impl Write,
    ) -> io::Result<(Dialect, bool)> {
        let details = metadata.native::<Details>().unwrap_or_default();
        let has_note = exif::immovable_maker_note(tags).is_some();
        let fresh = Dialect { endian: if has_note { exif_endian } else { Endian::Little }, big: false };
        let dialect = *self.dialect.insert(details.dialect.unwrap_or(fresh));
        // Offsets in an EXIF block count from its header, as a TIFF's do. So where it opens the file, they stay true.
        let block = exif::anchor_maker_note(tags).and(metadata.exif.clone());
        let is_anchored = block.is_some();
        let mut start = block.unwrap_or_default();
        start.resize(start.len().max(1).next_multiple_of(HEADER_ROOM), 0);
        out.write_all(&start).map(|()| (dialect, is_anchored))
    }

    pub fn finish(self, out: &mut (impl Write + Seek)) -> io::Result<()> {
        let own = self.dialect.ok_or_else(|| io::Error::other("there is no page to write"))?;
        let end = out.stream_position()?;
        out.write_all(&[0][..end as usize % 2])?;
        let base = end.next_multiple_of(2);
        let encode = |big| {
            let dialect = Dialect { big, ..own };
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
        let classic = (!own.big).then(|| encode(false)).filter(|(_, tail)| (base + tail.len() as u64) >> 32 == 0);
        let (header, tail) = classic.unwrap_or_else(|| encode(true));
        out.write_all(&tail)?;
        out.rewind()?;
        out.write_all(&header)
    }
}

/// The first directory of the image's EXIF, with all else that describes the picture.
fn descriptive_tags(metadata: &Metadata, mut tags: Directory) -> Directory {
    let details = metadata.native::<Details>().unwrap_or_default();
    tags.fields.retain(|&tag, field| !tag::is_layout(tag) && !field.is_pointer() && tag != tag::SUBFILE_TYPE);
    tags.fields.extend(details.page_fields.iter().chain(&details.other_fields).cloned());
    tags.repeats.clone_from(&details.repeated_fields);
    tags.fields.extend(metadata.icc_profile.as_deref().map(|profile| (tag::ICC_PROFILE, Field::opaque(profile))));
    tags.fields.extend(metadata.xmp.as_deref().map(|packet| (tag::XMP, Field::octets(packet))));
    if let Some(resolution) = metadata.resolution {
        tags.set_resolution(resolution);
    }
    mark_listed(&mut tags);
    tags
}
