//! Finds the pages of a TIFF, and reads each with its metadata.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::Arc;

use ndarray::Array3;

use super::colour::read_image;
use super::kinds::Photometric;
use super::layout::{self, Layout};
use super::samples::order_of_triples;
use super::series::Series;
use super::{details, raw};
use crate::Result;
use crate::memory::can_allocate;
use crate::raster::file::bytes::codes::add_no_data;
use crate::raster::file::bytes::source::{Source, cut_short, damaged, unsupported};
use crate::raster::file::tags::directory::{Dialect, Directory};
use crate::raster::file::tags::{orientation, tag};
use crate::raster::metadata::Role;
use crate::raster::{Image, Mask};

/// A page that has been found, but not decoded.
#[derive(Clone)]
pub(in crate::raster::file) struct Page {
    file: Traits,
    /// Of its directory.
    pub(super) offset: u64,
    size: (usize, usize),
    pub pixels: u64,
    pub role: Role,
    /// The directory of its validity mask.
    validity: Option<u64>,
    /// Its place among the planes of that directory, if there are several.
    plane: Option<(u64, Arc<Planes>)>,
}

/// What one page says for all.
#[derive(Clone, Copy)]
struct Traits {
    dialect: Dialect,
    /// The file comes from a microscope or a map, where a palette only displays the samples.
    is_data: bool,
    /// Something in the file counts rows and columns as they are stored, so no page may be turned.
    is_pinned: bool,
    is_dng: bool,
}

struct Planes {
    tags: Directory,
    series: Series,
}

/// Refuses at once a file with any page that its tags show to be unreadable.
pub(in crate::raster::file) fn list_pages(source: &mut Source<'_>) -> Result<Vec<Page>> {
    let (dialect, mut offset) = Dialect::read(source)?;
    let mut file = Traits { dialect, is_data: false, is_pinned: false, is_dng: raw::is_dng(source) };
    if file.is_dng {
        return list_raw_pages(source, Traits { is_pinned: true, ..file }, offset);
    }
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    while offset != 0 && seen.insert(offset) {
        let tags = whole(Directory::read(source, dialect, offset)?, source, dialect)?;
        if pages.is_empty() {
            raw::refuse_others(source, dialect, &tags)?;
        }
        let layout = Layout::new(&tags, dialect.endian, source)?;
        let role = match tags.number(tag::SUBFILE_TYPE).unwrap_or(0) {
            kind if kind & 4 != 0 || layout.photometric == Photometric::Mask => Role::Validity,
            kind if kind & 1 != 0 => Role::Preview,
            _ => Role::Picture,
        };
        let page = Page::new(file, offset, &layout, role);

        let is_alone = pages.is_empty() && tags.next == 0;
        let is_only_of_its_size = is_alone
            || pages.is_empty() && layout::size(&Directory::read(source, dialect, tags.next)?)? != layout::size(&tags)?;
        let series = Series::of(&layout, offset, is_only_of_its_size, source)?;
        let series = series.filter(|series| series.planes > 1);
        let is_from_instrument = series.is_some() || tags.fields.keys().any(|&tag| tag::pointing_maker(tag).is_some());
        let is_map = tags.fields.keys().any(|&tag| tag::is_geographic(tag));
        let is_mosaic = layout.photometric == Photometric::Mosaic || tags.has(tag::CFA_PATTERN);
        file.is_pinned |= is_map || is_mosaic || role == Role::Validity || is_from_instrument;
        file.is_data |= is_map || is_from_instrument || is_from_microscope(&tags);

        offset = tags.next;
        match series {
            Some(series) if !can_allocate(series.planes.saturating_mul(4 * size_of::<Page>() as u64)) => {
                return Err(unsupported(format_args!("a stack of {} planes", series.planes)));
            }
            Some(series) => {
                let planes = Arc::new(Planes { tags, series });
                let plane = |index| Page { plane: Some((index, Arc::clone(&planes))), ..page.clone() };
                pages.extend((0..series.planes).map(plane));
            }
            None => pages.push(page),
        }
    }
    pages.iter_mut().for_each(|page| page.file = file);
    settle_roles(&mut pages);
    if pages.is_empty() { Err(damaged("it has no pages")) } else { Ok(pages) }
}

/// A DNG's pages are its raw data alone. Its previews and masks are only ever copied.
fn list_raw_pages(source: &mut Source<'_>, file: Traits, first: u64) -> Result<Vec<Page>> {
    let directories = raw::directories(source, file.dialect, first)?;
    let page = |(offset, tags)| {
        let tags = whole(tags, source, file.dialect)?;
        Ok(Page::new(file, offset, &Layout::new(&tags, file.dialect.endian, source)?, Role::Picture))
    };
    directories.into_iter().map(page).collect()
}

