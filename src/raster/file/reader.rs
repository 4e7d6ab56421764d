//! Reads the pages of a file, one after another.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::MultiGzDecoder;

use super::bytes::source::{Source, unreadable};
use super::tags::orientation;
use super::{bmp, fits, gif, jpeg, png, pnm, tiff, webp};
use crate::raster::format::{Format, SIGNATURE_LENGTH, has_raw_name, is_gzip, other_raw};
use crate::raster::metadata::Role;
use crate::raster::original::{Content, Original};
use crate::raster::{Image, Loss, TimeAxis};
use crate::{Error, Result};

/// A gzipped file that unpacks to more than this goes to a temporary file, not to memory.
const UNPACKED_IN_MEMORY: usize = 64 << 20;

/// An open image file. A page of a stack is decoded when its turn comes, so a stack need not fit in memory.
pub(crate) struct Reader {
    source: Source<'static>,
    path: Option<PathBuf>,
    original: Arc<Original>,
    /// Each with its index in the file.
    pages: VecDeque<(usize, Page)>,
    /// What the pages that were left out held.
    skipped: Vec<Loss>,
}

#[derive(Clone)]
enum Page {
    Decoded(Image),
    Tiff(tiff::Page),
    Fits(fits::Page),
    Pnm(pnm::Header),
}

impl Reader {
    /// Refuses a file with a page of more than `max_pixels`.
    pub fn open(path: &Path, max_pixels: u64) -> Result<Self> {
        let failed = Error::reading(path);
        let mut file = File::open(path).map_err(&failed)?;
        let mut start = signature(&mut file).map_err(&failed)?;
        Format::of_content(&start).map_err(|error| error.in_file(path))?;
        let facts = file.metadata().map_err(&failed)?;
        let content = if facts.is_file() {
            Content::new(file, facts.len())
        } else {
            // A pipe cannot seek.
            file.read_to_end(&mut start).map_err(&failed)?;
            Content::of_bytes(start)
        };
        Self::new(content, Some(path), max_pixels).map_err(|error| error.in_file(path))
    }

    /// As [`open`](Self::open), without thumbnails and validity masks.
    pub fn pictures_in(path: &Path, max_pixels: u64) -> Result<Self> {
        let mut reader = Self::open(path, max_pixels)?;
        reader.keep_only_pictures();
        Ok(reader)
    }

    pub fn of_bytes(bytes: &[u8], max_pixels: u64) -> Result<Self> {
        Self::new(Content::of_bytes(bytes.to_vec()), None, max_pixels)
    }

    pub(super) fn new(file: Content, path: Option<&Path>, max_pixels: u64) -> Result<Self> {
        let start = signature(&mut file.reader()).map_err(unreadable)?;
        let mut format = Format::of_content(&start)?;
        let (content, gzipped) = if is_gzip(&start) { (unpacked(&file)?, Some(file)) } else { (file, None) };
        let mut source = Source::of_content(&content, max_pixels);
        if format == Format::Tiff && tiff::is_dng(&mut source) {
            format = Format::Dng;
        } else if format == Format::Tiff && path.is_some_and(has_raw_name) {
            return Err(other_raw());
        }
        source.rewind()?;
        let decoded = |frames: Vec<Image>| frames.into_iter().map(orientation::apply_exif).map(Page::Decoded).collect();
        let pages: Vec<Page> = match format {
            Format::Png => decoded(png::read(&mut source)?),
            Format::Jpeg => decoded(vec![jpeg::read(&mut source)?]),
            Format::Bmp => decoded(vec![bmp::read(&mut source)?]),
            Format::WebP => decoded(webp::read(&mut source)?),
            Format::Gif => decoded(gif::read(&mut source)?),
            Format::Fits => fits::list_pages(&mut source, &content)?.into_iter().map(Page::Fits).collect(),
            Format::Tiff | Format::Dng => tiff::list_pages(&mut source)?.into_iter().map(Page::Tiff).collect(),
            Format::Pbm | Format::Pnm | Format::Pam => {
                pnm::list_pages(&mut source)?.into_iter().map(Page::Pnm).collect()
            }
        };
        let pictures = pages.iter().filter(|page| page.role() == Role::Picture).count();
        let name = path.and_then(Path::file_name).map(ToOwned::to_owned);
        let original = Arc::new(Original { content, gzipped, format, name, pictures, max_pixels });
        let (path, pages) = (path.map(Path::to_owned), pages.into_iter().enumerate().collect());
        Ok(Self { source, path, original, pages, skipped: Vec::new() })
    }

