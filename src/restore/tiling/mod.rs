//! Cuts pictures into rectangles, reads their samples, and reports how far the work on them has come.

mod channels;
mod cover;
mod progress;
mod rect;
pub mod stencil;

pub use channels::Channels;
pub use cover::cover;
pub use progress::{ProgressBar, Watch, part_way};
pub use rect::{Mirror, Rect, bands, flat, flat_mut};
