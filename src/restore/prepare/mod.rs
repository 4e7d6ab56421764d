//! Turns any image into plain pictures: grey or RGB, with a number in every sample, no margin, and one way up.

mod gaps;
mod margins;
pub mod mosaic;
mod no_data;
mod not_finite;
mod orientation;
mod parts;

pub use margins::inside_margins;
pub use no_data::{NoData, channels_without_numbers, of as no_data_of};
pub use not_finite::with_numbers_only;
pub use orientation::{Orientation, Placement};
pub use parts::{Part, Parts, fit_mask};
