//! Finds the flipped pixels of a page that has only two levels.
//!
//! The page's own statistics say what a pixel with given neighbours usually is, once the flips are allowed for
//! (the discrete universal denoiser). So rules, serifs and full stops stay, because the page is full of them.

use ndarray::{Array3, s};
use rayon::prelude::*;

use super::rates::Rates;
use crate::restore::detect::finder::Search;
use crate::restore::tiling::{bands, flat, flat_mut};

/// The pixels that make up a pattern, nearest first.
#[rustfmt::skip]
const PATTERN: [(isize, isize); 20] = [
    (0, -1), (0, 1), (-1, 0), (1, 0),
    (-1, -1), (-1, 1), (1, -1), (1, 1),
    (0, -2), (0, 2), (-2, 0), (2, 0),
    (-1, -2), (-1, 2), (1, -2), (1, 2), (-2, -1), (-2, 1), (2, -1), (2, 1),
];
/// The sizes of pattern that are counted. Each gives the prior for the rarer patterns of the next.
const SIZES: [usize; 4] = [4, 8, 12, 20];
/// How many pixels that prior counts as.
const PSEUDOCOUNTS: f32 = 16.0;

const REACH: usize = 2;

/// The flipped samples of every channel.
pub fn find(search: &Search<'_>, rates: &Rates) -> Array3<bool> {
    let channels = &search.survey.picture;
    let middle = rates.pepper.level.midpoint(rates.salt.level);
    let white: Vec<_> = channels.each().map(|own| own.read_as(&own.bounds(), 0, |sample| sample > middle)).collect();
    let mut suspects = Array3::default(channels.shape());
    for (channel, own) in white.iter().enumerate() {
        // The other channels of a pixel say much about this one, unless the noise flips them all together.
        let siblings: Vec<_> =
            (1..white.len()).filter(|_| !rates.whole_pixel).map(|step| &white[(channel + step) % 3]).collect();
        suspects.slice_mut(s![channel..=channel, .., ..]).assign(&find_in(own, &siblings, rates, search));
    }
    suspects
}

fn find_in(white: &Array3<bool>, siblings: &[&Array3<bool>], rates: &Rates, search: &Search<'_>) -> Array3<bool> {
    let (whitened, blackened) = (rates.salt.rate.min(0.49), rates.pepper.rate.min(0.49));
    let (wanted, odds_factor) = (search.polarity.dark_and_bright(), search.odds_factor());
    let mut flips = Array3::default(white.dim());
    // The second round reads the patterns from the page as the first has cleaned it.
    for _ in 0..2 {
        let patterns = patterns(white, siblings, &(white ^ &flips));
        let seen_white = share_seen_white(&patterns);
        flat_mut(&mut flips).par_iter_mut().zip(patterns).for_each(|(flip, pattern)| {
            let white = ((seen_white[pattern as usize] - whitened) / (1.0 - whitened - blackened)).clamp(0.0, 1.0);
            *flip = match pattern & 1 {
                0 => wanted[0] && odds_factor * white * blackened > (1.0 - white) * (1.0 - whitened),
                _ => wanted[1] && odds_factor * (1.0 - white) * whitened > white * (1.0 - blackened),
            };
        });
    }
    flips
}

/// For each pixel, its `own` value as the lowest bit, and above that its pattern in `around`. The pixel's `siblings` in
/// other channels take the place of that pattern's furthest pixels, and come right after the four nearest.
fn patterns(own: &Array3<bool>, siblings: &[&Array3<bool>], around: &Array3<bool>) -> Vec<u32> {
    let width = own.dim().2;
    let mut patterns: Vec<u32> = flat(own).iter().map(|&white| u32::from(white)).collect();
    let sibling_bits = 1 + SIZES[0]..1 + SIZES[0] + siblings.len();
    for (bit, sibling) in sibling_bits.clone().zip(siblings) {
        patterns.iter_mut().zip(flat(sibling)).for_each(|(pattern, &white)| *pattern |= u32::from(white) << bit);
    }
    bands(&mut patterns, width).for_each(|(band, patterns)| {
        let (white, stride) = (band.read(around.view(), REACH, u32::from), width + 2 * REACH);
        for (bit, (down, across)) in (1..=PATTERN.len()).filter(|bit| !sibling_bits.contains(bit)).zip(PATTERN) {
            let first = REACH.wrapping_add_signed(down) * stride + REACH.wrapping_add_signed(across);
            for (patterns, white) in patterns.chunks_mut(width).zip(flat(&white)[first..].chunks(stride)) {
                patterns.iter_mut().zip(white).for_each(|(pattern, white)| *pattern |= white << bit);
            }
        }
    });
    patterns
}

/// For each pixel's entry in `patterns`, the share of the other pixels with its pattern that look white.
fn share_seen_white(patterns: &[u32]) -> Vec<f32> {
    let mut counts = vec![0_u32; 2 << PATTERN.len()];
    patterns.iter().for_each(|&pattern| counts[pattern as usize] += 1);
    SIZES.iter().fold(vec![0.5; 2], |coarser, &size| {
        let mut sums = vec![0_u32; 2 << size];
        for counts in counts.chunks(2 << size) {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        let shares = |(&[black, white], priors): (&[u32; 2], &[f32; 2])| {
            [0, 1].map(|own| {
                (white as f32 - own as f32 + PSEUDOCOUNTS * priors[own]) / ((black + white) as f32 - 1.0 + PSEUDOCOUNTS)
            })
        };
        sums.as_chunks().0.iter().zip(coarser.as_chunks().0.iter().cycle()).flat_map(shares).collect()
    })
}
