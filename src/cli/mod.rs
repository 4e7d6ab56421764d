//! The command line.

use std::process::ExitCode;

/// Runs the `unsalt` program on this process's arguments. Not part of the library's interface.
pub fn run() -> ExitCode {
    todo!()
}
