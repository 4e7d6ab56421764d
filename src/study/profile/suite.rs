//! The sets of problems that methods are compared on.

use std::sync::Arc;

use super::{StandardSuite, StoppingRule};
use crate::optimize::Limits;
use crate::study::Problem;
use crate::{Error, Image, Noise, Result};

/// Problem, starts and sizes. No start means the standard one.
const SPECTRAL: &[(&str, &[f64], &[usize])] = &[
    ("penalty", &[11.0], &[100, 500, 1000, 2000, 5000, 10_000]),
    ("diagonal5", &[1.0], &[10, 50_000, 100_000]),
    ("trecanni", &[5.0, 50.0], &[2]),
    ("qp1", &[6.0], &[1000, 1200, 1300, 1500]),
    ("qf1", &[4.0], &[2, 4, 6, 8, 12]),
    ("qf2", &[1.0], &[10, 50, 1000, 5000]),
    ("power", &[0.5, 2.0], &[2]),
    ("zettl", &[], &[2]),
    ("sum-squares", &[0.1], &[100, 500, 1000, 2000, 5000]),
    ("matyas", &[11.0, 0.5], &[2]),
    ("diagonal1", &[2.0, -2.0, 0.2, -0.2], &[2]),
    ("hager", &[3.0], &[4, 10]),
    ("zirilli", &[11.0, 4.0, 2.0, -2.0], &[2]),
    ("raydan1", &[1.0], &[2, 4, 10]),
    ("raydan2", &[0.3], &[10_000, 50_000, 100_000]),
    ("fletchcr", &[0.99], &[10, 100, 50_000]),
    ("denschnb", &[3.0], &[100, 1000, 5000, 10_000, 20_000, 50_000, 100_000]),
    ("diagonal6", &[-1.01], &[5000, 10_000]),
    ("diagonal6", &[-1.03], &[10_000, 50_000]),
    ("diagonal7", &[1.0], &[10, 100]),
    ("diagonal8", &[-0.5], &[100, 500]),
    ("diagonal9", &[3.0], &[4]),
    ("denschna", &[1.0], &[1000, 3000, 15_000, 20_000, 50_000, 100_000]),
    ("denschnc", &[1.0], &[2]),
    ("denschnc", &[1.1], &[4]),
    ("block-diagonal", &[0.5], &[100, 1000, 5000, 10_000, 20_000, 50_000, 100_000]),
    ("dqdrtic", &[2.0], &[1000, 5000]),
    ("quartc", &[2.0], &[1000, 5000, 10_000, 20_000]),
    ("quartc", &[3.0], &[50_000, 100_000]),
    ("linear-perturbed", &[13.0], &[5000, 10_000, 50_000, 100_000]),
    ("engval1", &[-1.0], &[20, 50, 100, 200, 300, 500]),
    ("engval8", &[5.0], &[10, 50]),
    ("denschnf", &[-15.0], &[1000, 10_000]),
];

const LARGE: &str = "freudenstein-roth trigonometric rosenbrock white-holst beale penalty raydan1 raydan2 diagonal1 \
    diagonal2 diagonal4 diagonal5 diagonal6 perturbed-quadratic almost-perturbed-quadratic ppq1 tridiagonal1 \
    generalized-tridiagonal1 generalized-tridiagonal2 broyden-tridiagonal three-exponentials nondia dqdrtic denschnb \
    denschnf sinquad edensch liarwhd himmelblau psc1 generalized-psc1 maratos cliff wood hiebert qf1 qf2 qp1 qp2 ep1 \
    arwhead engval1 dixmaana dixmaanb dixmaanc dixmaane dixmaanf dixmaang dixmaanh dixmaani";
const LARGE_SIZES: [usize; 3] = [1000, 5000, 10_000];

/// Problems, and the limits within which a method must solve each.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Suite {
    pub(super) name: String,
    pub(super) cases: Vec<Case>,
    pub(super) limits: Limits,
}

#[derive(Clone, Debug)]
pub(super) enum Case {
    Function(Problem),
    /// The published functional on `clean` with this noise.
    Picture {
        name: String,
        clean: Arc<Image>,
        noise: Noise,
    },
}

