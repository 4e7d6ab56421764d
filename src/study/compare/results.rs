//! What a comparison gives back.

use std::sync::Arc;

use super::experiment::percent;
use super::roster::Entrant;
use super::{Contender, Experiment};
use crate::raster::Levels;
use crate::restore::TracePoint;
use crate::{Image, Mask, Report, Scores};

/// The results of an [`Experiment`]. It holds every picture; clones share them.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    pub(super) experiment: Arc<Experiment>,
    pub(super) cases: Vec<Case>,
}

impl Comparison {
    /// The experiment that ran.
    pub fn experiment(&self) -> &Experiment {
        &self.experiment
    }

    /// One case for each image and density, image by image.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }
}

/// One noisy image, and what each contender made of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// The subject's name, with a number if an earlier one has it too.
    pub name: String,
    /// The density of the noise, if the experiment added it.
    pub density: Option<f64>,
    /// The clean image, if it is known.
    pub reference: Option<Arc<Image>>,
    /// What every contender was given.
    pub noisy: Arc<Image>,
    /// How close that is to the reference.
    pub noisy_scores: Option<Scores>,
    /// The baselines, and then the methods, preset by preset.
    pub runs: Vec<Run>,
    /// What all its pictures show as black and white.
    pub(crate) levels: Levels,
}

impl Case {
    pub(crate) fn title(&self) -> String {
        self.density.map_or_else(|| self.name.clone(), |density| format!("{}, {}% noise", self.name, percent(density)))
    }
}

/// One contender's result.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    pub(crate) entrant: Entrant,
    /// The picture.
    pub image: Arc<Image>,
    /// How close it is to the reference, if there is one.
    pub scores: Option<Scores>,
    /// G, which all the methods of a preset share. A baseline has none.
    pub mask: Option<Arc<Mask>>,
    /// What the restoration did. A baseline has none.
    pub report: Option<Report>,
    /// Elapsed time, with detection and without scoring.
    pub wall_seconds: f64,
    /// Processor time over all threads, for the same work.
    pub cpu_seconds: f64,
    /// Its PSNR means nothing unless there are `scores`.
    pub(super) trace: Arc<[TracePoint]>,
    /// The part of the wall time that came before the trace's clock began.
    pub(super) detection_seconds: f64,
}

impl Run {
    /// Who ran.
    pub fn contender(&self) -> &Contender {
        &self.entrant.contender
    }

    /// The name that tells it from the other runs of its case.
    pub fn label(&self) -> &str {
        &self.entrant.label
    }
}
