//! What the controls of the Profiles view say.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::optimize::Method;
use crate::study::{Profile, StandardSuite, USUAL_DENSITIES, profile_observed};
use crate::{Observer, Result};

/// Kept between runs, with the other settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Plan {
    pub(super) suite: StandardSuite,
    pub(super) methods: Vec<Method>,
    pub(super) densities: Vec<f64>,
    pub(super) seed: u64,
    pub(super) tolerance: f64,
    pub(super) max_iterations: usize,
}

impl Default for Plan {
    fn default() -> Self {
        Self::usual(StandardSuite::default())
    }
}

impl Plan {
    /// The suite as its own study ran it.
    pub(super) fn usual(suite: StandardSuite) -> Self {
        let limits = suite.limits();
        Self {
            suite,
            methods: suite.usual_methods(),
            densities: USUAL_DENSITIES.into(),
            seed: 0,
            tolerance: limits.tolerance.bound(),
            max_iterations: limits.max_iterations,
        }
    }

    /// Turns to another suite and its limits. Methods that the user chose stay.
    pub(super) fn turn_to(&mut self, suite: StandardSuite) {
        let earlier = std::mem::replace(self, Self::usual(suite));
        (self.densities, self.seed) = (earlier.densities, earlier.seed);
        if earlier.methods != earlier.suite.usual_methods() {
            self.methods = earlier.methods;
        }
    }

    pub(super) fn run(&self, files: &[PathBuf], observer: &dyn Observer) -> Result<Profile> {
        let mut suite = self.suite.build(files, &self.densities, self.seed)?;
        suite.set_tolerance(self.tolerance)?;
        suite.set_max_iterations(self.max_iterations);
        profile_observed(&suite, &self.methods, observer)
    }
}
