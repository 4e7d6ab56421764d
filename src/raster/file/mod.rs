//! Reads and writes image files, a page at a time.
//!
//! [`Reader`] tells the format from the content and hands the file to that format's module. [`Writer`] takes the
//! format from the name, has `fit` cut the image down to what that format holds, and hands it to the same module.

mod bmp;
mod codes;
mod directory;
mod exif;
mod field;
mod fit;
mod fits;
mod format;
mod gif;
mod jpeg;
mod orientation;
mod packing;
mod png;
mod pnm;
mod reader;
mod source;
mod tag;
mod tiff;
mod webp;
mod writer;

#[cfg(test)]
mod tests;

pub(super) use fits::Unit as FitsUnit;
pub(crate) use format::{EXTENSIONS, Format};
pub(crate) use jpeg::JpegQuality;
pub(super) use packing::{Number, Storage};
pub(super) use png::Details as PngDetails;
pub(crate) use reader::{Reader, looks_like_image};
pub(super) use tiff::Details as TiffDetails;
pub(crate) use writer::Writer;
