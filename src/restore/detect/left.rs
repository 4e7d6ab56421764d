//! The faults that were found but left, for the user to review.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;

use crate::{FaultKind, Mask};

/// The pixels of each kind that has any.
#[derive(Clone, Debug, Default)]
pub struct Left(pub BTreeMap<FaultKind, Mask>);

impl Extend<(FaultKind, Mask)> for Left {
    fn extend<I: IntoIterator<Item = (FaultKind, Mask)>>(&mut self, more: I) {
        for (kind, samples) in more {
            match self.0.entry(kind) {
                Entry::Vacant(place) => drop(place.insert(samples.whole_pixels())),
                Entry::Occupied(known) => known.into_mut().marked |= &samples.whole_pixels().marked,
            }
        }
    }
}
