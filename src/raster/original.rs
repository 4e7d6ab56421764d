//! The file that an image came from. It is kept at hand so that saving can change a copy of it, and so keep even what
//! was not understood.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::hash::Hasher;
use std::io::{self, BufReader, Cursor, Read, Seek, SeekFrom, Write};
use std::mem::{Discriminant, discriminant};
use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use twox_hash::XxHash64;

use super::format::Format;
use super::{Image, Planes, with_planes};
use crate::memory::can_allocate;

trait Store: Read + Seek + Send {}
impl<T: Read + Seek + Send> Store for T {}

/// The bytes of a file, on disk or in memory, for any number of readers.
#[derive(Clone)]
pub(super) struct Content {
    store: Arc<Mutex<Box<dyn Store>>>,
    pub length: u64,
}

impl Content {
    pub fn new(store: impl Read + Seek + Send + 'static, length: u64) -> Self {
        Self { store: Arc::new(Mutex::new(Box::new(store))), length }
    }

    pub fn of_bytes(bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self::new(Cursor::new(bytes), length)
    }

    /// Whether both are the same open file.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.store, &other.store)
    }

    /// A reader with a position of its own.
    pub fn reader(&self) -> BufReader<ContentReader> {
        BufReader::new(ContentReader { content: self.clone(), position: 0 })
    }

    /// Copies a range of the bytes without holding them all in memory.
    pub fn copy(&self, range: Range<u64>, out: &mut impl Write) -> io::Result<()> {
        let length = range.end - range.start;
        let reader = ContentReader { content: self.clone(), position: range.start }.take(length);
        if io::copy(&mut BufReader::with_capacity(length.clamp(1, 1 << 18) as usize, reader), out)? < length {
            return Err(io::Error::other("the input has become shorter since it was opened"));
        }
        Ok(())
    }

    /// Moves the bytes into memory if there is room. The file is then closed, and may change or go without harm.
    fn load(&self) -> io::Result<()> {
        if can_allocate(self.length.saturating_mul(2)) {
            let mut bytes = Vec::with_capacity(self.length as usize);
            self.copy(0..self.length, &mut bytes)?;
            *self.store() = Box::new(Cursor::new(bytes));
        }
        Ok(())
    }

    fn store(&self) -> MutexGuard<'_, Box<dyn Store>> {
        self.store.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl fmt::Debug for Content {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} bytes", self.length)
    }
}

pub(super) struct ContentReader {
    content: Content,
    position: u64,
}

impl Read for ContentReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut store = self.content.store();
        store.seek(SeekFrom::Start(self.position))?;
        let count = store.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for ContentReader {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.content.length.checked_add_signed(step),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A file that has been opened.
#[derive(Debug)]
pub(super) struct Original {
    pub content: Content,
    /// The file itself, if `content` was unpacked from gzip.
    pub gzipped: Option<Content>,
    pub format: Format,
    pub name: Option<OsString>,
    /// How many of its pages are pictures.
    pub pictures: usize,
    /// The size limit that it was opened with.
    pub max_pixels: u64,
}

impl Original {
    /// For images that outlive their reader: see [`Content::load`].
    pub fn load(&self) -> io::Result<()> {
        self.gzipped.iter().chain([&self.content]).try_for_each(Content::load)
    }

    /// The file whose pictures these `pages` are, if they are all there and in their order.
    pub fn of_pages(pages: &[Image]) -> Option<Arc<Self>> {
        let origins: Vec<&Origin> = pages.iter().map(Image::origin).collect::<Option<_>>()?;
        let follows = |pair: &[&Origin]| Arc::ptr_eq(&pair[0].file, &pair[1].file) && pair[0].page < pair[1].page;
        let (file, pictures) = (&origins.first()?.file, pages.iter().filter(|page| page.is_picture()).count());
        (origins.windows(2).all(follows) && pictures == file.pictures).then(|| Arc::clone(file))
    }
}

/// The planes with alpha, the colour planes, height and width, and the sample type.
type Form = (usize, (usize, usize, usize), Discriminant<Planes>);

/// Which page of which file an image was read as.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub file: Arc<Original>,
    /// Thumbnails and validity masks count as pages.
    pub page: usize,
    form: Form,
    /// Of the samples as they were read. It spares keeping them, or decoding them again, to see if any has changed.
    digest: u64,
}

impl Image {
    pub(super) fn set_origin(&mut self, file: &Arc<Original>, page: usize) {
        let origin = Origin { file: Arc::clone(file), page, form: self.form(), digest: self.digest() };
        self.metadata_mut().origin = Some(origin);
    }

    /// The page that it was made from, if it could still take that page's place.
    pub(super) fn origin(&self) -> Option<&Origin> {
        self.metadata().origin.as_ref().filter(|origin| origin.form == self.form())
    }

    /// The name of the file that it was read from.
    pub(crate) fn file_name(&self) -> Option<&OsStr> {
        self.origin()?.file.name.as_deref()
    }

    /// Has an image that was read from CMYK saved as the RGB that it is held in.
    pub(crate) fn leave_cmyk(&mut self) {
        if self.metadata().is_from_cmyk {
            self.metadata_mut().origin = None;
        }
    }

    /// Whether every sample is what was read from the file.
    pub(super) fn is_as_read(&self) -> bool {
        self.origin().is_some_and(|origin| origin.digest == self.digest())
    }

    fn form(&self) -> Form {
        (self.channels(), self.shape(), discriminant(self.planes()))
    }

    fn digest(&self) -> u64 {
        let mut hasher = XxHash64::default();
        with_planes!(self.planes(), planes => {
            hasher.write(bytemuck::cast_slice(planes.as_slice().expect("planes are in standard layout")));
        });
        hasher.finish()
    }
}
