//! Takes any image to the stages, which know only grey and RGB pictures in which every sample is data.
//!
//! `parts` cuts it into such pictures, with stand-ins from `voids` where it has no data. `detection` and `mending`
//! run a stage on each, and put the findings and the results together.

mod classes;
mod detection;
mod mending;
mod parts;
mod running;
mod voids;

pub(crate) use detection::{Detection, detect};
pub(crate) use mending::{adaptive_median, mend};
pub(crate) use voids::channels_without_numbers;
