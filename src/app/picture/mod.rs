//! Pictures on screen: tiled textures, and panes that zoom and pan together.

mod camera;
mod panes;
mod source;
#[cfg(test)]
mod tests;
mod tiles;

pub use camera::{Camera, Placement, Zoom};
pub use panes::{Pane, Panes, Pointer};
pub use tiles::Picture;
