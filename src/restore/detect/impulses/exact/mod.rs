//! Salt and pepper that is still at exactly two levels.

mod census;
mod context;
mod extent;
mod extremes;
mod graphics;
mod independence;
mod rates;
mod runs;
mod tally;
mod two_level;

use ndarray::Array3;

use super::SPARSE;
use crate::restore::detect::finder::{Evidence, Found, Search, count_marked};
use crate::restore::detect::part::Part;
use crate::restore::detect::survey::Survey;
use crate::restore::detect::{Settled, broadcast};
use crate::{Detector, FaultKind, Impulses, Mask, Result};
pub(super) use rates::Rates;

/// Two levels at more than this density are no page, but an image that is all noise.
const NO_PAGE_LEFT: f32 = 0.9;

/// A picture with this share truly at one level is print or a drawing.
const GRAPHIC: f32 = 0.5;
/// In denser noise, too few of a sample's nearest neighbours are true for their pattern to tell much.
const DENSEST_GRAPHIC: f32 = 0.4;

pub(in crate::restore::detect) fn find(search: &Search<'_>, _: &[Found]) -> Result<Option<Found>> {
    let picture = &search.survey.picture;
    let rates = Rates::measure(&search.survey);
    if rates.density() == 0.0 {
        return Ok(None);
    }
    if rates.density() < SPARSE / 10.0 {
        return on_evidence(search, rates);
    }
    let noisy = extent::of_noise(picture, rates.levels());
    if noisy == picture.bounds() {
        return on_evidence(search, rates);
    }
    // A clean panel beside the noisy one would dilute the rates, and belie them.
    let part = Part::new(picture.image, noisy);
    let panel = part.image();
    let search = Search { survey: Survey::new(&panel, search.options.mosaic), ..*search };
    let found = on_evidence(&search, Rates::measure(&search.survey))?;
    Ok(found.map(|found| part.place(found, picture.range.len())))
}

fn on_evidence(search: &Search<'_>, mut rates: Rates) -> Result<Option<Found>> {
    let evidence = independence::weigh(&search.survey, &mut rates);
    if evidence == Evidence::None && !(search.names(FaultKind::Impulses) && rates.has_exact()) {
        return Ok(None);
    }
    let is_page = search.survey.two_level && rates.density() < NO_PAGE_LEFT;
    let found = if is_page { flipped(search, &rates) } else { at_levels(search, &rates)? };
    Ok(Some(Found { evidence, ..found }))
}

/// The `extremes` detector alone.
pub(in crate::restore::detect) fn by_contexts(search: &Search<'_>) -> Result<Found> {
    at_levels(search, &Rates::measure(&search.survey))
}

/// The `two-level` detector alone.
pub(in crate::restore::detect) fn by_patterns(search: &Search<'_>) -> Found {
    flipped(search, &Rates::measure(&search.survey))
}

fn at_levels(search: &Search<'_>, rates: &Rates) -> Result<Found> {
    let is_graphic = rates.pepper.ground.max(rates.salt.ground) > GRAPHIC && rates.density() < DENSEST_GRAPHIC;
    let samples = match search.survey.picture.range.len() {
        _ if rates.levels().span() <= 0.0 => search.no_samples(),
        1 if is_graphic && !search.survey.is_strip() => graphics::find(search, rates),
        _ => extremes::find(search, rates)?,
    };
    // Noise that lands on true black or white is not in G, but is still noise.
    let wanted = [rates.pepper, rates.salt].into_iter().zip([false, true]).filter(|&(_, bright)| search.wants(bright));
    let density = wanted.map(|(spike, _)| spike.rate).sum::<f32>().min(1.0);
    let label = (Impulses::SaltPepper, Detector::Extremes);
    Ok(Found { label, density: (rates.density() >= SPARSE).then_some(density), ..impulses(samples) })
}

fn flipped(search: &Search<'_>, rates: &Rates) -> Found {
    let (page, samples) = (search.survey.picture.image, two_level::find(search, rates));
    let mask = Mask { marked: broadcast(samples.clone(), page.shape()) };
    let settled = Settled { values: two_level::flip(page, &mask, rates.levels()), samples: mask };
    let density = Some(rates.density()).filter(|&density| density >= SPARSE);
    Found { label: (Impulses::Specks, Detector::TwoLevel), density, settled: Some(settled), ..impulses(samples) }
}

fn impulses(samples: Array3<bool>) -> Found {
    let count = count_marked(&samples);
    Found::new(FaultKind::Impulses, Evidence::None, samples, count)
}
