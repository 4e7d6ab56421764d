//! When each published study counts a problem as solved.

use serde::{Deserialize, Serialize};

use crate::optimize::{Limits, Tolerance};

/// The test of convergence and the budget of a published study.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum StoppingRule {
    /// ‖g‖₂ ≤ 10⁻⁶ within 10,000 iterations.
    Gshs,
    /// ‖g‖₂ ≤ 10⁻⁵ within 1,000 iterations.
    Htsa,
    /// ‖g‖∞ ≤ max(10⁻⁶, 10⁻¹²‖g at the start‖∞) within 3,000 evaluations.
    Mscg,
    /// ‖g‖∞ < 10⁻⁶(1 + |f|) within 10,000 iterations.
    Mswh,
    /// ‖g‖₂ ≤ 10⁻⁶‖g at the start‖₂ within 4,000 iterations. This is our reading of that study.
    TrustRegion,
}

impl StoppingRule {
    /// Each rule with its id, its study's name and what it asks.
    pub(crate) const ALL: [(Self, &str, &str, &str); 5] = [
        (Self::Gshs, "gshs", "GSHS", "A gradient norm of 1e-6, within 10,000 iterations"),
        (Self::Htsa, "htsa", "HTSA", "A gradient norm of 1e-5, within 1,000 iterations"),
        (Self::Mscg, "mscg", "MSCG", "Gradient entries of 1e-6, or 1e-12 of the start's, within 3,000 evaluations"),
        (Self::Mswh, "mswh", "MSWH", "Gradient entries below 1e-6 (1 + |f|), within 10,000 iterations"),
        (
            Self::TrustRegion,
            "trust-region",
            "Trust regions",
            "A gradient norm of 1e-6 of the start's, within 4,000 iterations",
        ),
    ];

    /// The rule as the limits of a minimisation.
    pub fn limits(self) -> Limits {
        match self {
            Self::Gshs => Limits::new(Tolerance::GradientNorm(1e-6), 10_000),
            Self::Htsa => Limits::new(Tolerance::GradientNorm(1e-5), 1000),
            Self::Mscg => Limits { max_evaluations: Some(3000), ..Limits::new(Tolerance::LargestEntry(1e-6), 10_000) },
            Self::Mswh => Limits::new(Tolerance::LargestGradient(1e-6), 10_000),
            Self::TrustRegion => Limits::new(Tolerance::RelativeGradient(1e-6), 4000),
        }
    }
}
