//! How to restore, as the controls set it. The Restore and Folder views share it.

use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::optimize::Method;
use crate::{Detector, Error, Mask, Options, Polarity, Preset, Result};

/// The part of the [`Options`] that is kept between runs.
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
            ..
        } = Options::default();
        Self { preset, method, alpha, tolerance, max_iterations, detector, polarity, sensitivity, largest_window }
    }
}

impl Recipe {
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
            ..Options::default()
        }
    }

    /// This recipe, less what has no bearing on G.
    pub fn for_detection(&self) -> Self {
        let Self { detector, polarity, sensitivity, largest_window, .. } = *self;
        // The paper preset has a detector of its own, and the others all share one.
        let preset = if self.preset == Preset::Paper { Preset::Paper } else { Preset::default() };
        Self { preset, detector, polarity, sensitivity, largest_window, ..Self::default() }
    }

    /// This recipe, with the defaults of the controls that are folded away.
    pub fn without_advanced(&self) -> Self {
        let Self { preset, detector, polarity, sensitivity, .. } = *self;
        let method = self.method.id().parse().unwrap_or_default();
        Self { preset, method, detector, polarity, sensitivity, ..Self::default() }
    }
}

/// A bad-pixel map that stands in for the detector.
#[derive(Clone, PartialEq)]
pub struct MaskFile {
    pub path: std::path::PathBuf,
    pub mask: Same<Mask>,
}

impl MaskFile {
    /// G for an image of this size. The error names the file.
    pub fn for_size(&self, width: usize, height: usize) -> Result<Mask> {
        let (_, mask_height, mask_width) = self.mask.marked.dim();
        if (mask_width, mask_height) != (width, height) {
            let cause = format!("the mask is {mask_width}×{mask_height}, but the image is {width}×{height}");
            return Err(Error::Mismatch(cause).in_file(&self.path));
        }
        Ok(Mask::clone(&self.mask))
    }
}

/// A shared value that equals only itself, so that telling whether it has changed reads no samples.
pub struct Same<T>(pub Arc<T>);

impl<T> Same<T> {
    pub fn new(value: T) -> Self {
        Self(Arc::new(value))
    }
}

impl<T> Clone for Same<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> PartialEq for Same<T> {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl<T> Deref for Same<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}
