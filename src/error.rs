//! The one error type.

use std::io;
use std::path::{Path, PathBuf};

/// A result whose error is an [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a job could not be done. Its message names the cause, and the file if there is one.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting lies outside its range, or names nothing known.
    #[error("{0}")]
    InvalidSetting(String),

    /// Things that must have the same size or channels do not.
    #[error("{0}")]
    Mismatch(String),

    /// The observer asked to stop.
    #[error("cancelled")]
    Cancelled,

    /// The system could not read a file or folder.
    #[error("cannot read {}: {cause}", path.display())]
    #[non_exhaustive]
    Read {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },

    /// A file or folder could not be written. Whatever was there before is unharmed.
    #[error("cannot write {}: {cause}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },

    /// An output exists, and replacing it was not asked for.
    #[error("{} already exists", path.display())]
    #[non_exhaustive]
    Exists {
        /// The output.
        path: PathBuf,
    },

    /// The bytes are not an image, or are cut short or corrupt.
    #[error("{0}")]
    Damaged(String),

    /// The file uses a feature that cannot be read, or the output's format cannot hold the image.
    #[error("{0}")]
    Unsupported(String),

    /// The file's header announces more pixels than the limit allows.
    #[error("{} megapixels is more than the limit of {}", megapixels(*pixels), megapixels(*limit))]
    #[non_exhaustive]
    TooLarge {
        /// How many pixels it announces.
        pixels: u64,
        /// How many are allowed.
        limit: u64,
    },

    /// Another error, and the file that it is about.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    InFile {
        /// The file.
        path: PathBuf,
        /// What is wrong with it.
        cause: Box<Error>,
    },
}

impl Error {
    /// The error itself, without the [`InFile`](Self::InFile) around it.
    pub fn root(&self) -> &Self {
        match self {
            Self::InFile { cause, .. } => cause.root(),
            _ => self,
        }
    }

    /// Names the file that the error is about, unless it names that file already.
    pub(crate) fn in_file(self, file: &Path) -> Self {
        match &self {
            Self::Cancelled => self,
            Self::Read { path, .. } | Self::Write { path, .. } | Self::Exists { path } | Self::InFile { path, .. }
                if path == file =>
            {
                self
            }
            _ => Self::InFile { path: file.to_owned(), cause: Box::new(self) },
        }
    }

    pub(crate) fn reading(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Read { path: path.to_owned(), cause }
    }

    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}

fn megapixels(pixels: u64) -> f64 {
    pixels as f64 / 1e6
}
