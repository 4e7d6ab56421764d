//! Reads and writes image files, a page at a time.
//!
//! [`Reader`] tells the format from the content and hands the file to that format's module. [`Writer`] takes the
//! format from the name. If that is the format of the file that the pages came from, the `copier` changes a copy of
//! that file. Otherwise the `builder` has `fit` cut each page down to what the format holds, and lays a new file out.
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

mod array;
mod builder;
mod copier;
mod document;
mod reader;
mod target;
mod writer;

#[cfg(test)]
mod tests;

pub use array::Element;
pub use document::{DEFAULT_MAX_PIXELS, Document};
pub(crate) use jpeg::JpegQuality;
pub(crate) use reader::{Reader, extension_for_gif, images_at, looks_like_image};
pub(crate) use writer::Writer;
