//! Runs the finders, and decides which of their finds to remove.

use super::finder::{Evidence, Finder, Found, Search, count_marked};
use super::{dust, impulses, lines, specks, spots};
use crate::{Detector, Faults, Result};

/// Rules come before the network, which they often spare.
const FINDERS: [Finder; 5] = [lines::find, impulses::find_exact, specks::find, spots::find, dust::find];

/// A kind is removed if the user named it, or if the evidence is beyond doubt.
pub(super) fn removes(asked: Faults, found: &Found) -> bool {
    asked.names(found.kind) || (asked.is_auto() && found.evidence == Evidence::BeyondDoubt)
}

/// What is to be removed, and what is left but worth reporting.
pub(super) fn decide(search: &Search<'_>) -> Result<(Vec<Found>, Vec<Found>)> {
    let alone = match search.options.detector {
        Detector::Extremes => impulses::by_contexts(search)?,
        Detector::TwoLevel => impulses::by_patterns(search),
        Detector::Outlier => spots::find_any(search)?,
        _ => return by_evidence(search),
    };
    Ok((vec![alone], Vec::new()))
}

fn by_evidence(search: &Search<'_>) -> Result<(Vec<Found>, Vec<Found>)> {
    let mut all = Vec::new();
    for find in FINDERS {
        let found = find(search, &all)?;
        all.extend(found.filter(|found| found.count > 0));
    }
    let (removed, mut left): (Vec<_>, Vec<_>) =
        all.into_iter().partition(|found| removes(search.options.faults, found));
    // Two finders may see the same marks.
    let goes_anyway = |found: &Found| {
        removed.iter().any(|other| 2 * count_marked(&(&found.samples & &other.samples)) > found.sample_count())
    };
    left.retain(|found| found.evidence > Evidence::None && !goes_anyway(found));
    Ok((removed, left))
}
