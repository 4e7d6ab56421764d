//! Takes the black and white samples for noise, except those that belong to the picture.
//!
//! Samples are sorted into contexts by their surroundings alone. Noise hits every context equally often, so a context
//! with far more white than the noise explains is one where the picture is white. The picture is its own training set,
//! and one without true black or white gives no context that is kept.

use fearless_simd::{dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::lines;
use super::survey::Survey;
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, bands, flat, flat_mut};
use crate::restore::{Options, tune};
use crate::simd;

/// What a sample looks like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Shade {
    Black,
    White,
    #[default]
    Ordinary,
    NearlyBlack,
    NearlyWhite,
}

/// How near a level, on the 0–255 scale, a sample is nearly at it.
const NEARLY: f32 = 6.0;
/// Bucket edges for the mean of the ordinary neighbours, for how many there are against what the noise would leave,
/// and for the excess of white neighbours over black ones on the same scale.
const BRIGHTNESS: [f32; 10] = [2.5, 6.0, 14.0, 32.0, 72.0, 183.0, 223.0, 241.0, 249.0, 252.5];
const ORDINARINESS: [f32; 4] = [0.02, 0.2, 0.45, 0.75];
const WHITENESS: [f32; 6] = [-0.8, -0.5, -0.2, 0.2, 0.5, 0.8];
const CONTEXTS: usize = (BRIGHTNESS.len() + 1) * (ORDINARINESS.len() + 1) * (WHITENESS.len() + 1);

/// The suspects among the pixels of `channels`, which are one channel or several that noise hits together.
pub(super) fn find(channels: &Channels<'_>, survey: &Survey, options: &Options) -> Array2<bool> {
    let (_, height, width) = channels.shape();
    let (mut shades, mut contexts) = (Array2::<Shade>::default((height, width)), vec![0_u16; height * width]);
    let counts = bands(flat_mut(&mut shades), width)
        .zip(bands(&mut contexts, width))
        .map(|((band, shades), (_, contexts))| {
            dispatch!(simd::level(), simd => describe(simd, channels, survey, &band, shades, contexts));
            count(shades, contexts)
        })
        .reduce_with(|mut sum, counts| {
            sum.as_flattened_mut().iter_mut().zip(counts.as_flattened()).for_each(|(sum, count)| *sum += count);
            sum
        })
        .unwrap_or_default();

    let rates = [survey.pepper.rate, survey.salt.rate];
    let odds_to_keep = tune!("keep", 1.5) * super::odds_factor(options.sensitivity);
    let wanted = options.polarity.dark_and_bright();
    let verdict = |counts: &[u64; 3]| {
        let [black, white] = [0, 1].map(|side| wanted[side] && !is_picture(*counts, side, rates, odds_to_keep));
        [black, white, false, false, false]
    };
    let verdicts: Vec<[bool; 5]> = counts.iter().map(verdict).collect();
    let mut suspects = Array2::default((height, width));
    bands(flat_mut(&mut suspects), width).for_each(|(band, suspects)| {
        let first = band.rows.start * width;
        for ((suspect, &shade), &context) in suspects.iter_mut().zip(&flat(&shades)[first..]).zip(&contexts[first..]) {
            *suspect = verdicts[usize::from(context)][shade as usize];
        }
    });
    lines::acquit(&shades, rates, odds_to_keep, &mut suspects);
    suspects
}

/// How many samples of each context are black, white and neither.
fn count(shades: &[Shade], contexts: &[u16]) -> Vec<[u64; 3]> {
    let mut counts = vec![[0; 3]; CONTEXTS];
    // Two tallies' worth of samples apart, so that like neighbours do not queue for one counter.
    let half = shades.len() / 2;
    let mut add = |at: usize| counts[usize::from(contexts[at])][(shades[at] as usize).min(2)] += 1;
    for at in 0..half {
        add(at);
        add(half + at);
    }
    (2 * half..shades.len()).for_each(add);
    counts
}

/// Whether a context holds clearly more samples at the level `side` than noise explains.
fn is_picture(counts: [u64; 3], side: usize, rates: [f32; 2], odds_to_keep: f32) -> bool {
    let (counts, other) = (counts.map(|count| count as f32), 1 - side);
    let spared = (1.0 - rates[0] - rates[1]).max(1e-3);
    let noise_at_other = counts.iter().sum::<f32>() * rates[other];
    let truly_other = (counts[other] - noise_at_other - 3.0 * noise_at_other.sqrt()).max(0.0);
    let noise = rates[side] * (counts[2] + tune!("pseudo", 2.0) + counts[2].sqrt() + truly_other) / spared;
    rates[side] == 0.0 || counts[side] > (1.0 + odds_to_keep) * noise + 3.0 * noise.sqrt() + 2.0
}

