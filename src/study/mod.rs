//! Experiments: method comparisons, test problems, performance profiles and compressed sensing.

#[allow(dead_code, unused_imports)]
pub(crate) mod export;
