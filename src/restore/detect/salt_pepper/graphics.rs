//! Finds salt and pepper in print and drawings, where most of the picture is truly black or white.
//!
//! A mean of the neighbours cannot see a thin stroke, so here a sample's context is the pattern of its neighbours'
//! shades. Noise accounts for a known share of the black and the white samples in each, and the rest are the picture's.

use ndarray::Array3;
use rayon::prelude::*;

use super::rates::Rates;
use super::thresholds::ODDS_TO_KEEP_IN_PRINT;
use crate::restore::detect::finder::Search;
use crate::restore::tiling::{Channels, bands, flat, flat_mut};

/// The four nearest neighbours come first, since their pattern gives the prior for the rarer patterns of all eight.
const NEIGHBOURS: [[usize; 2]; 8] = [[1, 0], [1, 2], [0, 1], [2, 1], [0, 0], [0, 2], [2, 0], [2, 2]];
/// How many samples that prior counts as.
const PSEUDOCOUNTS: f32 = 8.0;

/// A shade takes two bits: black, dark, light or white.
const SHADES: usize = 4;
const WHITE: usize = SHADES - 1;

/// The picture must have one channel.
pub fn find(search: &Search<'_>, rates: &Rates) -> Array3<bool> {
    let patterns = patterns(&Channels { levels: rates.levels(), ..search.survey.picture.clone() });
    let mut counts = vec![0_u32; SHADES.pow(1 + NEIGHBOURS.len() as u32)];
    patterns.iter().for_each(|&pattern| counts[pattern as usize] += 1);
    let mut pooled = vec![0_u32; SHADES.pow(5)];
    (0..).zip(&counts).for_each(|(pattern, count)| pooled[pattern % SHADES.pow(5)] += count);

    let is_noise = |pattern: usize| {
        let (bright, rate) = match pattern % SHADES {
            0 => (false, rates.pepper.rate),
            WHITE => (true, rates.salt.rate),
            _ => return false,
        };
        // Of the other samples with these neighbours, the share that have this one's shade.
        let share = |counts: &[u32], pattern: usize, prior: f32| {
            let cases: u32 = counts[pattern - pattern % SHADES..][..SHADES].iter().sum();
            (counts[pattern] as f32 - 1.0 + PSEUDOCOUNTS * prior) / (cases as f32 - 1.0 + PSEUDOCOUNTS)
        };
        let seen = share(&counts, pattern, share(&pooled, pattern % pooled.len(), rate));
        let truly = ((seen - rate) / (1.0 - rates.density())).clamp(0.0, 1.0);
        let by_noise = rate * (1.0 - truly);
        search.wants(bright) && seen - by_noise < ODDS_TO_KEEP_IN_PRINT * search.odds_factor() * by_noise
    };
    let noise: Vec<bool> = (0..counts.len()).map(|pattern| counts[pattern] > 0 && is_noise(pattern)).collect();
    let mut suspects = search.no_samples();
    flat_mut(&mut suspects)
        .par_iter_mut()
        .zip(patterns)
        .for_each(|(suspect, pattern)| *suspect = noise[pattern as usize]);
    suspects
}

/// For each pixel, its own shade in the lowest bits and its neighbours' above that.
fn patterns(picture: &Channels<'_>) -> Vec<u32> {
    let (_, height, width) = picture.shape();
    let mut patterns = vec![0; height * width];
    bands(&mut patterns, width).for_each(|(band, patterns)| {
        let shades =
            picture.read_exactly(&band, 1).mapv(|v| u32::from(v > 0.0) + u32::from(v > 127.5) + u32::from(v == 255.0));
        for (place, [down, across]) in (0..).zip([[1, 1]].into_iter().chain(NEIGHBOURS)) {
            let rows = flat(&shades)[down * (width + 2) + across..].chunks(width + 2);
            for (patterns, shades) in patterns.chunks_mut(width).zip(rows) {
                patterns.iter_mut().zip(shades).for_each(|(pattern, shade)| *pattern |= shade << (2 * place));
            }
        }
    });
    patterns
}
