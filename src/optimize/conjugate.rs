//! The iteration of every conjugate gradient method: turn as the rule says, then search.

use super::line_search::Probe;
use super::walk::{Stepper, Walk};
use super::{Real, Step, Stop, Vector, Wolfe, kernels};

pub(super) struct ConjugateGradient<'a> {
    rule: Box<dyn Fn(&Step) -> Vector + 'a>,
    wolfe: Wolfe,
    /// The last step, and α·(g₀·d): the change in f that its slope promised.
    last: Option<(Step, f64)>,
}

/// A search that succeeded.
struct Found {
    trial: Probe,
    /// The slope that it set out on.
    slope: f64,
    /// The weight of −g in its direction.
    theta: f64,
}

impl<'a> ConjugateGradient<'a> {
    pub fn new(rule: impl Fn(&Step) -> Vector + 'a, wolfe: Wolfe) -> Self {
        Self { rule: Box::new(rule), wolfe, last: None }
    }

    /// Searches along the walk's direction, first trying the step that promises as much as the last one did.
    fn search<T: Real>(&self, walk: &mut Walk<'_, T>, slope: f64, theta: f64) -> Result<Found, Stop> {
        let first_step = self.last.map(|(_, promise)| promise / slope).filter(|step| step.is_normal()).unwrap_or(1.0);
        walk.search(slope, first_step, self.wolfe).map(|trial| Found { trial, slope, theta })
    }

    fn search_downhill<T: Real>(&self, walk: &mut Walk<'_, T>) -> Result<Found, Stop> {
        let slope = walk.face_downhill();
        self.search(walk, slope, 1.0)
    }

    fn search_by_rule<T: Real>(&self, walk: &mut Walk<'_, T>, step: &Step) -> Result<Found, Stop> {
        let weights = (self.rule)(step).weights;
        let slope = kernels::turn(&mut walk.d, weights, &walk.g, &walk.other_g);
        match self.search(walk, slope, -weights[0]) {
            Err(Stop::Stalled) => {
                walk.restarts += 1;
                self.search_downhill(walk)
            }
            outcome => outcome,
        }
    }
}

impl<T: Real> Stepper<T> for ConjugateGradient<'_> {
    fn advance(&mut self, walk: &mut Walk<'_, T>) -> Result<(), Stop> {
        let Found { trial, slope, theta } = match &self.last {
            Some((step, _)) => self.search_by_rule(walk, step)?,
            None => self.search_downhill(walk)?,
        };
        let decrease = walk.decrease(slope, trial);
        walk.accept(trial);
        let products = kernels::products(&walk.g, &walk.other_g, &walk.d);
        walk.gradient_norm = products[0].sqrt();
        self.last = Some((Step::new(products, trial.step, decrease, theta), trial.step * slope));
        Ok(())
    }
}
