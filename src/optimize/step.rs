//! What a direction rule works with: vectors that cost nothing to combine.

use std::ops::{Add, Div, Mul, Neg, Sub};

/// A combination of the gradient g, its change y and the last direction d.
///
/// It holds three weights and the inner products of g, y and d, so its arithmetic takes the same few operations
/// whatever the number of variables. Combine only vectors of the same [`Step`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Vector {
    pub(super) weights: [f64; 3],
    products: [[f64; 3]; 3],
}

impl Vector {
    /// The inner product.
    pub fn dot(self, other: Self) -> f64 {
        let weigh = |weights: [f64; 3], [g, y, d]: [f64; 3]| weights[0] * g + weights[1] * y + weights[2] * d;
        weigh(self.weights, self.products.map(|row| weigh(other.weights, row)))
    }

    /// The square of the Euclidean norm.
    pub fn norm_squared(self) -> f64 {
        // Rounding can take a vanishing square below zero.
        self.dot(self).abs()
    }

    /// The Euclidean norm.
    pub fn norm(self) -> f64 {
        self.norm_squared().sqrt()
    }
}

impl Add for Vector {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { weights: std::array::from_fn(|i| self.weights[i] + other.weights[i]), ..self }
    }
}

impl Neg for Vector {
    type Output = Self;

    fn neg(self) -> Self {
        -1.0 * self
    }
}

impl Sub for Vector {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul<Vector> for f64 {
    type Output = Vector;

    fn mul(self, vector: Vector) -> Vector {
        Vector { weights: vector.weights.map(|weight| self * weight), ..vector }
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        factor * self
    }
}

impl Div<f64> for Vector {
    type Output = Self;

    fn div(self, divisor: f64) -> Self {
        Self { weights: self.weights.map(|weight| weight / divisor), ..self }
    }
}

/// The step just taken, from which a rule makes the next direction.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The new gradient.
    pub g: Vector,
    /// The previous gradient.
    pub g0: Vector,
    /// g − g₀.
    pub y: Vector,
    /// The direction that was searched.
    pub d: Vector,
    /// The step αd.
    pub s: Vector,
    /// The step length α.
    pub alpha: f64,
    /// f₀ − f. Where rounding hides it, it is estimated from the slopes at both ends.
    pub decrease: f64,
    /// The weight that d gave to −g₀: 1 unless the rule scales the gradient.
    pub theta0: f64,
}

impl Step {
    /// From g·g, g·y, g·d, y·y, y·d and d·d.
    pub(super) fn new([gg, gy, gd, yy, yd, dd]: [f64; 6], alpha: f64, decrease: f64, theta0: f64) -> Self {
        let products = [[gg, gy, gd], [gy, yy, yd], [gd, yd, dd]];
        let [g, y, d] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(|weights| Vector { weights, products });
        Self { g, g0: g - y, y, d, s: alpha * d, alpha, decrease, theta0 }
    }
}
