//! Tests through the public library and the real binary, a module for each behaviour.

mod support;

mod command_line;
mod research;
