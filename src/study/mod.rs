//! Experiments: method comparisons, test problems, performance profiles and compressed sensing.

pub mod compare;
pub(crate) mod export;

mod folder;
mod outcome;
mod problems;
mod profile;
mod sensing;

pub use outcome::Outcome;
pub use problems::Problem;
pub use profile::{Cost, Profile, Run, Standing, StoppingRule, Suite, profile, profile_observed};
pub(crate) use profile::{StandardSuite, USUAL_DENSITIES};
pub use sensing::{Recovery, Sensing, sense, sense_observed};