    pub(super) fn original(&self) -> &Arc<Original> {
        &self.original
    }

    /// Leaves out the thumbnails and validity masks that a TIFF lists among its pages.
    pub(super) fn keep_only_pictures(&mut self) {
        for (role, what) in [(Role::Preview, "the embedded thumbnail"), (Role::Validity, "the validity mask")] {
            if self.pages.iter().any(|(_, page)| page.role() == role) {
                self.skipped.push(Loss::new(format!("{what} is not kept")));
            }
        }
        self.pages.retain(|(_, page)| page.role() == Role::Picture);
    }

    /// Leaves out all pages but those with these indices, which are in order.
    pub(super) fn keep_only(&mut self, indices: &[usize]) {
        self.pages.retain(|(index, _)| indices.binary_search(index).is_ok());
    }

    /// How many of the pages that are left are pictures.
    pub fn pictures(&self) -> usize {
        self.pages.iter().filter(|(_, page)| page.role() == Role::Picture).count()
    }

    /// Another reader of the pictures that are left. A pipe could not be opened a second time.
    pub fn pictures_again(&self) -> Self {
        let (original, path) = (Arc::clone(&self.original), self.path.clone());
        let pages = self.pages.iter().filter(|(_, page)| page.role() == Role::Picture).cloned().collect();
        Self {
            source: Source::of_content(&original.content, original.max_pixels),
            path,
            original,
            pages,
            skipped: Vec::new(),
        }
    }

    /// One of the pages that are left, out of its turn.
    pub fn page(&mut self, position: usize) -> Result<Image> {
        let missing = || Error::Mismatch(format!("it has no page {}, as the other frames have", position + 1));
        let page = self.pages.get(position).cloned().ok_or_else(missing).map_err(|error| self.named(error))?;
        self.decode(page)
    }

    /// How its pictures follow each other in time. `None` if they are the colours or the chips of one exposure.
    pub fn time_axis(&mut self) -> Option<TimeAxis> {
        let pictures = self.pictures();
        match &self.pages.front()?.1 {
            Page::Fits(page) => Some(page.planes())
                .filter(|&planes| planes > 1 && !self.is_colour_cube() && pictures.is_multiple_of(planes))
                .map(TimeAxis::of_plain_stack),
            Page::Tiff(page) => {
                let described =
                    page.description(&mut self.source).and_then(|text| TimeAxis::described(&text, pictures));
                described.or(Some(TimeAxis::of_plain_stack(pictures)))
            }
            _ => Some(TimeAxis::of_plain_stack(pictures)),
        }
    }

    /// The last page, if it is a scanner's infrared picture of the first.
    pub fn infrared_page(&mut self) -> Result<Option<Image>> {
        if self.len() < 2 || self.pictures() > 2 || self.original.format != Format::Tiff {
            return Ok(None);
        }
        let (first, last) = (self.page(0)?, self.page(self.len() - 1)?);
        Ok(last.is_infrared_of(&first).then_some(last))
    }

    /// Whether the pages are the three planes of one FITS cube.
    pub(super) fn is_colour_cube(&self) -> bool {
        self.len() == 3 && matches!(&self.pages[0].1, Page::Fits(page) if page.is_of_three())
    }

    /// The format to write a copy named `output` in: the one that it names, or this file's if the two end alike.
    pub(super) fn format_for(&self, output: &Path) -> Option<Format> {
        let ends_alike = self.path.as_ref().is_some_and(|path| path.extension() == output.extension());
        Format::of_name(output).or(ends_alike.then_some(self.original.format))
    }

