//! Images in memory and in files.

mod image;
mod levels;
mod mask;
mod sample;

pub use image::Image;
pub(crate) use levels::Levels;
pub use mask::Mask;
pub use sample::Sample;
pub(crate) use sample::{Planes, Stored, with_planes};
