//! Each test draws a picture, marks some of it as a finder might, and checks what the audit objects to.

use ndarray::{Array2, Axis};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::audit;
use crate::FaultKind::{self, Impulses, Lines, Spots};
use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::stats::components;
use crate::restore::tiling::{ProgressBar, Rect, Watch};
use crate::{Image, Objection, Options};

const SIDE: usize = 200;

/// A picture, and the marks on it.
struct Scene {
    samples: Array2<f32>,
    marks: Array2<bool>,
    lines: Vec<Rect>,
    rng: ChaCha8Rng,
}

impl Scene {
    /// `level` gives the value at a row and a column, and how far noise may move it.
    fn new(level: impl Fn(usize, usize) -> [f32; 2]) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let samples = Array2::from_shape_fn((SIDE, SIDE), |(y, x)| {
            let [value, noise] = level(y, x);
            (value + noise * rng.random_range(-1.0..1.0)).round()
        });
        Self { samples, marks: Array2::default((SIDE, SIDE)), lines: Vec::new(), rng }
    }

    fn plain() -> Self {
        Self::new(|y, x| [60.0 + 0.2 * (y + x) as f32, 2.0])
    }

    /// Sets and marks so many random pixels, among those that `allowed` accepts.
    fn sprinkled(mut self, count: usize, value: f32, allowed: impl Fn(usize, usize) -> bool) -> Self {
        let places = std::iter::repeat_with(|| [0; 2].map(|_| self.rng.random_range(0..SIDE)));
        for place in places.filter(|&[y, x]| allowed(y, x)).take(count).collect::<Vec<_>>() {
            (self.samples[place], self.marks[place]) = (value, true);
        }
        self
    }

    /// Draws a bright diagonal of `length` pixels from row and column 20, and marks its first `marked` pixels.
    fn with_diagonal(mut self, length: usize, marked: usize) -> Self {
        (0..length)
            .for_each(|step| (self.samples[[20 + step; 2]], self.marks[[20 + step; 2]]) = (255.0, step < marked));
        self
    }

    /// Marks a column, and gives its samples the values that `change` makes of their row and their old value.
    fn with_column(mut self, column: usize, change: impl Fn(usize, f32) -> f32) -> Self {
        self.samples.column_mut(column).indexed_iter_mut().for_each(|(row, sample)| *sample = change(row, *sample));
        self.marks.column_mut(column).fill(true);
        self.lines.push(Rect { rows: 0..SIDE, columns: column..column + 1 });
        self
    }

    /// The groups that the audit makes, those that pass first.
    fn audited(self, kind: FaultKind) -> Vec<Found> {
        let (image, watch) = (Image::from_planes(self.samples.insert_axis(Axis(0))), Watch::new(ProgressBar::new(&())));
        let count = components::of_pixels(&self.marks).len();
        let found = Found::new(kind, Evidence::BeyondDoubt, self.marks.insert_axis(Axis(0)), count);
        let groups = audit(&Search::new(&image, &Options::default(), &watch), Found { lines: self.lines, ..found });
        groups.into_iter().filter(|group| group.count > 0).collect()
    }

    fn objections(self, kind: FaultKind) -> Vec<Option<Objection>> {
        self.audited(kind).iter().map(|group| group.objection).collect()
    }
}

/// Blocks of strong texture lie all over it, and cover a quarter of it.
fn textured() -> Scene {
    Scene::new(|y, x| [100.0, if is_textured(y, x) { 60.0 } else { 2.0 }])
}

fn is_textured(row: usize, column: usize) -> bool {
    row % 40 < 20 && column % 40 < 20
}

#[test]
fn marks_that_fall_anywhere_pass_however_few_or_many() {
    for (count, kind) in [(1, Spots), (8, Spots), (300, Spots), (300, Impulses), (20_000, Impulses)] {
        assert_eq!(Scene::plain().sprinkled(count, 255.0, |_, _| true).objections(kind), [None], "{count}");
    }
    assert_eq!(textured().sprinkled(200, 255.0, |_, _| true).objections(Spots), [None]);
}

#[test]
fn marks_that_gather_in_one_part_are_uneven() {
    let in_disc = |y: usize, x: usize| (y as f32 - 70.0).hypot(x as f32 - 90.0) < 45.0;
    assert_eq!(Scene::plain().sprinkled(150, 255.0, in_disc).objections(Spots), [Some(Objection::Uneven)]);
}

#[test]
fn impulses_may_fill_one_panel_and_be_missing_where_they_would_not_show() {
    assert_eq!(Scene::plain().sprinkled(3000, 255.0, |_, x| x < 70).objections(Impulses), [None]);
    let is_paper = |y: usize, x: usize| (y / 100 + x / 100).is_multiple_of(2);
    let chequered = Scene::new(|y, x| if is_paper(y, x) { [255.0, 0.0] } else { [80.0, 2.0] });
    assert_eq!(chequered.sprinkled(3000, 255.0, |y, x| !is_paper(y, x)).objections(Impulses), [None]);
}

#[test]
fn a_few_marks_that_all_lie_in_texture_are_like_detail() {
    assert_eq!(textured().sprinkled(6, 255.0, is_textured).objections(Spots), [Some(Objection::LikeDetail)]);
}

#[test]
fn glints_in_texture_are_spared_and_the_faults_beside_them_pass() {
    let in_patch =
        |y: usize, x: usize, inset: usize| [y, x].iter().all(|at| (40 + inset..60 - inset).contains(&(at % 100)));
    let patchy = Scene::new(|y, x| [100.0, if in_patch(y, x, 0) { 60.0 } else { 2.0 }]);
    let groups =
        patchy.sprinkled(300, 255.0, |_, _| true).sprinkled(110, 255.0, |y, x| in_patch(y, x, 2)).audited(Spots);
    assert_eq!(groups.iter().map(|group| group.objection).collect::<Vec<_>>(), [None, Some(Objection::InTexture)]);
    assert!((240..=300).contains(&groups[0].count), "{}", groups[0].count);
}

