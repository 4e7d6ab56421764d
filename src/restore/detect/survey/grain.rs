//! The grain at each brightness: how far samples typically lie from the median of their 5×5 neighbourhood.

use ndarray::s;
use rayon::prelude::*;

use super::Survey;
use crate::restore::detect::stencil::median_5x5;

const SAMPLES: usize = 1 << 15;
/// Samples are sorted by brightness into this many equal groups.
const GROUPS: usize = 8;
/// Along an edge most residuals from the median are zero, so their own median would be too.
const QUANTILE: f32 = 0.6;
/// On the 0–255 scale.
const LEAST: f32 = 255.0 / 2000.0;

/// On the 0–255 scale.
pub(in crate::restore::detect) struct Grain {
    /// The grain of the darkest group.
    darkest: f32,
    /// From each group to the next: the brightness where it starts, its length, and the slope of the grain.
    ramps: [[f32; 3]; GROUPS - 1],
    /// What the rounding of samples leaves in doubt.
    floor: f32,
}

impl Grain {
    pub(super) fn measure(survey: &Survey<'_>) -> Self {
        let margin = 2 * survey.spacing();
        let in_cell = |cell| {
            let samples = survey.pose.turn(survey.picture.read(&cell, margin));
            let (median, inside) = (median_5x5(&samples, survey.spacing()), margin as isize);
            let inside = s![.., inside..-inside, inside..-inside];
            let pairs = median.slice(inside).into_iter().zip(samples.slice(inside));
            pairs.map(|(&median, sample)| (median, (sample - median).abs())).collect::<Vec<_>>()
        };
        let mut residuals: Vec<_> = survey.cells(16, SAMPLES).into_par_iter().flat_map_iter(in_cell).collect();
        residuals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let knots: [(f32, f32); GROUPS] = std::array::from_fn(|index| {
            let start = residuals.len() * index / GROUPS;
            let end = (residuals.len() * (index + 1) / GROUPS).max(start + 1);
            let mut group = residuals[start..end].to_vec();
            let (brightness, rank) = (group[group.len() / 2].0, (QUANTILE * group.len() as f32) as usize);
            (brightness, group.select_nth_unstable_by(rank, |a, b| a.1.total_cmp(&b.1)).1.1)
        });
        let ramps = std::array::from_fn(|index| {
            let [(from, before), (to, after)] = [knots[index], knots[index + 1]];
            let length = (to - from).max(LEAST);
            [from, length, (after - before) / length]
        });
        Self { darkest: knots[0].1, ramps, floor: LEAST.max(survey.step / 2.0) }
    }

    #[inline(always)]
    pub fn at(&self, brightness: f32) -> f32 {
        let mut typical = self.darkest;
        for [from, length, slope] in self.ramps {
            typical += (brightness - from).max(0.0).min(length) * slope;
        }
        (typical * typical + self.floor * self.floor).sqrt()
    }
}
