//! IMPBOT: implicit Euler steps along the gradient flow x′ = −∇f, with a BFGS model for the Hessian.

use super::{History, LONGEST_TIME_STEP, Operator, Span};
use crate::optimize::parameters::Parameters;
use crate::optimize::walk::{MOST_REJECTIONS, Stepper, Walk, is_downhill};
use crate::optimize::{Real, Stop};

pub struct Impbot<T> {
    history: History<T>,
    model: Operator,
    shifted_inverse: Operator,
    /// The time step.
    h: f64,
}

impl<T: Real> Impbot<T> {
    pub fn new(walk: &Walk<'_, T>, parameters: &Parameters) -> Self {
        Self {
            history: History::new(parameters["memory"] as usize, walk),
            model: Operator::identity(),
            shifted_inverse: Operator::identity(),
            h: parameters["h"],
        }
    }
}

impl<T: Real> Stepper<T> for Impbot<T> {
    fn advance(&mut self, walk: &mut Walk<'_, T>) -> Result<(), Stop> {
        let Self { history, model, shifted_inverse, h } = self;
        model.set_to_bfgs(history);
        for _ in 0..MOST_REJECTIONS {
            shifted_inverse.set_to_shifted_inverse(&history.gram, model, h.recip());
            let slope = history.face(walk, &shifted_inverse.times(&history.gram, &(-1.0 * Span::GRADIENT)));
            if !is_downhill(slope) && history.forget(walk) {
                model.set_to_bfgs(history);
                continue;
            }
            let trial = walk.probe(1.0);
            if walk.decrease(slope, trial) > 0.0 {
                *h = (2.0 * *h).min(LONGEST_TIME_STEP);
                return history.accept(walk, trial);
            }
            *h /= 2.0;
        }
        Err(Stop::Stalled)
    }
}
