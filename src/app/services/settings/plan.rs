//! What the controls of the Profiles view say.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::optimize::{Limits, Method};
use crate::study::{Profile, StandardSuite, StoppingRule, USUAL_DENSITIES, profile_observed};
use crate::{Observer, Result};

/// Kept between runs, with the other settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    pub suite: StandardSuite,
    pub methods: Vec<Method>,
    pub densities: Vec<f64>,
    pub seed: u64,
    /// `None` is that of the suite's own study.
    pub stopping_rule: Option<StoppingRule>,
    pub tolerance: f64,
    pub max_iterations: usize,
    pub max_evaluations: Option<usize>,
}

impl Default for Plan {
    fn default() -> Self {
        Self::usual(StandardSuite::default())
    }
}

impl Plan {
    /// The suite as its own study ran it.
    pub fn usual(suite: StandardSuite) -> Self {
        let limits = suite.limits();
        Self {
            suite,
            methods: suite.usual_methods(),
            densities: USUAL_DENSITIES.into(),
            seed: 0,
            stopping_rule: None,
            tolerance: limits.tolerance.bound(),
            max_iterations: limits.max_iterations,
            max_evaluations: limits.max_evaluations,
        }
    }

    /// Turns to another suite and its limits. Methods that the user chose stay.
    pub fn turn_to(&mut self, suite: StandardSuite) {
        let earlier = std::mem::replace(self, Self::usual(suite));
        (self.densities, self.seed) = (earlier.densities, earlier.seed);
        if earlier.methods != earlier.suite.usual_methods() {
            self.methods = earlier.methods;
        }
    }

    /// The study whose rule says when to stop. Images have none.
    pub fn rule(&self) -> Option<StoppingRule> {
        self.suite.stopping_rule().map(|own| self.stopping_rule.unwrap_or(own))
    }

    /// Takes a study's rule, with its numbers.
    pub fn stop_by(&mut self, rule: StoppingRule) {
        let Limits { tolerance, max_iterations, max_evaluations, .. } = rule.limits();
        self.stopping_rule = Some(rule);
        (self.tolerance, self.max_iterations, self.max_evaluations) =
            (tolerance.bound(), max_iterations, max_evaluations);
    }

    pub fn run(&self, files: &[PathBuf], observer: &dyn Observer) -> Result<Profile> {
        let mut suite = self.suite.build(files, &self.densities, self.seed)?;
        if let Some(rule) = self.rule() {
            suite.set_stopping_rule(rule)?;
            suite.set_max_evaluations(self.max_evaluations)?;
        }
        suite.set_tolerance(self.tolerance)?;
        suite.set_max_iterations(self.max_iterations);
        profile_observed(&suite, &self.methods, observer)
    }
}
