//! What the controls of the Compare view say.

use serde::{Deserialize, Serialize};

use crate::Preset;
use crate::optimize::{LineSearch, Method, Wolfe};
use crate::study::compare::{Budget, Experiment};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lineup {
    /// Whether to spoil the clean image afresh, or else take the noisy one that Restore shows.
    pub adds_noise: bool,
    /// As typed.
    pub densities: String,
    pub seed: u64,
    pub methods: Vec<Method>,
    pub presets: Vec<Preset>,
    pub baselines: bool,
    pub budget: Budget,
    /// `None` is each preset's own.
    pub tolerance: Option<f64>,
    /// The constants of one line search for all. `None` is each method's own.
    pub line_search: Option<Wolfe>,
    /// Which search that one is, for the methods that have a choice.
    pub shared_search: LineSearch,
}

impl Default for Lineup {
    fn default() -> Self {
        let Experiment { densities, seed, methods, presets, baselines, budget, .. } = Experiment::default();
        let densities =
            densities.iter().map(|density| format!("{:.0}%", 100.0 * density)).collect::<Vec<_>>().join(", ");
        Self {
            adds_noise: false,
            densities,
            seed,
            methods,
            presets,
            baselines,
            budget,
            tolerance: None,
            line_search: None,
            shared_search: LineSearch::default(),
        }
    }
}

impl Lineup {
    /// Gives `method` the line search that all share, if there is one.
    pub fn share_line_search(&self, method: &mut Method) {
        if let Some(wolfe) = self.line_search {
            method.set_line_search(self.shared_search);
            method.set_wolfe(wolfe);
        }
    }
}
