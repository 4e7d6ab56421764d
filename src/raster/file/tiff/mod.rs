//! TIFF and BigTIFF.
//!
//! The `tiff` crate reads no palette, 12-bit, Group 3 or bit-reversed files and writes no EXIF, so the container is
//! handled here, and only the compression by other crates.

mod colour;
mod compression;
mod details;
mod encode;
mod fax;
mod layout;
mod page;
mod read;
mod samples;
mod series;
mod write;

pub(super) use read::{Page, list_pages};
pub(super) use series::share_a_shell;
pub(super) use write::Stack;
