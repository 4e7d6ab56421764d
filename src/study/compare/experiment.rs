//! What is compared, and on what.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::metrics::check_comparable;
use crate::optimize::Method;
use crate::samples::SampleImage;
use crate::study::export::PUBLISHED_METHODS;
use crate::{Error, Image, Noise, NoiseKind, Options, Preset, Result};

/// Every method with every preset, on every image at every density.
///
/// The default has the settings of the published experiment, and no images.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Experiment {
    /// The images.
    pub subjects: Vec<Subject>,
    /// How much noise is added to each clean image, from 0 to 1.
    pub densities: Vec<f64>,
    /// The seed of that noise.
    pub seed: u64,
    /// Which values its impulses take.
    pub noise_kind: NoiseKind,
    /// Whether they hit all colour channels of a pixel together.
    pub whole_pixel: bool,
    /// The deviation of the grain that is added under the impulses, in sample values.
    pub added_grain: f64,
    /// The methods, each with its parameters. [`Method::set_wolfe`] can give them all the same line search.
    pub methods: Vec<Method>,
    /// The presets.
    pub presets: Vec<Preset>,
    /// How long each method may go on.
    pub budget: Budget,
    /// Whether the plain and the adaptive median run too.
    pub baselines: bool,
    /// The side of the plain median's window: odd, from 3 to 255. `None` suits it to the density.
    pub median_window: Option<usize>,
    /// All other settings. Their preset and method are not used.
    pub options: Options,
}

/// How long each method may go on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Budget {
    /// Until it meets the tolerance or a limit of the options.
    #[default]
    Tolerance,
    /// For this many iterations, whatever the tolerance.
    Iterations(usize),
    /// For this much wall time, whatever the tolerance.
    Seconds(f64),
}

/// An image to compare on.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Subject {
    pub(super) name: String,
    pub(super) source: Source,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Source {
    Clean(Arc<Image>),
    Spoilt { noisy: Arc<Image>, reference: Option<Arc<Image>> },
}

impl Subject {
    /// An image that the experiment adds its noise to.
    pub fn clean(name: impl Into<String>, image: impl Into<Arc<Image>>) -> Self {
        Self { name: name.into(), source: Source::Clean(image.into()) }
    }

    /// An image that has its noise already. Without a clean `reference`, the results get no scores.
    pub fn spoilt(name: impl Into<String>, noisy: impl Into<Arc<Image>>, reference: Option<Arc<Image>>) -> Self {
        Self { name: name.into(), source: Source::Spoilt { noisy: noisy.into(), reference } }
    }

    /// What tables and captions call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn reference(&self) -> Option<&Arc<Image>> {
        match &self.source {
            Source::Clean(image) => Some(image),
            Source::Spoilt { reference, .. } => reference.as_ref(),
        }
    }

    /// The image that the work starts from.
    pub(super) fn input(&self) -> &Arc<Image> {
        match &self.source {
            Source::Clean(image) | Source::Spoilt { noisy: image, .. } => image,
        }
    }
}

impl Default for Experiment {
    fn default() -> Self {
        Self {
            subjects: Vec::new(),
            densities: vec![0.4, 0.8],
            seed: 0,
            noise_kind: NoiseKind::default(),
            whole_pixel: false,
            added_grain: 0.0,
            methods: PUBLISHED_METHODS.iter().filter_map(|id| id.parse().ok()).collect(),
            presets: vec![Preset::Paper],
            budget: Budget::default(),
            baselines: true,
            median_window: None,
            options: Options::default(),
        }
    }
}

impl Experiment {
    /// The published experiment, on two built-in grey photographs of 512×512 pixels.
    pub fn published() -> Self {
        let samples = ["camera", "brick"].into_iter().filter_map(SampleImage::named);
        Self {
            subjects: samples.map(|sample| Subject::clean(sample.name, sample.image())).collect(),
            ..Self::default()
        }
    }

