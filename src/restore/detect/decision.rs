//! Runs the finders and the audit, and decides which finds to remove. No other file reads which kinds the user chose.

use super::audit::{audit, stands_alone};
use super::finder::{Evidence, Found, Remedy, Search};
use super::{dust, infrared, lines, outliers, salt_pepper, specks};
use crate::FaultKind::{Dust, Impulses, Lines, Specks, Spots};
use crate::restore::stats::components;
use crate::restore::tiling::flat;
use crate::{Detector, Faults, Objection, Result};

#[derive(Clone)]
pub struct Outcome {
    pub removed: Vec<Found>,
    /// What stays in the picture, but is worth reporting.
    pub left: Vec<Found>,
    /// Whether the result is to have only two levels.
    pub two_level: bool,
    /// If there was an infrared picture to find dust by, whether it was of use.
    pub by_infrared: Option<bool>,
}

/// Share of the samples. Where the network marks more, they are plainly impulses and no sharp stars.
const PLAIN_IMPULSES: f32 = 0.01;

pub fn decide(search: &Search<'_>, detector: Detector, asked: Faults) -> Result<Outcome> {
    let alone = match detector {
        Detector::Extremes => salt_pepper::by_contexts(search)?,
        Detector::TwoLevel => salt_pepper::by_patterns(search),
        Detector::Outlier => outliers::alone(search)?,
        _ => return Ok(by_evidence(search, asked, run_finders(search, asked)?)),
    };
    Ok(Outcome { removed: vec![alone], left: Vec::new(), two_level: detector == Detector::TwoLevel, by_infrared: None })
}

/// For the median of some frames of a series. If their scene has moved, what still stands out needs no other proof.
/// If it has not, what is in all of them may well be the scene's: so is any dust, and so are spots amid its detail.
pub fn of_typical_frame(search: &Search<'_>, asked: Faults, has_moved: bool) -> Result<Outcome> {
    let asked = match has_moved {
        true if asked.is_auto() => asked.with(Spots),
        true => asked,
        false => asked.without(Dust),
    };
    let mut outcome = decide(search, Detector::Auto, asked)?;
    outcome.left.retain(|found| found.kind != Dust);
    for found in
        outcome.removed.iter_mut().filter(|found| !has_moved && !asked.names(found.kind) && could_be_stars(found))
    {
        let mut marks = components::of_samples(&found.samples);
        marks.retain(|mark| !stands_alone(&search.survey, &found.samples, mark));
        outcome.left.extend(found.set_aside(&marks, Objection::LikeDetail));
    }
    Ok(outcome)
}

/// For a frame of a series, with its `fixed` faults. If the other frames were no evidence of what is `passing`, the
/// usual finders look for that.
pub fn in_series(search: &Search<'_>, asked: Faults, fixed: &Outcome, passing: Option<[Found; 2]>) -> Result<Outcome> {
    let mut outcome = match passing {
        Some(passing) => {
            // The other frames do not show whether a small mark is a hit, an impulse or dirt, so it goes as any of them.
            let asked = if asked.names(Dust) || asked.names(Impulses) { asked.with(Spots) } else { asked };
            let by_infrared = search.infrared.and_then(|picture| infrared::find(search, picture));
            let all = passing.into_iter().chain(by_infrared).flat_map(|found| audited(search, found));
            by_evidence(search, asked, all.collect())
        }
        None => {
            let mut all = run_finders(search, asked)?;
            for found in all.iter_mut().filter(|found| could_be_stars(found)) {
                let mut marks = components::of_samples(&found.samples);
                marks.retain(|mark| fixed.removed.iter().any(|known| known.touches(&mark.bounds)));
                found.set_aside(&marks, Objection::NoOtherFrame);
                found.objection = found.objection.or(Some(Objection::NoOtherFrame));
            }
            by_evidence(search, asked, all)
        }
    };
    // A bad line is found in the frame as well as in the median.
    outcome.removed.retain(|found| found.course.is_some() || !goes_anyway(found, &fixed.removed));
    outcome.removed.extend(fixed.removed.iter().cloned());
    outcome.left.extend(fixed.left.iter().cloned());
    Ok(outcome)
}

