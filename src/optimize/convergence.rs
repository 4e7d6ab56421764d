//! Applies a [`Tolerance`] to a walk.

use super::walk::Walk;
use super::{Limits, Real, Stop, Tolerance, kernels};

/// The iterations that [`Tolerance::RelativeDecrease`] looks back over.
const LOOK_BACK: usize = 10;
/// [`Tolerance::LargestEntry`] asks for no less than this share of the start's ‖g‖∞.
const LEAST_SHARE_OF_START: f64 = 1e-12;
/// The gradient is large if one step along it promises this many times the decrease that counts as none.
/// On photographs, Fletcher–Reeves ends at the minimum with up to 50, and a jam shows a thousand or more.
const LARGE_PROMISE: f64 = 100.0;

pub(super) struct Convergence {
    tolerance: Tolerance,
    /// The tolerance's number, with the gradient at the start worked in.
    bound: f64,
    negligible_gradient: f64,
    recent_values: [f64; LOOK_BACK],
}

impl Convergence {
    pub fn new<T: Real>(&Limits { tolerance, negligible_gradient, .. }: &Limits, start: &Walk<'_, T>) -> Self {
        let bound = match tolerance {
            Tolerance::LargestEntry(most) => most.max(LEAST_SHARE_OF_START * kernels::largest(&start.g)),
            Tolerance::RelativeGradient(share) => share * start.gradient_norm,
            _ => tolerance.bound(),
        };
        Self { tolerance, bound, negligible_gradient, recent_values: [f64::INFINITY; LOOK_BACK] }
    }

    /// How the walk ends, if it meets the tolerance. Call it at every iteration.
    pub fn check<T: Real>(&mut self, walk: &Walk<'_, T>, iteration: usize) -> Option<Stop> {
        let earlier_value = std::mem::replace(&mut self.recent_values[iteration % LOOK_BACK], walk.f);
        let mut entries = walk.g.iter().map(|&entry| entry.into().abs());
        let is_met = match self.tolerance {
            _ if walk.gradient_norm <= self.negligible_gradient => true,
            Tolerance::GradientNorm(_) | Tolerance::RelativeGradient(_) => walk.gradient_norm <= self.bound,
            Tolerance::LargestEntry(_) => entries.all(|entry| entry <= self.bound),
            Tolerance::LargestGradient(share) => entries.all(|entry| entry < share * (1.0 + walk.f.abs())),
            Tolerance::RelativeDecrease(share) => {
                let has_settled = share > 0.0 && earlier_value - walk.f < share * walk.f.abs();
                if has_settled && gradient_is_large(walk, share) {
                    return Some(Stop::Jammed);
                }
                has_settled
            }
        };
        is_met.then_some(Stop::Converged)
    }

    /// How a walk ends that can find no lower point. It would meet any positive bound on the decrease of f.
    pub fn after_stalling<T: Real>(&self, walk: &Walk<'_, T>) -> Stop {
        match self.tolerance {
            Tolerance::RelativeDecrease(share) if share > 0.0 && !gradient_is_large(walk, share) => Stop::Converged,
            _ => Stop::Stalled,
        }
    }
}

/// Whether a step along −g promises far more than this `share` of f.
///
/// It promises ‖g‖²/2L, with the curvature L = y·y/s·y of the last step or trial. That costs no evaluation, and holds
/// for any scale of x and f and any start, which a bound on ‖g‖ would not.
fn gradient_is_large<T: Real>(walk: &Walk<'_, T>, share: f64) -> bool {
    let [sy, yy] = kernels::secant_products((&walk.x, &walk.other_x), (&walk.g, &walk.other_g));
    let promise = walk.gradient_norm.powi(2) * sy.abs() / (2.0 * yy);
    promise > LARGE_PROMISE * (share * walk.f.abs()).max(walk.noise())
}
