//! Pictures on screen: tiled textures, and panes that zoom and pan together.

mod camera;
mod panes;
mod profile;
mod source;
#[cfg(test)]
mod tests;
mod tiles;

pub use camera::{Camera, Placement, Steer};
pub use panes::{Pane, Panes, Pointer, Shown, WIPE_STEP};
pub use tiles::Picture;
