//! Symmetric matrices that differ from a multiple of I by a few terms of rank one.

use super::history::{History, Pair};
use super::span::{Gram, MOST_PAIRS, Span};
use crate::optimize::Real;

/// scale·I + Σ weight·uuᵀ.
pub struct Operator {
    scale: f64,
    terms: Vec<(f64, Span)>,
}

impl Operator {
    pub fn identity() -> Self {
        Self { scale: 1.0, terms: Vec::with_capacity(2 * MOST_PAIRS) }
    }

    /// Becomes scale·I.
    pub fn reset(&mut self, scale: f64) {
        self.scale = scale;
        self.terms.clear();
    }

    /// Adds weight·uuᵀ.
    pub fn add(&mut self, weight: f64, u: Span) {
        self.terms.push((weight, u));
    }

    pub fn times(&self, gram: &Gram, v: &Span) -> Span {
        self.terms.iter().fold(self.scale * *v, |sum, (weight, u)| sum + weight * gram.dot(v, u) * *u)
    }

    /// Becomes the limited-memory BFGS model B.
    pub fn set_to_bfgs<T: Real>(&mut self, history: &History<T>) {
        self.reset(history.usual_curvature());
        for (Pair { s, y }, sy) in history.convex_pairs() {
            let bs = self.times(&history.gram, &s);
            let sbs = history.gram.dot(&s, &bs);
            if sbs > 0.0 {
                // The positive term goes first, so that every partial sum can be inverted.
                self.add(1.0 / sy, y);
                self.add(-1.0 / sbs, bs);
            }
        }
    }

    /// Becomes (B + λI)⁻¹, by the Sherman–Morrison formula for each term of B in turn.
    pub fn set_to_shifted_inverse(&mut self, gram: &Gram, b: &Self, lambda: f64) {
        self.reset(1.0 / (b.scale + lambda));
        for (weight, u) in &b.terms {
            let solved = self.times(gram, u);
            self.add(-weight / (1.0 + weight * gram.dot(u, &solved)), solved);
        }
    }
}
