//! L-BFGS.

use super::{History, MOST_PAIRS, Span};
use crate::optimize::parameters::Parameters;
use crate::optimize::walk::{Stepper, Walk};
use crate::optimize::{Real, Stop, Wolfe};

pub struct Lbfgs<T> {
    history: History<T>,
    wolfe: Wolfe,
}

impl<T: Real> Lbfgs<T> {
    pub fn new(walk: &Walk<'_, T>, parameters: &Parameters, wolfe: Wolfe) -> Self {
        Self { history: History::new(parameters["memory"] as usize, walk), wolfe }
    }

    /// −B⁻¹g, by the two-loop recursion.
    fn direction(&self) -> Span {
        let Self { history, .. } = self;
        let mut q = -1.0 * Span::GRADIENT;
        let mut alphas = [0.0; MOST_PAIRS];
        let mut count = 0;
        for (pair, sy) in history.convex_pairs().rev() {
            alphas[count] = history.gram.dot(&pair.s, &q) / sy;
            q = q - alphas[count] * pair.y;
            count += 1;
        }
        let mut r = history.usual_curvature().recip() * q;
        for ((pair, sy), alpha) in history.convex_pairs().zip(alphas[..count].iter().rev()) {
            r = r + (alpha - history.gram.dot(&pair.y, &r) / sy) * pair.s;
        }
        r
    }
}

impl<T: Real> Stepper<T> for Lbfgs<T> {
    fn advance(&mut self, walk: &mut Walk<'_, T>) -> Result<(), Stop> {
        self.history.search(walk, &self.direction(), self.wolfe)
    }
}
