//! What every finder is given, and what it gives back.

use ndarray::Array3;

use super::Settled;
use super::survey::Survey;
pub(super) use crate::raster::count_marked;
use crate::restore::watch::Watch;
use crate::{Detector, FaultKind, Impulses, Options, Result};

/// Looks for one kind of fault, knowing what the finders before it have found.
pub(super) type Finder = fn(&Search<'_>, &[Found]) -> Result<Option<Found>>;

pub(super) struct Search<'a> {
    pub survey: Survey<'a>,
    pub options: &'a Options,
    pub watch: &'a Watch<'a>,
}

impl Search<'_> {
    pub fn names(&self, kind: FaultKind) -> bool {
        self.options.faults.names(kind)
    }

    /// What the sensitivity multiplies the odds of a fault by, in every finder.
    pub fn odds_factor(&self) -> f32 {
        (8.0 * (self.options.sensitivity as f32 - 0.5)).exp()
    }

    /// The same for a rule that has a limit in place of odds: from a half to 2.
    pub fn leniency(&self) -> f32 {
        4_f32.powf(self.options.sensitivity as f32 - 0.5)
    }

    /// Whether the polarity allows for faults that are brighter than the picture, or for those that are darker.
    pub fn wants(&self, bright: bool) -> bool {
        self.options.polarity.dark_and_bright()[usize::from(bright)]
    }

    /// The empty set of samples. It takes no memory until it is written to.
    pub fn no_samples(&self) -> Array3<bool> {
        Array3::from_elem(self.survey.picture.shape(), false)
    }
}

/// How strongly the picture shows that marks are faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// They behave as the picture's own detail does, and are not worth a word.
    None,
    /// They look like faults, but may be detail.
    Doubtful,
    /// No ordinary picture has such marks of its own.
    BeyondDoubt,
}

/// The faults of one kind.
pub(super) struct Found {
    pub kind: FaultKind,
    pub evidence: Evidence,
    /// In the shape of the survey's picture.
    pub samples: Array3<bool>,
    /// How many faults a person would count.
    pub count: usize,
    /// What the report calls them, and the detector.
    pub label: (Impulses, Detector),
    /// The share of samples that were hit, if there is a better estimate than the share that was found.
    pub density: Option<f32>,
    /// Samples whose values the finder has worked out already. They join G.
    pub settled: Option<Settled>,
}

impl Found {
    pub fn new(kind: FaultKind, evidence: Evidence, samples: Array3<bool>, count: usize) -> Self {
        let noise = match kind {
            FaultKind::Impulses => Impulses::Random,
            FaultKind::Spots => Impulses::Spots,
            FaultKind::Lines => Impulses::Lines,
            FaultKind::Specks => Impulses::Specks,
            FaultKind::Dust => Impulses::Dust,
        };
        Self { kind, evidence, samples, count, label: (noise, Detector::Outlier), density: None, settled: None }
    }

    pub fn sample_count(&self) -> usize {
        count_marked(&self.samples)
    }

    /// The share of all samples that it holds.
    pub fn share(&self) -> f32 {
        self.sample_count() as f32 / self.samples.len() as f32
    }
}
