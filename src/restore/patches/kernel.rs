//! The smooth kernel K, which stands for all that a patch's neighbours fail to show.

use super::Pass;

/// The part of K that all samples of a patch share, which frees its mean brightness.
const COMMON_LEVEL: f32 = 2.0;
/// Rows are padded to a multiple of this, so that a prediction can sum four whole vectors of them at a time.
pub const PADDING: usize = 32;

/// A covariance between the samples of a patch.
pub struct Kernel {
    pub entries: Vec<f32>,
    /// From one row to the next.
    pub stride: usize,
}

impl Kernel {
    pub fn new(pass: &Pass, channels: usize) -> Self {
        let (side, size) = (pass.patch, channels * pass.patch * pass.patch);
        let smooth = |apart: usize| {
            let r = ((apart / side) as f32).hypot((apart % side) as f32) / pass.range;
            (1.0 + r) * (-r).exp() + COMMON_LEVEL
        };
        let by_distance: Vec<f32> = (0..side * side).map(smooth).collect();
        let places: Vec<[usize; 3]> =
            (0..size).map(|index| [index / (side * side), index / side % side, index % side]).collect();
        let stride = size.next_multiple_of(PADDING);
        let mut entries = vec![0.0; size * stride];
        for (row, a) in entries.chunks_mut(stride).zip(&places) {
            for (entry, b) in row.iter_mut().zip(&places) {
                let across_channels = if a[0] == b[0] { 1.0 } else { pass.across_channels };
                *entry = across_channels * by_distance[a[1].abs_diff(b[1]) * side + a[2].abs_diff(b[2])];
            }
        }
        Self { entries, stride }
    }
}
