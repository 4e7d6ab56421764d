//! Chooses the pixels of a patch at which exemplars are compared with it.
//!
//! They crowd around the pixels that are to be filled. Spread evenly, they would have an eye or a lip at the edge of
//! the patch choose the exemplar for a cheek.

use std::f32::consts::GOLDEN_RATIO;

use ndarray::Array2;

use super::blend::blur;
use super::layout::Target;
use crate::restore::tiling::Rect;

/// About how many there are, whatever the size of the patch.
const COUNT: f32 = 192.0;
/// The weight of a pixel far from those to be filled, against one among them.
const FAR_WEIGHT: f32 = 0.02;
/// The smooth fill is a good guide in a small hole, where it keeps out an exemplar with some object in its middle, and
/// a poor one in a wide hole. Its weight is the known share of the patch to this power, and never less than the next.
const TRUST_POWER: i32 = 6;
const LEAST_TRUST: f32 = 0.02;

/// The [row, column] of each in the patch, and their weights, which add up to 1.
/// Each has a pixel below it and one to its right.
pub fn choose(target: &Target, pending: &Array2<bool>) -> (Vec<[usize; 2]>, Vec<f32>) {
    let cell = target.cell.within(&target.patch);
    let filled =
        Array2::from_shape_fn(pending.dim(), |(y, x)| f32::from(pending[[y, x]] && cell.holds(&Rect::pixel(y, x))));
    let nearness = blur(filled, target.side * 3 / 16);
    let nearest = nearness.fold(f32::EPSILON, |most, &own| most.max(own));
    let trust = (1.0 - target.hole_share()).powi(TRUST_POWER) + LEAST_TRUST;
    let weight = |at: [usize; 2]| (nearness[at] / nearest + FAR_WEIGHT) * if pending[at] { trust } else { 1.0 };

    let pixels = || ndarray::indices((pending.nrows() - 1, pending.ncols() - 1)).into_iter().map(|(y, x)| [y, x]);
    let per_weight = COUNT / pixels().map(weight).sum::<f32>();
    // Each is taken with a chance that follows its weight. Multiples of the golden ratio spread those evenly.
    let probe = |(index, at): (usize, [usize; 2])| {
        let chance = weight(at) * per_weight;
        (chance > (index as f32 / GOLDEN_RATIO).fract()).then_some((at, chance.max(1.0)))
    };
    let (places, weights): (Vec<_>, Vec<f32>) = pixels().enumerate().filter_map(probe).unzip();
    let total: f32 = weights.iter().sum();
    (places, weights.into_iter().map(|weight| weight / total).collect())
}
