//! TIFF, BigTIFF and DNG.
//!
//! The `tiff` crate reads no palette, 12-bit, Group 3 or bit-reversed files and writes no EXIF, so the container is
//! handled here, and only the compression by other crates.

mod amend;
mod colour;
mod compression;
mod details;
mod editor;
mod encode;
mod fax;
mod kinds;
mod layout;
mod ome;
mod page;
mod raw;
mod read;
mod recode;
mod samples;
mod series;
mod stored;
mod write;

pub(super) use amend::Amender;
pub(super) use ome::{Names, caveat as ome_caveat};
pub(super) use raw::is_dng;
pub(super) use read::{Page, list_pages};
pub(super) use write::Stack;
