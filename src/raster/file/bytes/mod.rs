//! What every format needs to get from bytes to samples and back.

pub mod codes;
pub mod packing;
pub mod source;
