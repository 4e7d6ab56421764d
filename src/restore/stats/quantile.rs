//! Quantiles of a list of values.

/// The value that `share` of the `values` lie below, or zero if there are none. It reorders them.
pub fn quantile(values: &mut [f32], share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    *values.select_nth_unstable_by(last.min((share * values.len() as f32) as usize), f32::total_cmp).1
}

/// The middle value, the upper one of two, or zero if there are none.
pub fn median(values: impl IntoIterator<Item = f32>) -> f32 {
    quantile(&mut Vec::from_iter(values), 0.5)
}

/// The least and the greatest of some `sorted` values, once one in `one_in` has been dropped from each end.
pub fn without_tails(sorted: &[f32], one_in: usize) -> [f32; 2] {
    [sorted[sorted.len() / one_in], sorted[sorted.len() - 1 - sorted.len() / one_in]]
}

/// The standard deviation of Gaussian noise that has these `residuals`. Up to half of them may be outliers.
pub fn deviation(residuals: impl IntoIterator<Item = f32>) -> f32 {
    1.4826 * median(residuals.into_iter().map(f32::abs))
}
