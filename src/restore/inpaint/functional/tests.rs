use fearless_simd::Level;
use ndarray::Array3;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::curvature::SLOPE_WEIGHT;
use super::preconditioner::CHROMA_WEIGHT;
use super::{Curvature, Edges, Grid, Preconditioner};
use crate::optimize::Objective;
use crate::simd;

const ALPHA: f64 = 7.0;

struct Case {
    values: Array3<f32>,
    unknown: Array3<bool>,
    grid: Grid,
    published: bool,
}

/// Shapes that end inside a block, on one and past one, with room for no stencil or for several bands.
fn cases() -> Vec<Case> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut cases = Vec::new();
    for (height, width) in [(1, 1), (1, 19), (7, 1), (2, 2), (5, 16), (6, 17), (4, 35)] {
        for (channels, published) in [(1, true), (1, false), (3, false)] {
            cases.push(Case::random((channels, height, width), published, &mut rng));
        }
    }
    cases
}

impl Case {
    fn random(shape: (usize, usize, usize), published: bool, rng: &mut ChaCha8Rng) -> Self {
        let values = Array3::from_shape_simple_fn(shape, || rng.random_range(100.0..130.0));
        let unknown = Array3::from_shape_simple_fn(shape, || rng.random_bool(0.2));
        Self { values, unknown, grid: Grid::new(shape), published }
    }

    fn preconditioner(&self, level: Level) -> Preconditioner {
        Preconditioner::new(self.grid, self.unknown.view(), level)
    }

    fn objective<'a>(&self, preconditioner: &'a Preconditioner) -> Box<dyn Objective<f32> + 'a> {
        if self.published {
            Box::new(Edges::new(self.grid, self.unknown.view(), ALPHA as f32, preconditioner.level))
        } else {
            Box::new(Curvature::new(preconditioner, ALPHA as f32))
        }
    }

    /// The value, and the gradient by the samples themselves.
    fn evaluate(&self, level: Level) -> (f64, Vec<f32>) {
        let preconditioner = self.preconditioner(level);
        let z = preconditioner.variables(self.grid.pack(self.values.view()));
        let mut gradient = vec![f32::NAN; z.len()];
        let value = self.objective(&preconditioner).evaluate(&z, &mut gradient);
        // P is symmetric, so its inverse takes the gradient by z to that by u.
        (value, preconditioner.variables(gradient))
    }

    fn formula(&self, u: &Array3<f64>) -> f64 {
        let (_, height, width) = u.dim();
        let term = |y, x| if self.published { self.edges_from(u, y, x) } else { self.curvature_at(u, y, x) };
        (0..height).flat_map(|y| (0..width).map(move |x| (y, x))).map(|(y, x)| term(y, x)).sum()
    }

    fn edges_from(&self, u: &Array3<f64>, y: usize, x: usize) -> f64 {
        let ends = [[0, y, x + 1], [0, y + 1, x]].into_iter().filter(|&end| u.get(end).is_some());
        let counted = ends.filter(|&end| self.unknown[end] || self.unknown[[0, y, x]]);
        counted.map(|end| ((u[[0, y, x]] - u[end]).powi(2) + ALPHA).sqrt()).sum()
    }

    fn curvature_at(&self, u: &Array3<f64>, y: usize, x: usize) -> f64 {
        let near = |((_, row, column), &unknown): ((_, usize, usize), _)| {
            unknown && row.abs_diff(y) < 2 && column.abs_diff(x) < 2
        };
        if !self.unknown.indexed_iter().any(near) {
            return 0.0;
        }
        let square = |taps: &[(isize, isize, f64)]| {
            let difference = |channel| -> Option<f64> {
                let tap = |&(down, across, weight): &(isize, isize, f64)| {
                    Some(weight * u.get([channel, y.checked_add_signed(down)?, x.checked_add_signed(across)?])?)
                };
                taps.iter().map(tap).sum()
            };
            match (0..u.dim().0).map(difference).collect::<Option<Vec<_>>>().as_deref() {
                Some([grey]) => grey * grey,
                Some([r, g, b]) => {
                    (r + g + b).powi(2) / 3.0
                        + f64::from(CHROMA_WEIGHT) * ((r - b).powi(2) / 2.0 + (r - 2.0 * g + b).powi(2) / 6.0)
                }
                _ => 0.0,
            }
        };
        let bending = square(&[(0, -1, 1.0), (0, 0, -2.0), (0, 1, 1.0)])
            + square(&[(-1, 0, 1.0), (0, 0, -2.0), (1, 0, 1.0)])
            + 2.0 * square(&[(0, 0, 1.0), (0, 1, -1.0), (1, 0, -1.0), (1, 1, 1.0)]);
        let steepness = square(&[(0, 1, 1.0), (0, 0, -1.0)]) + square(&[(1, 0, 1.0), (0, 0, -1.0)]);
        (ALPHA + bending).sqrt() + f64::from(SLOPE_WEIGHT) * (ALPHA + steepness).sqrt()
    }
}

