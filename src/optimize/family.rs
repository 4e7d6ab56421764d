//! How methods are grouped, and how far each can be trusted to be its source's.

use std::fmt;

use serde::Serialize;

/// A group of related methods. It displays as a heading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Family {
    /// Spectral Hestenes–Stiefel conjugate gradients, and CG-DESCENT.
    Spectral,
    /// Three-term conjugate gradients.
    ThreeTerm,
    /// The classical conjugate gradient rules.
    Classical,
    /// Scaled Hestenes–Stiefel conjugate gradients.
    Scaled,
    /// Conjugate gradients on a modified secant equation.
    ModifiedSecant,
    /// Trust regions on a BFGS model.
    TrustRegion,
    /// Limited-memory quasi-Newton and gradient-flow methods.
    LimitedMemory,
    /// The user's own: typed, or made by [`Method::custom`](super::Method::custom).
    Custom,
}

impl fmt::Display for Family {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Spectral => "Spectral CG",
            Self::ThreeTerm => "Three-term CG",
            Self::Classical => "Classical CG",
            Self::Scaled => "Scaled CG",
            Self::ModifiedSecant => "Modified-secant CG",
            Self::TrustRegion => "Trust region",
            Self::LimitedMemory => "Limited memory",
            Self::Custom => "Custom",
        })
    }
}

/// How closely a method follows its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fidelity {
    /// The formula is the published one.
    Published,
    /// The source leaves out or garbles a part; [`Method::reconstruction`](super::Method::reconstruction) says which.
    Reconstructed,
    /// The formula is the user's own.
    Custom,
}

impl fmt::Display for Fidelity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(formatter)
    }
}
