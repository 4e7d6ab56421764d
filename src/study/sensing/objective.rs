//! ½‖Ax − b‖² + θ·Σψ(xᵢ).

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use rayon::prelude::*;

use crate::optimize::Objective;
use crate::simd::{dispatch, level};

const THETA: f64 = 1.0 / 128.0;
/// The rows are cut into this many bands whatever the number of threads, so that the sums do not depend on it.
const BANDS: usize = 8;
/// Rows are padded with zeros to a multiple of the widest register.
const PADDING: usize = 16;

/// A dense matrix. Reading it is nearly all the work, so its entries are `f32`; the arithmetic is `f64`.
pub struct Matrix {
    entries: Vec<f32>,
    /// The length of a row, with its padding.
    stride: usize,
}

impl Matrix {
    pub fn from_fn(rows: usize, columns: usize, mut entry: impl FnMut() -> f32) -> Self {
        let stride = columns.next_multiple_of(PADDING);
        let mut entries = vec![0.0; rows * stride];
        entries.chunks_mut(stride).for_each(|row| row[..columns].fill_with(&mut entry));
        Self { entries, stride }
    }

    pub fn times(&self, x: &[f64]) -> Vec<f64> {
        self.entries.chunks(self.stride).map(|row| row.iter().zip(x).map(|(&a, x)| f64::from(a) * x).sum()).collect()
    }
}

/// ψ: ln(1 + |x|), with a quartic for |x| < γ that meets it in value and slope.
#[derive(Clone, Copy)]
struct Penalty {
    gamma: f64,
    a: f64,
    c: f64,
}

impl Penalty {
    fn new(gamma: f64) -> Self {
        let a = gamma.ln_1p() / gamma.powi(2);
        Self { gamma, a, c: 1.0 / (2.0 * gamma.powi(3) * (1.0 + gamma)) - a / gamma.powi(2) }
    }

    /// ψ(x) and ψ′(x).
    fn at(self, x: f64) -> (f64, f64) {
        let Self { gamma, a, c } = self;
        if x.abs() >= gamma {
            return (x.abs().ln_1p(), x.signum() / (1.0 + x.abs()));
        }
        let inner = a + c * (x * x - gamma * gamma);
        (x * x * inner, 2.0 * x * (inner + c * x * x))
    }
}

pub struct SparseFit {
    a: Matrix,
    b: Vec<f64>,
    penalty: Penalty,
    padded_x: Vec<f64>,
    /// Each band's ½‖Ax − b‖² and Aᵀ(Ax − b).
    bands: Vec<(f64, Vec<f64>)>,
}

impl SparseFit {
    pub fn new(a: Matrix, b: Vec<f64>) -> Self {
        let zeros = vec![0.0; a.stride];
        // At x = 0 the misfit's gradient is −Aᵀb.
        let mut gradient = zeros.clone();
        dispatch!(level(), simd => misfit(simd, &a.entries, &b, &zeros, &mut gradient));
        let largest = gradient.iter().fold(0.0, |largest: f64, entry| largest.max(entry.abs()));
        let penalty = Penalty::new((0.9 * largest).min(0.001));
        Self { a, b, penalty, bands: vec![(0.0, zeros.clone()); BANDS], padded_x: zeros }
    }
}

impl Objective for SparseFit {
    fn evaluate(&mut self, x: &[f64], gradient: &mut [f64]) -> f64 {
        let Self { a, b, penalty, padded_x, bands } = self;
        padded_x[..x.len()].copy_from_slice(x);
        let rows = b.len().div_ceil(BANDS);
        let parts = a.entries.par_chunks(rows * a.stride).zip(b.par_chunks(rows));
        bands.par_iter_mut().zip(parts).for_each(|((value, gradient), (a, b))| {
            *value = dispatch!(level(), simd => misfit(simd, a, b, padded_x, gradient));
        });

        let mut total = 0.0;
        for (&x, gradient) in x.iter().zip(&mut *gradient) {
            let (value, slope) = penalty.at(x);
            total += THETA * value;
            *gradient = THETA * slope;
        }
        for (value, part) in bands {
            total += *value;
            gradient.iter_mut().zip(part).for_each(|(sum, part)| *sum += *part);
        }
        total
    }
}

/// ½‖Ax − b‖² over some rows, with its gradient. Each row serves both products while it is in cache.
#[simd]
pub fn misfit<S: Simd>(simd: S, a: &[f32], b: &[f64], x: &[f64], gradient: &mut [f64]) -> f64 {
    let (lanes, half) = (S::f32s::LEN, S::f64s::LEN);
    let mut total = 0.0;
    gradient.fill(0.0);
    for (row, b) in a.chunks_exact(x.len()).zip(b) {
        let (mut low_sum, mut high_sum) = (S::f64s::splat(simd, 0.0), S::f64s::splat(simd, 0.0));
        for at in (0..x.len()).step_by(lanes) {
            let (low, high) = S::f32s::from_slice(simd, &row[at..at + lanes]).widen();
            let (low_x, high_x) = x[at..at + lanes].split_at(half);
            low_sum = low.mul_add(S::f64s::from_slice(simd, low_x), low_sum);
            high_sum = high.mul_add(S::f64s::from_slice(simd, high_x), high_sum);
        }
        let residual = (low_sum + high_sum).reduce_sum() - b;
        total += residual * residual / 2.0;
        for at in (0..x.len()).step_by(lanes) {
            let (low, high) = S::f32s::from_slice(simd, &row[at..at + lanes]).widen();
            let (low_sum, high_sum) = gradient[at..at + lanes].split_at_mut(half);
            low.mul_add(residual, S::f64s::from_slice(simd, low_sum)).store_slice(low_sum);
            high.mul_add(residual, S::f64s::from_slice(simd, high_sum)).store_slice(high_sum);
        }
    }
    total
}
