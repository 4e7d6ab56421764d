//! Quantiles of a list of values.

/// The value that `share` of the `values` lie below, or zero if there are none. It may reorder them.
pub fn quantile(values: &mut [f32], share: f32) -> f32 {
    let Some(last) = values.len().checked_sub(1) else { return 0.0 };
    of_rank(values, last.min((share * values.len() as f32) as usize))
}

/// The value that would be at the index `rank` if the `values` were sorted. It may reorder them.
pub fn of_rank(values: &mut [f32], rank: usize) -> f32 {
    match values.len() {
        ..=16 => by_counting::<16>(values, rank),
        17..=32 => by_counting::<32>(values, rank),
        _ => *values.select_nth_unstable_by(rank, f32::total_cmp).1,
    }
}

/// Compares each of a few values with all the others. That has no branches to mispredict, and the compiler vectorises it.
fn by_counting<const MOST: usize>(values: &[f32], rank: usize) -> f32 {
    // This turns a float's bits into an integer that sorts as the float does, and back.
    let flipped = |bits: i32| bits ^ (bits >> 31 & i32::MAX);
    let (mut keys, mut below) = ([i32::MAX; MOST], [0; MOST]);
    keys.iter_mut().zip(values).for_each(|(key, value)| *key = flipped(value.to_bits().cast_signed()));
    for &other in &keys[..values.len()] {
        below.iter_mut().zip(&keys).for_each(|(below, &key)| *below += i32::from(other < key));
    }
    let candidates = keys.iter().zip(below).map(|(&key, below)| if below <= rank as i32 { key } else { i32::MIN });
    f32::from_bits(flipped(candidates.fold(i32::MIN, i32::max)).cast_unsigned())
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
