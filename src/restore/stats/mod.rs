//! Measures pictures, and decides nothing.

mod background;
pub mod components;
mod interpolation;
pub mod levels;
mod median;
pub mod noise;
mod noise_curve;
mod peak;
mod quantile;
#[cfg(test)]
mod tests;

pub use background::{Background, blend};
pub use interpolation::interpolate;
pub use median::{median_3x3, median_5x5, median_filter};
pub use noise_curve::NoiseCurve;
pub use peak::climb;
pub use quantile::{deviation, median, of_rank, quantile, without_tails};
