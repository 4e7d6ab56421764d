//! A first guess at the unknown samples, from a weighted mean of the known ones near them.

use ndarray::{Array2, Array3, ArrayView3, Zip};

use crate::restore::tiling::{flat, flat_mut};

/// The weight of the next coarser guess, against a known sample's.
const COARSE_WEIGHT: f32 = 0.01;
const MID_GREY: f32 = 127.5;

/// Replaces the unknown `values`. Holes of any size are filled, from coarser and coarser copies.
pub fn interpolate(values: &mut Array3<f32>, unknown: ArrayView3<'_, bool>) {
    let known = unknown.mapv(|unknown| f32::from(!unknown));
    let mut smooth = Array3::zeros(values.dim());
    for ((values, known), mut smooth) in values.outer_iter().zip(known.outer_iter()).zip(smooth.outer_iter_mut()) {
        smooth.assign(&local_mean(&values * &known, known.to_owned()));
    }
    // Fine detail is much the same in every channel, so the unknown channels of a pixel take that of the known ones.
    let shape = (values.dim().1, values.dim().2);
    let (mut detail, mut known_channels) = (Array2::<f32>::zeros(shape), Array2::from_elem(shape, f32::EPSILON));
    for ((values, known), smooth) in values.outer_iter().zip(known.outer_iter()).zip(smooth.outer_iter()) {
        Zip::from(&mut detail).and(values).and(known).and(smooth).for_each(|sum, &v, &k, &s| *sum += k * (v - s));
        known_channels += &known;
    }
    detail /= &known_channels;
    for ((values, known), smooth) in values.outer_iter_mut().zip(known.outer_iter()).zip(smooth.outer_iter()) {
        Zip::from(values)
            .and(known)
            .and(smooth)
            .and(&detail)
            .for_each(|v, &k, &s, &d| *v = k * *v + (1.0 - k) * (s + d));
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
        for (pair, guess) in sums.chunks_mut(2).zip(&flat(&coarse)[row / 2 * coarse.ncols()..]) {
            pair.iter_mut().for_each(|sum| *sum += COARSE_WEIGHT * guess);
        }
    }
    blur(&sums) / blur(&(weights + COARSE_WEIGHT))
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
fn blur(plane: &Array2<f32>) -> Array2<f32> {
    let spread = |plane: &Array2<f32>, run: usize, step: usize| {
        let mut out = plane * 2.0;
        for (out, samples) in flat_mut(&mut out).chunks_mut(run).zip(flat(plane).chunks(run)) {
            out[step..].iter_mut().zip(samples).for_each(|(sum, before)| *sum += before);
            out.iter_mut().zip(&samples[step..]).for_each(|(sum, after)| *sum += after);
        }
        out
    };
    spread(&spread(plane, plane.ncols(), 1), plane.len(), plane.ncols())
}
