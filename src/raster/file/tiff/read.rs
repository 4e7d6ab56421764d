//! Finds the pages of a TIFF, and reads each with its metadata.

use std::collections::HashSet;

use super::colour::read_image;
use super::layout::{Layout, size};
use crate::Result;
use crate::raster::file::directory::{Dialect, Directory};
use crate::raster::file::packing::Endian;
use crate::raster::file::source::{Source, cut_short, damaged, unsupported};
use crate::raster::file::{exif, orientation, tag};
use crate::raster::metadata::{Alpha, Metadata};
use crate::raster::{Image, Loss};

/// A page that has been found, but not decoded.
pub(in crate::raster::file) struct Page {
    dialect: Dialect,
    offset: u64,
    pub pixels: u64,
    /// It is a small copy of another page.
    pub is_preview: bool,
}

/// Refuses at once a file with any page that its tags show to be unreadable.
pub(in crate::raster::file) fn list_pages(source: &mut Source<'_>) -> Result<Vec<Page>> {
    let (dialect, mut offset) = Dialect::read(source)?;
    let (mut pages, mut seen, mut announced) = (Vec::new(), HashSet::new(), None);
    while offset != 0 && seen.insert(offset) {
        let tags = Directory::read(source, dialect, offset)?;
        // Without the link, later pages would be lost unnoticed.
        source.require(tags.link_offset, dialect.offset_size() as u64)?;
        // Private tags that point nowhere are common, and do no harm.
        if tags.unreadable.iter().any(|&tag| tag < 1 << 15 || tag == tag::ICC_PROFILE) {
            return Err(cut_short());
        }
        let is_preview = tags.number(tag::SUBFILE_TYPE).is_some_and(|kind| kind & 1 == 1);
        if tags.fields.contains_key(&tag::DNG_VERSION)
            || pages.is_empty() && is_preview && tags.fields.contains_key(&tag::SUB_IMAGES)
        {
            return Err(unsupported("camera raw data"));
        }
        Layout::new(&tags, dialect.endian, source)?;
        let (width, height) = size(&tags)?;
        announced = announced.or_else(|| imagej_image_count(&tags));
        pages.push(Page { dialect, offset, pixels: width * height, is_preview });
        offset = tags.next;
    }
    match (pages.len(), announced) {
        (0, _) => Err(damaged("it has no pages")),
        // Beyond 4 GB, ImageJ lists only the first image, and the others follow it unmarked.
        (1, Some(count @ 2..)) if source.length / count >= pages[0].pixels => {
            Err(unsupported("an ImageJ stack that lists only its first image (save it as BigTIFF)"))
        }
        _ => Ok(pages),
    }
}

fn imagej_image_count(tags: &Directory) -> Option<u64> {
    let description = str::from_utf8(tags.bytes(tag::DESCRIPTION)?.strip_prefix(b"ImageJ=")?).ok()?;
    description.lines().find_map(|line| line.strip_prefix("images=")?.parse().ok())
}

impl Page {
    pub fn read(&self, source: &mut Source<'_>) -> Result<Image> {
        let tags = Directory::read(source, self.dialect, self.offset)?;
        let layout = Layout::new(&tags, self.dialect.endian, source)?;
        let image = read_image(source, &layout, metadata(&layout))?;
        Ok(orientation::apply(image, tags.number(tag::ORIENTATION)))
    }
}

fn metadata(layout: &Layout<'_>) -> Metadata {
    let tags = layout.tags;
    let mut metadata = Metadata { resolution: tags.resolution(), ..Metadata::default() };
    metadata.alpha = match tags.number(tag::EXTRA_SAMPLES) {
        Some(0) if layout.has_extra_channel() => Alpha::Unspecified,
        Some(1) => Alpha::Premultiplied,
        _ => Alpha::Straight,
    };
    metadata.tiff.big_endian = layout.endian == Endian::Big;
    metadata.tiff.planar = layout.chunk_channels < layout.channels;
    metadata.tiff.fax_coded = layout.compression.is_fax();

    let mut exif = Directory { children: tags.children.clone(), ..Directory::default() };
    for (&tag, field) in &tags.fields {
        match tag {
            tag::ICC_PROFILE => metadata.icc_profile = Some(field.bytes.clone()),
            tag::XMP => metadata.xmp = Some(field.bytes.clone()),
            tag::PHOTOSHOP_LAYERS => metadata.lost.push(Loss::new("the layers are flattened")),
            tag::SUB_IMAGES => metadata.lost.push(Loss::new("the smaller copies of the picture are not kept")),
            tag::ORIENTATION | tag::X_RESOLUTION | tag::Y_RESOLUTION | tag::RESOLUTION_UNIT => {}
            tag::SUBFILE_TYPE | tag::PAGE_NUMBER => metadata.tiff.page_fields.push((tag, field.clone())),
            _ if tag::is_layout(tag) || field.is_pointer() => {}
            _ if tag::is_exif(tag) => drop(exif.fields.insert(tag, field.clone())),
            _ => metadata.tiff.other_fields.push((tag, field.clone())),
        }
    }
    if tags.unreadable.iter().any(|&tag| tag == tag::EXIF || tag == tag::GPS) {
        metadata.lost.push(Loss::new("its EXIF is damaged, and is not kept whole"));
    }
    if !exif.fields.is_empty() || !exif.children.is_empty() {
        metadata.resolution.into_iter().for_each(|resolution| exif.set_resolution(resolution));
        metadata.exif = Some(exif::assemble(&exif, layout.endian));
    }
    metadata
}
