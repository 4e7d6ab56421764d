//! Patch regression: predicts the unknown samples of each patch from its known ones, under a Gaussian model that is
//! fitted to the most similar patches nearby.
//!
//! Inpainting uses it to bring back texture, and detection to ask what a sample's surroundings say it should be.

mod cholesky;
mod kernel;
mod panels;
mod pass;
mod prediction;
mod regression;
mod schedule;
mod search;
mod surroundings;
#[cfg(test)]
mod tests;
mod worker;

pub use pass::Pass;
pub use regression::Noise;
pub use schedule::{for_cross_checks, for_denoising, for_inpainting};
pub use worker::{Doubts, Expectation, Worker};
