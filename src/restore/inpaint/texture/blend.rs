//! Copies an exemplar's detail into a patch without a seam.
//!
//! A smooth correction is added to the exemplar. Beside a settled pixel it is the difference between the two there, so
//! that they meet. Further in it becomes the difference in tone, so that the functional's solution still sets that.
//! Cross-fading would be simpler, but the mean of two grains is fainter than either, and would show as a ring.

use ndarray::{Array2, Array3, Axis, Zip};

use super::layout::Target;

/// The radius, in pixels, of the box filter that spreads the difference at the seam.
const SEAM_RADIUS: usize = 1;
/// The weight of the difference in tone, against a neighbourhood that is all settled.
const TONE_WEIGHT: f32 = 0.06;

/// Replaces the `pending` pixels of `values`. All three arrays hold a patch of the size of the target's.
pub fn copy_detail(target: &Target, exemplar: &Array3<f32>, pending: &Array2<bool>, values: &mut Array3<f32>) {
    // The smaller the hole, the finer the shading that the functional gets right in it.
    let tone_radius = (target.side as f32 * (0.2 + 0.5 * target.hole_share())) as usize;
    let settled = pending.mapv(|pending| f32::from(!pending));
    let (inside, nearness) = (blur(Array2::ones(settled.dim()), tone_radius), blur(settled.clone(), SEAM_RADIUS));
    for (mut plane, exemplar) in values.outer_iter_mut().zip(exemplar.outer_iter()) {
        let difference = &plane - &exemplar;
        let at_seam = blur(&difference * &settled, SEAM_RADIUS);
        let in_tone = blur(difference, tone_radius) / &inside;
        let blended = (at_seam + in_tone * TONE_WEIGHT) / (&nearness + TONE_WEIGHT) + exemplar;
        Zip::from(&mut plane).and(&blended).and(pending).for_each(|value, &blended, &pending| {
            *value = if pending { blended } else { *value };
        });
    }
}

/// A box filter, twice each way, with zeros beyond the edges.
pub fn blur(mut plane: Array2<f32>, radius: usize) -> Array2<f32> {
    let mut sums = Vec::new();
    for axis in [0, 1, 0, 1] {
        for mut line in plane.lanes_mut(Axis(axis)) {
            sums.clear();
            sums.push(0.0);
            line.iter().for_each(|&value| sums.push(sums[sums.len() - 1] + f64::from(value)));
            for (at, value) in line.iter_mut().enumerate() {
                let sum = sums[(at + radius + 1).min(sums.len() - 1)] - sums[at.saturating_sub(radius)];
                *value = sum as f32 / (2 * radius + 1) as f32;
            }
        }
    }
    plane
}
