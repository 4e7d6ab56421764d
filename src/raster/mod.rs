//! Images in memory and in files. The modules here know nothing of `file/`, which reads and writes them.

mod balance;
mod coding;
mod convert;
mod exact;
mod file;
mod format;
mod image;
mod interleave;
mod levels;
mod loss;
mod mask;
mod meaning;
mod metadata;
mod original;
mod palette;
mod pixel_list;
mod sample;
mod time_axis;
mod treatment;

pub use self::image::Image;
pub use file::{DEFAULT_MAX_PIXELS, Document, Element};
pub(crate) use file::{JpegQuality, Reader, Writer, extension_for_gif, images_at, looks_like_image};
pub(crate) use format::{EXTENSIONS, Format};
pub(crate) use levels::Levels;
pub use loss::Loss;
pub use mask::Mask;
pub(crate) use mask::count_marked;
pub(crate) use pixel_list::PixelList;
pub use sample::Sample;
pub(crate) use sample::{Planes, Stored, with_planes};
pub(crate) use time_axis::TimeAxis;
pub(crate) use treatment::Treatment;