    /// For each case in order, the index of its subject and the density to add.
    pub(super) fn cases(&self) -> Vec<(usize, Option<f64>)> {
        let densities = |subject: &Subject| match subject.source {
            Source::Clean(_) => self.densities.iter().copied().map(Some).collect(),
            Source::Spoilt { .. } => vec![None],
        };
        let subjects = self.subjects.iter().enumerate();
        subjects.flat_map(|(index, subject)| densities(subject).into_iter().map(move |each| (index, each))).collect()
    }

    pub(super) fn noise(&self, density: f64) -> Noise {
        Noise {
            density,
            seed: self.seed,
            kind: self.noise_kind,
            whole_pixel: self.whole_pixel,
            grain: self.added_grain,
        }
    }

    /// The options of one run.
    pub(super) fn options_for(&self, preset: Preset, method: &Method) -> Options {
        let options = Options { preset, method: method.clone(), ..self.options.clone() };
        let (max_iterations, max_time) = match self.budget {
            Budget::Tolerance => return options,
            Budget::Iterations(count) => (count, None),
            Budget::Seconds(seconds) => (usize::MAX, Duration::try_from_secs_f64(seconds).ok()),
        };
        Options { tolerance: Some(0.0), max_iterations: Some(max_iterations), max_time, ..options }
    }

    /// Refuses what would fail part of the way through.
    pub(super) fn validate(&self) -> Result<()> {
        if let Some(mistake) = self.mistake() {
            return Err(Error::InvalidSetting(mistake));
        }
        self.presets.iter().try_for_each(|&preset| Options { preset, ..self.options.clone() }.validate())?;
        self.subjects
            .iter()
            .try_for_each(|subject| self.check_sizes(subject).map_err(|error| error.in_file(subject.name.as_ref())))
    }

    fn mistake(&self) -> Option<String> {
        let adds_noise = self.subjects.iter().any(|subject| matches!(subject.source, Source::Clean(_)));
        let lists = [
            ("image", self.subjects.is_empty()),
            ("method", self.methods.is_empty()),
            ("preset", self.presets.is_empty()),
            ("density", adds_noise && self.densities.is_empty()),
        ];
        if let Some((what, _)) = lists.into_iter().find(|&(_, is_empty)| is_empty) {
            return Some(format!("a comparison needs at least one {what}"));
        }
        if let Some(density) = self.densities.iter().find(|density| !(0.0..=1.0).contains(*density)) {
            return Some(format!("a density must be from 0 to 1, not {density}"));
        }
        let densities = self.densities.iter().map(|&density| format!("the density {}%", percent(density)));
        let listed: Vec<_> =
            densities.chain(self.presets.iter().map(|preset| format!("the preset {preset}"))).collect();
        if let Some(index) = (0..listed.len()).find(|&index| listed[..index].contains(&listed[index])) {
            return Some(format!("{} is listed twice", listed[index]));
        }
        if let Budget::Seconds(seconds) = self.budget
            && Duration::try_from_secs_f64(seconds).is_err()
        {
            return Some(format!("a budget of time must be zero or a positive number of seconds, not {seconds}"));
        }
        let unfit = self.median_window.filter(|side| side.is_multiple_of(2) || !(3..=255).contains(side));
        unfit.map(|side| format!("the median's window must be odd and from 3 to 255, not {side}"))
    }

    fn check_sizes(&self, subject: &Subject) -> Result<()> {
        let (_, height, width) = subject.input().shape();
        let mut masks = self.mask_files().into_iter().flatten().map(|(_, mask)| mask.marked.dim());
        if let Some((_, rows, columns)) = masks.find(|&(_, rows, columns)| (rows, columns) != (height, width)) {
            return Err(Error::Mismatch(format!("the mask is {columns}×{rows}, but the image is {width}×{height}")));
        }
        subject.reference().map_or(Ok(()), |reference| check_comparable(reference, subject.input()))
    }
}

/// A share as a percentage, without the sign and without the dust of binary fractions.
pub(super) fn percent(share: f64) -> f64 {
    (share.abs() * 1e10).round() / 1e8
}
