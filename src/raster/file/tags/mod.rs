//! The tagged directories of TIFF, which other formats hold too, as EXIF.

pub mod directory;
pub mod exif;
pub mod field;
pub mod orientation;
pub mod tag;
