//! The experiment file: JSON that names its images by paths from its own folder.

use std::io::Read;
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use serde::de::{DeserializeOwned, IntoDeserializer};
use serde::{Deserialize, Deserializer, Serialize};

use super::folder::EXPERIMENT_FILE;
use super::{Budget, Experiment, Subject};
use crate::optimize::StoredMethod;
use crate::optimize::typed::decode_text;
use crate::{Detector, Error, Faults, Fill, Grain, Image, Mask, Mosaic, NoiseKind, Options, Polarity, Preset, Result};

/// Each version has more fields, whose defaults give what the one before meant.
const VERSION: u32 = 3;

/// Anything longer is some other file, picked by mistake.
const MOST_BYTES: u64 = 1 << 24;

/// A misspelt field is refused, since ignoring it would quietly run another experiment.
#[derive(Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Stored {
    version: u32,
    /// For the record only.
    written_by: String,
    images: Vec<StoredSubject>,
    densities: Vec<f64>,
    seed: u64,
    noise_kind: Id<NoiseKind>,
    whole_pixel: bool,
    added_grain: f64,
    presets: Vec<Id<Preset>>,
    budget: Budget,
    baselines: bool,
    median_window: Option<usize>,
    alpha: Option<f64>,
    tolerance: Option<f64>,
    max_iterations: Option<usize>,
    max_seconds: Option<f64>,
    detector: Id<Detector>,
    faults: Faults,
    size: Option<usize>,
    mosaic: Id<Mosaic>,
    nodata: Option<NoData>,
    /// Left out at its default, so that earlier releases can still read the file.
    #[serde(skip_serializing_if = "is_smooth")]
    fill: Id<Fill>,
    grain: Grain,
    grain_strength: f64,
    polarity: Id<Polarity>,
    sensitivity: f64,
    largest_window: usize,
    mask: Option<String>,
    include: Option<String>,
    protect: Option<String>,
    threads: Option<NonZeroUsize>,
    methods: Vec<StoredMethod>,
}

fn is_smooth(fill: &Id<Fill>) -> bool {
    fill.0 == Fill::Smooth
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredSubject {
    name: Option<String>,
    clean: Option<String>,
    noisy: Option<String>,
}

/// JSON has no number for NaN or infinity, so those are words.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "nodata must be a number, \"nan\", \"inf\" or \"-inf\"")]
enum NoData {
    Number(f64),
    Word(String),
}

impl From<f64> for NoData {
    fn from(value: f64) -> Self {
        if value.is_finite() { Self::Number(value) } else { Self::Word(value.to_string()) }
    }
}

impl NoData {
    fn value(self) -> Result<f64> {
        match self {
            Self::Number(value) => Ok(value),
            Self::Word(word) => {
                word.parse().map_err(|_| Error::Damaged(format!("nodata must be a number, not '{word}'")))
            }
        }
    }
}

/// A value that is read from its id in any letter case, as on the command line.
#[derive(Serialize)]
struct Id<T>(T);

impl<'de, T: DeserializeOwned> Deserialize<'de> for Id<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::deserialize(String::deserialize(deserializer)?.trim().to_lowercase().into_deserializer()).map(Self)
    }
}

impl Experiment {
    /// Reads the `experiment.json` of an exported comparison, with its images. `path` may also be its folder.
    ///
    /// # Errors
    /// If the file or one of its images cannot be read, or it describes no valid experiment.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let path = &if path.is_dir() { path.join(EXPERIMENT_FILE) } else { path.to_owned() };
        let mut bytes = Vec::new();
        let file = std::fs::File::open(path).map_err(Error::reading(path))?;
        file.take(MOST_BYTES).read_to_end(&mut bytes).map_err(Error::reading(path))?;
        let experiment = Stored::parse(&bytes).and_then(|stored| stored.load(path.parent().unwrap_or(path)));
        experiment
            .and_then(|experiment| experiment.validate().map(|()| experiment))
            .map_err(|error| error.in_file(path))
    }

    pub(super) fn to_json(&self) -> String {
        serde_json::to_string_pretty(&Stored::from(self)).expect("all keys are text") + "\n"
    }
}

impl Default for Stored {
    fn default() -> Self {
        Self::from(&Experiment::default())
    }
}