/// Fails if a part of the directory that matters lies outside the file.
fn whole(tags: Directory, source: &Source<'_>, dialect: Dialect) -> Result<Directory> {
    // Without the link, later pages would be lost unnoticed.
    source.require(tags.link_offset, dialect.offset_size() as u64)?;
    // Private tags that point nowhere are common, and most do no harm.
    let matters =
        |&tag: &u16| tag < 1 << 15 || [tag::ICC_PROFILE, tag::METAMORPH_PLANES, tag::GDAL_NODATA].contains(&tag);
    if tags.unreadable.iter().any(matters) {
        return Err(cut_short());
    }
    Ok(tags)
}

fn is_from_microscope(tags: &Directory) -> bool {
    tags.text(tag::DESCRIPTION).is_some_and(|text| text.starts_with("ImageJ=") || text.contains("<OME"))
}

/// A page accompanies another only if there is one for it to accompany.
fn settle_roles(pages: &mut [Page]) {
    let largest = pages.iter().filter(|page| page.role == Role::Picture).map(|page| page.pixels).max();
    let mut picture = None;
    for index in 0..pages.len() {
        let Page { role, pixels, size, offset, .. } = pages[index];
        match (role, largest) {
            (Role::Preview, Some(largest)) if pixels < largest => {}
            (Role::Validity, Some(_)) => {
                let masked = picture.map(|picture| -> &mut Page { &mut pages[picture] });
                masked.filter(|page| page.size == size).into_iter().for_each(|page| page.validity = Some(offset));
            }
            _ => (pages[index].role, picture) = (Role::Picture, Some(index)),
        }
    }
}

impl Page {
    fn new(file: Traits, offset: u64, layout: &Layout<'_>, role: Role) -> Self {
        let (size, pixels) = ((layout.width, layout.height), (layout.width * layout.height) as u64);
        Self { file, offset, size, pixels, role, validity: None, plane: None }
    }

    pub(super) fn tags(&self, source: &mut Source<'_>) -> Result<Cow<'_, Directory>> {
        match &self.plane {
            Some((_, planes)) => Ok(Cow::Borrowed(&planes.tags)),
            None => Directory::read(source, self.file.dialect, self.offset).map(Cow::Owned),
        }
    }

    pub fn description(&self, source: &mut Source<'_>) -> Option<String> {
        self.tags(source).ok()?.text(tag::DESCRIPTION).map(Into::into)
    }

    /// Where this page's samples lie, given its [`tags`](Self::tags).
    pub(super) fn layout<'a>(&self, tags: &'a Directory, source: &mut Source<'_>) -> Result<Layout<'a>> {
        let mut layout = Layout::new(tags, self.file.dialect.endian, source)?;
        if let Some((index, planes)) = &self.plane {
            let shift = index * planes.series.plane_bytes;
            layout.offsets.iter_mut().for_each(|offset| *offset = offset.saturating_add(shift));
        }
        if layout.storage.bits == 24 {
            layout.endian = order_of_triples(source, &layout)?;
        }
        Ok(layout)
    }

    /// The orientation that reading applies.
    pub(super) fn orientation(&self, tags: &Directory) -> Option<u64> {
        tags.number(tag::ORIENTATION).filter(|_| !self.file.is_pinned)
    }

    pub fn read(&self, source: &mut Source<'_>) -> Result<Image> {
        let (Traits { dialect, is_data, is_pinned, is_dng }, tags) = (self.file, self.tags(source)?);
        let layout = self.layout(&tags, source)?;
        let (mut metadata, mut details) = details::of_samples(&layout, dialect);
        metadata.role = self.role;
        if self.plane.as_ref().is_none_or(|&(index, _)| index == 0) {
            details::add_descriptions(&mut metadata, &mut details, &layout, is_pinned, is_dng);
        }
        let mut image = read_image(source, &layout, is_data, metadata, &mut details)?;
        image.metadata_mut().native = Some(Arc::new(details));
        let mask = self.validity.map(|offset| Self { offset, validity: None, plane: None, ..*self }.read(source));
        // Scanning programs flag their infrared picture as a mask, and where that is black there is dust.
        if let Some(mask) = mask.transpose()?.filter(|mask| !mask.has_shades()) {
            let valid = Mask::from_image(&mask).marked;
            let no_data = Array3::from_shape_fn(image.shape(), |(band, y, x)| !valid[[band % valid.dim().0, y, x]]);
            add_no_data(&mut image, no_data);
        }
        if is_dng {
            raw::balance(&mut image, &tags, layout.storage.ones());
        }
        Ok(orientation::apply(image, self.orientation(&tags)))
    }
}
