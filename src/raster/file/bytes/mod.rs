//! What every format needs to get from bytes to samples and back.

pub mod bits;
pub mod codes;
pub mod edit;
pub mod packing;
pub mod source;
