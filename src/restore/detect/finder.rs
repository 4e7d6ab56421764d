//! What every finder is given, and what it gives back.
//!
//! A finder has two entry points. `find` asks whether the picture has its kind of fault at all, and stops as soon as
//! it sees that there is no evidence. `find_all` takes that for granted, and marks whatever could be such a fault.

use ndarray::Array3;

use super::survey::Survey;
use crate::raster::{Levels, count_marked};
use crate::restore::tiling::{Rect, Watch};
use crate::{Detector, FaultKind, Image, Impulses, Mosaic, Options, Polarity};

/// A picture, and the user's settings for searching it.
pub struct Search<'a> {
    pub survey: Survey<'a>,
    /// The widest fault, in pixels.
    pub size: Option<usize>,
    pub polarity: Polarity,
    pub sensitivity: f32,
    pub mosaic: Mosaic,
    pub watch: &'a Watch<'a>,
}

impl<'a> Search<'a> {
    pub fn new(picture: &'a Image, options: &Options, watch: &'a Watch<'a>) -> Self {
        let &Options { size, polarity, sensitivity, mosaic, .. } = options;
        Self { survey: Survey::new(picture, mosaic), size, polarity, sensitivity: sensitivity as f32, mosaic, watch }
    }

    /// What the sensitivity multiplies the odds of a fault by, in every finder.
    pub fn odds_factor(&self) -> f32 {
        (8.0 * (self.sensitivity - 0.5)).exp()
    }

    /// The factor by which the sensitivity eases a limit, for rules that have no odds: from a half to 2.
    pub fn leniency(&self) -> f32 {
        4_f32.powf(self.sensitivity - 0.5)
    }

    /// Whether the polarity allows for faults that are brighter than the picture, or for those that are darker.
    pub fn wants(&self, bright: bool) -> bool {
        self.polarity.dark_and_bright()[usize::from(bright)]
    }

    /// The empty set of samples. It takes no memory until it is written to.
    pub fn no_samples(&self) -> Array3<bool> {
        Array3::from_elem(self.survey.picture.shape(), false)
    }
}

/// How strongly the picture shows that marks are faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Evidence {
    /// They behave as the picture's own detail does, and are not worth reporting.
    None,
    /// They look like faults, but may be detail.
    Doubtful,
    /// No ordinary picture has such marks of its own.
    BeyondDoubt,
}

/// The faults of one kind.
pub struct Found {
    pub kind: FaultKind,
    pub evidence: Evidence,
    /// In the shape of the survey's picture.
    pub samples: Array3<bool>,
    /// How many faults a person would count.
    pub count: usize,
    /// The share of samples that were hit, if there is a better estimate than the share that was found.
    pub density: Option<f32>,
    pub remedy: Remedy,
    /// What the report calls the faults, and what it calls the finder.
    pub label: (Impulses, Detector),
}

/// What it takes to repair some faults.
#[derive(Clone, Copy, PartialEq)]
pub enum Remedy {
    Inpaint,
    /// Compression or resizing has spread them, so the samples around them may need denoising too.
    InpaintAndDering,
    /// Each is at the wrong one of a page's two levels.
    Flip(Levels),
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
        Self {
            kind,
            evidence,
            samples,
            count,
            density: None,
            remedy: Remedy::Inpaint,
            label: (noise, Detector::Outlier),
        }
    }

    /// Impulses, of which every sample counts as one.
    pub fn impulses(evidence: Evidence, samples: Array3<bool>) -> Self {
        let count = count_marked(&samples);
        Self::new(FaultKind::Impulses, evidence, samples, count)
    }

    pub fn is_proven(&self) -> bool {
        self.evidence == Evidence::BeyondDoubt
    }

    pub fn sample_count(&self) -> usize {
        count_marked(&self.samples)
    }

    /// Whether it has any sample in `rect`.
    pub fn touches(&self, rect: &Rect) -> bool {
        rect.of(self.samples.view()).iter().any(|&marked| marked)
    }
}
