//! Runs the finders, and decides which of their finds to remove. No other file reads which kinds the user chose.

use super::finder::{Evidence, Found, Search};
use super::{dust, lines, outliers, salt_pepper, specks};
use crate::FaultKind::{Dust, Impulses, Lines, Specks, Spots};
use crate::raster::count_marked;
use crate::{Detector, Faults, Result};

pub struct Outcome {
    pub removed: Vec<Found>,
    /// What stays in the picture, but is worth reporting.
    pub left: Vec<Found>,
    /// Whether the result is to have only two levels.
    pub two_level: bool,
}

pub fn decide(search: &Search<'_>, detector: Detector, asked: Faults) -> Result<Outcome> {
    let alone = match detector {
        Detector::Extremes => salt_pepper::by_contexts(search)?,
        Detector::TwoLevel => salt_pepper::by_patterns(search),
        Detector::Outlier => outliers::alone(search)?,
        _ => return by_evidence(search, asked),
    };
    Ok(Outcome { removed: vec![alone], left: Vec::new(), two_level: detector == Detector::TwoLevel })
}

/// A kind is removed if the user named it, or if the evidence for it is beyond doubt.
fn by_evidence(search: &Search<'_>, asked: Faults) -> Result<Outcome> {
    let is_removed = |found: &Found| asked.names(found.kind) || (asked.is_auto() && found.is_proven());
    let (removed, mut left): (Vec<_>, Vec<_>) = run_finders(search, asked)?.into_iter().partition(is_removed);
    // Two finders may see the same marks.
    let goes_anyway = |found: &Found| {
        removed.iter().any(|other| 2 * count_marked(&(&found.samples & &other.samples)) > found.sample_count())
    };
    left.retain(|found| found.evidence > Evidence::None && !goes_anyway(found));
    // Two levels that are all salt and pepper are no page.
    let two_level = search.survey.two_level && removed.iter().all(|found| found.kind != Impulses);
    Ok(Outcome { removed, left, two_level })
}

/// The rules come before the network, since what they find often makes it needless.
fn run_finders(search: &Search<'_>, asked: Faults) -> Result<Vec<Found>> {
    let mut all = Vec::new();
    let add = |all: &mut Vec<Found>, found: Option<Found>| all.extend(found.filter(|found| found.count > 0));

    add(&mut all, if asked.names(Lines) { lines::find_all(search) } else { lines::find(search) });
    add(&mut all, if asked.names(Impulses) { salt_pepper::find_all(search)? } else { salt_pepper::find(search)? });
    let found = if asked.names(Specks) { specks::find_all(search, &all) } else { specks::find(search, &all) };
    add(&mut all, found);
    // A lone impulse is a hot pixel too, so whichever of the two the user names, the network's marks are meant.
    let impulses_are_open = !all.iter().any(|found| found.kind == Impulses && found.is_proven());
    let found = match (asked.names(Impulses) && impulses_are_open, asked.names(Spots)) {
        (true, false) => outliers::find_all(search, &all, Some(Impulses))?,
        (false, true) => outliers::find_all(search, &all, Some(Spots))?,
        (true, true) => outliers::find_all(search, &all, None)?,
        (false, false) => outliers::find(search, &all)?,
    };
    add(&mut all, found);
    add(&mut all, asked.names(Dust).then(|| dust::find_all(search)).transpose()?);
    Ok(all)
}
