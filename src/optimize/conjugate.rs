//! The iteration of every conjugate gradient method: turn as the rule says, then search.

use super::hager_zhang::HagerZhang;
use super::line_search::Probe;
use super::walk::{Stepper, Walk};
use super::{LineSearch, Real, Step, Stop, Vector, Wolfe, kernels};

pub(super) struct ConjugateGradient<'a> {
    rule: Box<dyn FnMut(&Step) -> Vector + 'a>,
    wolfe: Wolfe,
    /// Present if it takes the place of the strong Wolfe search.
    hager_zhang: Option<HagerZhang>,
    /// The direction is −g again after each this many iterations. Zero is never.
    restart_period: usize,
    iterations: usize,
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
    pub fn new(rule: impl FnMut(&Step) -> Vector + 'a, search: LineSearch, wolfe: Wolfe) -> Self {
        let hager_zhang = (search == LineSearch::HagerZhang).then(HagerZhang::default);
        Self { rule: Box::new(rule), wolfe, hager_zhang, restart_period: 0, iterations: 0, last: None }
    }

    pub fn restarting_every(self, restart_period: usize) -> Self {
        Self { restart_period, ..self }
    }

    /// Searches along the walk's direction.
    fn search<T: Real>(&mut self, walk: &mut Walk<'_, T>, slope: f64, theta: f64) -> Result<Found, Stop> {
        let trial = match &mut self.hager_zhang {
            Some(search) => search.search(walk, slope, self.wolfe)?,
            None => walk.search(slope, self.step_as_promising_as_the_last(slope), self.wolfe)?,
        };
        Ok(Found { trial, slope, theta })
    }

    fn step_as_promising_as_the_last(&self, slope: f64) -> f64 {
        self.last.map(|(_, promise)| promise / slope).filter(|step| step.is_normal()).unwrap_or(1.0)
    }

    fn search_downhill<T: Real>(&mut self, walk: &mut Walk<'_, T>) -> Result<Found, Stop> {
        let slope = walk.face_downhill();
        self.search(walk, slope, 1.0)
    }

    fn search_by_rule<T: Real>(&mut self, walk: &mut Walk<'_, T>, step: &Step) -> Result<Found, Stop> {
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
        let Found { trial, slope, theta } = match self.last {
            Some((step, _)) if !self.iterations.is_multiple_of(self.restart_period) => {
                self.search_by_rule(walk, &step)?
            }
            _ => self.search_downhill(walk)?,
        };
        self.iterations += 1;
        let decrease = walk.decrease(slope, trial);
        walk.accept(trial);
        let products = kernels::products(&walk.g, &walk.other_g, &walk.d);
        walk.gradient_norm = products[0].sqrt();
        self.last = Some((Step::new(products, trial.step, decrease, theta), trial.step * slope));
        Ok(())
    }
}
