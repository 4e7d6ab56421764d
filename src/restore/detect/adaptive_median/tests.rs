use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::filter::filter;
use crate::Image;
use crate::raster::Levels;

/// The published filter, sorting every window.
fn by_sorting(samples: &[u8], width: usize, extremes: [u8; 2], largest_window: isize) -> Vec<u8> {
    let height = samples.len() / width;
    let mirror = |mut index: isize, length: usize| {
        while index < 0 || index >= length as isize {
            index = if index < 0 { -1 - index } else { 2 * length as isize - 1 - index };
        }
        index as usize
    };
    let filtered = |at: usize| {
        let (y, x) = ((at / width) as isize, (at % width) as isize);
        let mut median = samples[at];
        for reach in (1..=largest_window / 2).filter(|_| extremes.contains(&samples[at])) {
            let row =
                |y: isize| (x - reach..=x + reach).map(move |x| samples[mirror(y, height) * width + mirror(x, width)]);
            let mut window: Vec<u8> = (y - reach..=y + reach).flat_map(row).collect();
            window.sort_unstable();
            median = window[window.len() / 2];
            if window[0] < median && median < window[window.len() - 1] {
                break;
            }
        }
        median
    };
    (0..samples.len()).map(filtered).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    /// Few distinct values make ties, and levels of 90 and 91 leave samples beyond black and white.
    #[test]
    fn the_counting_filter_equals_the_sorting_one(
        width in 1..14_usize,
        pool in prop::collection::vec(prop::sample::select(vec![0_u8, 255, 90, 91, 200]), 1..7),
        picks in prop::collection::vec(any::<prop::sample::Index>(), 14..150),
        largest_window in prop::sample::select(vec![3, 7, 39]),
        extremes in prop::sample::select(vec![[0_u8, 255], [0, 255], [90, 91]]),
    ) {
        let samples: Vec<u8> = picks.iter().take(picks.len() / width * width).map(|pick| *pick.get(&pool)).collect();
        let image = Image::from_interleaved(width, samples.len() / width, 1, &samples).unwrap();
        let (filtered, changed) = filter(&image, Levels { black: extremes[0].into(), white: extremes[1].into() }, largest_window);
        let expected = by_sorting(&samples, width, extremes, largest_window as isize);
        prop_assert!(changed.marked.iter().zip(expected.iter().zip(&samples)).all(|(&mark, (new, old))| mark == (new != old)));
        prop_assert_eq!(filtered.to_interleaved::<u8>().unwrap(), expected);
    }
}
