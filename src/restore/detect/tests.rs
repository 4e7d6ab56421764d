use ndarray::{Array2, Array3, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::survey::Pose;
use super::{components, stencil};
use crate::Image;
use crate::restore::channels::Channels;

fn random(shape: (usize, usize, usize)) -> Array3<f32> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    Array3::from_shape_simple_fn(shape, || f32::from(rng.random_range(0..40_u8)))
}

#[test]
fn forgetful_selection_gives_the_median() {
    let planes = random((2, 13, 19));
    for (reach, spacing, medians) in [(2, 1, stencil::median_5x5(&planes, 1)), (4, 4, stencil::median_3x3(&planes, 4))]
    {
        for (channel, y, x) in ndarray::indices((2, 13 - 2 * reach, 19 - 2 * reach)) {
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
fn a_picture_has_one_pose_however_it_is_turned_or_mirrored() {
    let posed = |planes: Array3<f32>| {
        let image = Image::from_planes(planes.as_standard_layout().into_owned());
        let picture = Channels::all(&image, image.levels());
        let pose = Pose::of(&picture);
        assert_eq!(pose.turn_back(pose.turn(planes.clone())), planes);
        pose.cells(7).iter().map(|cell| pose.turn(picture.read_as(cell, 1, |sample| sample))).collect::<Vec<_>>()
    };
    let planes = random((1, 17, 23));
    let expected = posed(planes.clone());
    for (down, across) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
        let mirrored = planes.slice(s![.., ..;down, ..;across]).to_owned();
        assert_eq!(posed(mirrored.clone()), expected);
        assert_eq!(posed(mirrored.permuted_axes([0, 2, 1])), expected);
    }
}