#[test]
fn values_follow_the_formulas_and_gradients_their_finite_differences() {
    for case in cases() {
        let (value, gradient) = case.evaluate(simd::level());
        let u = case.values.mapv(f64::from);
        assert!((value - case.formula(&u)).abs() <= 1e-5 * value, "{:?}", case.grid);
        for (place, &derivative) in case.grid.unpack(&gradient).indexed_iter() {
            let moved = |step: f64| {
                let mut u = u.clone();
                u[place] += step;
                case.formula(&u)
            };
            let expected = if case.unknown[place] { (moved(1e-4) - moved(-1e-4)) / 2e-4 } else { 0.0 };
            assert!((f64::from(derivative) - expected).abs() < 1e-3, "{:?} at {place:?}", case.grid);
        }
        let movable = case.unknown.iter().filter(|&&unknown| unknown).count();
        assert!(
            gradient.iter().filter(|&&derivative| derivative != 0.0).count() <= movable,
            "the padding must stay still"
        );
    }
}

#[test]
fn bands_join_up() {
    let case = Case::random((1, 70, 1100), true, &mut ChaCha8Rng::seed_from_u64(2));
    let (value, gradient) = case.evaluate(simd::level());
    assert!((value / case.formula(&case.values.mapv(f64::from)) - 1.0).abs() < 1e-6);
    for ((_, y, x), &derivative) in case.grid.unpack(&gradient).indexed_iter().filter(|(place, _)| case.unknown[*place])
    {
        let neighbours = [(y.wrapping_sub(1), x), (y + 1, x), (y, x.wrapping_sub(1)), (y, x + 1)];
        let steps = neighbours
            .iter()
            .filter_map(|&(row, column)| Some(case.values[[0, y, x]] - case.values.get([0, row, column])?));
        let expected: f32 = steps.map(|step| step / (step * step + ALPHA as f32).sqrt()).sum();
        assert!((derivative - expected).abs() < 1e-4, "at {y}, {x}");
    }
}

#[test]
fn every_vector_path_agrees_with_the_portable_one() {
    for case in cases() {
        let mut results = simd::available().map(|(name, level)| (name, case.evaluate(level)));
        let (_, (portable_value, portable_gradient)) = results.next().unwrap();
        for (name, (value, gradient)) in results {
            assert!((value - portable_value).abs() <= 1e-6 * value, "{name}");
            assert!(gradient.iter().zip(&portable_gradient).all(|(a, b)| (a - b).abs() < 1e-3), "{name}");
        }
    }
}

#[test]
fn the_fused_step_is_an_evaluation_at_the_new_point() {
    for case in cases() {
        let (x, d) = (case.grid.pack(case.values.view()), case.evaluate(simd::level()).1);
        let preconditioner = case.preconditioner(simd::level());
        let mut objective = case.objective(&preconditioner);
        let [mut point, mut gradient, mut again] = [(); 3].map(|()| vec![f32::NAN; x.len()]);
        let (value, slope) = objective.evaluate_along(&x, &d, -0.5, &mut point, &mut gradient);
        assert!(point.iter().zip(x.iter().zip(&d)).all(|(point, (x, d))| (point - (x - 0.5 * d)).abs() < 1e-4));
        assert_eq!((objective.evaluate(&point, &mut again), &again), (value, &gradient));
        let dot: f64 = gradient.iter().zip(&d).map(|(g, d)| f64::from(g * d)).sum();
        assert!((slope - dot).abs() <= 1e-4 * (1.0 + dot.abs()));
    }
}

#[test]
fn preconditioning_keeps_the_values_and_the_known_samples_and_gives_the_slope() {
    let case = Case::random((3, 9, 35), false, &mut ChaCha8Rng::seed_from_u64(3));
    for (name, level) in simd::available() {
        let (preconditioner, u) = (case.preconditioner(level), case.grid.pack(case.values.view()));
        let mut objective = case.objective(&preconditioner);
        let z = preconditioner.variables(u.clone());
        let [mut d, mut point, mut gradient] = [(); 3].map(|()| vec![f32::NAN; z.len()]);
        assert!(
            (objective.evaluate(&z, &mut d) / case.formula(&case.values.mapv(f64::from)) - 1.0).abs() < 1e-5,
            "{name}"
        );
        let [before, here, after] =
            [-0.01, 0.0, 0.01].map(|step| objective.evaluate_along(&z, &d, step, &mut point, &mut gradient));
        assert!(((after.0 - before.0) / 0.02 / here.1 - 1.0).abs() < 0.01, "{name}");
        let moved = preconditioner.samples(&point);
        assert!(
            case.grid.unpack(&moved).indexed_iter().all(|(at, &value)| case.unknown[at] || value == case.values[at])
        );
    }
}

#[test]
fn a_point_that_overflowed_leaves_no_trace_in_the_next() {
    for case in cases() {
        let (preconditioner, x) = (case.preconditioner(simd::level()), case.grid.pack(case.values.view()));
        let [mut point, mut first, mut second] = [(); 3].map(|()| vec![0.0; x.len()]);
        let mut objective = case.objective(&preconditioner);
        let value = objective.evaluate(&x, &mut first);
        objective.evaluate_along(&x, &first, f32::INFINITY, &mut point, &mut second);
        assert_eq!((objective.evaluate(&x, &mut second), &second), (value, &first), "{:?}", case.grid);
    }
}
