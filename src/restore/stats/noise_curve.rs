//! The noise at each brightness: how far samples typically lie from the median of their 5×5 neighbourhood.

use ndarray::{Array3, s};
use rayon::prelude::*;

use super::median::median_5x5;
use super::quantile::quantile;

/// Samples are sorted by brightness into this many equal groups.
const GROUPS: usize = 8;
/// The quantile of the residuals that is used. Along an edge most are zero, so their median would be too.
const QUANTILE: f32 = 0.6;
/// The least noise that any picture is taken to have.
const LEAST: f32 = 255.0 / 2000.0;

/// A curve of straight ramps from each group's brightness to the next. All values are on the 0–255 scale.
pub struct NoiseCurve {
    /// The noise of the darkest group.
    darkest: f32,
    /// The brightness where each ramp starts, its length, and its slope.
    ramps: [[f32; 3]; GROUPS - 1],
    /// The noise that comes from rounding the samples.
    floor: f32,
}

impl NoiseCurve {
    /// Samples of one colour lie `spacing` apart in the `cells`, which have a margin of twice that. `step` is the finest
    /// difference between samples.
    pub fn measure(cells: impl ParallelIterator<Item = Array3<f32>>, spacing: usize, step: f32) -> Self {
        let margin = 2 * spacing as isize;
        let in_cell = |samples: Array3<f32>| {
            let (median, inside) = (median_5x5(&samples, spacing), s![.., margin..-margin, margin..-margin]);
            let pairs = median.slice(inside).into_iter().zip(samples.slice(inside));
            pairs.map(|(&median, sample)| (median, (sample - median).abs())).collect::<Vec<_>>()
        };
        Self::of_residuals(cells.flat_map_iter(in_cell).collect(), step)
    }

    /// From at least one pair of a brightness and the size of a residual there.
    pub fn of_residuals(mut residuals: Vec<(f32, f32)>, step: f32) -> Self {
        residuals.sort_by(|a, b| a.0.total_cmp(&b.0));
        let knots: [(f32, f32); GROUPS] = std::array::from_fn(|index| {
            let start = residuals.len() * index / GROUPS;
            let group = &residuals[start..(residuals.len() * (index + 1) / GROUPS).max(start + 1)];
            (group[group.len() / 2].0, quantile(&mut Vec::from_iter(group.iter().map(|pair| pair.1)), QUANTILE))
        });
        let ramps = std::array::from_fn(|index| {
            let [(from, before), (to, after)] = [knots[index], knots[index + 1]];
            let length = (to - from).max(LEAST);
            [from, length, (after - before) / length]
        });
        Self { darkest: knots[0].1, ramps, floor: LEAST.max(step / 2.0) }
    }

    /// The least that [`Self::sigma_at`] gives.
    pub fn least(&self) -> f32 {
        self.ramps.iter().map(|[from, ..]| self.sigma_at(*from)).fold(self.sigma_at(f32::MAX), f32::min)
    }

    /// About the noise's standard deviation at this `brightness`.
    #[inline(always)]
    pub fn sigma_at(&self, brightness: f32) -> f32 {
        let mut typical = self.darkest;
        for [from, length, slope] in self.ramps {
            typical += (brightness - from).max(0.0).min(length) * slope;
        }
        (typical * typical + self.floor * self.floor).sqrt()
    }
}
