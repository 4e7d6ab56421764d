//! Vectors as weights on g and the remembered pairs, and their inner products.

use std::ops::{Add, Mul, Sub};

/// The most pairs that a method may remember.
pub const MOST_PAIRS: usize = 20;
/// g, then s and y of each pair.
pub const SLOTS: usize = 1 + 2 * MOST_PAIRS;

/// A weighted sum of the vectors in the slots.
#[derive(Clone, Copy, Debug)]
pub struct Span(pub [f64; SLOTS]);

impl Span {
    pub const ZERO: Self = Self([0.0; SLOTS]);
    pub const GRADIENT: Self = Self::slot(0);

    pub const fn slot(slot: usize) -> Self {
        let mut unit = Self::ZERO;
        unit.0[slot] = 1.0;
        unit
    }

    pub fn from_slice(weights: &[f64]) -> Self {
        let mut span = Self::ZERO;
        span.0[..weights.len()].copy_from_slice(weights);
        span
    }
}

impl Add for Span {
    type Output = Self;

    fn add(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(weight, other)| *weight += other);
        self
    }
}

impl Sub for Span {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -1.0 * other
    }
}

impl Mul<Span> for f64 {
    type Output = Span;

    fn mul(self, mut span: Span) -> Span {
        span.0.iter_mut().for_each(|weight| *weight *= self);
        span
    }
}

/// The inner products of the vectors in the slots that are in use.
pub struct Gram {
    products: Vec<[f64; SLOTS]>,
}

impl Gram {
    pub fn new(slots: usize) -> Self {
        Self { products: vec![[0.0; SLOTS]; slots] }
    }

    pub fn slots(&self) -> usize {
        self.products.len()
    }

    pub fn set(&mut self, first: usize, second: usize, product: f64) {
        self.products[first][second] = product;
        self.products[second][first] = product;
    }

    /// u·v. It is quickest when `u` has few weights.
    pub fn dot(&self, u: &Span, v: &Span) -> f64 {
        let v = &v.0[..self.slots()];
        let rows = u.0.iter().zip(&self.products).filter(|&(&weight, _)| weight != 0.0);
        rows.map(|(weight, row)| weight * v.iter().zip(row).map(|(v, product)| v * product).sum::<f64>()).sum()
    }

    pub fn norm(&self, u: &Span) -> f64 {
        self.dot(u, u).abs().sqrt()
    }
}