impl Suite {
    /// A suite of your own choosing. A run counts as solved if it converges within `limits`.
    pub fn new(name: impl Into<String>, problems: impl IntoIterator<Item = Problem>, limits: Limits) -> Self {
        Self { name: name.into(), cases: problems.into_iter().map(Case::Function).collect(), limits }
    }

    /// The problems of the GSHS study, in 2 to 100,000 variables: ‖g‖ ≤ 10⁻⁶ within 10,000 iterations.
    pub fn spectral() -> Self {
        let mut problems = Vec::new();
        for &(id, starts, sizes) in SPECTRAL {
            for problem in sizes.iter().map(|&dim| built_in(id, dim)) {
                let from = |&start| problem.clone().starting_at(&[start]).expect("the suite's starts are finite");
                problems.extend(starts.iter().map(from));
                problems.extend(starts.is_empty().then_some(problem));
            }
        }
        Self::new("spectral", problems, StandardSuite::Spectral.limits())
    }

    /// The 50 functions of the HTSA study, in 1,000, 5,000 and 10,000 variables: ‖g‖ ≤ 10⁻⁵ within 1,000 iterations.
    pub fn large() -> Self {
        let problems = LARGE.split_whitespace().flat_map(|id| LARGE_SIZES.map(|dim| built_in(id, dim)));
        Self::new("large", problems, StandardSuite::Large.limits())
    }

    /// The 73 CUTEst problems that we have of the MSCG study's 80, at its sizes and with [`StoppingRule::Mscg`].
    pub fn cutest() -> Self {
        Self::new("cutest", Problem::cutest(), StandardSuite::Cutest.limits())
    }

    /// The `paper` preset on each named clean image, with salt and pepper of each density.
    pub fn images(images: impl IntoIterator<Item = (String, Image)>, densities: &[f64], seed: u64) -> Result<Self> {
        if let Some(density) = densities.iter().find(|density| !(0.0..=1.0).contains(*density)) {
            return Err(Error::InvalidSetting(format!("a density must be from 0 to 1, not {density}")));
        }
        let mut cases = Vec::new();
        for (name, image) in images {
            let clean = Arc::new(image);
            cases.extend(densities.iter().map(|&density| Case::Picture {
                name: format!("{name} at {}%", (density * 1e8).round() / 1e6),
                clean: clean.clone(),
                noise: Noise::new(density, seed),
            }));
        }
        Ok(Self { name: "images".into(), cases, limits: StandardSuite::Images.limits() })
    }

    /// Replaces all limits with those of a study. Fails for images, which stop by the decrease of H.
    pub fn set_stopping_rule(&mut self, rule: StoppingRule) -> Result<()> {
        self.refuse_for_images("a study's stopping rule")?;
        self.limits = rule.limits();
        Ok(())
    }

    /// Sets the number in the suite's test of convergence. Fails unless it is zero or positive.
    pub fn set_tolerance(&mut self, tolerance: f64) -> Result<()> {
        self.limits.tolerance = self.limits.tolerance.with_bound(tolerance)?;
        Ok(())
    }

    /// Sets the most iterations that a run may take.
    pub fn set_max_iterations(&mut self, max_iterations: usize) {
        self.limits.max_iterations = max_iterations;
    }

    /// Sets or lifts the limit on a run's evaluations. Setting one fails for images.
    pub fn set_max_evaluations(&mut self, max_evaluations: Option<usize>) -> Result<()> {
        if max_evaluations.is_some() {
            self.refuse_for_images("a limit on evaluations")?;
        }
        self.limits.max_evaluations = max_evaluations;
        Ok(())
    }

    fn refuse_for_images(&self, setting: &str) -> Result<()> {
        if self.cases.iter().any(|case| matches!(case, Case::Picture { .. })) {
            return Err(Error::InvalidSetting(format!("{setting} applies to test problems, not to images")));
        }
        Ok(())
    }

    /// The limits of each run.
    pub fn limits(&self) -> &Limits {
        &self.limits
    }
}

fn built_in(id: &str, dim: usize) -> Problem {
    Problem::new(id, dim).expect("the suites name problems and sizes that exist")
}

impl Case {
    pub fn label(&self) -> String {
        match self {
            Self::Function(problem) => problem.label(),
            Self::Picture { name, .. } => name.clone(),
        }
    }
}
