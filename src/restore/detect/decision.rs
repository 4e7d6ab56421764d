//! Runs the finders and the audit, and decides which finds to remove. No other file reads which kinds the user chose.

use super::audit::audit;
use super::finder::{Evidence, Found, Remedy, Search};
use super::{dust, lines, outliers, salt_pepper, specks};
use crate::FaultKind::{Dust, Impulses, Lines, Specks, Spots};
use crate::raster::count_marked;
use crate::{Detector, Faults, Objection, Result};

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

/// Naming a kind overrules the evidence and the audit, but for single marks that the audit found to be the picture's.
fn is_removed(asked: Faults, found: &Found) -> bool {
    let is_named = asked.names(found.kind) && !found.objection.is_some_and(Objection::is_local);
    is_named || (asked.is_auto() && found.is_proven())
}

/// Doubtful marks that the audit also objects to are the picture's own detail, and not worth a word.
fn is_worth_reporting(asked: Faults, found: &Found) -> bool {
    let is_refuted = found.objection.is_some_and(|objection| objection != Objection::TooLarge);
    let least = if is_refuted { Evidence::BeyondDoubt } else { Evidence::Doubtful };
    found.evidence >= least || asked.names(found.kind)
}

fn by_evidence(search: &Search<'_>, asked: Faults) -> Result<Outcome> {
    let (removed, mut left): (Vec<_>, Vec<_>) =
        run_finders(search, asked)?.into_iter().partition(|found| is_removed(asked, found));
    // Two finders may see the same marks.
    let goes_anyway = |found: &Found| {
        removed.iter().any(|other| 2 * count_marked(&(&found.samples & &other.samples)) > found.sample_count())
    };
    left.retain(|found| is_worth_reporting(asked, found) && !goes_anyway(found));
    // Two levels that are all salt and pepper are no page.
    let two_level = search.survey.two_level
        && removed.iter().all(|found| found.kind != Impulses || matches!(found.remedy, Remedy::Flip(_)));
    Ok(Outcome { removed, left, two_level })
}

/// The rules come before the network, since what they find often makes it needless.
fn run_finders(search: &Search<'_>, asked: Faults) -> Result<Vec<Found>> {
    let mut all = Vec::new();
    let add = |all: &mut Vec<Found>, found: Option<Found>| {
        let audited = found.filter(|found| found.count > 0).into_iter().flat_map(|found| audit(search, found));
        all.extend(audited.filter(|found| found.count > 0));
    };

    add(&mut all, if asked.names(Lines) { lines::find_all(search) } else { lines::find(search) });
    add(&mut all, if asked.names(Impulses) { salt_pepper::find_all(search)? } else { salt_pepper::find(search)? });
    let found = if asked.names(Specks) { specks::find_all(search, &all) } else { specks::find(search, &all) };
    add(&mut all, found);
    // A lone impulse is a hot pixel too, so whichever of the two the user names, the network's marks are meant.
    let going: Vec<&Found> = all.iter().filter(|found| found.is_proven() && is_removed(asked, found)).collect();
    let found = match (asked.names(Impulses) && going.iter().all(|found| found.kind != Impulses), asked.names(Spots)) {
        (true, false) => outliers::find_all(search, &going, Some(Impulses))?,
        (false, true) => outliers::find_all(search, &going, Some(Spots))?,
        (true, true) => outliers::find_all(search, &going, None)?,
        (false, false) => outliers::find(search, &Vec::from_iter(all.iter().filter(|found| found.is_proven())))?,
    };
    add(&mut all, found.filter(|found| found.kind != Dust || !asked.names(Dust)));
    add(&mut all, asked.names(Dust).then(|| dust::find_all(search)).transpose()?);
    Ok(all)
}
