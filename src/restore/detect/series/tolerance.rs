//! How far a sample may differ from the other frames without being a fault. It is measured on the frames themselves.

use rayon::prelude::*;

use super::comparison::{Comparison, Neighbour};
use super::frame::Frame;
use super::thresholds::{CORE, OVER_VARIATION, PATCH_REACH, RIM};
use crate::raster::Levels;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::{NoiseCurve, median};
use crate::restore::tiling::Rect;

/// The noise is measured in cells of this side, with about so many samples in all.
const CELL_SIDE: usize = 24;
const SAMPLED: usize = 1 << 13;

/// For one channel, in its stored values.
pub struct Tolerance {
    noise: NoiseCurve,
    levels: Levels,
    /// The noise at the brightness where it is least.
    pub least_noise: f32,
    /// The share of the local contrast by which the scene's own detail varies, through seeing, focus or misalignment.
    variation: f32,
}

impl Tolerance {
    /// `None` if the frames have no data in common.
    pub fn measure(survey: &Survey<'_>, frame: &Frame, neighbours: &[Neighbour<'_>], channel: usize) -> Option<Self> {
        let (levels, compare) =
            (survey.picture.levels, |rect: &Rect| Comparison::new(frame, neighbours, channel, rect));
        let in_cell = |cell: Rect| {
            let residual =
                |(_, own, expected): (_, f32, f32)| (levels.on_scale(expected), (own - expected).abs() / levels.unit());
            compare(&cell).pairs().map(residual).filter(|(_, residual)| residual.is_finite()).collect::<Vec<_>>()
        };
        let cells = frame.bounds().spread_cells(CELL_SIDE, SAMPLED, 1);
        let residuals =
            Some(cells.into_par_iter().flat_map_iter(in_cell).collect()).filter(|all: &Vec<_>| !all.is_empty())?;
        // Either frame may have been rounded the other way, so a whole step is no difference.
        let noise = NoiseCurve::of_residuals(residuals, 2.0 * survey.step);
        let mut tolerance = Self { least_noise: noise.least() * levels.unit(), noise, levels, variation: 0.0 };

        let at_landmark = |place: [isize; 2]| {
            let pixel = Rect::pixel(place[0] as usize, place[1] as usize);
            let around = pixel.grown(2 * PATCH_REACH, &frame.bounds());
            let (comparison, middle) = (compare(&around), pixel.grown(1, &around).within(&around));
            let varies_by = |(place, own, expected): ([usize; 2], f32, f32)| {
                let (noise, contrast) = (tolerance.noise_at(expected), comparison.contrast(place));
                // Without contrast, a landmark could only show the noise again.
                (contrast > CORE * noise).then(|| ((own - expected).abs() - RIM * noise).max(0.0) / contrast)
            };
            let pairs = comparison.pairs().filter(|([row, column], ..)| middle.holds(&Rect::pixel(*row, *column)));
            pairs.filter_map(varies_by).reduce(f32::max)
        };
        // Landmarks that agree with no other frame are faults, and say nothing of the scene.
        let known = neighbours.iter().map(|other| &other.alignment.landmarks).max_by_key(|all| all.len())?;
        tolerance.variation = median(known.par_iter().copied().filter_map(at_landmark).collect::<Vec<_>>());
        Some(tolerance)
    }

    /// The noise of the difference from the other frames, where they expect this value.
    pub fn noise_at(&self, expected: f32) -> f32 {
        self.noise.sigma_at(self.levels.on_scale(expected)) * self.levels.unit()
    }

    /// That noise, raised where the other frames disagree among themselves or the scene has detail that varies.
    pub fn at(&self, comparison: &Comparison, place: [usize; 2], expected: f32) -> f32 {
        let of_detail = OVER_VARIATION / CORE * self.variation * comparison.contrast(place);
        self.noise_at(expected).max(comparison.disagreement(place)) + of_detail
    }
}
