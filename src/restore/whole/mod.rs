//! Takes any image to the stages, which know only grey and RGB pictures in which every sample is data.
//!
//! `parts` cuts it into such pictures, with stand-ins from `voids` where it has no data. `detection` and `mending`
//! run a stage on each, and put the findings and the results together. `overruling` gives the user the last word on G,
//! and `retouching` mends again only what that changes.

mod classes;
mod detection;
mod mending;
mod overruling;
mod parts;
#[cfg(feature = "gui")]
mod repairs;
mod retouching;
mod running;
mod voids;

pub(crate) use detection::{Detection, detect};
pub(crate) use mending::{adaptive_median, mend};
pub use overruling::Verdict;
#[cfg(feature = "gui")]
pub(crate) use repairs::{Fate, Repair, Repairs};
pub use retouching::Retouching;
pub(crate) use voids::channels_without_numbers;
