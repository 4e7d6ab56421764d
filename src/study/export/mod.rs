//! What the studies hand out: charts, tables, and the pens that tell their subjects apart.

mod axis;
mod chart;
mod latex;
mod pen;
mod svg;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use axis::{Axis, Scale};
pub(crate) use chart::{Chart, Mark, Series};
pub(crate) use pen::{Dash, PUBLISHED_METHODS, Pen};
pub(crate) use table::{Cell, Digits, Table};

/// `text` on one line, with a space for each character that is not for reading.
fn printable(text: &str) -> impl Iterator<Item = char> {
    let unreadable = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}' | '\u{fffe}' | '\u{ffff}');
    text.chars().map(move |c| if unreadable(c) { ' ' } else { c })
}
