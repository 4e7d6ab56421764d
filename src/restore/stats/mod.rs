//! Measures pictures, and decides nothing.

pub mod components;
mod interpolation;
pub mod levels;
mod median;
pub mod noise;
mod noise_curve;
mod quantile;
#[cfg(test)]
mod tests;

pub use interpolation::interpolate;
pub use median::{median_3x3, median_5x5, median_filter};
pub use noise_curve::NoiseCurve;
pub use quantile::{median, quantile, without_tails};
