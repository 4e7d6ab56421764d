//! The order in which people number their files.

use std::cmp::Ordering;
use std::path::Path;

/// Compares by name, with numbers counted as numbers, so that `f9` comes before `f10`.
pub(crate) fn in_order(a: &Path, b: &Path) -> Ordering {
    pieces(a).cmp(pieces(b)).then_with(|| a.cmp(b))
}

/// Runs of digits and of other bytes. Without its leading zeros, a longer number is a greater one, however long it is.
fn pieces(path: &Path) -> impl Iterator<Item = (Option<usize>, &[u8])> {
    let runs = path.as_os_str().as_encoded_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| {
        let number = run[0].is_ascii_digit().then(|| &run[run.iter().take_while(|&&digit| digit == b'0').count()..]);
        (number.map(<[u8]>::len), number.unwrap_or(run))
    })
}
