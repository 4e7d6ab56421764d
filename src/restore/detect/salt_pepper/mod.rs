//! Salt and pepper that is still at exactly two levels.
//!
//! Noise ignores the picture. So wherever the picture cannot be white, the share of white samples is the rate of salt
//! (`rates`), and no kind of surroundings may have less than that (`independence`). Where some surroundings have far
//! more, the picture itself is white there, and those samples stay (`extremes`, `graphics` and `two_level`). The last
//! two are forms of the discrete universal denoiser of Weissman, Ordentlich, Seroussi, Verdú and Weinberger (2005).

mod census;
mod context;
mod extremes;
mod graphics;
mod independence;
mod panel;
mod rates;
mod runs;
mod tally;
mod thresholds;
mod two_level;

use super::crop::Crop;
use super::finder::{Evidence, Found, Remedy, Search};
use super::survey::Survey;
use crate::{Detector, Impulses, Result};
pub use rates::{CELL_SIDE, Rates, SAMPLES};
pub use thresholds::SPARSE;
use thresholds::{DENSEST_GRAPHIC, GRAPHIC, NO_PAGE_LEFT};

pub fn find(search: &Search<'_>) -> Result<Option<Found>> {
    in_noisy_panel(search, |_, evidence| evidence > Evidence::None)
}

pub fn find_all(search: &Search<'_>) -> Result<Option<Found>> {
    in_noisy_panel(search, |rates, evidence| evidence > Evidence::None || rates.has_exact())
}

/// The `extremes` detector.
pub fn by_contexts(search: &Search<'_>) -> Result<Found> {
    at_levels(search, &Rates::measure(&search.survey), Evidence::None)
}

/// The `two-level` detector.
pub fn by_patterns(search: &Search<'_>) -> Found {
    flipped(search, &Rates::measure(&search.survey), Evidence::None)
}

/// Marks the salt and pepper, if its rates and the evidence for it are `enough`.
fn in_noisy_panel(search: &Search<'_>, enough: fn(&Rates, Evidence) -> bool) -> Result<Option<Found>> {
    let mark = |search: &Search<'_>, mut rates: Rates| {
        let evidence = independence::weigh(&search.survey, &mut rates);
        match search.survey.two_level && rates.density() < NO_PAGE_LEFT {
            _ if !enough(&rates, evidence) => Ok(None),
            true => Ok(Some(flipped(search, &rates, evidence))),
            false => at_levels(search, &rates, evidence).map(Some),
        }
    };
    let (picture, rates) = (&search.survey.picture, Rates::measure(&search.survey));
    if rates.density() == 0.0 {
        return Ok(None);
    }
    // A clean panel beside the noisy one would dilute the rates, and refute them. Sparse noise shows no panel's edge.
    let noisy = (rates.density() >= SPARSE / 10.0).then(|| panel::with_noise(picture, &rates));
    let Some(noisy) = noisy.filter(|noisy| *noisy != picture.bounds()) else { return mark(search, rates) };
    let panel = Crop::new(picture.image, noisy);
    let search = Search { survey: Survey::new(&panel.image, search.mosaic), ..*search };
    Ok(mark(&search, Rates::measure(&search.survey))?.map(|found| panel.put_back(found, picture.range.len())))
}

fn at_levels(search: &Search<'_>, rates: &Rates, evidence: Evidence) -> Result<Found> {
    let is_graphic = rates.pepper.ground.max(rates.salt.ground) > GRAPHIC && rates.density() < DENSEST_GRAPHIC;
    let samples = match search.survey.picture.range.len() {
        _ if rates.levels().span() <= 0.0 => search.no_samples(),
        1 if is_graphic && !search.survey.is_strip() => graphics::find(search, rates),
        _ => extremes::find(search, rates)?,
    };
    // Noise that lands on true black or white is not in G, but is still noise.
    let wanted = [rates.pepper, rates.salt].into_iter().zip([false, true]).filter(|&(_, bright)| search.wants(bright));
    let density = (rates.density() >= SPARSE).then(|| wanted.map(|(spike, _)| spike.rate).sum::<f32>().min(1.0));
    Ok(Found { label: (Impulses::SaltPepper, Detector::Extremes), density, ..Found::impulses(evidence, samples) })
}

fn flipped(search: &Search<'_>, rates: &Rates, evidence: Evidence) -> Found {
    let (remedy, label) = (Remedy::Flip(rates.levels()), (Impulses::Specks, Detector::TwoLevel));
    let density = Some(rates.density()).filter(|&density| density >= SPARSE);
    Found { remedy, label, density, ..Found::impulses(evidence, two_level::find(search, rates)) }
}
