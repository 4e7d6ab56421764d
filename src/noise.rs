//! Spoils an image with impulse noise.

use crate::{Image, Result};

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
}

impl Noise {
    /// Salt and pepper on single samples.
    pub fn new(density: f64, seed: u64) -> Self {
        Self { density, seed, kind: NoiseKind::default(), whole_pixel: false }
    }

    /// A spoilt copy of `image`. Alpha is left alone.
    pub fn apply(&self, _image: &Image) -> Result<Image> {
        todo!()
    }
}
