//! How to restore, as the controls set it. The Restore and Folder views share it.

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use crate::optimize::Method;
use crate::{Detector, FaultKind, Faults, Fill, Grain, Mosaic, Options, Polarity, Preset};

/// The part of the [`Options`] that the controls set. Most of it is kept between runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Recipe {
    pub preset: Preset,
    pub method: Method,
    pub alpha: Option<f64>,
    pub tolerance: Option<f64>,
    pub max_iterations: Option<usize>,
    pub detector: Detector,
    pub polarity: Polarity,
    pub sensitivity: f64,
    pub largest_window: usize,
    /// These suit one picture, and could harm the next without a word, so they are not kept.
    #[serde(skip)]
    pub faults: Faults,
    #[serde(skip)]
    pub size: Option<usize>,
    #[serde(skip)]
    pub mosaic: Mosaic,
    #[serde(skip)]
    pub nodata: Option<f64>,
    /// The strength at which grain is removed, if it is.
    #[serde(skip)]
    pub grain: Option<f64>,
}

impl Default for Recipe {
    fn default() -> Self {
        let Options {
            preset,
            method,
            alpha,
            tolerance,
            max_iterations,
            detector,
            polarity,
            sensitivity,
            largest_window,
            faults,
            size,
            mosaic,
            nodata,
            ..
        } = Options::default();
        Self {
            preset,
            method,
            alpha,
            tolerance,
            max_iterations,
            detector,
            polarity,
            sensitivity,
            largest_window,
            faults,
            size,
            mosaic,
            nodata,
            grain: None,
        }
    }
}

impl Recipe {
    /// The adaptive median, and then the published functional by GSHS.
    pub fn published() -> Self {
        Self { preset: Preset::Paper, ..Self::default() }
    }

    /// Whether it does what [`Self::published`] does.
    pub fn is_published(&self) -> bool {
        // The adaptive median and the published functional ignore these.
        let Self { detector, sensitivity, faults, size, mosaic, grain, .. } = *self;
        let published = Self { detector, sensitivity, faults, size, mosaic, grain, ..Self::published() };
        self.uses_adaptive_median() && *self == published
    }

    pub fn uses_adaptive_median(&self) -> bool {
        self.detector == Detector::Amf || (self.detector, self.preset) == (Detector::Auto, Preset::Paper)
    }

    pub fn options(&self) -> Options {
        Options {
            preset: self.preset,
            method: self.method.clone(),
            alpha: self.alpha,
            tolerance: self.tolerance,
            max_iterations: self.max_iterations,
            detector: self.detector,
            polarity: self.polarity,
            sensitivity: self.sensitivity,
            largest_window: self.largest_window,
            faults: self.faults,
            size: self.size,
            mosaic: self.mosaic,
            nodata: self.nodata,
            grain: if self.removes_grain() { Grain::Auto } else { Grain::Off },
            grain_strength: self.grain.unwrap_or(1.0),
            ..Options::default()
        }
    }

    /// The fill is no part of a recipe, since it goes with the kind of picture and not with the user's habits.
    pub fn options_with(&self, fill: Fill) -> Options {
        Options { fill: if self.preset.adds_texture() { fill } else { Fill::Smooth }, ..self.options() }
    }

    fn removes_grain(&self) -> bool {
        self.grain.is_some() && self.preset.removes_grain()
    }

    /// Dust is removed on so little evidence that it must be asked for picture by picture.
    pub fn untick_dust(&mut self) {
        let asked = self.faults;
        let others = FaultKind::value_variants().iter().filter(|&&kind| kind != FaultKind::Dust && asked.names(kind));
        self.faults = others.copied().fold(if asked.is_auto() { Faults::AUTO } else { Faults::NONE }, Faults::with);
    }

    /// The part of this recipe that finds the faults of a bad-pixel map. It needs no flag that `unsalt map` lacks.
    pub fn for_mapping(&self) -> Self {
        let detector = if self.uses_adaptive_median() { Detector::Amf } else { self.detector };
        Self { preset: Preset::default(), detector, grain: None, ..self.for_detection() }
    }

    /// This recipe, less what has no bearing on G.
    pub fn for_detection(&self) -> Self {
        let Self { detector, polarity, sensitivity, largest_window, faults, size, mosaic, nodata, .. } = *self;
        let grain = self.grain.filter(|_| self.removes_grain());
        // The paper preset has a detector of its own, and the others all share one.
        let preset = if self.preset == Preset::Paper { Preset::Paper } else { Preset::default() };
        Self {
            preset,
            detector,
            polarity,
            sensitivity,
            largest_window,
            faults,
            size,
            mosaic,
            nodata,
            grain,
            ..Self::default()
        }
    }
}
