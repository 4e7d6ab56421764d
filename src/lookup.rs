//! Finds an item by the id that a user typed.

use crate::{Error, Result};

/// The item whose id is `typed`, in any letter case. The error names the nearest ids of that `kind` of thing.
pub(crate) fn by_id<T: Copy>(
    kind: &str,
    typed: &str,
    items: impl IntoIterator<Item = T>,
    id: impl Fn(T) -> &'static str,
) -> Result<T> {
    let wanted = typed.trim().to_lowercase();
    let mut others = Vec::new();
    for item in items {
        if id(item).eq_ignore_ascii_case(&wanted) {
            return Ok(item);
        }
        others.push((strsim::jaro_winkler(&id(item).to_lowercase(), &wanted), id(item)));
    }
    others.sort_by(|a, b| b.0.total_cmp(&a.0));
    let nearest: Vec<_> = others.iter().take(3).map(|&(_, id)| id).collect();
    Err(Error::InvalidSetting(format!("unknown {kind} '{typed}'; the nearest are {}", nearest.join(", "))))
}
