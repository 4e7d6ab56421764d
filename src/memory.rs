//! Deals with the allocator. Memory is asked for beforehand, since an allocation that fails later would abort the process.

use crate::{Error, Result};

/// Less than this is not worth asking about.
const LITTLE: u64 = 1 << 26;

/// Whether the system would now give this many bytes.
pub(crate) fn can_allocate(bytes: u64) -> bool {
    let mut trial = Vec::<u8>::new();
    let granted = bytes <= LITTLE || usize::try_from(bytes).is_ok_and(|bytes| trial.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(trial);
    granted
}

/// Has the allocator keep the blocks that tiles free, which spares a small picture about a tenth of its time.
///
/// glibc gives large blocks back to the system at once, and so faults their pages in again for every tile. Once a block
/// has been freed, it keeps those up to that size. This one is never touched, so it costs nothing anywhere.
pub(crate) fn keep_freed_blocks() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(16 << 20)));
}

/// Fails unless there is room for a picture of this size.
pub(crate) fn require_memory(width: u64, height: u64, bytes_per_pixel: u64) -> Result<()> {
    if can_allocate(width.saturating_mul(height).saturating_mul(bytes_per_pixel)) {
        return Ok(());
    }
    Err(Error::Unsupported(format!("there is not enough memory for {width}×{height} pixels")))
}
