//! Has the network read the picture once, and hands its marks to the finder that they belong to: `random` or `spots`.

use super::finder::{Evidence, Found, Search};
use super::network::Scan;
use super::{random, spots};
use crate::{FaultKind, Result};

pub fn find(search: &Search<'_>, earlier: &[Found]) -> Result<Option<Found>> {
    let Some(known) = proven_by_rules(search, earlier) else { return Ok(None) };
    let scan = Scan::begin(search, &known, false)?;
    let (kind, evidence) = weigh(search, &scan);
    if evidence == Evidence::BeyondDoubt {
        return finish(search, scan, kind, evidence).map(Some);
    }
    let soft = if known.is_empty() { spots::soft::find(search)? } else { None };
    // These will only be reported, so the rest of a large picture is not read for them.
    let in_tiles_read = || Found::new(kind, evidence, spots::marks(search, &scan), scan.peaks.sure_count());
    Ok(soft.or_else(|| (evidence > Evidence::None).then(in_tiles_read)))
}

/// Takes the marks to be of `kind`, or without one of the kind that they look like.
pub fn find_all(search: &Search<'_>, earlier: &[Found], kind: Option<FaultKind>) -> Result<Option<Found>> {
    let Some(known) = proven_by_rules(search, earlier) else { return Ok(None) };
    let scan = Scan::begin(search, &known, false)?;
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

/// The faults that the network would mark again, and must not count as new evidence. `None` if it has nothing to add.
fn proven_by_rules<'a>(search: &Search<'_>, earlier: &'a [Found]) -> Option<Vec<&'a Found>> {
    let proven: Vec<_> = earlier.iter().filter(|found| found.is_proven()).collect();
    let explains_all = |found: &&Found| found.kind == FaultKind::Impulses && random::none_beside(search, found);
    (!search.survey.two_level && !search.survey.is_strip() && !proven.iter().any(explains_all)).then_some(proven)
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
    scan.read_the_rest(search)?;
    // The cross-checks of random values would set the colours of a mosaic against each other.
    if kind == FaultKind::Impulses && !search.survey.mosaic {
        return random::from_scan(search, &scan, evidence);
    }
    Ok(Found { kind, ..spots::from_scan(search, &scan, evidence) })
}