fn could_be_stars(found: &Found) -> bool {
    found.label.1 == Detector::Outlier && (found.sample_count() as f32) < PLAIN_IMPULSES * found.samples.len() as f32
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

/// Two finders may see the same marks.
fn goes_anyway(found: &Found, removed: &[Found]) -> bool {
    let shared =
        |other: &Found| flat(&found.samples).iter().zip(flat(&other.samples)).filter(|&(&a, &b)| a & b).count();
    removed.iter().any(|other| 2 * shared(other) > found.sample_count())
}

fn by_evidence(search: &Search<'_>, asked: Faults, all: Vec<Found>) -> Outcome {
    let by_infrared = search.infrared.map(|_| all.iter().any(|found| found.label.1 == Detector::Infrared));
    let (removed, mut left): (Vec<_>, Vec<_>) =
        all.into_iter().filter(|found| found.count > 0).partition(|found| is_removed(asked, found));
    left.retain(|found| is_worth_reporting(asked, found) && !goes_anyway(found, &removed));
    // Two levels that are all salt and pepper are no page.
    let two_level = search.survey.two_level
        && removed.iter().all(|found| found.kind != Impulses || matches!(found.remedy, Remedy::Flip(_)));
    Outcome { removed, left, two_level, by_infrared }
}

fn audited(search: &Search<'_>, found: Found) -> Vec<Found> {
    // An objection that is known already stands, whatever the audit would say.
    let objection = found.objection;
    let mut groups = if found.count > 0 { audit(search, found) } else { vec![found] };
    groups[0].objection = objection.or(groups[0].objection);
    groups
}

/// The rules come before the network, since what they find often makes it needless.
fn run_finders(search: &Search<'_>, asked: Faults) -> Result<Vec<Found>> {
    let mut all = Vec::new();
    let add = |all: &mut Vec<Found>, found: Option<Found>| {
        all.extend(found.into_iter().flat_map(|found| audited(search, found)).filter(|found| found.count > 0));
    };

    add(&mut all, if asked.names(Lines) { lines::find_all(search) } else { lines::find(search) });
    add(&mut all, if asked.names(Impulses) { salt_pepper::find_all(search)? } else { salt_pepper::find(search)? });
    let found = if asked.names(Specks) { specks::find_all(search, &all) } else { specks::find(search, &all) };
    add(&mut all, found);
    // A lone impulse is a hot pixel too, so whichever of the two the user names, the marks of both are meant.
    let goes_as_spots = |found: &Found| {
        asked.names(Spots)
            && found.label.0 == crate::Impulses::SaltPepper
            && found.is_proven()
            && !is_removed(asked, found)
    };
    let going: Vec<&Found> =
        all.iter().filter(|found| found.is_proven() && (is_removed(asked, found) || goes_as_spots(found))).collect();
    let found = match (asked.names(Impulses) && going.iter().all(|found| found.kind != Impulses), asked.names(Spots)) {
        (true, false) => outliers::find_all(search, &going, Some(Impulses))?,
        (false, true) => outliers::find_all(search, &going, Some(Spots))?,
        (true, true) => outliers::find_all(search, &going, None)?,
        (false, false) => outliers::find(search, &Vec::from_iter(all.iter().filter(|found| found.is_proven())))?,
    };
    for exact in all.iter_mut().filter(|found| goes_as_spots(found)) {
        (exact.kind, exact.count) = (Spots, components::count(&exact.samples));
    }
    add(&mut all, found.filter(|found| found.kind != Dust || !asked.names(Dust)));
    match search.infrared.and_then(|picture| infrared::find(search, picture)) {
        Some(dust) => all.extend(audited(search, dust)),
        None => add(&mut all, asked.names(Dust).then(|| dust::find_all(search)).transpose()?),
    }
    Ok(all)
}
