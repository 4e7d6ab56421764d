//! Results on standard output; warnings, errors and progress on standard error. Nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, StdoutLock, Write};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use serde::Serialize;

use crate::{Error, Loss, Result, Scores};

/// Why some result did not reach standard output.
static PRINT_FAILURE: Mutex<Option<io::Error>> = Mutex::new(None);

/// Prints a line of results.
pub(super) fn say(line: impl Display) {
    print_with(|out| out.write_all(format!("{line}\n").as_bytes()));
}

/// Prints `value` as one line of JSON.
pub(super) fn say_json(value: &impl Serialize) {
    // In one write, so that the lines of processes that share a log do not mix.
    print_with(|out| out.write_all((serde_json::to_string(value)? + "\n").as_bytes()));
}

/// A reader that has gone, as `head` does, is no failure: the work goes on, and the files are still written.
pub(super) fn print_with(write: impl FnOnce(&mut StdoutLock<'_>) -> io::Result<()>) {
    let mut out = io::stdout().lock();
    if let Err(error) = write(&mut out).and_then(|()| out.flush())
        && error.kind() != io::ErrorKind::BrokenPipe
    {
        *PRINT_FAILURE.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
    }
}

/// Fails if results were lost, as when standard output is a file on a full disk.
pub(super) fn check_printed() -> Result<()> {
    let failure = PRINT_FAILURE.lock().unwrap_or_else(PoisonError::into_inner).take();
    failure.map_or(Ok(()), |cause| Err(Error::writing(Path::new("standard output"))(cause)))
}

/// Prints a line on standard error.
pub(super) fn remark(line: impl Display) {
    // There is nowhere left to report a failure to.
    io::stderr().write_all(format!("{line}\n").as_bytes()).ok();
}

pub(super) fn warn(message: impl Display) {
    remark(format_args!("warning: {message}"));
}

pub(super) fn warn_of_losses(output: &Path, losses: &[Loss]) {
    for loss in losses {
        warn(format_args!("{}: {loss}", output.display()));
    }
}

/// Prints an error, with the flag that gets past it if there is one.
pub(super) fn report(error: &Error) {
    let remedy = match error.root() {
        Error::Exists { .. } => "; --force replaces it",
        Error::TooLarge { .. } => "; --max-megapixels raises it",
        _ => "",
    };
    remark(format_args!("error: {error}{remedy}"));
}

/// A bar of `steps` steps that shows only on a terminal, and clears itself. Print inside its `suspend`.
pub(super) fn progress_bar(steps: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {elapsed}  {wide_msg}");
    ProgressBar::new(steps)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear)
}

/// The scores as people read them.
pub(super) fn describe_scores(scores: &Scores) -> String {
    format!("PSNR {:.2} dB, SSIM {:.4}, RelErr {:.2}%", scores.psnr, scores.ssim, 100.0 * scores.rel_err)
}
