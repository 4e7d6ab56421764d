//! Has the network read the picture once, and hands its marks to the finder that they belong to: `random`, `spots` or `dust`.

use super::finder::{Evidence, Found, Search};
use super::network::Scan;
use super::{dust, random, spots};
use crate::{FaultKind, Result};

/// The network marks the `known` faults again, which rules have proven, but does not count them as evidence.
pub fn find(search: &Search<'_>, known: &[&Found]) -> Result<Option<Found>> {
    if has_nothing_to_add(search, known) {
        return Ok(None);
    }
    let mut scan = Scan::begin(search, known, false)?;
    let (kind, evidence) = weigh(search, &scan);
    if evidence == Evidence::BeyondDoubt {
        if kind == FaultKind::Spots && scan.peaks.evidence_by_odds(search) < evidence {
            return scan.read_the_rest(search).map(|()| Some(spots::stuck_ones(search, &scan)));
        }
        return finish(search, scan, kind, evidence).map(Some);
    }
    let soft = if known.is_empty() { spots::soft::find(search)? } else { None };
    // These will only be reported, so the rest of a large picture is not read for them.
    let in_tiles_read = || Found::new(kind, evidence, spots::marks(search, &scan), scan.peaks.sure_count());
    let sharp = || (evidence > Evidence::None).then(in_tiles_read);
    Ok(soft.or_else(sharp).or_else(|| dust::find(search, &scan)))
}

/// Takes the marks to be of `kind`, or without one of the kind that they look like.
pub fn find_all(search: &Search<'_>, known: &[&Found], kind: Option<FaultKind>) -> Result<Option<Found>> {
    if has_nothing_to_add(search, known) {
        return Ok(None);
    }
    let scan = Scan::begin(search, known, false)?;
    let (apparent, evidence) = weigh(search, &scan);
    let sharp = finish(search, scan, kind.unwrap_or(apparent), evidence)?;
    let may_be_soft = sharp.kind == FaultKind::Spots && !sharp.is_proven() && known.is_empty();
    Ok(Some(if may_be_soft { spots::soft::add_all(search, sharp)? } else { sharp }))
}

/// The `outlier` detector.
pub fn alone(search: &Search<'_>) -> Result<Found> {
    let scan = Scan::begin(search, &[], false)?;
    let (kind, evidence) = weigh(search, &scan);
    finish(search, scan, kind, evidence)
}

fn has_nothing_to_add(search: &Search<'_>, known: &[&Found]) -> bool {
    let explains_all = |found: &&Found| found.kind == FaultKind::Impulses && random::none_beside(search, found);
    search.survey.two_level || search.survey.is_strip() || known.iter().any(explains_all)
}

/// What the marks are if they are faults, and the evidence that they are.
fn weigh(search: &Search<'_>, scan: &Scan) -> (FaultKind, Evidence) {
    if random::are_very_dense(&search.survey) {
        return (FaultKind::Impulses, Evidence::BeyondDoubt);
    }
    // A mosaic is straight from the sensor, where an impulse is called a hot pixel.
    (if search.survey.mosaic { FaultKind::Spots } else { scan.peaks.kind() }, scan.peaks.evidence(search))
}

fn finish(search: &Search<'_>, mut scan: Scan, kind: FaultKind, evidence: Evidence) -> Result<Found> {
    // The cross-checks of random values would set the colours of a mosaic against each other.
    if kind == FaultKind::Impulses && !search.survey.mosaic {
        return random::from_scan(search, scan, evidence);
    }
    scan.read_the_rest(search)?;
    Ok(Found { kind, ..spots::from_scan(search, &scan, evidence) })
}
