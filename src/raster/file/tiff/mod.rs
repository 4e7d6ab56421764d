//! TIFF and BigTIFF.
//!
//! The `tiff` crate reads no palette, 12-bit, Group 3 or bit-reversed files and writes no EXIF, so the container is
//! handled here, and only the compression by other crates.

mod colour;
mod compression;
mod fax;
mod layout;
mod read;
mod samples;
mod write;

pub(super) use read::{Page, list_pages};
pub(super) use write::Stack;