/// Writes the shade and the context of each pixel of a band.
#[simd]
fn describe<S: Simd>(
    simd: S,
    channels: &Channels<'_>,
    survey: &Survey,
    band: &Rect,
    shades: &mut [Shade],
    contexts: &mut [u16],
) {
    let spared = (1.0 - survey.density()).max(0.01);
    // Wide enough to hold a few ordinary samples.
    let reach = (tune!("reach", 0.75) / spared).round().clamp(1.0, 8.0) as usize;
    let bias = survey.salt.rate - survey.pepper.rate;
    for cell in band.cells(512) {
        let pixels = Channels { levels: survey.levels(), ..channels.clone() }.read_exactly(&cell, reach);
        let (count, _, stride) = pixels.dim();
        let brightness = pixels.sum_axis(Axis(0)) / count as f32;
        let brightness = flat(&brightness);
        let whiteness: Vec<f32> =
            brightness.iter().map(|&value| f32::from(value == 255.0) - f32::from(value == 0.0)).collect();
        let ordinary: Vec<f32> = whiteness.iter().map(|whiteness| 1.0 - whiteness.abs()).collect();
        let tones: Vec<f32> = brightness.iter().zip(&ordinary).map(|(value, ordinary)| value * ordinary).collect();
        let [whiteness, ordinary, tones] =
            [whiteness, ordinary, tones].map(|field| mean_around(simd, &field, stride, reach));
        for row in 0..cell.rows.len() {
            let (to, length) = (
                (cell.rows.start - band.rows.start + row) * band.columns.len() + cell.columns.start,
                cell.columns.len(),
            );
            let around = whiteness[row * stride..].iter().zip(&ordinary[row * stride..]).zip(&tones[row * stride..]);
            for (context, ((&whiteness, &ordinary), &tone)) in contexts[to..to + length].iter_mut().zip(around) {
                let brightness = bucket(tone / ordinary.max(1e-6), BRIGHTNESS);
                let crowd = bucket(ordinary / spared, ORDINARINESS) * (WHITENESS.len() as u32 + 1)
                    + bucket((whiteness - bias) / spared, WHITENESS);
                *context = (crowd * (BRIGHTNESS.len() as u32 + 1) + brightness) as u16;
            }
            for (shade, &value) in shades[to..to + length].iter_mut().zip(&brightness[(row + reach) * stride + reach..])
            {
                *shade = Shade::of(value);
            }
        }
    }
}

impl Shade {
    #[inline(always)]
    fn of(value: f32) -> Self {
        let mut shade = Self::Ordinary;
        for (applies, then) in [
            (value < NEARLY, Self::NearlyBlack),
            (value > 255.0 - NEARLY, Self::NearlyWhite),
            (value == 0.0, Self::Black),
            (value == 255.0, Self::White),
        ] {
            shade = std::hint::select_unpredictable(applies, then, shade);
        }
        shade
    }
}

#[inline(always)]
fn bucket<const N: usize>(value: f32, edges: [f32; N]) -> u32 {
    edges.iter().map(|&edge| u32::from(value > edge)).sum()
}

/// The binomial mean of each square of side 2·reach + 1 without its centre, at the index of its top left corner.
#[simd]
fn mean_around<S: Simd>(_: S, field: &[f32], stride: usize, reach: usize) -> Vec<f32> {
    let smooth = |field: &[f32], step: usize| -> Vec<f32> {
        let rows = field.iter().zip(&field[step..]).zip(&field[2 * step..]);
        let mut out = vec![0.0; rows.len()];
        out.iter_mut().zip(rows).for_each(|(out, ((a, b), c))| *out = 0.25 * (a + c) + 0.5 * b);
        out
    };
    let mut means = smooth(&smooth(field, 1), stride);
    for _ in 1..reach {
        means = smooth(&smooth(&means, 1), stride);
    }
    let centre = (1..=reach).map(|n| 1.0 - 0.5 / n as f32).product::<f32>().powi(2);
    let rescale = (1.0 - centre).recip();
    means
        .iter_mut()
        .zip(&field[reach * (stride + 1)..])
        .for_each(|(mean, own)| *mean = (*mean - centre * own) * rescale);
    means
}
