//! A first guess at the unknown samples, from a weighted mean of the known ones near them.

use ndarray::{Array2, Array3, ArrayRef2, ArrayView2, ArrayView3, Axis, Zip};

use crate::restore::tiling::{flat, flat_mut};

/// The weight of the next coarser guess, against a known sample's.
const COARSE_WEIGHT: f32 = 0.01;
const MID_GREY: f32 = 127.5;
/// How often the picture is halved for the colours of last resort. With three, a pixel in which two channels are known
/// counts up to about eight pixels away. From further off it says less than the nearer samples of each channel do.
const ROUGH_HALVINGS: usize = 3;

/// Replaces the unknown `values`. Holes of any size are filled, from coarser and coarser copies.
pub fn interpolate(values: &mut Array3<f32>, unknown: ArrayView3<'_, bool>) {
    let mut known = Array3::zeros(values.dim());
    known.zip_mut_with(&unknown, |known, &unknown| *known = f32::from(!unknown));
    let guesses = match channel(values, &known, 0) {
        [grey, known] if values.dim().0 == 1 => vec![local_mean(&grey * &known, known.to_owned(), None)],
        _ => guesses_in_colour(values, &known),
    };
    for ((values, known), guess) in values.outer_iter_mut().zip(known.outer_iter()).zip(&guesses) {
        Zip::from(values).and(known).and(guess).for_each(|v, &k, &guess| *v = k * *v + (1.0 - k) * guess);
    }
}

fn channel<'a>(values: &'a Array3<f32>, known: &'a Array3<f32>, index: usize) -> [ArrayView2<'a, f32>; 2] {
    [values, known].map(|planes| planes.index_axis(Axis(0), index))
}

/// Colour changes more slowly than brightness does. So the tints of the channels are interpolated first, and the known
/// channels of a pixel then give its brightness, with all the fine detail.
fn guesses_in_colour(values: &Array3<f32>, known: &Array3<f32>) -> Vec<Array2<f32>> {
    let (tints, (_, height, width)) = (tints(values, known), values.dim());
    let (mut sums, mut counts) = (Array2::zeros((height, width)), Array2::zeros((height, width)));
    for ((values, known), tint) in values.outer_iter().zip(known.outer_iter()).zip(&tints) {
        Zip::from(&mut sums).and(values).and(known).and(tint).for_each(|sum, &v, &k, &tint| *sum += k * (v - tint));
        counts += &known;
    }
    let mut brightness = local_mean(sums.clone(), counts.clone(), None);
    Zip::from(&mut brightness).and(&sums).and(&counts).for_each(|brightness, &sum, &count| {
        *brightness = std::hint::select_unpredictable(count > 0.0, sum / count, *brightness);
    });
    tints.into_iter().map(|tint| tint + &brightness).collect()
}

/// For each channel, how far it lies above the mean of all. That follows from the differences between two channels,
/// which are measured where both are known, so that detail in the brightness cancels out.
fn tints(values: &Array3<f32>, known: &Array3<f32>) -> Vec<Array2<f32>> {
    let (channels, height, width) = values.dim();
    let mut tints = vec![Array2::zeros((height, width)); channels];
    let channel = |index: usize| channel(values, known, index);
    let rough: Vec<_> = (0..channels).map(|index| rough_mean(channel(index))).collect();
    for (first, second) in (0..channels).flat_map(|first| (0..first).map(move |second| (first, second))) {
        let ([a, knows_a], [b, knows_b]) = (channel(first), channel(second));
        let knows_both = &knows_a * &knows_b;
        let differences = Zip::from(a).and(b).and(&knows_both).map_collect(|a, b, both| (a - b) * both);
        // In dense noise there may be no such pixel nearby, and each channel's own samples have to do.
        let difference = local_mean(differences, knows_both, Some(&(&rough[first] - &rough[second])));
        tints[first].scaled_add(1.0 / channels as f32, &difference);
        tints[second].scaled_add(-1.0 / channels as f32, &difference);
    }
    tints
}

/// The local mean of the known `values`, at a size that has been halved [`ROUGH_HALVINGS`] times.
fn rough_mean([values, known]: [ArrayView2<'_, f32>; 2]) -> Array2<f32> {
    let shrunk = |plane: &ArrayRef2<f32>| (1..ROUGH_HALVINGS).fold(halve(plane), |plane, _| halve(&plane));
    local_mean(shrunk(&(&values * &known)), shrunk(&known), None)
}

/// The mean around each sample, given the weighted samples and their weights. Where none is near, it is that of a copy
/// of half the size, and so on down to a single sample or to a small plane that is given as the `last_resort`.
fn local_mean(mut sums: Array2<f32>, weights: Array2<f32>, last_resort: Option<&Array2<f32>>) -> Array2<f32> {
    let coarse = match last_resort {
        Some(plane) if plane.dim() == (sums.nrows().div_ceil(2), sums.ncols().div_ceil(2)) => plane.clone(),
        _ if sums.len() == 1 => {
            let (sum, weight) = (sums.sum(), weights.sum());
            return Array2::from_elem((1, 1), if weight > 0.0 { sum / weight } else { MID_GREY });
        }
        _ => local_mean(halve(&sums), halve(&weights), last_resort),
    };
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
fn halve(plane: &ArrayRef2<f32>) -> Array2<f32> {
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
