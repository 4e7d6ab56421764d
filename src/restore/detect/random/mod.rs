//! Impulses that are not at two exact levels: random values, and salt and pepper after compression or resizing.
//!
//! The network marks them first. Where they are still single samples, `cross_check` then asks of each what its
//! surroundings predict without it, and how likely noise is to take its value. That finds the impulses that lie too
//! near the picture's own values for the network to see.

mod cross_check;
mod directional;
mod distribution;
mod frame;
mod histogram_floor;
mod lone;
mod posterior;
mod runs;
mod thresholds;

use ndarray::Array3;

use super::finder::{Evidence, Found, Remedy, Search};
use super::network::Scan;
use super::salt_pepper::{Rates, SPARSE};
use crate::raster::count_marked;
use crate::{Detector, Impulses, Result};
use cross_check::Start;
pub use histogram_floor::are_very_dense;
use lone::LoneOutliers;
use thresholds::*;

/// Whether the `exact` salt and pepper is dense, and next to no other sample stands out.
pub fn none_beside(search: &Search<'_>, exact: &Found) -> bool {
    let others = || LoneOutliers::measure(&search.survey, search.survey.extremes).rate;
    exact.density.is_some_and(|density| density > HIDES_OTHERS || others() < OTHERS_PER_EXACT * density + GLINTS)
}

/// Makes the most of the network's marks, by what has happened to the impulses since they fell.
pub fn from_scan(search: &Search<'_>, mut scan: Scan, evidence: Evidence) -> Result<Found> {
    let (survey, very_dense) = (&search.survey, are_very_dense(&search.survey));
    let rates = Rates::measure(survey);
    let lone = LoneOutliers::measure(survey, rates.levels());
    let (lone_rate, compressed) = (lone.rate + rates.density(), lone.compressed || rates.has_smeared());
    // Where the channels are hit one by one, the network marks too many of the others to start from. If its first tiles
    // show that, it need read no more.
    let by_channel = survey.picture.range.len() > 1 && !lone.whole_pixel && !compressed && lone.rate > 0.0;
    let are_lone = evidence == Evidence::BeyondDoubt
        && !scan.peaks.were_resized()
        && lone_rate >= LONE * scan.share_marked(search);
    if !(by_channel && are_lone) {
        scan.read_the_rest(search)?;
    }
    let share = |marks: &Array3<bool>| count_marked(marks) as f32 / marks.len() as f32;
    let most = if very_dense { MOST_MARKED_TO_START } else { MOST_MARKED };
    let mut marks = scan.posterior.surest(0.0, most, search);
    // Resizing leaves no lone samples, so many of them overrule the network's opinion.
    let resized =
        scan.peaks.were_resized() && LoneOutliers::measure(survey, survey.extremes).rate < LONE * share(&marks);
    if resized {
        marks = scan.posterior.surest(RESIZED_RIM, most, search)
            & scan.posterior.marks(RESIZED_RIM, |_| RESIZED_CORE, search);
    }
    let mut density = None;
    if very_dense || (lone_rate >= LONE * share(&marks) && !resized && evidence == Evidence::BeyondDoubt) {
        let start = if by_channel { Start::Rate(lone_rate) } else { Start::Marks(&marks) };
        let (mut checked, rate) = cross_check::find(search, start, lone.whole_pixel, compressed)?;
        if !compressed {
            runs::spare(survey, &mut checked);
        }
        // The cross-checks know nothing of compression, which weakens some impulses until they pass.
        (marks, density) = if compressed { (marks | checked, None) } else { (checked, Some(rate)) };
    }
    frame::spare(survey, &mut marks);
    let found = Found { density: density.filter(|&density| density >= SPARSE), ..Found::impulses(evidence, marks) };
    Ok(match compressed || (resized && !very_dense) {
        true => Found { remedy: Remedy::InpaintAndDering, label: (Impulses::Compressed, Detector::Outlier), ..found },
        false => found,
    })
}
