//! Reads and writes image files, a page at a time.
//!
//! [`Reader`] tells the format from the content and hands the file to that format's module. [`Writer`] takes the
//! format from the name, has `fit` cut the image down to what that format holds, and hands it to the same module.
//!
//! Each group of modules below uses only those above it.

mod bytes;

mod tags;

mod fit;

mod bmp;
mod fits;
mod gif;
mod jpeg;
mod png;
mod pnm;
mod webp;

mod tiff;

mod document;
mod reader;
mod writer;

#[cfg(test)]
mod tests;

pub use document::{DEFAULT_MAX_PIXELS, Document};
pub(crate) use jpeg::JpegQuality;
pub(crate) use reader::{Reader, looks_like_image};
pub(crate) use writer::Writer;
