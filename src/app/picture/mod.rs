//! Pictures on screen: tiled textures, and panes that zoom and pan together.

mod camera;
mod panes;
mod source;
mod tiles;

pub use camera::{Camera, Placement, Zoom};
pub use panes::{Pane, Panes, Pointer};
pub use tiles::Picture;
