use fearless_simd::{Level, prelude::*};
use ndarray::{Array2, Array3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::panels::{BATCH, Lanes, Panels, ROWS};
use super::{Pass, Worker, cholesky, for_inpainting};
use crate::restore::preset::Passes;
use crate::restore::tiling::{Channels, Rect};
use crate::samples::SampleImage;
use crate::simd::{self, dispatch};

/// The lane that is given a system that is indefinite.
const INDEFINITE: usize = 5;

/// Solves (2I + XXᵀ)z = b in each lane, with the lane's own X and the unit vector of the lane's index for b. Gives z, bᵀz
/// and the diagonal of the inverse.
#[inline(always)]
fn solved<S: Simd>(simd: S, x: &Array3<f32>) -> (Array2<f32>, [f32; BATCH], Array2<f32>) {
    let (_, size, count) = x.dim();
    let (panels, mut matrix, mut samples) = (size / ROWS, Panels::new(), Panels::new());
    let mut z = vec![[Lanes::splat(simd, 0.0); ROWS]; panels];
    matrix.reshape(simd, panels, size);
    samples.reshape(simd, panels, count);
    for ((lane, row, column), &sample) in x.indexed_iter() {
        samples.panel_mut(row / ROWS)[column][row % ROWS][lane] = sample;
        matrix.panel_mut(row / ROWS)[row][row % ROWS][lane] = if lane == INDEFINITE { -1e3 } else { 2.0 };
        z[row / ROWS][row % ROWS][lane] = f32::from(row == lane % size);
    }
    let mut diagonal = z.clone();
    cholesky::factorise(simd, &mut matrix, &samples, panels);
    let square = cholesky::solve(simd, &matrix, &mut z);
    cholesky::inverse_diagonal(simd, &matrix, &mut diagonal);
    let by_lane = |rows: &[Lanes<S>]| Array2::from_shape_fn((BATCH, size), |(lane, row)| rows[row][lane]);
    (by_lane(z.as_flattened()), square.to_array(), by_lane(diagonal.as_flattened()))
}

#[test]
fn systems_are_solved_side_by_side_on_every_vector_path() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for size in [3, 6, 15, 42] {
        let x = Array3::from_shape_simple_fn((BATCH, size, 11), || rng.random_range(-3.0..3.0_f32));
        for (name, level) in simd::available() {
            let (z, squares, diagonals) = dispatch!(level, simd => solved(simd, &x));
            assert!(squares[INDEFINITE].is_nan(), "{name}");
            for (lane, x) in x.outer_iter().enumerate().filter(|&(lane, _)| lane != INDEFINITE) {
                // With a unit vector for b, z is a column of the inverse.
                let (whole, unit) = (x.dot(&x.t()) + Array2::<f32>::eye(size) * 2.0, lane % size);
                for (row, product) in whole.dot(&z.row(lane)).into_iter().enumerate() {
                    assert!((product - f32::from(row == unit)).abs() < 1e-4, "{name}, size {size}");
                }
                for found in [squares[lane], diagonals[[lane, unit]]] {
                    assert!((found - z[[lane, unit]]).abs() < 1e-5, "{name}, size {size}");
                }
            }
        }
    }
}

/// One pass over `tile` of a sample photograph, with half of its samples taken for unknown.
fn refined(name: &str, pass: &Pass, tile: &Rect, level: Level) -> Array3<f32> {
    let image = SampleImage::named(name).unwrap().image();
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let unknown = Array3::from_shape_simple_fn(image.shape(), || rng.random_bool(0.5));
    let mut values = Channels::all(&image, image.levels()).read(tile, pass.margin());
    Worker::new(pass, image.colour_channels(), level).refine(
        &mut values,
        &tile.read(unknown.view(), pass.margin(), |mark| mark),
        None,
        tile,
    );
    tile.inside_margin(pass.margin()).of(values.view()).to_owned()
}

#[test]
fn a_tile_comes_out_the_same_wherever_its_edges_lie() {
    let (large, small) = (Rect { rows: 100..150, columns: 200..260 }, Rect { rows: 111..130, columns: 223..241 });
    for (name, channels) in [("camera", 1), ("chelsea", 3)] {
        let pass = &for_inpainting(Passes::Few, channels, 0.5)[1];
        let whole = refined(name, pass, &large, simd::level());
        assert_eq!(small.within(&large).of(whole.view()), refined(name, pass, &small, simd::level()));
    }
}

#[test]
fn every_vector_path_predicts_as_the_portable_one_does() {
    let tile = Rect { rows: 120..150, columns: 220..250 };
    for (name, channels, density) in [("camera", 1, 0.9), ("chelsea", 3, 0.5)] {
        let pass = &for_inpainting(Passes::Many, channels, density)[0];
        let mut results = simd::available().map(|(path, level)| (path, refined(name, pass, &tile, level)));
        let (_, portable) = results.next().unwrap();
        for (path, values) in results {
            // Rounding may swap a marginal neighbour, which moves a few predictions a little.
            assert!((&values - &portable).abs().mean().unwrap() < 0.02, "{path} on {name}");
        }
    }
}
