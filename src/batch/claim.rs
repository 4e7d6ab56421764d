//! Steers processes that share a folder away from each other's files.

use std::fs::{File, TryLockError};
use std::path::Path;

/// An advisory lock on an input, which leaves nothing on disk and ends with its process however that ends.
/// It only saves work: outputs are safe without it.
pub(super) enum Claim {
    Held {
        _lock: File,
    },
    /// Another process is at work on it.
    Taken,
    /// This file or system has no such locks.
    Unavailable,
}

impl Claim {
    pub fn on(input: &Path) -> Self {
        // Elsewhere a lock would keep even this process from reading the file.
        let lockable = cfg!(unix) && input.is_file();
        let Some(Ok(file)) = lockable.then(|| File::open(input)) else { return Self::Unavailable };
        match file.try_lock() {
            Ok(()) => Self::Held { _lock: file },
            Err(TryLockError::WouldBlock) => Self::Taken,
            Err(TryLockError::Error(_)) => Self::Unavailable,
        }
    }
}
