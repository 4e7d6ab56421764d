//! The settings of a restoration.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::time::Duration;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

use super::{Faults, Preset};
use crate::optimize::Method;
use crate::{Error, FaultKind, Image, Mask, Result};

/// How the suspect samples G are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Detector {
    /// Look for every kind of fault; the paper preset always chooses amf.
    #[default]
    Auto,
    /// The published adaptive median filter.
    Amf,
    /// Black and white samples, less those that belong to the picture.
    Extremes,
    /// Samples of any value that their surroundings do not explain.
    Outlier,
    /// Specks on a page that has only two levels.
    TwoLevel,
    /// No detector: G is the mask that was given.
    #[value(skip)]
    Mask,
    /// The finder of bad lines. Like the next two it only appears in reports: [`Options::faults`] asks for it.
    #[value(skip)]
    Lines,
    /// The finder of specks on a page.
    #[value(skip)]
    Specks,
    /// The finder of dust.
    #[value(skip)]
    Dust,
    /// The finder of dust in an [infrared picture](Options::infrared). It only appears in reports.
    #[value(skip)]
    Infrared,
    /// The comparison with the other frames of a [`Series`](crate::Series). It only appears in reports.
    #[value(skip)]
    Series,
}

/// Which impulses are removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Polarity {
    /// Bright and dark ones.
    #[default]
    Both,
    /// Only bright ones.
    Salt,
    /// Only dark ones.
    Pepper,
}

impl Polarity {
    /// Whether dark impulses are removed, and whether bright ones are.
    pub(super) fn dark_and_bright(self) -> [bool; 2] {
        [self != Self::Salt, self != Self::Pepper]
    }
}

/// Whether a grey image is a colour sensor's raw mosaic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mosaic {
    /// Tell from the file or the picture.
    #[default]
    Auto,
    /// It is not.
    None,
    /// Its colours repeat every two rows and columns, in any order.
    Bayer,
}

/// What a hole in the known samples gets, if it is more than a few pixels wide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Fill {
    /// The smoothest surface that meets its rim, which invents nothing.
    #[default]
    Smooth,
    /// That, with detail and grain copied from nearby: for pictures to look at, not to measure.
    Texture,
}

/// Whether to remove grain as well. It parses from and displays as `off`, `auto` or a deviation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Grain {
    /// Leave it, and with it every sample that is no fault.
    #[default]
    Off,
    /// Measure it at each brightness.
    Auto,
    /// It has this standard deviation, in the image's own sample values.
    Deviation(f64),
}

impl FromStr for Grain {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.trim().to_lowercase().as_str() {
            "off" => Ok(Self::Off),
            "auto" => Ok(Self::Auto),
            number => number.parse().map(Self::Deviation).map_err(|_| {
                Error::InvalidSetting(format!("the grain must be auto, off or a deviation such as 12, not '{text}'"))
            }),
        }
    }
}

impl fmt::Display for Grain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Deviation(deviation) => deviation.fmt(formatter),
            _ => self.serialize(formatter),
        }
    }
}

/// Shows a value by the id that the command line and JSON know it by.
macro_rules! display_as_id {
    ($($type:ty),*) => {$(
        impl fmt::Display for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.serialize(formatter)
            }
        }
    )*};
}
display_as_id!(Preset, Detector, Polarity, Mosaic, Fill);

/// The settings of a restoration. Start from the default and change what you need.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// How much work goes into the picture.
    pub preset: Preset,
    /// The method that minimises the functional, with its parameters and line-search constants.
    pub method: Method,
    /// The α of √(t² + α), on a 0–255 scale. `None` is the preset's own.
    pub alpha: Option<f64>,
    /// Stop when H has fallen by less than this share of itself in 10 iterations. `None` is the preset's own.
    pub tolerance: Option<f64>,
    /// The most iterations for one channel or tile. `None` is the preset's own.
    pub max_iterations: Option<usize>,
    /// The most wall time for minimising, over the whole image.
    pub max_time: Option<Duration>,
    /// How G is found.
    pub detector: Detector,
    /// Which kinds of fault the automatic detector removes. With [`Faults::NONE`], no detector removes anything.
    pub faults: Faults,
    /// The widest spot, speck or grain of dust, in pixels. `None` leaves it to each finder.
    pub size: Option<usize>,
    /// Whether the image is a raw mosaic, whose colours must not mix. The `paper` preset ignores it.
    pub mosaic: Mosaic,
    /// A sample value that marks places without data. They stay as they are, and nothing is estimated from them.
    /// A detector's gaps at −1 or at the type's largest value are known without it.
    pub nodata: Option<f64>,
    /// Which impulses are removed.
    pub polarity: Polarity,
    /// From 0 (only the plainest impulses) to 1 (anything doubtful). The adaptive median ignores it.
    pub sensitivity: f64,
    /// The side of the adaptive median's largest window: odd, from 3 to 255.
    pub largest_window: usize,
    /// What wide holes get. The `paper` preset has no texture, and nor do mosaics, two-level pages and maps of classes.
    pub fill: Fill,
    /// Whether to remove grain too, which the `balanced` and `best` presets can. Any sample may then change.
    pub grain: Grain,
    /// A factor on the deviation of that grain, from 0.1 to 4.
    pub grain_strength: f64,
    /// Use this as G, and detect nothing.
    pub mask: Option<Mask>,
    /// Samples to add to G.
    pub include: Option<Mask>,
    /// Samples to keep out of G.
    pub protect: Option<Mask>,
    /// A scanner's infrared picture of the image, which shows where the dust is. [`faults`](Self::faults) must name dust.
    /// An RGB image with a fourth band brings its own.
    pub infrared: Option<Image>,
    /// How many threads to use; `None` is one for each core. The result does not depend on it.
    pub threads: Option<NonZeroUsize>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            preset: Preset::default(),
            method: Method::default(),
            alpha: None,
            tolerance: None,
            max_iterations: None,
            max_time: None,
            detector: Detector::default(),
            faults: Faults::default(),
            size: None,
            mosaic: Mosaic::default(),
            nodata: None,
            polarity: Polarity::default(),
            sensitivity: 0.5,
            largest_window: 39,
            fill: Fill::default(),
            grain: Grain::default(),
            grain_strength: 1.0,
            mask: None,
            include: None,
            protect: None,
            infrared: None,
            threads: None,
        }
    }
}

