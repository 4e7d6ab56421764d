//! The last few steps s and changes of gradient y.

use std::iter::once;

use super::span::{Gram, SLOTS, Span};
use crate::optimize::line_search::Probe;
use crate::optimize::walk::Walk;
use crate::optimize::{Real, Stop, Wolfe, kernels};

/// A pair whose s and y are nearer to a right angle than this cosine tells nothing reliable about curvature.
const LEAST_COSINE: f64 = 1e-10;

/// A step and the change in the gradient over it.
#[derive(Clone, Copy)]
pub struct Pair {
    pub s: Span,
    pub y: Span,
}

impl Pair {
    /// s·y, if it is safely positive.
    pub fn curvature(&self, gram: &Gram) -> Option<f64> {
        let sy = gram.dot(&self.s, &self.y);
        (sy > LEAST_COSINE * gram.norm(&self.s) * gram.norm(&self.y)).then_some(sy)
    }
}

/// A ring of pairs, with the inner products among them and the walk's gradient.
pub struct History<T> {
    /// s and y of each pair in turn. They are the slots after g.
    vectors: Vec<Vec<T>>,
    pub gram: Gram,
    /// How many pairs have been recorded since the history was last forgotten.
    recorded: usize,
}

impl<T: Real> History<T> {
    pub fn new(pairs: usize, walk: &Walk<'_, T>) -> Self {
        let mut gram = Gram::new(1 + 2 * pairs);
        gram.set(0, 0, walk.gradient_norm.powi(2));
        Self { vectors: (0..2 * pairs).map(|_| vec![T::default(); walk.x.len()]).collect(), gram, recorded: 0 }
    }

    fn capacity(&self) -> usize {
        self.vectors.len() / 2
    }

    /// The slot of s for the pair with this serial number. That of y is the next.
    fn slot_of(&self, serial: usize) -> usize {
        1 + 2 * (serial % self.capacity())
    }

    fn slots<'a>(&'a self, g: &'a [T]) -> impl Iterator<Item = &'a [T]> + Clone + Sync {
        once(g).chain(self.vectors.iter().take(2 * self.recorded).map(Vec::as_slice))
    }

    /// The pairs, oldest first.
    pub fn pairs(&self) -> impl DoubleEndedIterator<Item = Pair> {
        let slots = (self.recorded.saturating_sub(self.capacity())..self.recorded).map(|serial| self.slot_of(serial));
        slots.map(|slot| Pair { s: Span::slot(slot), y: Span::slot(slot + 1) })
    }

    /// The pairs of positive curvature with their s·y, oldest first.
    pub fn convex_pairs(&self) -> impl DoubleEndedIterator<Item = (Pair, f64)> {
        self.pairs().filter_map(|pair| Some((pair, pair.curvature(&self.gram)?)))
    }

    /// y·y / s·y of the newest convex pair: the curvature that BFGS assumes where it knows no better.
    pub fn usual_curvature(&self) -> f64 {
        self.convex_pairs().next_back().map_or(1.0, |(Pair { y, .. }, sy)| self.gram.dot(&y, &y) / sy)
    }

    /// Drops every pair, as a restart. Says whether there were any.
    pub fn forget(&mut self, walk: &mut Walk<'_, T>) -> bool {
        let had_pairs = std::mem::take(&mut self.recorded) > 0;
        walk.restarts += usize::from(had_pairs);
        had_pairs
    }

    /// Makes `direction` the walk's d, and gives the slope along it.
    pub fn face(&self, walk: &mut Walk<'_, T>, direction: &Span) -> f64 {
        kernels::combine(&mut walk.d, direction.0.iter().copied().zip(self.slots(&walk.g)), &walk.g)
    }

    /// Moves the walk to `trial` and records the pair. A step too short to change x is a stall.
    pub fn accept(&mut self, walk: &mut Walk<'_, T>, trial: Probe) -> Result<(), Stop> {
        walk.accept(trial);
        let slot = self.slot_of(self.recorded);
        self.recorded += 1;
        kernels::assign(&mut self.vectors[slot - 1], (1.0, &walk.x), (-1.0, &walk.other_x));
        kernels::assign(&mut self.vectors[slot], (1.0, &walk.g), (-1.0, &walk.other_g));

        let fresh = [&walk.g[..], &self.vectors[slot - 1], &self.vectors[slot]];
        let table: [f64; 3 * SLOTS] = kernels::dot_table(self.slots(&walk.g), fresh);
        for (other, row) in table.chunks(3).take(self.gram.slots()).enumerate() {
            for (fresh, &product) in [0, slot, slot + 1].into_iter().zip(row) {
                self.gram.set(other, fresh, product);
            }
        }
        walk.gradient_norm = self.gram.norm(&Span::GRADIENT);
        if self.gram.norm(&Span::slot(slot)) == 0.0 { Err(Stop::Stalled) } else { Ok(()) }
    }

    /// A Wolfe search along `direction` from a step of 1, or along −g with the pairs forgotten if that leads nowhere.
    pub fn search(&mut self, walk: &mut Walk<'_, T>, direction: &Span, wolfe: Wolfe) -> Result<(), Stop> {
        let slope = self.face(walk, direction);
        let trial = match walk.search(slope, 1.0, wolfe) {
            Err(Stop::Stalled) if self.forget(walk) => {
                let slope = walk.face_downhill();
                walk.search(slope, 1.0, wolfe)?
            }
            outcome => outcome?,
        };
        self.accept(walk, trial)
    }
}
