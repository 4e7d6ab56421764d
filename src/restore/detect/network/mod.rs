//! A small convolutional network that gives each sample its odds of being a fault. It gives them no values.
//!
//! It is a U-Net (Ronneberger, Fischer and Brox, 2015), and the scripts in `training/` make its weights. The finders of
//! random values, spots and dust all start from what it reads.

mod convolution;
mod fixed;
mod inputs;
mod layers;
mod peaks;
mod posterior;
mod reading;
mod scan;
mod screen;
mod shrunk;
mod thresholds;
mod unblurred;
mod winograd;

pub use peaks::is_stuck;
pub use posterior::{LOWEST_THRESHOLD, Posterior, above};
pub use reading::{TILE_SIDE, read};
pub use scan::Scan;
pub use shrunk::Shrunk;
