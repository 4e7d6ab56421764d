//! Tests through the public library and the real binary, a module for each behaviour.

mod frames;
mod retouching;
mod scenes;
mod support;

mod bad_input;
mod command_line;
mod comparing;
mod detection_flags;
mod detectors;
mod faults;
mod folders;
mod grain;
mod harm;
mod infrared;
mod library;
mod metrics;
mod no_data;
mod noise;
mod presets;
mod research;
mod series;
mod what_is_written;
