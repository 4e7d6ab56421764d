//! What every finder is given, and what it gives back.
//!
//! A finder has two entry points. `find` asks whether the picture has its kind of fault at all, and stops as soon as
//! it sees that there is no evidence. `find_all` takes that for granted, and marks whatever could be such a fault.

use ndarray::Array3;

use super::survey::Survey;
use crate::raster::{Levels, count_marked};
use crate::restore::stats::components::Component;
use crate::restore::tiling::{Rect, Watch};
use crate::{Course, Detector, FaultKind, Image, Impulses, Mosaic, Objection, Options, Polarity};

/// A picture, and the user's settings for searching it.
pub struct Search<'a> {
    pub survey: Survey<'a>,
    /// The widest fault, in pixels.
    pub size: Option<usize>,
    pub polarity: Polarity,
    pub sensitivity: f32,
    pub mosaic: Mosaic,
    /// A scanner's infrared picture of the same size.
    pub infrared: Option<&'a Image>,
    pub watch: &'a Watch<'a>,
}

impl<'a> Search<'a> {
    pub fn new(picture: &'a Image, options: &Options, watch: &'a Watch<'a>) -> Self {
        let &Options { size, polarity, sensitivity, mosaic, .. } = options;
        let (survey, sensitivity) = (Survey::new(picture, mosaic), sensitivity as f32);
        Self { survey, size, polarity, sensitivity, mosaic, infrared: None, watch }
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
#[derive(Clone)]
pub struct Found {
    pub kind: FaultKind,
    pub evidence: Evidence,
    /// In the shape of the survey's picture.
    pub samples: Array3<bool>,
    /// How many faults a person would count.
    pub count: usize,
    /// The share of samples that were hit, if there is a better estimate than the share that was found.
    pub density: Option<f32>,
    /// Where each lies, if they are lines. Those cross each other, so their samples alone would not tell.
    pub lines: Vec<Rect>,
    /// Lines like them that are too slight to be marked. They still show whether all are the rules of a grid.
    pub fainter_lines: Vec<Rect>,
    pub remedy: Remedy,
    /// What the report calls the faults, and what it calls the finder.
    pub label: (Impulses, Detector),
    /// Whether they stay or pass, if other frames have shown that.
    pub course: Option<Course>,
    /// What the audit has against them.
    pub objection: Option<Objection>,
    /// How many the audit found to be marked only in part.
    pub partly: usize,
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
        let label = match kind {
            FaultKind::Impulses => (Impulses::Random, Detector::Outlier),
            FaultKind::Spots => (Impulses::Spots, Detector::Outlier),
            FaultKind::Lines => (Impulses::Lines, Detector::Lines),
            FaultKind::Specks => (Impulses::Specks, Detector::Specks),
            FaultKind::Dust => (Impulses::Dust, Detector::Dust),
        };
        let (density, lines, fainter_lines, remedy) = (None, Vec::new(), Vec::new(), Remedy::Inpaint);
        Self {
            kind,
            evidence,
            samples,
            count,
            density,
            lines,
            fainter_lines,
            remedy,
            label,
            course: None,
            objection: None,
            partly: 0,
        }
    }

    /// Other faults from the same finder.
    pub fn like(&self, samples: Array3<bool>, count: usize) -> Self {
        let &Self { remedy, label, course, .. } = self;
        Self { remedy, label, course, ..Self::new(self.kind, self.evidence, samples, count) }
    }

    /// Moves `marks` out of these faults into a group of their own, unless there are none.
    pub fn set_aside<'a>(
        &mut self,
        marks: impl IntoIterator<Item = &'a Component>,
        objection: Objection,
    ) -> Option<Self> {
        let mut marks = marks.into_iter().peekable();
        marks.peek()?;
        let mut group = self.like(Array3::from_elem(self.samples.dim(), false), 0);
        for mark in marks {
            let mut moved = 0;
            for (channel, [row, column]) in (0..self.samples.dim().0).flat_map(|c| mark.pixels().map(move |at| (c, at)))
            {
                let marked = std::mem::take(&mut self.samples[[channel, row, column]]);
                group.samples[[channel, row, column]] = marked;
                moved += usize::from(marked);
            }
            group.count += if self.kind == FaultKind::Impulses { moved } else { 1 };
        }
        self.count = self.count.saturating_sub(group.count).max(usize::from(self.samples.iter().any(|&marked| marked)));
        self.partly = self.partly.min(self.count);
        Some(Self { objection: Some(objection), ..group })
    }

    /// Impulses, of which every sample counts as one.
    pub fn impulses(evidence: Evidence, samples: Array3<bool>) -> Self {
        let count = count_marked(&samples);
        Self::new(FaultKind::Impulses, evidence, samples, count)
    }

    pub fn is_proven(&self) -> bool {
        self.evidence == Evidence::BeyondDoubt && self.objection.is_none()
    }

    pub fn sample_count(&self) -> usize {
        count_marked(&self.samples)
    }

    /// Whether it has any sample in `rect`.
    pub fn touches(&self, rect: &Rect) -> bool {
        rect.of(self.samples.view()).iter().any(|&marked| marked)
    }
}

/// The samples of all these faults, unless there are none.
pub fn union<'a>(all: impl IntoIterator<Item = &'a Found>) -> Option<Array3<bool>> {
    let mut all = all.into_iter().map(|found| &found.samples);
    all.next().cloned().map(|first| all.fold(first, |union, more| union | more))
}
