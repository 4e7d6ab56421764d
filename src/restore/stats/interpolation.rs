//! A first guess at the unknown samples, from a weighted mean of the known ones near them.

use ndarray::{Array2, Array3, ArrayView3, Zip};

use crate::restore::tiling::{flat, flat_mut};

/// The weight of the next coarser guess, against a known sample's.
const COARSE_WEIGHT: f32 = 0.01;
const MID_GREY: f32 = 127.5;

/// Replaces the unknown `values`. Holes of any size are filled, from coarser and coarser copies.
pub fn interpolate(values: &mut Array3<f32>, unknown: ArrayView3<'_, bool>) {
    let (channels, height, width) = values.dim();
    let mut known = Array3::zeros(values.dim());
    known.zip_mut_with(&unknown, |known, &unknown| *known = f32::from(!unknown));
    let planes = || values.outer_iter().zip(known.outer_iter());
    let mut guesses: Vec<_> = planes().map(|(values, known)| local_mean(&values * &known, known.to_owned())).collect();
    if channels > 1 {
        // Fine detail is much the same in every channel, so the unknown channels of a pixel take that of the known ones.
        let (mut detail, mut counts) =
            (Array2::<f32>::zeros((height, width)), Array2::from_elem((height, width), f32::EPSILON));
        for ((values, known), smooth) in planes().zip(&guesses) {
            Zip::from(&mut detail).and(values).and(known).and(smooth).for_each(|sum, &v, &k, &s| *sum += k * (v - s));
            counts += &known;
        }
        detail /= &counts;
        guesses.iter_mut().for_each(|guess| *guess += &detail);
    }
    for ((values, known), guess) in values.outer_iter_mut().zip(known.outer_iter()).zip(&guesses) {
        Zip::from(values).and(known).and(guess).for_each(|v, &k, &guess| *v = k * *v + (1.0 - k) * guess);
    }
}

/// The mean around each sample, given the weighted samples and their weights.
fn local_mean(mut sums: Array2<f32>, weights: Array2<f32>) -> Array2<f32> {
    if sums.len() == 1 {
        let (sum, weight) = (sums.sum(), weights.sum());
        return Array2::from_elem((1, 1), if weight > 0.0 { sum / weight } else { MID_GREY });
    }
    let coarse = local_mean(halve(&sums), halve(&weights));
    let width = sums.ncols();
    for (row, sums) in flat_mut(&mut sums).chunks_mut(width).enumerate() {
        let ((pairs, odd), guesses) = (sums.as_chunks_mut::<2>(), &flat(&coarse)[row / 2 * coarse.ncols()..]);
        for (pair, guess) in pairs.iter_mut().zip(guesses) {
            *pair = pair.map(|sum| sum + COARSE_WEIGHT * guess);
        }
        if let [last] = odd {
            *last += COARSE_WEIGHT * guesses[pairs.len()];
        }
    }
    blur(sums) / blur(weights + COARSE_WEIGHT)
}

/// Sums of 2×2 blocks.
fn halve(plane: &Array2<f32>) -> Array2<f32> {
    let (height, width) = plane.dim();
    let mut half = Array2::zeros((height.div_ceil(2), width.div_ceil(2)));
    for (row, samples) in flat(plane).chunks(width).enumerate() {
        let sums = &mut flat_mut(&mut half)[row / 2 * width.div_ceil(2)..];
        let (pairs, odd) = samples.as_chunks::<2>();
        sums.iter_mut().zip(pairs).for_each(|(sum, [left, right])| *sum += left + right);
        if let [last] = odd {
            sums[pairs.len()] += last;
        }
    }
    half
}

/// Convolves with [1 2 1] both ways, with zeros beyond the edges.
fn blur(mut plane: Array2<f32>) -> Array2<f32> {
    let width = plane.ncols();
    let (samples, mut above, mut columns) = (flat_mut(&mut plane), vec![0.0; width], vec![0.0; width + 2]);
    let beyond = above.clone();
    for start in (0..samples.len()).step_by(width) {
        let (here, below) = samples[start..].split_at_mut(width);
        let below = below.get(..width).unwrap_or(&beyond);
        for (((sum, above), &here), below) in columns[1..].iter_mut().zip(&mut above).zip(&*here).zip(below) {
            (*sum, *above) = (2.0 * here + *above + below, here);
        }
        for (((sum, left), own), right) in here.iter_mut().zip(&columns).zip(&columns[1..]).zip(&columns[2..]) {
            *sum = 2.0 * own + left + right;
        }
    }
    plane
}
