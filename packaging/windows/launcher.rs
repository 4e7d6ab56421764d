//! `unsalt-window.exe`: opens the window of the `unsalt.exe` beside it, without a console.
//!
//! Windows decides from a mark in a program's file whether it gets a console. The command line needs that mark, or the
//! shell would neither wait for it nor show what it prints. So the window is started from this program, which lacks it.

#![windows_subsystem = "windows"]

use std::env::consts::EXE_SUFFIX;
use std::process::{Command, ExitCode, Stdio};

fn main() -> ExitCode {
    let Err(cause) = open_window() else { return ExitCode::SUCCESS };
    // There is no console to print it on.
    rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("Unsalt").set_description(cause).show();
    ExitCode::FAILURE
}

/// Returns when the window has closed.
fn open_window() -> Result<(), String> {
    let launcher = std::env::current_exe().map_err(|cause| format!("Cannot find the program's folder: {cause}"))?;
    let program = launcher.with_file_name(format!("unsalt{EXE_SUFFIX}"));
    let mut command = Command::new(&program);
    // The window opens one file, however many are dropped on the icon.
    command.args(std::env::args_os().nth(1)).stdin(Stdio::null());
    #[cfg(windows)]
    {
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        std::os::windows::process::CommandExt::creation_flags(&mut command, CREATE_NO_WINDOW);
    }
    let ended = command.output().map_err(|cause| {
        format!("Cannot start {}: {cause}\n\nExtract the whole zip, and keep its files together.", program.display())
    })?;
    match String::from_utf8_lossy(&ended.stderr).trim() {
        _ if ended.status.success() => Ok(()),
        "" => Err(format!("The window closed unexpectedly ({}).", ended.status)),
        said => Err(said.into()),
    }
}
