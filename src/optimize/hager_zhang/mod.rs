//! The line search of CG_DESCENT (Hager and Zhang, 2005 and 2006): a parabola for the first trial, then double secant
//! steps on a bracket, until the Wolfe or the approximate Wolfe conditions hold.
//!
//! From their program, Algorithm 851, rather than the papers:
//! - The first iteration fits a parabola too, taking the papers' very first trial for the last step.
//! - A trial is accepted only once the search has interpolated, since with σ = 0.9 a blind guess would pass.
//! - While only the Wolfe conditions count, it seeks a minimum of φ(α) − δ·α·φ′(0), which always meets them.
//!
//! Ours, as in the other search: slopes stand in for a change in φ that rounding hides, a trial that is not finite
//! shortens the step, and a search that fails takes its lowest trial.

#[cfg(test)]
mod tests;

use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break, Continue};

use super::line_search::{MOST_TRIALS, Probe, Search};
use super::walk::Walk;
use super::{Real, Stop, Wolfe, kernels};

/// ψ₀: the step that stands in for the last one at the start changes x by this share.
const FIRST_SHARE: f64 = 0.01;
/// ψ₁: the parabola is fitted at this share of the last step.
const PARABOLA_SHARE: f64 = 0.1;
/// ψ₂: without a parabola, the first trial is this multiple of the last step.
const GUESS_GROWTH: f64 = 2.0;
/// ρ: the growth of the step until a minimum is bracketed.
const BRACKET_GROWTH: f64 = 5.0;
/// γ: a bracket is halved if the secant steps leave more than this share of it.
const SLOW_SHRINKING: f64 = 0.66;
/// ε: the approximate conditions let f rise by this share of its usual size.
const SLACK: f64 = 1e-6;
/// ω: they count from the first step that changes f by less than this share of its usual size.
const SETTLED: f64 = 1e-3;
/// Δ: the weight of the past in that usual size.
const DECAY: f64 = 0.7;
const MOST_NARROWINGS: usize = 50;

/// What the search carries from one iteration to the next.
#[derive(Default)]
pub(super) struct HagerZhang {
    last_step: Option<f64>,
    /// C, a fading mean of |f|.
    usual_size: f64,
    /// Q, the sum of that mean's weights.
    weight: f64,
    /// Whether the approximate Wolfe conditions count yet.
    approximate: bool,
}

impl HagerZhang {
    /// Searches along the walk's direction, which has this `slope`. The step found is the last one probed.
    pub fn search<T: Real>(&mut self, walk: &mut Walk<'_, T>, slope: f64, wolfe: Wolfe) -> Result<Probe, Stop> {
        let line = walk.line(slope, wolfe)?;
        let last_step = self.last_step.unwrap_or_else(|| very_first_step(walk));
        let parabola = parabola_minimum(&line, walk.probe(PARABOLA_SHARE * last_step));
        let first_step = parabola.unwrap_or(GUESS_GROWTH * last_step);

        let weight = 1.0 + DECAY * self.weight;
        let usual_size = self.usual_size + (walk.f.abs() - self.usual_size) / weight;
        let attempt = Attempt {
            line: &line,
            probe: &mut |step| walk.probe(step),
            slack: SLACK * usual_size,
            approximate: self.approximate,
            has_interpolated: parabola.is_some(),
            lowest: line.origin,
        };
        let found = attempt.run(first_step)?;

        let approximate = self.approximate || (found.value - line.origin.value).abs() <= SETTLED * usual_size;
        *self = Self { last_step: Some(found.step), usual_size, weight, approximate };
        Ok(found)
    }
}

/// ψ₀‖x‖∞/‖g‖∞; at x = 0, ψ₀|f|/‖g‖²; and if f = 0 too, 1.
fn very_first_step<T: Real>(walk: &Walk<'_, T>) -> f64 {
    let scales = [kernels::largest(&walk.x) / kernels::largest(&walk.g), walk.f.abs() / walk.gradient_norm.powi(2)];
    scales.into_iter().map(|scale| FIRST_SHARE * scale).find(|step| step.is_normal()).unwrap_or(1.0)
}

/// The minimum of the parabola through φ(0), φ′(0) and the value at `near`, if that is no higher and it is convex.
fn parabola_minimum(&Search { origin, noise, .. }: &Search, near: Probe) -> Option<f64> {
    let (rise, fall) = (origin.rise_to(near, noise), -origin.slope * near.step);
    let bend = if (rise + fall).abs() > noise { rise + fall } else { (near.slope - origin.slope) * near.step / 2.0 };
    let step = near.step * fall / (2.0 * bend);
    (rise <= 0.0 && bend > 0.0 && step.is_normal()).then_some(step)
}

/// Why a search ended.
enum End {
    Accepted(Probe),
    /// φ fell through every longer trial.
    NoBracket,
    Exhausted,
}

/// What a trial says about where a minimum lies.
enum Side {
    /// Low and falling: further on.
    Short,
    /// Rising: before it.
    Past,
    /// Falling but too high, or not finite: somewhere before it.
    OverAHill,
}

/// A [`Side::Short`] trial and a longer one that is [`Side::Past`].
type Bracket = (Probe, Probe);

/// One search. Any trial can end it, so each part gives a [`ControlFlow`].
struct Attempt<'a> {
    line: &'a Search,
    probe: &'a mut dyn FnMut(f64) -> Probe,
    /// How far φ may lie above φ(0).
    slack: f64,
    approximate: bool,
    has_interpolated: bool,
    lowest: Probe,
}

