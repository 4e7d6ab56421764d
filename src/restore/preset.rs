//! The presets. Each is a row of settings, and no other file asks which preset is running.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// How much work goes into the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Preset {
    /// The published two-phase model, for comparing methods.
    Paper,
    /// A curvature functional with the colour channels coupled.
    Fast,
    /// Fast, then a short patch regression that brings back texture.
    #[default]
    Balanced,
    /// Fast, then a long patch regression: the best picture.
    Best,
}

/// What a preset stands for. The options may overrule its α, its tolerance and its iteration limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Settings {
    /// Whether the adaptive median finds G unless another detector is named, and gives the solver its start.
    pub adaptive_median: bool,
    pub functional: Functional,
    /// Whether the picture is solved in tiles, on a scale that it fills and with a mosaic's colours apart. If not,
    /// each channel is one problem, exactly as it is stored.
    pub tiled: bool,
    pub alpha: f64,
    pub tolerance: f64,
    /// The tolerance in colour, where the known channels of a pixel have done most of the work early.
    pub colour_tolerance: f64,
    /// The tolerance for a wide hole among sparse faults, since patch regression is no help inside it.
    pub hole_tolerance: f64,
    pub max_iterations: usize,
    /// About how many iterations a photograph takes, for the progress bar.
    pub usual_iterations: f32,
    /// The passes of patch regression that follow the minimisation.
    pub passes: Option<Passes>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Functional {
    /// The published sum over the edges between neighbours.
    Edges,
    Curvature,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Passes {
    Few,
    Many,
}

const PAPER: Settings = Settings {
    adaptive_median: true,
    functional: Functional::Edges,
    tiled: false,
    alpha: 1.0,
    tolerance: 1e-6,
    colour_tolerance: 1e-6,
    hole_tolerance: 1e-6,
    max_iterations: 5000,
    usual_iterations: 300.0,
    passes: None,
};
const FAST: Settings = Settings {
    adaptive_median: false,
    functional: Functional::Curvature,
    tiled: true,
    alpha: 100.0,
    tolerance: 6e-3,
    colour_tolerance: 2e-2,
    hole_tolerance: 1e-3,
    max_iterations: 200,
    usual_iterations: 25.0,
    passes: None,
};
// Patch regression needs no more than a fair start, so the solver may stop sooner.
const BALANCED: Settings = Settings { tolerance: 2e-2, passes: Some(Passes::Few), ..FAST };
const BEST: Settings = Settings { passes: Some(Passes::Many), ..BALANCED };

impl Preset {
    pub(super) fn settings(self) -> Settings {
        match self {
            Self::Paper => PAPER,
            Self::Fast => FAST,
            Self::Balanced => BALANCED,
            Self::Best => BEST,
        }
    }

    #[cfg(feature = "gui")]
    pub(crate) fn alpha(self) -> f64 {
        self.settings().alpha
    }

    pub(crate) fn tolerance(self) -> f64 {
        self.settings().tolerance
    }

    pub(crate) fn max_iterations(self) -> usize {
        self.settings().max_iterations
    }

    /// Whether it finds the wide holes that texture goes into.
    pub(crate) fn adds_texture(self) -> bool {
        self.settings().tiled
    }

    /// Whether it has the patch regression that removes grain.
    pub(crate) fn removes_grain(self) -> bool {
        self.settings().passes.is_some()
    }
}
