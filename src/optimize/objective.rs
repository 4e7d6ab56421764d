//! What is minimised, and the number types it may use.

use super::kernels;

/// The type of a variable: `f32` or `f64`. Values and inner products are `f64` either way.
pub trait Real: sealed::Float {}
impl Real for f32 {}
impl Real for f64 {}

pub(super) mod sealed {
    pub trait Float: fearless_simd::SimdFloatElement + Into<f64> + Send + Sync + 'static {
        /// The gap between 1 and the next number.
        const EPSILON: f64;
        /// A change in f below this share of f may be nothing but rounding in a sum of many terms.
        const ROUNDING: f64;

        fn nearest(value: f64) -> Self;
    }

    impl Float for f32 {
        const EPSILON: f64 = f32::EPSILON as f64;
        const ROUNDING: f64 = 2e-7;

        fn nearest(value: f64) -> Self {
            value as f32
        }
    }

    impl Float for f64 {
        const EPSILON: f64 = f64::EPSILON;
        const ROUNDING: f64 = 1e-10;

        fn nearest(value: f64) -> Self {
            value
        }
    }
}

/// A smooth function with its gradient. A closure shaped like [`evaluate`](Self::evaluate) is one.
pub trait Objective<T: Real = f64> {
    /// f(x), with its gradient written to `gradient`. Outside the function's domain, return NaN or infinity.
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> f64;

    /// Writes x + step·d to `point` and the gradient there to `gradient`, and gives (f, gradient·d).
    ///
    /// Every evaluation but the first comes through here, so override it if you can do all that in one pass.
    fn evaluate_along(&mut self, x: &[T], d: &[T], step: T, point: &mut [T], gradient: &mut [T]) -> (f64, f64) {
        kernels::assign(point, (1.0, x), (step.into(), d));
        (self.evaluate(point, gradient), kernels::dot(gradient, d))
    }
}

impl<T: Real, F: FnMut(&[T], &mut [T]) -> f64> Objective<T> for F {
    fn evaluate(&mut self, x: &[T], gradient: &mut [T]) -> f64 {
        self(x, gradient)
    }
}
