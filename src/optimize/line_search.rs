//! The choice of line search, and the strong Wolfe one. A search sees only φ(α) = f(x + αd) and φ′(α).

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::Stop;
use crate::{Error, Result};

/// Enough to cross the whole range of sensible step lengths in either direction.
pub(super) const MOST_TRIALS: usize = 100;

/// How a conjugate gradient method finds the length of its step. It displays as its id, and is parsed from that.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum LineSearch {
    /// The strong Wolfe conditions, by bracketing and cubic interpolation.
    #[default]
    Wolfe,
    /// That of CG_DESCENT: the Wolfe or the approximate Wolfe conditions, by secant steps from its own first trial.
    HagerZhang,
}

impl LineSearch {
    pub(crate) const ALL: [Self; 2] = [Self::Wolfe, Self::HagerZhang];

    pub(crate) fn id(self) -> &'static str {
        match self {
            Self::Wolfe => "wolfe",
            Self::HagerZhang => "hager-zhang",
        }
    }
}

impl fmt::Display for LineSearch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.id())
    }
}

impl FromStr for LineSearch {
    type Err = Error;

    fn from_str(id: &str) -> Result<Self> {
        crate::lookup::by_id("line search", id, Self::ALL, Self::id)
    }
}

/// The constants of the strong Wolfe conditions φ(α) ≤ φ(0) + δ·α·φ′(0) and |φ′(α)| ≤ σ·|φ′(0)|.
///
/// [`LineSearch::HagerZhang`] asks only for φ′(α) ≥ σ·φ′(0) in place of the second.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "UncheckedWolfe")]
#[non_exhaustive]
pub struct Wolfe {
    pub(super) delta: f64,
    pub(super) sigma: f64,
}

impl Wolfe {
    /// The constants of a method whose source gives none.
    pub(super) const USUAL: Self = Self { delta: 1e-4, sigma: 0.1 };
    /// The constants of CG_DESCENT.
    pub(super) const HAGER_ZHANG: Self = Self { delta: 0.1, sigma: 0.9 };

    /// Fails unless 0 < δ < σ < 1.
    pub fn new(delta: f64, sigma: f64) -> Result<Self> {
        if 0.0 < delta && delta < sigma && sigma < 1.0 {
            return Ok(Self { delta, sigma });
        }
        Err(Error::InvalidSetting(format!(
            "the line search needs 0 < delta < sigma < 1, but delta is {delta} and sigma is {sigma}"
        )))
    }

    /// δ: the share of the first-order decrease that a step must achieve.
    pub fn delta(self) -> f64 {
        self.delta
    }

    /// σ: the share of the slope that may remain. The smaller, the more exact the search.
    pub fn sigma(self) -> f64 {
        self.sigma
    }
}

#[derive(Deserialize)]
struct UncheckedWolfe {
    delta: f64,
    sigma: f64,
}

impl TryFrom<UncheckedWolfe> for Wolfe {
    type Error = Error;

    fn try_from(unchecked: UncheckedWolfe) -> Result<Self> {
        Self::new(unchecked.delta, unchecked.sigma)
    }
}

/// α, φ(α) and φ′(α).
#[derive(Clone, Copy, Debug)]
pub(super) struct Probe {
    pub step: f64,
    pub value: f64,
    pub slope: f64,
}

impl Probe {
    pub fn is_finite(self) -> bool {
        self.value.is_finite() && self.slope.is_finite()
    }

    /// How much φ rises from here to `other`; infinite if `other` is not finite.
    ///
    /// A change within `noise` says nothing, so the slopes are integrated instead. That turns the test of sufficient
    /// decrease into the approximate Wolfe condition, and the cubic into a secant step.
    pub fn rise_to(self, other: Self, noise: f64) -> f64 {
        let change = other.value - self.value;
        if !other.is_finite() {
            f64::INFINITY
        } else if change.abs() > noise {
            change
        } else {
            (other.step - self.step) * (self.slope + other.slope) / 2.0
        }
    }
}

/// One search along a downhill direction.
pub(super) struct Search {
    pub origin: Probe,
    pub wolfe: Wolfe,
    /// The largest change in φ that rounding could explain.
    pub noise: f64,
    /// Steps that differ by less than this share are the same step.
    pub resolution: f64,
}

impl Search {
    /// Finds a step that meets the conditions, or failing that one that truly lowers φ. It is the last one probed.
    pub fn run(&self, first_step: f64, probe: &mut dyn FnMut(f64) -> Probe) -> Result<Probe, Stop> {
        let Self { origin, wolfe, noise, .. } = *self;
        // `best` is the lowest point with sufficient decrease. A minimum lies between it and `beyond`.
        let (mut best, mut beyond) = (origin, None);
        let mut earlier_widths = [f64::INFINITY; 2];
        let mut step = first_step;

        for _ in 0..MOST_TRIALS {
            let trial = probe(step);
            let decreases = origin.rise_to(trial, noise) <= wolfe.delta * trial.step * origin.slope;
            if decreases && trial.slope.abs() <= -wolfe.sigma * origin.slope {
                return Ok(trial);
            }

            let previous = best;
            if !decreases || best.rise_to(trial, noise) > 0.0 {
                beyond = Some(trial);
            } else {
                if trial.slope * (trial.step - best.step) > 0.0 {
                    beyond = Some(best);
                }
                best = trial;
            }

            let Some(beyond) = beyond else {
                step = self.extrapolate(previous, best);
                continue;
            };
            let width = (beyond.step - best.step).abs();
            if width <= self.resolution * beyond.step {
                break;
            }
            let shrinks = width < 0.66 * earlier_widths[0];
            earlier_widths = [earlier_widths[1], width];
            step = best.step + (beyond.step - best.step) * if shrinks { self.interpolate(best, beyond) } else { 0.5 };
        }

        if origin.value - best.value <= noise {
            Err(Stop::Stalled)
        } else if beyond.is_none() {
            Err(Stop::Unbounded)
        } else {
            Ok(probe(best.step))
        }
    }

    /// The next step past `far`, where φ is still falling steeply.
    fn extrapolate(&self, near: Probe, far: Probe) -> f64 {
        let share = self.cubic_minimum(near, far).filter(|&share| share > 1.0).unwrap_or(4.0);
        (near.step + share * (far.step - near.step)).clamp(1.1 * far.step, 10.0 * far.step)
    }

    /// Where to look next, as a share of the way from `best` to `beyond`.
    fn interpolate(&self, best: Probe, beyond: Probe) -> f64 {
        let Some(cubic) = self.cubic_minimum(best, beyond) else { return 0.1 };
        let rise = best.rise_to(beyond, self.noise);
        let fall = -best.slope * (beyond.step - best.step);
        let parabola = fall / (2.0 * (rise + fall));
        // Against a steep wall the cubic backs off too slowly, so the parabola pulls it in (Moré and Thuente).
        let share = if rise > 0.0 && parabola < cubic { (cubic + parabola) / 2.0 } else { cubic };
        share.clamp(0.001, 0.999)
    }

    /// The minimum of the cubic through two probes, as a share of the way from the first to the second.
    fn cubic_minimum(&self, from: Probe, to: Probe) -> Option<f64> {
        let width = to.step - from.step;
        let (start, end, rise) = (from.slope * width, to.slope * width, from.rise_to(to, self.noise));
        // The cubic is start·t + square·t² + cube·t³.
        let (square, cube) = (3.0 * rise - 2.0 * start - end, start + end - 2.0 * rise);
        let share = -start / (square + (square * square - 3.0 * cube * start).sqrt());
        (share.is_finite() && share > 0.0).then_some(share)
    }
}