    /// Every page, if together they are within the size limit. They do not keep the file open.
    pub fn into_pages(self) -> Result<Vec<Image>> {
        let pixels = self.pages.iter().map(|(_, page)| page.pixels()).fold(0, u64::saturating_add);
        if pixels > self.source.max_pixels {
            return Err(self.named(Error::TooLarge { pixels, limit: self.source.max_pixels }));
        }
        if let Some(path) = &self.path {
            self.original.load().map_err(Error::reading(path))?;
        }
        self.collect()
    }

    /// The one picture in the file.
    pub fn into_only_page(mut self) -> Result<Image> {
        self.keep_only_pictures();
        match self.len() {
            1 => Ok(self.into_pages()?.swap_remove(0)),
            count => Err(self.named(Error::Mismatch(format!("it has {count} pages, where one is needed")))),
        }
    }

    fn decode(&mut self, (index, page): (usize, Page)) -> Result<Image> {
        let mut page = match page {
            Page::Decoded(image) => Ok(image),
            Page::Tiff(page) => page.read(&mut self.source),
            Page::Fits(page) => page.read(&mut self.source),
            Page::Pnm(header) => header.read_raster(&mut self.source),
        };
        if let Ok(image) = &mut page {
            image.metadata_mut().lost.extend_from_slice(&self.skipped);
            image.set_origin(&self.original, index);
        }
        page.map_err(|error| self.named(error))
    }

    fn named(&self, error: Error) -> Error {
        match &self.path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }
}

impl Iterator for Reader {
    type Item = Result<Image>;

    fn next(&mut self) -> Option<Result<Image>> {
        self.pages.pop_front().map(|page| self.decode(page))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.pages.len(), Some(self.pages.len()))
    }
}

impl ExactSizeIterator for Reader {}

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

/// The FITS file in a gzipped one.
fn unpacked(gzipped: &Content) -> Result<Content> {
    let mut decoder = MultiGzDecoder::new(gzipped.reader());
    let start = signature(&mut decoder).map_err(unreadable)?;
    if is_gzip(&start) || !matches!(Format::of_content(&start), Ok(Format::Fits)) {
        return Err(Error::Unsupported("of gzipped files only FITS can be read; unpack it first".into()));
    }
    let mut store = tempfile::spooled_tempfile(UNPACKED_IN_MEMORY);
    let length = io::copy(&mut start.chain(decoder), &mut store).map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof | io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => unreadable(error),
        _ => Error::Unsupported(format!("it cannot be unpacked into a temporary file: {error}")),
    })?;
    Ok(Content::new(store, length))
}

/// Whether the name or the content of a file is that of an image, even one that cannot be read.
pub(crate) fn looks_like_image(path: &Path) -> bool {
    let start = || File::open(path).and_then(|mut file| signature(&mut file));
    // An archive is an image only by its name.
    let is_image = |start: Vec<u8>| !is_gzip(&start) && !matches!(Format::of_content(&start), Err(Error::Damaged(_)));
    Format::of_name(path).is_some() || start().is_ok_and(is_image)
}

/// The file itself, or the images in the folder that are not hidden, in the order of their numbers.
pub(crate) fn images_at(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let entries: Vec<_> = std::fs::read_dir(path).and_then(Iterator::collect).map_err(Error::reading(path))?;
    let shown = entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut files: Vec<_> =
        shown.map(std::fs::DirEntry::path).filter(|path| path.is_file() && looks_like_image(path)).collect();
    files.sort_by(|a, b| crate::names::in_order(a, b));
    Ok(files)
}

/// The extension for the output of an input that is named as a GIF, which cannot be written.
pub(crate) fn extension_for_gif(path: &Path) -> &'static str {
    let file = path.is_file().then(|| File::open(path).ok()).flatten();
    let content = file
        .and_then(|file| Some((file.metadata().ok()?.len(), file)))
        .map(|(length, file)| Content::new(file, length));
    if content.is_some_and(|content| gif::is_animated(&mut Source::of_content(&content, u64::MAX))) {
        "tif"
    } else {
        "png"
    }
}

fn signature(file: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut start = Vec::new();
    file.take(SIGNATURE_LENGTH as u64).read_to_end(&mut start).map(|_| start)
}
