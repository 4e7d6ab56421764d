//! Reads the pages of a file, one after another.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use super::bytes::source::Source;
use super::tags::orientation;
use super::{bmp, fits, gif, jpeg, png, pnm, tiff, webp};
use crate::raster::format::{Format, SIGNATURE_LENGTH};
use crate::raster::metadata::Role;
use crate::raster::{Image, Loss};
use crate::{Error, Result};

/// An open image file. A page of a stack is decoded when its turn comes, so a stack need not fit in memory.
pub(crate) struct Reader<'a> {
    source: Source<'a>,
    path: Option<PathBuf>,
    format: Format,
    pages: VecDeque<Page>,
    /// What the pages that were left out held.
    skipped: Vec<Loss>,
}

enum Page {
    Decoded(Image),
    Tiff(tiff::Page),
    Fits(fits::Page),
    Pnm(pnm::Header),
}

impl<'a> Reader<'a> {
    /// Refuses a file with a page of more than `max_pixels`.
    pub fn open(path: &Path, max_pixels: u64) -> Result<Self> {
        let failed = Error::reading(path);
        let mut file = File::open(path).map_err(&failed)?;
        let mut start = signature(&mut file).map_err(&failed)?;
        let format = Format::of_content(&start).map_err(|error| error.in_file(path))?;
        let facts = file.metadata().map_err(&failed)?;
        let source = if facts.is_file() {
            Source { stream: Box::new(BufReader::new(file)), length: facts.len(), max_pixels }
        } else {
            // A pipe cannot seek.
            file.read_to_end(&mut start).map_err(&failed)?;
            Source::of_bytes(start, max_pixels)
        };
        let reader = Self::new(source, format).map_err(|error| error.in_file(path))?;
        Ok(Self { path: Some(path.to_owned()), ..reader })
    }

    /// As [`open`](Self::open), without thumbnails and validity masks.
    pub fn pictures_in(path: &Path, max_pixels: u64) -> Result<Self> {
        let mut reader = Self::open(path, max_pixels)?;
        reader.keep_only_pictures();
        Ok(reader)
    }

    pub fn of_bytes(bytes: &'a [u8], max_pixels: u64) -> Result<Self> {
        Self::new(Source::of_bytes(bytes, max_pixels), Format::of_content(bytes)?)
    }

    fn new(mut source: Source<'a>, format: Format) -> Result<Self> {
        source.rewind()?;
        let decoded = |frames: Vec<Image>| frames.into_iter().map(orientation::apply_exif).map(Page::Decoded).collect();
        let pages = match format {
            Format::Png => decoded(png::read(&mut source)?),
            Format::Jpeg => decoded(vec![jpeg::read(&mut source)?]),
            Format::Bmp => decoded(vec![bmp::read(&mut source)?]),
            Format::WebP => decoded(webp::read(&mut source)?),
            Format::Gif => decoded(gif::read(&mut source)?),
            Format::Fits => fits::list_pages(&mut source)?.into_iter().map(Page::Fits).collect(),
            Format::Tiff => tiff::list_pages(&mut source)?.into_iter().map(Page::Tiff).collect(),
            Format::Pbm | Format::Pnm | Format::Pam => {
                pnm::list_pages(&mut source)?.into_iter().map(Page::Pnm).collect()
            }
        };
        Ok(Self { source, path: None, format, pages, skipped: Vec::new() })
    }

    /// Leaves out the thumbnails and validity masks that a TIFF lists among its pages.
    pub(super) fn keep_only_pictures(&mut self) {
        for (role, what) in [(Role::Preview, "the embedded thumbnail"), (Role::Validity, "the validity mask")] {
            if self.pages.iter().any(|page| page.role() == role) {
                self.skipped.push(Loss::new(format!("{what} is not kept")));
            }
        }
        self.pages.retain(|page| page.role() == Role::Picture);
    }

    /// How many of the pages that are left are pictures.
    pub fn pictures(&self) -> usize {
        self.pages.iter().filter(|page| page.role() == Role::Picture).count()
    }

    /// The format to write a copy named `output` in: the one that it names, or this file's if the two end alike.
    pub(super) fn format_for(&self, output: &Path) -> Option<Format> {
        let ends_alike = self.path.as_ref().is_some_and(|path| path.extension() == output.extension());
        Format::of_name(output).or(ends_alike.then_some(self.format))
    }

    /// Every page, if together they are within the size limit.
    pub fn into_pages(self) -> Result<Vec<Image>> {
        let pixels = self.pages.iter().map(Page::pixels).fold(0, u64::saturating_add);
        if pixels > self.source.max_pixels {
            return Err(self.named(Error::TooLarge { pixels, limit: self.source.max_pixels }));
        }
        self.collect()
    }

    /// The one picture in the file.
    pub fn into_only_page(mut self) -> Result<Image> {
        self.keep_only_pictures();
        let count = self.len();
        let only = if count == 1 { self.next() } else { None };
        only.unwrap_or_else(|| Err(self.named(Error::Mismatch(format!("it has {count} pages, where one is needed")))))
    }

    fn named(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

impl Iterator for Reader<'_> {
    type Item = Result<Image>;

    fn next(&mut self) -> Option<Result<Image>> {
        let mut page = match self.pages.pop_front()? {
            Page::Decoded(image) => Ok(image),
            Page::Tiff(page) => page.read(&mut self.source),
            Page::Fits(page) => page.read(&mut self.source),
            Page::Pnm(header) => header.read_raster(&mut self.source),
        };
        if !self.skipped.is_empty()
            && let Ok(image) = &mut page
        {
            image.metadata_mut().lost.extend_from_slice(&self.skipped);
        }
        Some(page.map_err(|error| self.named(error)))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.pages.len(), Some(self.pages.len()))
    }
}

impl ExactSizeIterator for Reader<'_> {}

impl Page {
    fn role(&self) -> Role {
        match self {
            Self::Tiff(page) => page.role,
            _ => Role::Picture,
        }
    }

    fn pixels(&self) -> u64 {
        match self {
            Self::Decoded(image) => (image.width() * image.height()) as u64,
            Self::Tiff(page) => page.pixels,
            Self::Fits(page) => page.pixels(),
            Self::Pnm(header) => header.pixels(),
        }
    }
}

/// Whether the name or the content of a file is that of an image, even one that cannot be read.
pub(crate) fn looks_like_image(path: &Path) -> bool {
    let start = || File::open(path).and_then(|mut file| signature(&mut file));
    Format::of_name(path).is_some()
        || start().is_ok_and(|start| !matches!(Format::of_content(&start), Err(Error::Damaged(_))))
}

fn signature(file: &mut File) -> std::io::Result<Vec<u8>> {
    let mut start = Vec::new();
    file.take(SIGNATURE_LENGTH as u64).read_to_end(&mut start).map(|_| start)
}
