//! The mask files of a batch: G itself, and what is added to it or kept out of it. A scanner's infrared picture is held with them.

use std::borrow::Cow;
use std::path::Path;

use ndarray::s;

use super::Batch;
use crate::raster::{PixelList, Reader};
use crate::{Error, Image, Mask, Options, Result};

pub(super) struct Masks<'a> {
    given: Option<MaskFile<'a>>,
    include: Option<MaskFile<'a>>,
    protect: Option<MaskFile<'a>>,
    pub infrared: Option<Image>,
}

struct MaskFile<'a> {
    path: &'a Path,
    content: Content,
}

enum Content {
    /// With whether it is a FITS file that does not say which way up it is. Its rows then go with those of the image's.
    Pages(Vec<Mask>, bool),
    List(PixelList),
}

impl<'a> Masks<'a> {
    pub fn open(batch: &'a Batch) -> Result<Self> {
        let open = |path: Option<&'a Path>| path.map(|path| MaskFile::open(path, batch.max_pixels)).transpose();
        Ok(Self {
            given: open(batch.mask.as_deref())?,
            include: open(batch.include.as_deref())?,
            protect: open(batch.protect.as_deref())?,
            infrared: batch
                .infrared
                .as_deref()
                .map(|path| Reader::open(path, batch.max_pixels)?.into_only_page())
                .transpose()?,
        })
    }

    /// `options` with the masks for `page`, which is picture `index` of `count`.
    pub fn apply<'b>(
        &self,
        options: &'b Options,
        page: &Image,
        index: usize,
        count: usize,
    ) -> Result<Cow<'b, Options>> {
        let mut options = Cow::Borrowed(options);
        if let Some(file) = &self.given {
            options.to_mut().mask = Some(file.for_page(page, index, count)?);
        }
        if let Some(file) = &self.include {
            options.to_mut().include = Some(file.for_page(page, index, count)?);
        }
        if let Some(file) = &self.protect {
            options.to_mut().protect = Some(file.for_page(page, index, count)?);
        }
        Ok(options)
    }
}

impl<'a> MaskFile<'a> {
    fn open(path: &'a Path, max_pixels: u64) -> Result<Self> {
        if PixelList::is_named_by(path) {
            return Ok(Self { path, content: Content::List(PixelList::open(path)?) });
        }
        let pages = Reader::pictures_in(path, max_pixels)?.into_pages()?;
        let follows_file_order = pages.iter().all(Image::has_unstated_row_order);
        Ok(Self { path, content: Content::Pages(pages.iter().map(Mask::from_image).collect(), follows_file_order) })
    }

    fn for_page(&self, page: &Image, index: usize, count: usize) -> Result<Mask> {
        let refuse = |why: String| Err(Error::Mismatch(why).in_file(self.path));
        let (pages, follows_file_order) = match &self.content {
            Content::Pages(pages, follows_file_order) => (pages, *follows_file_order),
            Content::List(list) => {
                return list.to_mask(page.width(), page.height()).map_err(|error| error.in_file(self.path));
            }
        };
        let mask = match &pages[..] {
            [only] => only,
            all if all.len() == count => &all[index],
            all => return refuse(format!("the mask has {} pages and the image has {count}", all.len())),
        };
        let (_, height, width) = mask.marked.dim();
        if (width, height) != (page.width(), page.height()) {
            return refuse(format!("the mask is {width}×{height} but the image is {}×{}", page.width(), page.height()));
        }
        if follows_file_order && page.has_flipped_rows() {
            return Ok(Mask { marked: mask.marked.slice(s![.., ..;-1, ..]).as_standard_layout().into_owned() });
        }
        Ok(mask.clone())
    }
}
