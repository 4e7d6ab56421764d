//! The parts that several views have, and that need services as well as widgets.

pub mod bench;
pub mod command_line;
pub mod detection;
pub mod fault_ticks;
pub mod fill;
pub mod layer;
pub mod mask_picker;
pub mod minimisation;
pub mod summary;
