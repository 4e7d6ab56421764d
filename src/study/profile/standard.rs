//! The suites that the command line and the window offer by name.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{StoppingRule, Suite};
use crate::optimize::{Limits, Method, Tolerance};
use crate::samples::SAMPLES;
use crate::study::export::PUBLISHED_METHODS;
use crate::{Image, Preset, Result};

/// The densities of the `images` suite, unless others are asked for.
pub(crate) const USUAL_DENSITIES: [f64; 4] = [0.2, 0.4, 0.6, 0.8];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum StandardSuite {
    /// The problems of the GSHS study, in 2 to 100,000 variables
    #[default]
    Spectral,
    /// The 50 functions of the HTSA study, in 1,000, 5,000 and 10,000 variables
    Large,
    /// 73 CUTEst problems of the MSCG study, in 2 to 10,000 variables
    Cutest,
    /// The published functional on photographs with salt and pepper
    Images,
}

impl StandardSuite {
    /// The rule of the suite's own study. Images stop as the `paper` preset does.
    pub fn stopping_rule(self) -> Option<StoppingRule> {
        match self {
            Self::Spectral => Some(StoppingRule::Gshs),
            Self::Large => Some(StoppingRule::Htsa),
            Self::Cutest => Some(StoppingRule::Mscg),
            Self::Images => None,
        }
    }

    /// The limits of the suite's own study.
    pub fn limits(self) -> Limits {
        let paper = Limits::new(Tolerance::RelativeDecrease(Preset::Paper.tolerance()), Preset::Paper.max_iterations());
        self.stopping_rule().map_or(paper, StoppingRule::limits)
    }

    /// The methods that the suite's own study compared.
    pub fn usual_methods(self) -> Vec<Method> {
        let ids = match self {
            Self::Spectral => &["gshs", "cg-descent", "tscg", "ndtthscg1", "ndtthscg2", "mstcg"][..],
            Self::Large => &["htsa", "impbot", "lbfgs", "frscg"],
            Self::Cutest => &["mscg", "mscg-y", "fatemi", "yabe-takano", "bg1", "bg2"],
            Self::Images => &PUBLISHED_METHODS,
        };
        ids.iter().map(|id| id.parse().expect("the table of methods has them all")).collect()
    }

    /// The suite. Only `Images` uses the arguments, and without `files` it takes the built-in samples.
    pub fn build(self, files: &[PathBuf], densities: &[f64], seed: u64) -> Result<Suite> {
        match self {
            Self::Spectral => Ok(Suite::spectral()),
            Self::Large => Ok(Suite::large()),
            Self::Cutest => Ok(Suite::cutest()),
            Self::Images if files.is_empty() => {
                Suite::images(SAMPLES.map(|sample| (sample.name.to_owned(), sample.image())), densities, seed)
            }
            Self::Images => {
                let open = |file: &PathBuf| Ok((file.display().to_string(), Image::open(file)?));
                Suite::images(files.iter().map(open).collect::<Result<Vec<_>>>()?, densities, seed)
            }
        }
    }
}