impl From<&Experiment> for Stored {
    fn from(experiment: &Experiment) -> Self {
        let subject = |(index, subject): (usize, &Subject)| {
            let [clean, noisy] = experiment.input_files(index);
            StoredSubject { name: Some(subject.name.clone()), clean, noisy }
        };
        let [mask, include, protect] = experiment.mask_files().map(|file| file.map(|(name, _)| name));
        let options = &experiment.options;
        Self {
            version: VERSION,
            written_by: concat!("unsalt ", env!("CARGO_PKG_VERSION")).into(),
            images: experiment.subjects.iter().enumerate().map(subject).collect(),
            densities: experiment.densities.clone(),
            seed: experiment.seed,
            noise_kind: Id(experiment.noise_kind),
            whole_pixel: experiment.whole_pixel,
            added_grain: experiment.added_grain,
            presets: experiment.presets.iter().copied().map(Id).collect(),
            budget: experiment.budget,
            baselines: experiment.baselines,
            median_window: experiment.median_window,
            alpha: options.alpha,
            tolerance: options.tolerance,
            max_iterations: options.max_iterations,
            max_seconds: options.max_time.map(|time| time.as_secs_f64()),
            detector: Id(options.detector),
            faults: options.faults,
            size: options.size,
            mosaic: Id(options.mosaic),
            nodata: options.nodata.map(NoData::from),
            fill: Id(options.fill),
            grain: options.grain,
            grain_strength: options.grain_strength,
            polarity: Id(options.polarity),
            sensitivity: options.sensitivity,
            largest_window: options.largest_window,
            mask,
            include,
            protect,
            threads: options.threads,
            methods: experiment.methods.iter().cloned().map(StoredMethod::from).collect(),
        }
    }
}

impl Stored {
    fn parse(bytes: &[u8]) -> Result<Self> {
        let damaged = |cause: String| Error::Damaged(format!("not a valid experiment file: {cause}"));
        let text = decode_text(bytes).ok_or_else(|| damaged("it is not UTF-8 or UTF-16 text".into()))?;
        // The version comes first, since a later one may have fields that this one would refuse.
        let fields: serde_json::Map<_, _> = serde_json::from_str(&text).map_err(|cause| damaged(cause.to_string()))?;
        match fields.get("version").and_then(serde_json::Value::as_u64) {
            Some(version) if version > VERSION.into() => Err(Error::Unsupported(format!(
                "the experiment file has version {version}, which needs a newer Unsalt; this one reads up to {VERSION}"
            ))),
            _ => serde_json::from_str(&text).map_err(|cause| damaged(cause.to_string())),
        }
    }

    fn load(self, folder: &Path) -> Result<Experiment> {
        let image = |file: &Option<String>| file.as_ref().map(|file| Image::open(folder.join(file))).transpose();
        let mask = |file| Ok::<_, Error>(image(file)?.as_ref().map(Mask::from_image));
        let subject = |stored: &StoredSubject| {
            let name =
                [&stored.name, &stored.noisy, &stored.clean].into_iter().find_map(Clone::clone).unwrap_or_default();
            match (image(&stored.clean)?, image(&stored.noisy)?) {
                (clean, Some(noisy)) => Ok(Subject::spoilt(name, noisy, clean.map(Arc::new))),
                (Some(clean), None) => Ok(Subject::clean(name, clean)),
                (None, None) => Err(Error::Damaged("each image needs a \"clean\" or a \"noisy\" file".into())),
            }
        };
        let max_time = self.max_seconds.map(Duration::try_from_secs_f64).transpose();
        let options = Options {
            alpha: self.alpha,
            tolerance: self.tolerance,
            max_iterations: self.max_iterations,
            max_time: max_time.map_err(|cause| Error::InvalidSetting(format!("max_seconds: {cause}")))?,
            detector: self.detector.0,
            faults: self.faults,
            size: self.size,
            mosaic: self.mosaic.0,
            nodata: self.nodata.map(NoData::value).transpose()?,
            grain: self.grain,
            grain_strength: self.grain_strength,
            fill: self.fill.0,
            polarity: self.polarity.0,
            sensitivity: self.sensitivity,
            largest_window: self.largest_window,
            mask: mask(&self.mask)?,
            include: mask(&self.include)?,
            protect: mask(&self.protect)?,
            threads: self.threads,
            ..Options::default()
        };
        Ok(Experiment {
            subjects: self.images.iter().map(subject).collect::<Result<_>>()?,
            densities: self.densities,
            seed: self.seed,
            noise_kind: self.noise_kind.0,
            whole_pixel: self.whole_pixel,
            added_grain: self.added_grain,
            methods: self.methods.into_iter().map(|method| method.load(Some(folder))).collect::<Result<_>>()?,
            presets: self.presets.into_iter().map(|Id(preset)| preset).collect(),
            budget: self.budget,
            baselines: self.baselines,
            median_window: self.median_window,
            options,
        })
    }
}
