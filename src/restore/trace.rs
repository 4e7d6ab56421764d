//! Records the course of each piece's minimisation, and merges the records into one.

use ndarray::{Array3, ArrayView3, Zip};

use super::TracePoint;
use super::channels::Channels;
use super::rect::Rect;
use crate::{Image, Mask};

/// One iteration of one channel or tile. Every field adds up over pieces.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Step {
    pub seconds: f64,
    pub objective: f64,
    pub gradient_square: f64,
    /// The squared error of the piece's unknown samples, in stored units.
    pub error: f64,
}

/// Adds up the pieces iteration by iteration; one that has stopped keeps its last step.
///
/// `workers` pieces ran at once. `psnr` scores the summed error.
pub(super) fn merge(pieces: &[&[Step]], workers: usize, psnr: impl Fn(f64) -> f64) -> Vec<TracePoint> {
    let iterations = pieces.iter().map(|steps| steps.len()).max().unwrap_or(0);
    let point = |iteration: usize| {
        let steps = pieces.iter().filter_map(|steps| steps.get(iteration).or(steps.last()));
        let sum = |field: fn(&Step) -> f64| steps.clone().map(field).sum::<f64>();
        TracePoint {
            iteration,
            seconds: sum(|step| step.seconds) / workers as f64,
            objective: sum(|step| step.objective),
            gradient_norm: sum(|step| step.gradient_square).sqrt(),
            psnr: psnr(sum(|step| step.error)),
        }
    };
    (0..iterations).map(point).collect()
}

/// Scores an estimate of part of an image against the clean image.
pub(super) struct Scorer {
    /// The clean values on the 0–255 scale, at the unknown samples; NaN elsewhere.
    clean: Array3<f32>,
    unit: f32,
}

impl Scorer {
    pub fn new(clean: &Channels<'_>, unknown: &Mask, rect: &Rect) -> Self {
        let mut values = clean.read(rect, 0);
        values.zip_mut_with(&rect.of(clean.marks(&unknown.marked)), |value, &unknown| {
            *value = if unknown { *value } else { f32::NAN };
        });
        Self { clean: values, unit: clean.levels.unit() }
    }

    /// The squared error over the unknown samples, in stored units. A single plane stands for all channels.
    pub fn error(&self, estimate: ArrayView3<'_, f32>) -> f64 {
        let sum = Zip::from(&self.clean).and_broadcast(estimate).fold(0.0, |sum, clean, estimate| {
            // `max` turns the NaN of a known sample into zero.
            sum + f64::from((clean - estimate).powi(2).max(0.0))
        });
        sum * f64::from(self.unit).powi(2)
    }
}

/// The PSNR of the whole image, given the squared error over the unknown samples.
pub(super) fn psnr_given_error(source: &Image, clean: &Image, unknown: &Mask) -> impl Fn(f64) -> f64 + use<> {
    let levels = clean.levels();
    let all = |image| Channels::all(image, levels);
    let known_error = |cell: &Rect| {
        let planes = [all(source), all(clean)].map(|channels| channels.read(cell, 0));
        Zip::from(&planes[0]).and(&planes[1]).and(cell.of(unknown.marked.view())).fold(0.0, |sum, a, b, &unknown| {
            if unknown { sum } else { sum + f64::from((a - b) * levels.unit()).powi(2) }
        })
    };
    let fixed: f64 = all(clean).bounds().cells(512).iter().map(known_error).sum();
    let full_scale = f64::from(levels.span()).powi(2) * unknown.marked.len() as f64;
    move |error| 10.0 * (full_scale / (fixed + error)).log10()
}