#[test]
fn a_track_that_is_marked_in_part_is_completed() {
    let groups = Scene::plain().with_diagonal(30, 12).audited(Spots);
    assert_eq!((groups.len(), groups[0].objection, groups[0].sample_count(), groups[0].partly), (1, None, 30, 0));
}

#[test]
fn a_mark_that_runs_on_into_a_line_is_spared() {
    assert_eq!(Scene::plain().with_diagonal(170, 12).objections(Spots), [Some(Objection::RunsOn)]);
    let with_hits = Scene::plain().with_diagonal(170, 12).sprinkled(40, 255.0, |y, x| y.abs_diff(x) > 3);
    assert_eq!(with_hits.objections(Spots), [None, Some(Objection::RunsOn)]);
}

#[test]
fn a_few_marks_prove_nothing_once_as_many_were_the_pictures_own() {
    let scene = Scene::plain().with_diagonal(170, 12).sprinkled(1, 255.0, |y, x| y.abs_diff(x) > 3);
    assert_eq!(scene.objections(Spots), [Some(Objection::LikeDetail), Some(Objection::RunsOn)]);
}

#[test]
fn a_blob_that_is_marked_in_part_is_counted_as_partly_mended() {
    let mut scene = Scene::plain().sprinkled(9, 255.0, |y, _| !(45..58).contains(&y));
    scene.samples.slice_mut(ndarray::s![50..53, 50..53]).fill(255.0);
    scene.marks[[51, 51]] = true;
    let groups = scene.audited(Spots);
    assert_eq!((groups[0].objection, groups[0].sample_count(), groups[0].partly), (None, 10, 1));
}

#[test]
fn a_long_or_wide_mark_is_too_large() {
    assert_eq!(Scene::plain().with_diagonal(100, 100).objections(Spots), [Some(Objection::TooLarge)]);
    let mut scene = Scene::plain();
    scene.samples.slice_mut(ndarray::s![50..70, 50..70]).fill(255.0);
    scene.marks.slice_mut(ndarray::s![50..70, 50..70]).fill(true);
    assert_eq!(scene.objections(Spots), [Some(Objection::TooLarge)]);
}

#[test]
fn the_zeros_among_sparse_counts_leave_no_picture() {
    let counts = Scene::new(|_, _| [3.0, 2.4]).sprinkled(60_000, 0.0, |_, _| true);
    assert_eq!(counts.objections(Impulses), [Some(Objection::NoPictureLeft)]);
    assert_eq!(Scene::plain().sprinkled(60_000, 0.0, |_, _| true).objections(Impulses), [None]);
    let flat = Scene::new(|_, _| [128.0, 3.0]).sprinkled(30_000, 0.0, |_, _| true);
    assert_eq!(flat.sprinkled(20_000, 255.0, |_, _| true).objections(Impulses), [None]);
}

#[test]
fn a_bad_line_is_constant_or_stands_alone_and_a_ledge_has_other_edges_beside_it() {
    assert_eq!(Scene::plain().with_column(50, |_, _| 0.0).objections(Lines), [None]);
    assert_eq!(Scene::plain().with_column(50, |_, value| 1.5 * value - 10.0).objections(Lines), [None]);
    let ledge = |row: usize, _| 200.0 + 40.0 * (row as f32 / 5.0).sin();
    let wall = Scene::new(|_, x| [if x < 56 { 150.0 } else { 60.0 }, 2.0]);
    assert_eq!(wall.with_column(50, ledge).objections(Lines), [Some(Objection::LikeDetail)]);
}

#[test]
fn lines_that_repeat_evenly_are_a_grid() {
    let with_dead =
        |columns: [usize; 5]| columns.into_iter().fold(Scene::plain(), |all, at| all.with_column(at, |_, _| 0.0));
    assert_eq!(with_dead([20, 52, 84, 148, 180]).objections(Lines), [Some(Objection::Grid)]);
    assert_eq!(with_dead([20, 41, 90, 104, 180]).objections(Lines), [None]);
}

#[test]
fn impulses_that_repeat_are_a_pattern_and_as_many_at_random_are_not() {
    for count in [1, 20] {
        let (tile, mut tiled) = (Scene::plain().sprinkled(count, 255.0, |y, x| y < 13 && x < 17).marks, Scene::plain());
        tiled.marks = Array2::from_shape_fn((SIDE, SIDE), |(y, x)| tile[[y % 13, x % 17]]);
        tiled.samples.zip_mut_with(&tiled.marks, |sample, &marked| *sample = if marked { 255.0 } else { *sample });
        assert_eq!(tiled.objections(Impulses), [Some(Objection::LikeDetail)]);
        assert_eq!(Scene::plain().sprinkled(180 * count, 255.0, |_, _| true).objections(Impulses), [None]);
    }
}

#[test]
fn some_of_the_zeros_among_sparse_counts_are_no_pepper() {
    for share in [0.02, 0.3] {
        let sprinkle = |scene: Scene, count: u8| scene.sprinkled(400, count.into(), |_, _| true);
        let mut scene = (1..=12).fold(Scene::new(|_, _| [0.0; 2]), sprinkle);
        scene.marks = scene.samples.mapv(|sample| sample == 0.0 && scene.rng.random_bool(share));
        assert_eq!(scene.objections(Impulses), [Some(Objection::NoPictureLeft)]);
    }
}
