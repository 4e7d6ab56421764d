//! Lets the user change G by hand, redoes only the tiles that a change can reach, and lists the repairs for review.

#[cfg(feature = "gui")]
mod repairs;
mod retouching;
mod strokes;

#[cfg(feature = "gui")]
pub use repairs::{Fate, Repair, Repairs, report_after_verdicts};
pub use retouching::Retouching;
pub use strokes::{Stroke, Verdict};
