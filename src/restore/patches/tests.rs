use fearless_simd::Level;
use ndarray::{Array2, Array3, s};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::cholesky::{System, inverse_diagonal};
use super::{Pass, Worker, for_inpainting};
use crate::restore::preset::Passes;
use crate::restore::tiling::{Channels, Rect, flat, flat_mut};
use crate::samples::SampleImage;
use crate::simd::{self, dispatch};

#[test]
fn systems_are_solved_on_every_vector_path() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    for size in [1, 7, 8, 15, 16, 17, 40] {
        let stride = System::stride_for(size);
        let samples =
            Array2::from_shape_fn(
                (11, stride),
                |(_, column)| if column < size { rng.random_range(-3.0..3.0_f32) } else { 0.0 },
            );
        let whole = (samples.t().dot(&samples) + Array2::<f32>::eye(stride) * 2.0).slice_move(s![..size, ..size]);
        for ((name, level), unit) in simd::available().flat_map(|path| [(path, 0), (path, size - 1)]) {
            // With a unit vector for b, z is a column of the inverse.
            let mut matrix =
                Array2::from_shape_fn(
                    (stride, stride),
                    |(row, column)| if row == column && row < size { 2.0 } else { 0.0 },
                );
            matrix[[unit, size]] = 1.0;
            let (mut z, mut diagonal) = (vec![0.0; stride], vec![0.0; stride]);
            let system = System { matrix: flat_mut(&mut matrix), samples: flat(&samples), size, stride };
            let square = dispatch!(level, simd => system.solve(simd, &mut z)).unwrap();
            dispatch!(level, simd => inverse_diagonal(simd, flat(&matrix), size, &mut Vec::new(), &mut diagonal));
            for (row, product) in whole.dot(&ndarray::aview1(&z[..size])).into_iter().enumerate() {
                assert!((product - f32::from(row == unit)).abs() < 1e-4, "{name}, size {size}");
            }
            assert!((square - z[unit]).abs() < 1e-5 && (diagonal[unit] - z[unit]).abs() < 1e-5, "{name}, size {size}");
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
