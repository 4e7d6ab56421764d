//! Finds the pages of a TIFF, and reads each with its metadata.

use std::collections::HashSet;
use std::sync::Arc;

use ndarray::Array3;

use super::colour::read_image;
use super::details;
use super::layout::{self, Layout, Photometric};
use super::series::{Series, Shell};
use crate::Result;
use crate::memory::can_allocate;
use crate::raster::file::bytes::codes::add_voids;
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
    offset: u64,
    size: (usize, usize),
    pub pixels: u64,
    pub role: Role,
    /// The directory of its validity mask.
    validity: Option<u64>,
    /// Its place among the planes of that directory, if there are several or they have a shell.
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
}

struct Planes {
    tags: Directory,
    series: Series,
    shell: Option<Arc<Shell>>,
}

/// Refuses at once a file with any page that its tags show to be unreadable.
pub(in crate::raster::file) fn list_pages(source: &mut Source<'_>) -> Result<Vec<Page>> {
    let (dialect, mut offset) = Dialect::read(source)?;
    let mut file = Traits { dialect, is_data: false, is_pinned: false };
    let (mut pages, mut seen) = (Vec::new(), HashSet::new());
    while offset != 0 && seen.insert(offset) {
        let tags = read_directory(source, dialect, offset, pages.is_empty())?;
        let layout = Layout::new(&tags, dialect.endian, source)?;
        let role = match tags.number(tag::SUBFILE_TYPE).unwrap_or(0) {
            kind if kind & 4 != 0 || layout.photometric == Photometric::Mask => Role::Validity,
            kind if kind & 1 != 0 => Role::Preview,
            _ => Role::Picture,
        };
        let (size, pixels) = ((layout.width, layout.height), (layout.width * layout.height) as u64);
        let page = Page { file, offset, size, pixels, role, validity: None, plane: None };

        let is_alone = pages.is_empty() && tags.next == 0;
        let is_only_of_its_size = is_alone
            || pages.is_empty() && layout::size(&Directory::read(source, dialect, tags.next)?)? != layout::size(&tags)?;
        let series = Series::of(&layout, offset, is_only_of_its_size, source)?;
        let shell = series.filter(|_| is_alone).map(|series| series.shell(&layout, source)).transpose()?.flatten();
        let is_map = tags.fields.keys().any(|&tag| tag::is_geographic(tag));
        let is_mosaic = layout.photometric == Photometric::Mosaic || tags.has(tag::CFA_PATTERN);
        file.is_pinned |= is_map || is_mosaic || role == Role::Validity || shell.is_some();
        file.is_data |= is_map || shell.is_some() || is_from_microscope(&tags);

        offset = tags.next;
        match series.filter(|series| series.planes > 1 || shell.is_some()) {
            Some(series) if !can_allocate(series.planes.saturating_mul(4 * size_of::<Page>() as u64)) => {
                return Err(unsupported(format_args!("a stack of {} planes", series.planes)));
            }
            Some(series) => {
                let planes = Arc::new(Planes { tags, series, shell });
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

fn read_directory(source: &mut Source<'_>, dialect: Dialect, offset: u64, is_first: bool) -> Result<Directory> {
    let tags = Directory::read(source, dialect, offset)?;
    // Without the link, later pages would be lost unnoticed.
    source.require(tags.link_offset, dialect.offset_size() as u64)?;
    // Private tags that point nowhere are common, and most do no harm.
    let matters =
        |&tag: &u16| tag < 1 << 15 || [tag::ICC_PROFILE, tag::METAMORPH_PLANES, tag::GDAL_NODATA].contains(&tag);
    if tags.unreadable.iter().any(matters) {
        return Err(cut_short());
    }
    let is_preview = tags.number(tag::SUBFILE_TYPE).is_some_and(|kind| kind & 1 == 1);
    if tags.has(tag::DNG_VERSION) || is_first && is_preview && tags.has(tag::SUB_IMAGES) {
        return Err(unsupported("camera raw data"));
    }
    Ok(tags)
}

fn is_from_microscope(tags: &Directory) -> bool {
    tags.text(tag::DESCRIPTION).is_some_and(|text| text.starts_with("ImageJ=") || text.contains("<OME"))
        || tags.fields.keys().any(|&tag| tag::pointing_maker(tag).is_some())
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
    pub fn read(&self, source: &mut Source<'_>) -> Result<Image> {
        let Traits { dialect, is_data, is_pinned } = self.file;
        let (index, tags) = match &self.plane {
            Some((index, planes)) => (*index, &planes.tags),
            None => (0, &Directory::read(source, dialect, self.offset)?),
        };
        let mut layout = Layout::new(tags, dialect.endian, source)?;
        let (mut metadata, mut details) = details::of_samples(&layout, dialect);
        metadata.role = self.role;
        if index == 0 {
            details::add_descriptions(&mut metadata, &mut details, &layout, is_pinned);
        }
        if let Some((_, planes)) = &self.plane {
            let shift = index * planes.series.plane_bytes;
            layout.offsets.iter_mut().for_each(|offset| *offset = offset.saturating_add(shift));
            details.shell.clone_from(&planes.shell);
        }
        let mut image = read_image(source, &layout, is_data, metadata, &mut details)?;
        image.metadata_mut().native = Some(Arc::new(details));
        if let Some(offset) = self.validity {
            let valid = Mask::from_image(&Self { offset, validity: None, plane: None, ..*self }.read(source)?).marked;
            let voids = Array3::from_shape_fn(image.shape(), |(band, y, x)| !valid[[band % valid.dim().0, y, x]]);
            add_voids(&mut image, voids);
        }
        Ok(if is_pinned { image } else { orientation::apply(image, tags.number(tag::ORIENTATION)) })
    }
}