impl Attempt<'_> {
    fn run(mut self, first_step: f64) -> Result<Probe, Stop> {
        let Break(end) = self.narrow(first_step);
        match end {
            End::Accepted(trial) => Ok(trial),
            _ if self.line.origin.value - self.lowest.value <= self.line.noise => Err(Stop::Stalled),
            End::NoBracket => Err(Stop::Unbounded),
            End::Exhausted => Ok((self.probe)(self.lowest.step)),
        }
    }

    /// L0 to L3 of the papers.
    fn narrow(&mut self, first_step: f64) -> ControlFlow<End, Infallible> {
        let (mut a, mut b) = self.bracket(first_step)?;
        self.has_interpolated = true;
        for _ in 0..MOST_NARROWINGS {
            if self.coincide(a.step, b.step) {
                break;
            }
            let width = b.step - a.step;
            (a, b) = self.double_secant((a, b))?;
            if b.step - a.step > SLOW_SHRINKING * width {
                (a, b) = self.update((a, b), a.step.midpoint(b.step))?;
            }
        }
        Break(End::Exhausted)
    }

    /// B0 to B3.
    fn bracket(&mut self, mut step: f64) -> ControlFlow<End, Bracket> {
        let mut short = self.line.origin;
        for _ in 0..MOST_TRIALS {
            match self.try_step(step)? {
                (Side::Short, trial) => (short, step) = (trial, BRACKET_GROWTH * step),
                (Side::Past, trial) => return Continue((short, trial)),
                (Side::OverAHill, trial) => return self.back_off(short, trial),
            }
        }
        Break(End::NoBracket)
    }

    /// S1 to S4: a secant step, and then another on the side that it moved.
    fn double_secant(&mut self, (a, b): Bracket) -> ControlFlow<End, Bracket> {
        let step = self.secant(a, b);
        let narrower = self.update((a, b), step)?;
        match [(b, narrower.1), (a, narrower.0)].into_iter().find(|(_, new)| self.coincide(new.step, step)) {
            Some((old, new)) => self.update(narrower, self.secant(old, new)),
            None => Continue(narrower),
        }
    }

    /// U0 to U2.
    fn update(&mut self, (a, b): Bracket, step: f64) -> ControlFlow<End, Bracket> {
        let is_inside = a.step < step && step < b.step;
        if !is_inside {
            return Continue((a, b));
        }
        match self.try_step(step)? {
            (Side::Short, trial) => Continue((trial, b)),
            (Side::Past, trial) => Continue((a, trial)),
            (Side::OverAHill, trial) => self.back_off(a, trial),
        }
    }

    /// U3: bisects until it finds the rising side of the hill.
    fn back_off(&mut self, mut short: Probe, mut high: Probe) -> ControlFlow<End, Bracket> {
        for _ in 0..MOST_NARROWINGS {
            if self.coincide(short.step, high.step) {
                break;
            }
            let share = if high.is_finite() { 0.5 } else { 0.1 };
            match self.try_step(short.step + share * (high.step - short.step))? {
                (Side::Short, trial) => short = trial,
                (Side::Past, trial) => return Continue((short, trial)),
                (Side::OverAHill, trial) => high = trial,
            }
        }
        Break(End::Exhausted)
    }

    fn try_step(&mut self, step: f64) -> ControlFlow<End, (Side, Probe)> {
        let Search { origin, noise, .. } = *self.line;
        let trial = (self.probe)(step);
        if !trial.is_finite() {
            return Continue((Side::OverAHill, trial));
        }
        if trial.value < self.lowest.value {
            self.lowest = trial;
        }
        let rise = origin.rise_to(trial, noise);
        if self.has_interpolated && self.accepts(trial, rise) {
            Break(End::Accepted(trial))
        } else if trial.slope >= self.sought_slope() {
            Continue((Side::Past, trial))
        } else if rise - trial.step * self.sought_slope() <= self.slack {
            Continue((Side::Short, trial))
        } else {
            Continue((Side::OverAHill, trial))
        }
    }

    /// T1, the Wolfe conditions, or T2, the approximate ones.
    fn accepts(&self, trial: Probe, rise: f64) -> bool {
        let Search { origin, wolfe: Wolfe { delta, sigma }, .. } = *self.line;
        let decreases = rise <= delta * trial.step * origin.slope;
        let seems_to = self.approximate && rise <= self.slack && trial.slope <= (2.0 * delta - 1.0) * origin.slope;
        trial.slope >= sigma * origin.slope && (decreases || seems_to)
    }

    fn sought_slope(&self) -> f64 {
        if self.approximate { 0.0 } else { self.line.wolfe.delta * self.line.origin.slope }
    }

    /// Where the line through two slopes reaches the one that is sought.
    fn secant(&self, one: Probe, other: Probe) -> f64 {
        // Setting out from the nearer end keeps the digits when the other is very steep.
        let miss = |probe: Probe| probe.slope - self.sought_slope();
        let (near, far) = if miss(one).abs() <= miss(other).abs() { (one, other) } else { (other, one) };
        near.step + (far.step - near.step) * (miss(near) / (near.slope - far.slope))
    }

    fn coincide(&self, one: f64, other: f64) -> bool {
        (one - other).abs() <= self.line.resolution * one.max(other)
    }
}
