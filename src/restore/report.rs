//! What a restoration gives back.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Detector, FaultCount, FaultKind, Faults, Objection, Options, Preset};
use crate::optimize::Stop;
use crate::timing::Times;
use crate::{Image, Mask};

/// A restored image, and how it came about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Restored {
    /// The result. It differs from the input only on `mask`.
    pub image: Image,
    /// The set G, with the image's colour channels.
    pub mask: Mask,
    /// What was found and done.
    pub report: Report,
    /// The course of the minimisation, if it was asked for.
    pub(crate) trace: Vec<TracePoint>,
}

/// What a restoration found and did.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    /// The preset that ran.
    pub preset: Preset,
    /// The detector that ran: never `Auto`.
    pub detector: Detector,
    /// The noise that it found.
    pub noise: Finding,
    /// Each kind of fault that was found: first those that were removed, then those that were left.
    pub faults: Vec<FaultCount>,
    /// If grain was removed, so that any sample may have changed: its deviation at the picture's mean brightness.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grain: Option<f64>,
    /// If dust was sought with an infrared picture, whether that was used. It is not if it shows the image itself, as
    /// that of a black-and-white film does.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub infrared: Option<bool>,
    /// The id of the method.
    pub method: String,
    /// How many samples are in G.
    pub candidates: usize,
    /// The most iterations that any channel or tile took.
    pub iterations: usize,
    /// The most evaluations of H and its gradient that any channel or tile took.
    pub evaluations: usize,
    /// The most restarts along −g that any channel or tile took.
    pub restarts: usize,
    /// H where the method stopped, summed over channels and tiles, before refining and rounding.
    pub objective: f64,
    /// `Converged` if every channel and tile did, or else why one did not.
    pub stop: Stop,
    /// Elapsed time, without previews and scoring.
    pub wall_seconds: f64,
    /// Processor time over all threads, without previews and scoring.
    pub cpu_seconds: f64,
}

impl Report {
    /// Before any work has been done.
    pub(super) fn new(options: &Options, detector: Detector, noise: Finding) -> Self {
        Self {
            preset: options.preset,
            detector,
            noise,
            faults: Vec::new(),
            grain: None,
            infrared: None,
            method: options.method.id().to_owned(),
            candidates: 0,
            iterations: 0,
            evaluations: 0,
            restarts: 0,
            objective: 0.0,
            stop: Stop::Converged,
            wall_seconds: 0.0,
            cpu_seconds: 0.0,
        }
    }

    pub(super) fn add_times(&mut self, times: Times) {
        self.wall_seconds += times.wall_seconds;
        self.cpu_seconds += times.cpu_seconds;
    }

    /// What was removed, as in "25 hot pixels or spots and 2 bad lines".
    pub(crate) fn found(&self) -> String {
        // Beside larger faults the density is theirs too, and the impulses are better counted.
        let has_own_rate =
            !matches!(self.noise.kind, Impulses::Specks | Impulses::Spots | Impulses::Lines | Impulses::Dust);
        let dense = self.noise.density >= COUNTABLE && (has_own_rate || self.faults.len() == 1);
        let phrase = |count: &FaultCount| match count.kind {
            FaultKind::Impulses if dense && count.course.is_none() => self.noise.to_string(),
            _ => count.to_string(),
        };
        let phrases: Vec<_> = self.faults.iter().filter(|count| count.removed).map(phrase).collect();
        match self.noise.kind {
            _ if !phrases.is_empty() => phrases.join(" and "),
            Impulses::None if self.faults.is_empty() => "nothing".into(),
            Impulses::None => "nothing to remove".into(),
            _ => self.noise.to_string(),
        }
    }

    /// What became of the grain, if it was removed.
    pub(crate) fn grain_removed(&self) -> Option<String> {
        self.grain.map(|deviation| {
            let decimals = (2.0 - deviation.log10().floor()).clamp(0.0, 12.0) as usize;
            format!("removed grain of deviation {deviation:.decimals$}, so every sample may have changed")
        })
    }

    /// What became of the infrared picture, if there was one.
    pub(crate) fn infrared_use(&self) -> Option<&'static str> {
        let unused = "sought dust by its look alone, since the infrared picture shows the image too";
        self.infrared.map(|used| if used { "used the infrared picture to find dust" } else { unused })
    }

    /// What was left and why, and the flag that would remove it as well as what `asked` did.
    pub(crate) fn left(&self, asked: Faults) -> Option<String> {
        let left: Vec<_> = self.faults.iter().filter(|count| !count.removed).collect();
        let so_far = if left.len() == self.faults.len() { Faults::NONE } else { asked };
        let flag = left.iter().fold(so_far, |faults, count| faults.with(count.kind));
        let them = if left.iter().map(|count| count.count).sum::<usize>() == 1 { "it" } else { "them" };
        let phrase = |count: &&FaultCount| match count.objection {
            Some(objection) => format!("{count}, since {objection}"),
            None => count.to_string(),
        };
        let phrases = left.iter().map(phrase).collect::<Vec<_>>().join(", and ");
        let is_local = left.iter().filter_map(|count| count.objection).any(Objection::is_local);
        let sensitivity = if is_local { " --sensitivity 1" } else { "" };
        (!left.is_empty()).then(|| format!("left {phrases}; --faults {flag}{sensitivity} removes {them}"))
    }
}

/// The noise that a detector found. It displays as a phrase for people.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Finding {
    /// What the impulses look like.
    pub kind: Impulses,
    /// The estimated share of samples that were hit.
    pub density: f64,
    /// The sample value taken for black.
    pub black: f32,
    /// The sample value taken for white.
    pub white: f32,
}

/// What the impulses in an image look like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Impulses {
    /// Little or nothing was found.
    None,
    /// Exactly black or white.
    SaltPepper,
    /// Salt and pepper that lossy compression has moved off black and white.
    Compressed,
    /// Any value.
    Random,
    /// Sparse hot or dead pixels, alone or in small clusters.
    Spots,
    /// Flipped pixels or loose marks on a page.
    Specks,
    /// Bad rows or columns.
    Lines,
    /// Dust and hairs.
    Dust,
    /// NaN or infinite samples.
    NotFinite,
    /// Whatever the user's mask marks.
    Marked,
}

/// A density below which the image is as good as clean.
const LITTLE: f64 = 2e-4;
/// From this density on, a share of the samples is easier to picture than a count.
const COUNTABLE: f64 = 0.01;

impl fmt::Display for Finding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Impulses::None => return formatter.write_str("little or no impulse noise"),
            Impulses::SaltPepper => "salt and pepper",
            Impulses::Compressed => "compressed salt and pepper",
            Impulses::Random => "random-valued impulses",
            Impulses::Spots => "hot or dead pixels",
            Impulses::Specks => "specks",
            Impulses::Lines => "bad lines",
            Impulses::Dust => "dust",
            Impulses::NotFinite => "NaN or infinite values",
            Impulses::Marked => "marked spots",
        };
        if self.density < LITTLE && matches!(self.kind, Impulses::Spots | Impulses::SaltPepper | Impulses::Specks) {
            formatter.write_str("little noise: ")?;
        }
        let percent = 100.0 * self.density;
        let decimals = if percent > 0.0 { (1.0 - percent.log10().floor()).clamp(1.0, 6.0) as usize } else { 0 };
        write!(formatter, "{kind} in {percent:.decimals$}% of the samples")
    }
}

/// One iteration of the minimisation, over all channels and tiles.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TracePoint {
    pub iteration: usize,
    /// Wall time since the minimisation began.
    pub seconds: f64,
    pub objective: f64,
    pub gradient_norm: f64,
    pub psnr: f64,
}
