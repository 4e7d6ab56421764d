//! The parts that several views have, and that need services as well as widgets.

pub mod bench;
pub mod controls;
pub mod fault_ticks;
pub mod layer;
pub mod mask_picker;
