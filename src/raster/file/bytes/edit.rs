//! Changes to a copy of a file.

use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;

use crate::raster::Loss;

/// New bytes for one place in a file.
pub struct Edit {
    pub offset: u64,
    pub bytes: Vec<u8>,
}

/// What brings a copy of a file up to date with a changed page.
#[derive(Default)]
pub struct Amendment {
    /// Where two overlap, the later one counts.
    pub edits: Vec<Edit>,
    /// The file's new length, if it changes.
    pub length: Option<u64>,
    pub losses: Vec<Loss>,
}

impl Amendment {
    pub fn at(offset: u64, bytes: Vec<u8>) -> Self {
        Self { edits: vec![Edit { offset, bytes }], ..Self::default() }
    }

    /// The stretches of a file of this `length` that no edit covers, in their order.
    pub fn untouched(&self, length: u64) -> Vec<Range<u64>> {
        let mut edited =
            Vec::from_iter(self.edits.iter().map(|edit| edit.offset..edit.offset + edit.bytes.len() as u64));
        edited.sort_unstable_by_key(|range| range.start);
        let (mut untouched, mut start) = (Vec::new(), 0);
        for range in edited.into_iter().chain(std::iter::once(length..length)) {
            untouched.extend(Some(start..range.start.min(length)).filter(|gap| !gap.is_empty()));
            start = range.end.max(start);
        }
        untouched
    }

    /// Makes the edits. The caller sets the length.
    pub fn apply(&self, file: &mut (impl Write + Seek)) -> io::Result<()> {
        for Edit { offset, bytes } in &self.edits {
            file.seek(SeekFrom::Start(*offset))?;
            file.write_all(bytes)?;
        }
        file.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_may_overlap_come_in_any_order_and_lie_beyond_the_end() {
        let edits = [(40, 5), (10, 20), (12, 3), (30, 2), (95, 10), (120, 4)];
        let edits = edits.map(|(offset, length)| Edit { offset, bytes: vec![0; length] }).into();
        let amendment = Amendment { edits, ..Amendment::default() };
        assert_eq!(amendment.untouched(100), [0..10, 32..40, 45..95]);
        assert_eq!(amendment.untouched(200)[3..], [105..120, 124..200]);
    }
}
