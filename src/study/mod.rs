//! Experiments: method comparisons, test problems, performance profiles and compressed sensing.
