//! Undoes the bias that clipping gives grain: near black it can only brighten, and near white only darken.

use ndarray::{Array3, ArrayView3};

use super::NoiseModel;
use crate::restore::tiling::Channels;

/// The levels, on the 0–255 scale, at which samples pile up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Clipping([Option<f32>; 2]);

impl Clipping {
    pub fn of(picture: &Channels<'_>, unknown: ArrayView3<'_, bool>) -> Self {
        let mut ends = [(f32::MAX, 0_usize), (f32::MAX, 0)];
        for tile in picture.bounds().cells(256) {
            for (&value, _) in picture.read(&tile, 0).iter().zip(tile.of(unknown)).filter(|(_, unknown)| !**unknown) {
                for ((end, count), value) in ends.iter_mut().zip([value, -value]) {
                    if value <= *end {
                        (*end, *count) = (value, if value == *end { *count + 1 } else { 1 });
                    }
                }
            }
        }
        let [black, white] = ends.map(|(end, count)| (count > 8.max(unknown.len() / 2000)).then_some(end));
        Self([black, white.map(|end| -end)])
    }

    /// Takes each value for the mean of clipped samples, and gives the value that they had before the grain.
    pub fn undo(self, values: &mut Array3<f32>, variance: &NoiseModel) {
        for (end, inwards) in self.0.into_iter().zip([1.0, -1.0]) {
            let Some(end) = end else { continue };
            let deviation = variance.at(end).sqrt().max(1e-3);
            values.mapv_inplace(|value| value - inwards * deviation * bias(inwards * (value - end) / deviation));
        }
    }
}

/// How far the mean of a clipped standard normal variable lies from its unclipped mean μ, given that clipped `mean`.
fn bias(mean: f32) -> f32 {
    // μ·Φ(μ) + φ(μ) at μ = 0, 0.25, … 2.5.
    const MEANS: [f32; 11] = [0.3989, 0.5363, 0.6978, 0.8812, 1.0833, 1.3006, 1.5293, 1.7662, 2.0085, 2.2542, 2.502];
    match MEANS.partition_point(|&known| known < mean) {
        0 => mean.max(0.0),
        above if above == MEANS.len() => 0.0,
        above => mean - 0.25 * (above as f32 - (MEANS[above] - mean) / (MEANS[above] - MEANS[above - 1])),
    }
}
