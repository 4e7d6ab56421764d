//! A progress bar that follows one long job.

use std::ops::ControlFlow;

use indicatif::ProgressBar;

use super::console;
use crate::{Observer, Progress};

const STEPS: u16 = 1000;

/// Shows on a terminal only, and clears itself when it is dropped.
pub(super) struct Meter(ProgressBar);

impl Meter {
    pub fn new() -> Self {
        Self(console::progress_bar(STEPS.into()))
    }
}

impl Observer for Meter {
    fn progress(&self, progress: Progress) -> ControlFlow<()> {
        self.0.set_position((progress.fraction * f32::from(STEPS)) as u64);
        ControlFlow::Continue(())
    }
}
