//! Tests whether a picture is left when dense marks are taken away.
//!
//! The zeros among sparse counts fall as evenly as pepper does, and so do the tails of strong noise. But true impulses
//! leave a picture, in which neighbouring samples are far more alike than distant ones, and they stand far out from it.

use ndarray::Array3;

use super::surroundings::{Mark, of_marked_samples};
use super::thresholds::{FEW_COUNTS, NO_PICTURE, STANDS_OUT};
use crate::Objection;
use crate::raster::count_marked;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::median;
use crate::restore::tiling::flat;

pub fn objection(survey: &Survey<'_>, marked: &Array3<bool>, marks: &[Mark]) -> Option<Objection> {
    // Pairs of unmarked samples that lie side by side. The denser the marks, the more of the picture it takes to find them.
    let (unmarked, mut pairs) = (1.0 - count_marked(marked) as f32 / marked.len() as f32, Vec::new());
    for cell in survey.cells(16, (4000.0 / unmarked.powi(2)).min(1e6) as usize) {
        let (values, is_marked) = (survey.picture.read(&cell, 0), cell.read(marked.view(), 0, |mark| mark));
        for (values, is_marked) in
            flat(&values).chunks(cell.columns.len()).zip(flat(&is_marked).chunks(cell.columns.len()))
        {
            let starts = (0..values.len().saturating_sub(survey.spacing())).map(|at| [at, at + survey.spacing()]);
            pairs.extend(
                starts.filter(|pair| pair.iter().all(|&at| !is_marked[at])).map(|pair| pair.map(|at| values[at])),
            );
        }
    }
    let difference = |apart: usize, most: f32| {
        let others = pairs.iter().cycle().skip(apart);
        pairs.iter().zip(others).map(|(own, other)| (own[0] - other[1]).abs().min(most)).sum::<f32>()
            / pairs.len() as f32
    };
    let (adjacent, distant) = (difference(0, f32::MAX), difference(pairs.len() / 2, f32::MAX));
    let height = median(marks.iter().map(|mark| mark.height.abs()));
    // Noise has two signs, or spares most samples. Marks of one sign that cover most of the picture are its ground.
    let bright = marks.iter().filter(|mark| mark.height > 0.0).count() as f32 / marks.len() as f32;
    let are_the_ground = bright.max(1.0 - bright) * (1.0 - unmarked) > 0.5 && !(0.25..0.75).contains(&bright);
    let is_formless = adjacent >= NO_PICTURE * distant;
    // A few stars far brighter than the marks are no noise for those to be lost in.
    let stand_out = height >= STANDS_OUT * difference(0, height);
    let no_picture = match are_the_ground {
        true => is_formless || height < FEW_COUNTS * survey.step,
        // Small print and dithers vary as much from one sample to the next as noise does.
        false => is_formless && !stand_out && !survey.is_mostly_at_extremes(),
    };
    (no_picture || are_empty_ground(survey, marked)).then_some(Objection::NoPictureLeft)
}

/// Whether the `marked` samples are zeros among sparse counts. A finder may mark only a few of those, beside the counts.
pub fn are_empty_ground(survey: &Survey<'_>, marked: &Array3<bool>) -> bool {
    if survey.two_level || !survey.is_mostly(|sample| sample == survey.extremes.black) {
        return false;
    }
    let samples = of_marked_samples(survey, marked);
    let is_zero = |sample: &&Mark| (-FEW_COUNTS * survey.step..=0.0).contains(&sample.height);
    2 * samples.iter().filter(is_zero).count() > samples.len()
}
