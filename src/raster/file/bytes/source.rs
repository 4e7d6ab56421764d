//! What every decoder needs: the bytes of the file, the size limit, and the words for a bad file.

use std::fmt::Display;
use std::io::{self, BufRead, Seek, SeekFrom};

use crate::memory::{can_allocate, require_memory};
use crate::raster::original::Content;
use crate::{Error, Result};

/// A picture of up to this many pixels is quick to make, however little of it the file describes.
const SMALL_CANVAS: u64 = 1 << 22;

/// Readers, writers and filters each hold a few rows at a time, as numbers of up to 8 bytes.
const BYTES_IN_A_COLUMN: u64 = 32;

pub trait Stream: BufRead + Seek + Send {}
impl<T: BufRead + Seek + Send> Stream for T {}

/// An open file.
pub struct Source<'a> {
    pub stream: Box<dyn Stream + 'a>,
    pub length: u64,
    pub max_pixels: u64,
}

impl<'a> Source<'a> {
    pub fn of_bytes(bytes: impl AsRef<[u8]> + Send + 'a, max_pixels: u64) -> Self {
        Self { length: bytes.as_ref().len() as u64, stream: Box::new(io::Cursor::new(bytes)), max_pixels }
    }

    pub fn of_content(content: &Content, max_pixels: u64) -> Self {
        Self { stream: Box::new(content.reader()), length: content.length, max_pixels }
    }

    pub fn seek(&mut self, offset: u64) -> Result<()> {
        if offset > self.length {
            return Err(cut_short());
        }
        // A relative seek keeps the buffer, which matters to files of many small pieces.
        let here = self.position()?;
        self.stream.seek_relative(offset as i64 - here as i64).map_err(unreadable)
    }

    pub fn position(&mut self) -> Result<u64> {
        self.stream.stream_position().map_err(unreadable)
    }

    pub fn rewind(&mut self) -> Result<()> {
        self.stream.seek(SeekFrom::Start(0)).map(drop).map_err(unreadable)
    }

    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<()> {
        self.stream.read_exact(buffer).map_err(unreadable)
    }

    pub fn next<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    /// Allocates only once the file is known to hold that many bytes.
    pub fn bytes_at(&mut self, offset: u64, count: u64) -> Result<Vec<u8>> {
        self.require(offset, count)?;
        self.seek(offset)?;
        if !can_allocate(count) {
            return Err(Error::Unsupported(format!("there is not enough memory for a block of {count} bytes")));
        }
        let mut bytes = vec![0; count as usize];
        self.fill(&mut bytes).map(|()| bytes)
    }

    /// Fails unless the file holds `count` bytes from `offset` on.
    pub fn require(&self, offset: u64, count: u64) -> Result<()> {
        if offset.checked_add(count).is_some_and(|end| end <= self.length) { Ok(()) } else { Err(cut_short()) }
    }

    /// Refuses a size from a header, before anything is allocated for it.
    pub fn admit(&self, width: u64, height: u64, bytes_per_pixel: u64) -> Result<()> {
        let pixels = width.saturating_mul(height);
        if pixels == 0 {
            return Err(damaged(format_args!("its size is {width}×{height}")));
        }
        if pixels > self.max_pixels {
            return Err(Error::TooLarge { pixels, limit: self.max_pixels });
        }
        require_memory(width, 1, BYTES_IN_A_COLUMN)?;
        // Decoding holds the samples twice.
        require_memory(width, height, bytes_per_pixel.saturating_mul(2))
    }

    /// [`Self::admit`] for all the frames, which are held in RGBA beside the decoder's canvases.
    pub fn admit_animation(&self, width: u64, height: u64, frames: u64) -> Result<()> {
        self.admit(width, height.saturating_mul(frames), 0)?;
        require_memory(width, height, 4 * (frames + 4))
    }
}

/// For formats that may leave pixels out: refuses large `frames` if the most that any has `described` is next to nothing.
pub fn check_canvas(width: u64, height: u64, frames: u64, described: u64) -> Result<()> {
    let pixels = width.saturating_mul(height);
    if pixels > described.saturating_mul(16) && (pixels > SMALL_CANVAS || pixels * frames > 16 * SMALL_CANVAS) {
        return Err(damaged(format_args!("it claims {width}×{height} pixels, but holds far fewer")));
    }
    Ok(())
}

pub fn cut_short() -> Error {
    Error::Damaged("the file is cut short".into())
}

pub fn damaged(why: impl Display) -> Error {
    Error::Damaged(format!("the file is damaged: {}", why.to_string().trim().trim_matches('"')))
}

pub fn unsupported(feature: impl Display) -> Error {
    Error::Unsupported(format!("{feature} cannot be read"))
}

pub fn unreadable(error: io::Error) -> Error {
    if error.kind() == io::ErrorKind::UnexpectedEof { cut_short() } else { damaged(error) }
}

/// Puts an error of the `image` crate in our words.
pub fn undecodable(error: image::ImageError) -> Error {
    match error {
        image::ImageError::IoError(error) => unreadable(error),
        image::ImageError::Unsupported(error) => Error::Unsupported(error.to_string()),
        error => damaged(error),
    }
}
