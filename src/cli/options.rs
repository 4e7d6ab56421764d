//! The flags that make up the options of a restoration.

use std::num::NonZeroUsize;
use std::time::Duration;

use super::methods::MethodArgs;
use crate::{Detector, Faults, Fill, Grain, Mosaic, Options, Polarity, Preset, Result};

pub(super) const DETECTION: &str = "Detection";
const MINIMISING: &str = "Method";

#[derive(clap::Args)]
pub(super) struct OptionsArgs {
    /// How much work goes into the picture
    #[arg(short, long, value_enum, default_value_t)]
    preset: Preset,
    /// What wide holes get
    #[arg(long, value_enum, default_value_t)]
    fill: Fill,
    /// Remove grain too, so that any sample may change: off, auto, or its deviation in sample values
    #[arg(long, value_name = "auto|off|DEVIATION", default_value_t)]
    grain: Grain,
    /// A factor on the deviation of that grain: below 1 keeps some, above 1 smooths more
    #[arg(long, value_name = "FACTOR", default_value_t = Options::default().grain_strength)]
    grain_strength: f64,
    /// How many threads to use; the result does not depend on it [default: one for each core]
    #[arg(short = 'j', long, value_name = "N")]
    threads: Option<NonZeroUsize>,

    #[command(flatten)]
    detection: DetectionArgs,

    #[command(flatten)]
    method: MethodArgs,
    /// The α of √(t² + α), on a 0–255 scale [default: the preset's own]
    #[arg(long, value_name = "A", help_heading = MINIMISING)]
    alpha: Option<f64>,
    /// Stop when the objective has fallen by less than this share in 10 iterations [default: the preset's own]
    #[arg(long, value_name = "T", help_heading = MINIMISING)]
    tolerance: Option<f64>,
    /// The most iterations for one channel or tile [default: the preset's own]
    #[arg(long, value_name = "N", help_heading = MINIMISING)]
    max_iterations: Option<usize>,
    /// The most time for minimising one page
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, help_heading = MINIMISING)]
    max_time: Option<Duration>,
}

#[derive(clap::Args)]
pub(super) struct DetectionArgs {
    /// The kinds of fault to remove: auto (those proven), impulses, spots, lines, specks, dust or none; `auto,dust` adds one
    #[arg(long, value_name = "KIND,...", default_value_t, help_heading = DETECTION)]
    faults: Faults,
    /// The widest spot, speck or grain of dust, in pixels [default: told from the picture]
    #[arg(long, value_name = "N", help_heading = DETECTION)]
    size: Option<usize>,
    /// Whether a grey image is a colour sensor's raw mosaic
    #[arg(long, value_enum, default_value_t, help_heading = DETECTION)]
    mosaic: Mosaic,
    /// A sample value that marks places without data, which stay as they are
    #[arg(long, value_name = "VALUE", help_heading = DETECTION)]
    nodata: Option<f64>,
    /// How the noisy samples are found
    #[arg(long, value_enum, default_value_t, help_heading = DETECTION)]
    detector: Detector,
    /// Whether bright faults are removed, dark ones, or both
    #[arg(long, value_enum, default_value_t, help_heading = DETECTION)]
    polarity: Polarity,
    /// From 0 (only the plainest faults) to 1 (anything doubtful)
    #[arg(long, value_name = "S", default_value_t = Options::default().sensitivity, help_heading = DETECTION)]
    sensitivity: f64,
    /// The side of the adaptive median's largest window: odd, from 3 to 255
    #[arg(long, value_name = "N", default_value_t = Options::default().largest_window, help_heading = DETECTION)]
    largest_window: usize,
}

impl DetectionArgs {
    /// The default options, with this detection.
    pub fn options(&self) -> Options {
        let Self { faults, size, mosaic, nodata, detector, polarity, sensitivity, largest_window } = *self;
        Options { faults, size, mosaic, nodata, detector, polarity, sensitivity, largest_window, ..Options::default() }
    }
}

impl OptionsArgs {
    pub fn options(&self) -> Result<Options> {
        let Self { preset, grain, grain_strength, threads, alpha, tolerance, max_iterations, max_time, .. } = *self;
        let method = self.method.method()?;
        let options = Options {
            preset,
            fill: self.fill,
            grain,
            grain_strength,
            method,
            alpha,
            tolerance,
            max_iterations,
            max_time,
            threads,
            ..self.detection.options()
        };
        options.validate().map(|()| options)
    }
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("the time must be zero or a positive number of seconds")
}
