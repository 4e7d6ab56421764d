use ndarray::{Array3, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::functional::{Curvature, Grid, Preconditioner};
use super::holes::Holes;
use crate::optimize::{Limits, Tolerance, minimize};
use crate::restore::inpaint_observed;
use crate::restore::tiling::{Channels, Rect, cover};
use crate::samples::SampleImage;
use crate::{Image, Mask, Noise, Options, Preset, detect, restore, score, simd};

#[test]
fn tiles_cover_each_suspect_once_and_little_else_when_they_are_few() {
    let mut rng = ChaCha8Rng::seed_from_u64(6);
    for (density, with_hole, most_area) in
        [(1e-4, false, 0.02), (1e-4, true, 1.0), (3e-3, false, 1.0), (0.3, true, 1.0)]
    {
        let mut suspects = Array3::from_shape_simple_fn((3, 300, 421), || rng.random_bool(density));
        suspects.slice_mut(s![.., 92..108, 200..220]).fill(with_hole);
        let mut covered = Array3::<u8>::zeros(suspects.dim());
        let (all, holes) = (Rect::whole(300, 421), Holes::find(suspects.view(), 5));
        for tile in holes.keep_whole(cover(suspects.view(), &all, 128, 5), &all) {
            covered.slice_mut(s![.., tile.rows, tile.columns]).mapv_inplace(|times| times + 1);
        }
        assert!(covered.iter().zip(&suspects).all(|(&times, &suspect)| times == 1 || (times == 0 && !suspect)));
        assert!(covered.mapv(f64::from).mean().unwrap() <= most_area);
    }
}

#[test]
fn tiles_leave_no_seam() {
    // Four tiles, which meet in the middle.
    let whole = Rect::whole(200, 200);
    let camera = SampleImage::named("camera").unwrap().image();
    let clean = Image::from_planes(Channels::all(&camera, camera.levels()).read_as(
        &Rect { rows: 80..280, columns: 150..350 },
        0,
        |sample| sample as u8,
    ));
    for density in [0.5, 0.9] {
        let noisy = Noise::new(density, 1).apply(&clean).unwrap();
        let mut options =
            Options { preset: Preset::Fast, tolerance: Some(0.0), max_iterations: Some(700), ..Options::default() };
        let mut mask = detect(&noisy, &options).unwrap().mask;
        mask.marked.slice_mut(s![.., 86..114, 86..114]).fill(true);
        options.mask = Some(mask.clone());
        let tiled = restore(&noisy, &options).unwrap().image;

        let read = |image| Channels::all(image, clean.levels()).read(&whole, 0);
        let (grid, tiled) = (Grid::new(clean.shape()), read(&tiled));
        let preconditioner = Preconditioner::new(grid, mask.marked.view(), simd::level());
        let mut whole = Curvature::new(&preconditioner, Preset::Fast.settings().alpha as f32);
        let (start, limits) =
            (preconditioner.variables(grid.pack(tiled.view())), Limits::new(Tolerance::RelativeDecrease(1e-7), 300));
        let in_one_piece = minimize(&mut whole, start, &options.method, &limits).x;
        let apart = (&grid.unpack(&preconditioner.samples(&in_one_piece)).clamp(0.0, 255.0) - &tiled).abs();
        // Rounding alone makes a quarter of a level on the mean, and a seam would show along a whole row or column.
        let lines = apart.rows().into_iter().chain(apart.lanes(ndarray::Axis(1)));
        let worst = lines.map(|line| line.mean().unwrap()).fold(0.0, f32::max);
        assert!(worst < 0.4, "{worst} at {density}");
    }
}

#[test]
fn a_wide_hole_is_not_cut_where_tiles_meet() {
    let mut unknown = Array3::default((1, 200, 200));
    unknown.slice_mut(s![.., 80..125, 70..110]).fill(true);
    let (all, holes) = (Rect::whole(200, 200), Holes::find(unknown.view(), 5));
    let (tiles, hole) = (cover(unknown.view(), &all, 100, 5), Rect { rows: 80..125, columns: 70..110 });
    assert_eq!(tiles.len(), 4);
    assert!(holes.keep_whole(tiles, &all).iter().any(|tile| tile.holds(&hole)));
}

#[test]
fn a_trace_falls_to_the_reported_objective_and_ends_at_the_result() {
    let clean = SampleImage::named("chelsea").unwrap().image();
    let noisy = Noise::new(0.4, 1).apply(&clean).unwrap();
    for preset in [Preset::Paper, Preset::Fast] {
        let options = Options { preset, max_iterations: Some(12), ..Options::default() };
        let restored =
            inpaint_observed(&noisy, detect(&noisy, &options).unwrap(), &options, &(), Some(&clean)).unwrap();
        let (trace, last) = (&restored.trace, restored.trace[12]);
        assert_eq!((trace.len(), last.objective), (13, restored.report.objective));
        assert!(trace.is_sorted_by(|a, b| a.objective > b.objective && a.seconds <= b.seconds));
        assert!((last.psnr - score(&clean, &restored.image).unwrap().psnr).abs() < 0.1);
        assert_eq!(restored.image, restore(&noisy, &options).unwrap().image);
    }
}

#[test]
fn a_lone_sample_is_solved_in_a_few_evaluations_and_as_well_as_by_many() {
    let image = SampleImage::named("chelsea").unwrap().image();
    let mut mask = Mask::empty(image.shape());
    for step in 1..7 {
        mask.marked[[step % 3, 40 * step, 60 * step]] = true;
    }
    let options = Options { preset: Preset::Fast, mask: Some(mask), ..Options::default() };
    let usual = restore(&image, &options).unwrap();
    let thorough = restore(&image, &Options { tolerance: Some(0.0), ..options }).unwrap();
    assert!(usual.report.evaluations < 20, "{}", usual.report.evaluations);
    assert!(usual.image.planes() == thorough.image.planes());
}
