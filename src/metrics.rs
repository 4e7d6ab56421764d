//! Scores one image against another.

use crate::{Image, Result};

/// How close an image is to the clean one.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Scores {
    /// Peak signal-to-noise ratio in dB; infinite for equal images.
    pub psnr: f64,
    /// Structural similarity; 1 for equal images.
    pub ssim: f64,
    /// ‖image − clean‖₂ / ‖clean‖₂, as a fraction.
    pub rel_err: f64,
}

/// Scores the colour samples of `image` against those of `clean`.
pub fn score(_clean: &Image, _image: &Image) -> Result<Scores> {
    todo!()
}
