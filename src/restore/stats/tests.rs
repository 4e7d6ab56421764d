use ndarray::{Array2, Array3, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Image;

fn random(shape: (usize, usize, usize)) -> Array3<f32> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    Array3::from_shape_simple_fn(shape, || f32::from(rng.random_range(0..40_u8)))
}

#[test]
fn sorted_columns_give_the_median() {
    let planes = random((2, 43, 59));
    for (reach, spacing, medians) in [(2, 1, median_5x5(&planes, 1)), (4, 4, median_3x3(&planes, 4))] {
        for (channel, y, x) in ndarray::indices((2, 43 - 2 * reach, 59 - 2 * reach)) {
            let window = planes.slice(s![channel, y..=y + 2 * reach;spacing, x..=x + 2 * reach;spacing]);
            let mut sorted = window.flatten().to_vec();
            sorted.sort_by(f32::total_cmp);
            assert_eq!(medians[[channel, y + reach, x + reach]], sorted[sorted.len() / 2]);
        }
    }
}

#[test]
fn components_join_at_corners_and_round_bends() {
    let rows = ["#.#..#", "#.#.#.", "###...", "....##"];
    let found = components::of_pixels(&Array2::from_shape_fn((4, 6), |(y, x)| rows[y].as_bytes()[x] == b'#'));
    assert_eq!(found.iter().map(|mark| (mark.area, mark.length())).collect::<Vec<_>>(), [(7, 3), (2, 2), (2, 2)]);
}

#[test]
fn quantiles_count_from_below_and_take_the_upper_middle() {
    assert_eq!([median([4.0, 1.0, 3.0, 2.0]), median([])], [3.0, 0.0]);
    assert_eq!([0.0, 0.5, 1.0].map(|share| quantile(&mut [5.0, 9.0, 7.0], share)), [5.0, 7.0, 9.0]);
}

#[test]
fn few_values_and_many_rank_as_they_sort() {
    let mut all = Vec::from_iter(random((1, 1, 40)).iter().map(|value| value - 20.0));
    all[..4].copy_from_slice(&[f32::INFINITY, -0.0, f32::NAN, f32::MIN]);
    for count in 1..=all.len() {
        let mut sorted = all[..count].to_vec();
        sorted.sort_by(f32::total_cmp);
        for (rank, expected) in sorted.iter().enumerate() {
            assert_eq!(of_rank(&mut all[..count].to_vec(), rank).to_bits(), expected.to_bits(), "{rank} of {count}");
        }
    }
}

#[test]
fn a_known_channel_gives_the_others_their_fine_detail() {
    let (detail, tints) = (random((1, 24, 24)), [30.0, 0.0, 70.0]);
    let clean = Array3::from_shape_fn((3, 24, 24), |(channel, y, x)| 4.0 * detail[[0, y, x]] + tints[channel]);
    let unknown = Array3::from_shape_fn(clean.dim(), |(channel, y, x)| (x + 2 * y) % 4 == channel);
    let mut values = Array3::from_shape_fn(clean.dim(), |at| if unknown[at] { 255.0 } else { clean[at] });
    interpolate(&mut values, unknown.view());
    assert!((values - clean).iter().all(|error| error.abs() < 0.01));
}

#[test]
fn the_plain_median_takes_the_middle_of_each_window() {
    let image = Image::from_interleaved::<u8>(3, 3, 1, &[9, 1, 8, 2, 255, 3, 7, 4, 6]).unwrap();
    assert_eq!(median_filter(&image, 3, &()).unwrap().to_interleaved::<u8>().unwrap(), [9, 3, 8, 4, 6, 4, 7, 4, 6]);
}
