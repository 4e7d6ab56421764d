//! Spots, and impulses that are no longer exact: all that the network marks unasked.

mod evidence;
mod glance;
mod marking;
mod shortcut;
mod soft;

use super::finder::{Evidence, Found, Search};
use super::impulses;
use crate::{FaultKind, Result};
use marking::Marking;

pub(super) fn find(search: &Search<'_>, earlier: &[Found]) -> Result<Option<Found>> {
    let proven = |kind| earlier.iter().find(|found| found.kind == kind && found.evidence == Evidence::BeyondDoubt);
    let exact = proven(FaultKind::Impulses);
    if search.survey.two_level
        || search.survey.is_strip()
        || exact.is_some_and(|exact| impulses::explain_all(search, exact))
    {
        return Ok(None);
    }
    // To the network, a speck is a spot and a lone impulse is either. What a rule has found proves nothing more.
    let known: Vec<_> = [exact, proven(FaultKind::Specks), proven(FaultKind::Lines)].into_iter().flatten().collect();
    let marking = Marking::begin(search, &known, false)?;
    let (seen, evidence) = marking.weigh(search);
    // A lone impulse is a hot pixel too, so whichever of the two the user names, these marks are meant.
    let kind = match (search.names(FaultKind::Impulses) && exact.is_none(), search.names(FaultKind::Spots)) {
        (true, false) => FaultKind::Impulses,
        (false, true) => FaultKind::Spots,
        _ => seen,
    };
    if evidence == Evidence::BeyondDoubt {
        return marking.finish(search, kind, evidence).map(Some);
    }
    let soft = if known.is_empty() { soft::find(search)? } else { None };
    if search.names(kind) {
        let sharp = marking.finish(search, kind, evidence)?;
        return Ok(Some(match soft.filter(|_| kind == FaultKind::Spots) {
            Some(soft) => soft::joined(soft, &sharp),
            None => sharp,
        }));
    }
    if soft.is_some() {
        return Ok(soft);
    }
    // Only the surest are counted, and in a large picture only those in the tiles that were read.
    let count = marking.witnesses.count();
    Ok((evidence > Evidence::None).then(|| Found::new(kind, evidence, marking.spots(search), count)))
}

/// The `outlier` detector alone.
pub(super) fn find_any(search: &Search<'_>) -> Result<Found> {
    let marking = Marking::begin(search, &[], false)?;
    let (kind, evidence) = marking.weigh(search);
    marking.finish(search, kind, evidence)
}
