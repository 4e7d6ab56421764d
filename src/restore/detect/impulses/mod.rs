//! Impulses: samples that noise has replaced, each by chance and alone.
//!
//! Those that are still `exact`ly black or white have rules of their own, which are quick. The network finds all
//! others, and where they are single samples of any value, `random` then finds them more precisely.

mod exact;
mod floor;
mod frame;
mod outliers;
mod random;

use ndarray::Array3;

use super::finder::{Evidence, Found, Search, count_marked};
use crate::{Detector, FaultKind, Impulses, Result};
use exact::Rates;
pub(super) use exact::{by_contexts, by_patterns, find as find_exact};
pub(super) use floor::is_everywhere as are_very_dense;
use outliers::Outliers;
use random::Start;

const CELL_SIDE: usize = 64;
/// Enough samples to meet some dozens of impulses when one sample in ten thousand is hit.
const SAMPLES: usize = 1 << 19;
/// Below this density, the impulses that were found are a better count than the rates of a sample.
const SPARSE: f32 = 0.03;
/// Salt and pepper this dense leaves too few flat places to look for other impulses in.
const HIDES_OTHERS: f32 = 0.45;
/// If at least this share of the marked samples stand alone, the picture has not been resized.
const LONE: f32 = 0.2;
/// Clean photographs have up to about this share of lone glints.
const NATURAL_OUTLIERS: f32 = 2e-4;

/// Whether the `exact` impulses are dense, and next to no other sample stands out.
pub(super) fn explain_all(search: &Search<'_>, exact: &Found) -> bool {
    exact.density.is_some_and(|density| {
        density > HIDES_OTHERS || {
            let others = Outliers::measure(&search.survey, search.survey.extremes);
            others.rate < 0.02 * density + NATURAL_OUTLIERS
        }
    })
}

/// Whether too many of the `marks` are lone samples for the picture to have been resized, whatever the network thinks.
pub(super) fn stand_alone(search: &Search<'_>, marks: &Array3<bool>) -> bool {
    let lone = Outliers::measure(&search.survey, search.survey.extremes).rate;
    lone >= LONE * count_marked(marks) as f32 / marks.len() as f32
}

/// Makes the most of the network's `marks`, by what has happened to the impulses since they fell.
pub(super) fn from_marks(search: &Search<'_>, marks: Array3<bool>, evidence: Evidence, resized: bool) -> Result<Found> {
    let rates = Rates::measure(&search.survey);
    let outliers = Outliers::measure(&search.survey, rates.levels());
    let (very_dense, smeared) = (are_very_dense(&search.survey), outliers.compressed || rates.has_smeared());
    let lone = outliers.rate + rates.density() >= LONE * count_marked(&marks) as f32 / marks.len() as f32;
    let (mut samples, mut density) = (marks, None);
    if very_dense || (lone && !resized && evidence == Evidence::BeyondDoubt) {
        // Where the channels are hit one by one, the network marks too many of the others to start from.
        let by_channel =
            search.survey.picture.range.len() > 1 && !outliers.whole_pixel && !smeared && outliers.rate > 0.0;
        let start = if by_channel { Start::Rate(outliers.rate + rates.density()) } else { Start::Marks(&samples) };
        let (checked, rate) = random::find(search, start, outliers.whole_pixel, smeared)?;
        // The cross-checks know nothing of compression, which weakens some impulses until they pass.
        (samples, density) = if smeared { (samples | checked, None) } else { (checked, Some(rate)) };
    }
    frame::spare(&search.survey, &mut samples);
    let label =
        (if smeared || (resized && !very_dense) { Impulses::Compressed } else { Impulses::Random }, Detector::Outlier);
    let (count, density) = (count_marked(&samples), density.filter(|&density| density >= SPARSE));
    Ok(Found { label, density, ..Found::new(FaultKind::Impulses, evidence, samples, count) })
}
