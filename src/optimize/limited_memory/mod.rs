//! Methods that model curvature by the last few pairs (s, y).
//!
//! Every vector that they form lies in the span of those pairs and g. So, as with the direction rules, one pass keeps
//! the inner products up to date, the method works on a few weights, and one pass makes the direction.

mod history;
mod htsa;
mod impbot;
mod lbfgs;
mod operator;
mod span;
#[cfg(test)]
pub(super) mod tests;

pub(super) use history::History;
pub(super) use htsa::Htsa;
pub(super) use impbot::Impbot;
pub(super) use lbfgs::Lbfgs;
pub(super) use operator::Operator;
pub(super) use span::{MOST_PAIRS, Span};

/// The bound on the time step h of the gradient-flow methods.
const LONGEST_TIME_STEP: f64 = 1e12;
