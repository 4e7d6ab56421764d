//! Opens and saves whole files.

use std::path::Path;

use super::{Reader, Writer};
use crate::raster::{Image, Loss};
use crate::{Error, Overwrite, Result};

/// The size limit that files are opened with, unless another is given: 400 megapixels.
pub const DEFAULT_MAX_PIXELS: u64 = 400_000_000;

/// All the pages of an image file: at least one. Each page carries its own metadata.
///
/// ```no_run
/// use unsalt::{Document, Options, Overwrite, restore};
///
/// let mut stack = Document::open("frames.tif")?;
/// for page in stack.pages_mut() {
///     *page = restore(page, &Options::default())?.image;
/// }
/// for loss in stack.save("restored.tif", Overwrite::Refuse)? {
///     eprintln!("{loss}");
/// }
/// # Ok::<(), unsalt::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Document {
    pages: Vec<Image>,
}

impl Document {
    /// Makes a document of these pages.
    ///
    /// # Errors
    /// If there are none.
    pub fn new(pages: Vec<Image>) -> Result<Self> {
        if pages.is_empty() {
            return Err(Error::Mismatch("a document needs at least one page".into()));
        }
        Ok(Self { pages })
    }

    /// Reads a PNG, TIFF, DNG, FITS, JPEG, BMP, WebP, GIF or PNM file, whatever its name, and turns each page upright.
    ///
    /// # Errors
    /// If the file is missing, damaged or cut short, uses a feature that cannot be read, or announces more than
    /// [`DEFAULT_MAX_PIXELS`] in all.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Self::open_with_limit(path, DEFAULT_MAX_PIXELS)
    }

    /// As [`open`](Self::open), with another limit on the pixels of all pages together.
    pub fn open_with_limit(path: impl AsRef<Path>, max_pixels: u64) -> Result<Self> {
        Self::new(Reader::open(path.as_ref(), max_pixels)?.into_pages()?)
    }

    /// As [`open`](Self::open), from the bytes of a file.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Self::new(Reader::of_bytes(bytes, DEFAULT_MAX_PIXELS)?.into_pages()?)
    }

    /// The pages, in order.
    pub fn pages(&self) -> &[Image] {
        &self.pages
    }

    /// The pages, to be replaced by their restorations.
    pub fn pages_mut(&mut self) -> &mut [Image] {
        &mut self.pages
    }

    /// Gives up the pages.
    pub fn into_pages(self) -> Vec<Image> {
        self.pages
    }

    /// Writes every page in the format that the extension names, and tells what that format could not hold.
    /// If the pages are those of one file in that format, it is that file, changed only where their samples have
    /// changed. The file appears whole or not at all.
    ///
    /// # Errors
    /// If the format is unknown or would lose pages, the file exists and may not be replaced, or writing fails.
    pub fn save(&self, path: impl AsRef<Path>, overwrite: Overwrite) -> Result<Vec<Loss>> {
        save_pages(&self.pages, path.as_ref(), overwrite)
    }
}

impl From<Image> for Document {
    fn from(image: Image) -> Self {
        Self { pages: vec![image] }
    }
}

impl Image {
    /// Reads a file of one page.
    ///
    /// # Errors
    /// As [`Document::open`], and if the file has several pages.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Reader::open(path.as_ref(), DEFAULT_MAX_PIXELS)?.into_only_page()
    }

    /// As [`open`](Self::open), from the bytes of a file.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Reader::of_bytes(bytes, DEFAULT_MAX_PIXELS)?.into_only_page()
    }

    /// Writes the image in the format that the extension names, and tells what that format could not hold.
    ///
    /// # Errors
    /// As [`Document::save`].
    pub fn save(&self, path: impl AsRef<Path>, overwrite: Overwrite) -> Result<Vec<Loss>> {
        save_pages(std::slice::from_ref(self), path.as_ref(), overwrite)
    }
}

fn save_pages(pages: &[Image], path: &Path, overwrite: Overwrite) -> Result<Vec<Loss>> {
    let mut writer = Writer::for_pages(pages, path, overwrite)?;
    pages.iter().try_for_each(|page| writer.add(page))?;
    writer.finish()
}
