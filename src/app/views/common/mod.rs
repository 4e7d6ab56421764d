//! The parts that several views have, and that need services as well as widgets.

pub mod bench;
pub mod detection;
pub mod fault_ticks;
pub mod layer;
pub mod mask_picker;
pub mod minimisation;
pub mod summary;
