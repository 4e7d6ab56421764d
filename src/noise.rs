//! Spoils an image with impulse noise and grain.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rand_distr::{Distribution, StandardNormal};
use rayon::prelude::*;

use crate::raster::{Levels, with_planes};
use crate::{Error, Image, Result, Sample};

/// Of a sample's 64 random bits, this many choose its value and the others decide whether it is hit.
const VALUE_BITS: u32 = 24;

/// Which values the impulses take.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum NoiseKind {
    /// Black or white, each as often.
    #[default]
    SaltPepper,
    /// White.
    Salt,
    /// Black.
    Pepper,
    /// Any value between black and white.
    Random,
}

/// Impulse noise to add. The same settings always spoil an image in the same way.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Noise {
    /// The chance that a sample is hit, from 0 to 1.
    pub density: f64,
    /// Picks the samples that are hit.
    pub seed: u64,
    /// Which values the impulses take.
    pub kind: NoiseKind,
    /// Hit all colour channels of a pixel together.
    pub whole_pixel: bool,
    /// The standard deviation of Gaussian grain to add before the impulses, in sample values.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub grain: f64,
}

impl Noise {
    /// Salt and pepper on single samples.
    pub fn new(density: f64, seed: u64) -> Self {
        Self { density, seed, kind: NoiseKind::default(), whole_pixel: false, grain: 0.0 }
    }

    /// A spoilt copy of `image`. Alpha, no data, thumbnails and validity masks are left alone.
    ///
    /// # Errors
    /// If the density is not from 0 to 1, or the grain is negative.
    pub fn apply(&self, image: &Image) -> Result<Image> {
        self.apply_to_page(image, 0)
    }

    /// As [`apply`](Self::apply), for the page of a document with this index. Each page gets noise of its own.
    ///
    /// # Errors
    /// If the density is not from 0 to 1, or the grain is negative.
    pub fn apply_to_page(&self, image: &Image, page: usize) -> Result<Image> {
        self.validate()?;
        let mut noisy = image.clone();
        if !image.is_picture() {
            return Ok(noisy);
        }
        noisy.treatment.noise_added |= self.density > 0.0 || self.grain > 0.0;
        let ((channels, height, width), levels) = (image.shape(), image.levels());
        let deviation = (self.grain / image.value_per_step()) as f32;
        let ceiling = if image.is_unsigned() { levels.white } else { f32::MAX };
        let no_data = image.no_data().and_then(|marked| marked.as_slice());
        with_planes!(noisy.planes_mut(), array => {
            let rows = array.as_slice_mut().unwrap_or_default().par_chunks_mut(width).take(channels * height);
            rows.enumerate().for_each(|(index, row)| {
                let spared = no_data.map(|no_data| (&no_data[index * width..], row.to_vec()));
                if deviation > 0.0 {
                    // From the far end of the streams, which no row's impulses come from.
                    let mut draws = self.draws(page, index, height);
                    draws.set_stream(!(index as u64));
                    add_grain(row, draws, deviation, ceiling);
                }
                self.spoil_row(row, self.draws(page, index, height), levels);
                if let Some((no_data, before)) = spared {
                    (0..width).filter(|&x| no_data[x]).for_each(|x| row[x] = before[x]);
                }
            });
        });
        Ok(noisy)
    }

    /// Refuses settings that no image could be spoilt with.
    ///
    /// # Errors
    /// If the density is not from 0 to 1, or the grain is negative.
    pub fn validate(&self) -> Result<()> {
        check_density(self.density)?;
        if (0.0..f64::INFINITY).contains(&self.grain) {
            return Ok(());
        }
        Err(Error::InvalidSetting(format!("the grain must be zero or a positive number, not {}", self.grain)))
    }

    /// The random numbers for one row of one plane, which depend on neither the platform nor the threads.
    fn draws(&self, page: usize, plane_row: usize, height: usize) -> ChaCha8Rng {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&self.seed.to_le_bytes());
        key[8..16].copy_from_slice(&(page as u64).to_le_bytes());
        let mut draws = ChaCha8Rng::from_seed(key);
        draws.set_stream(if self.whole_pixel { plane_row % height } else { plane_row } as u64);
        draws
    }

    fn spoil_row<T: Sample>(&self, row: &mut [T], mut draws: ChaCha8Rng, levels: Levels) {
        let threshold = (self.density * (1u64 << (64 - VALUE_BITS)) as f64) as u64;
        let extremes = [T::from_f32(levels.black), T::from_f32(levels.white)];
        // Rounding would give black and white only half their share of the random integers.
        let margin = if T::from_f32(0.25).to_f32() == 0.0 { 0.499 } else { 0.0 };
        let (lowest, span) = (f64::from(levels.black) - margin, f64::from(levels.span()) + 2.0 * margin);
        for sample in row {
            let draw = draws.next_u64();
            let impulse = match self.kind {
                NoiseKind::SaltPepper => extremes[(draw & 1) as usize],
                NoiseKind::Salt => extremes[1],
                NoiseKind::Pepper => extremes[0],
                NoiseKind::Random => {
                    let share = (draw % (1 << VALUE_BITS)) as f64 / f64::from(1 << VALUE_BITS);
                    T::from_f32(((lowest + share * span) as f32).clamp(levels.black, levels.white))
                }
            };
            *sample = std::hint::select_unpredictable(draw >> VALUE_BITS < threshold, impulse, *sample);
        }
    }
}

fn add_grain<T: Sample>(row: &mut [T], mut draws: ChaCha8Rng, deviation: f32, ceiling: f32) {
    for sample in row.iter_mut().filter(|sample| sample.to_f32().is_finite()) {
        let normal: f32 = StandardNormal.sample(&mut draws);
        *sample = T::from_f32((sample.to_f32() + deviation * normal).clamp(f32::MIN, ceiling));
    }
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

/// Reads a density typed as `0.4` or `40%`.
pub(crate) fn parse_density(text: &str) -> Result<f64> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let number: f64 = number
        .trim()
        .parse()
        .map_err(|_| Error::InvalidSetting(format!("the density must be a number such as 0.4 or 40%, not {text:?}")))?;
    check_density(number / whole)
}

fn check_density(density: f64) -> Result<f64> {
    if (0.0..=1.0).contains(&density) {
        return Ok(density);
    }
    Err(Error::InvalidSetting(format!("the density must be from 0 to 1 (0% to 100%), not {density}")))
}