impl Options {
    pub(crate) const SIZES: std::ops::RangeInclusive<usize> = 1..=200;
    pub(crate) const GRAIN_STRENGTHS: std::ops::RangeInclusive<f64> = 0.1..=4.0;
    pub(crate) const INFRARED_UNUSED: &str =
        "an infrared picture only shows dust, so it needs automatic detection with dust among the faults";

    /// The detector that is to run. It is `Auto` only if that stands for all the finders.
    pub(super) fn chosen_detector(&self) -> Detector {
        match self.detector {
            _ if self.mask.is_some() => Detector::Mask,
            Detector::Auto if self.preset.settings().adaptive_median => Detector::Amf,
            named => named,
        }
    }

    /// Whether faults are only to be reported, whatever finds them.
    pub(super) fn only_reports(&self) -> bool {
        self.faults == Faults::NONE
    }

    /// Whether dust is sought, so that an infrared picture is evidence and no image to restore.
    pub(crate) fn seeks_dust(&self) -> bool {
        self.faults.names(FaultKind::Dust) && self.chosen_detector() == Detector::Auto
    }

    /// Refuses settings with which frames cannot be compared.
    pub(crate) fn validate_for_series(&self) -> Result<()> {
        let other = match self.chosen_detector() {
            Detector::Auto => return Ok(()),
            Detector::Mask => "a mask".into(),
            _ if self.detector == Detector::Auto => format!("the {} preset", self.preset),
            named => format!("the {named} detector"),
        };
        Err(Error::InvalidSetting(format!("a series needs automatic detection, and {other} takes its place")))
    }

    /// Refuses settings that no image could be restored with.
    ///
    /// # Errors
    /// [`Error::InvalidSetting`], which names the setting and its range.
    pub fn validate(&self) -> Result<()> {
        let refuse = |message: String| Err(Error::InvalidSetting(message));
        // Beyond these limits α leaves the range of the kernels' 32-bit arithmetic.
        if let Some(alpha) = self.alpha.filter(|alpha| !(1e-30..=1e30).contains(alpha)) {
            return refuse(format!("alpha must be positive (from 1e-30 to 1e30), not {alpha}"));
        }
        if let Some(tolerance) = self.tolerance.filter(|tolerance| !(0.0..f64::INFINITY).contains(tolerance)) {
            return refuse(format!("the tolerance must be zero or a positive number, not {tolerance}"));
        }
        if !(0.0..=1.0).contains(&self.sensitivity) {
            return refuse(format!("the sensitivity must be from 0 to 1, not {}", self.sensitivity));
        }
        if self.largest_window.is_multiple_of(2) || !(3..=255).contains(&self.largest_window) {
            return refuse(format!("the largest window must be odd and from 3 to 255, not {}", self.largest_window));
        }
        if matches!(self.grain, Grain::Deviation(deviation) if !(deviation > 0.0 && deviation <= f64::from(f32::MAX))) {
            return refuse(format!("the deviation of the grain must be positive, not {}", self.grain));
        }
        if !Self::GRAIN_STRENGTHS.contains(&self.grain_strength) {
            return refuse(format!("the grain's strength must be from 0.1 to 4, not {}", self.grain_strength));
        }
        if self.grain != Grain::Off && !self.preset.removes_grain() {
            return refuse(format!("the {} preset cannot remove grain; use balanced or best", self.preset));
        }
        if self.fill == Fill::Texture && !self.preset.adds_texture() {
            return refuse(format!("the {} preset cannot fill with texture; use fast, balanced or best", self.preset));
        }
        if let Some(size) = self.size.filter(|size| !Self::SIZES.contains(size)) {
            return refuse(format!("the size must be from 1 to {} pixels, not {size}", Self::SIZES.end()));
        }
        if matches!(self.detector, Detector::Lines | Detector::Specks | Detector::Dust) {
            return refuse(format!("{0} is no detector to choose; name {0} among the faults instead", self.detector));
        }
        if matches!(self.detector, Detector::Infrared | Detector::Series) {
            return refuse(format!("{} is no detector to choose; it only appears in reports", self.detector));
        }
        if self.infrared.is_some() && !self.seeks_dust() {
            return refuse(Self::INFRARED_UNUSED.into());
        }
        if self.detector == Detector::Mask && self.mask.is_none() {
            return refuse("the mask detector needs a mask".into());
        }
        Ok(())
    }
}
