//! Records the course of each channel's or tile's minimisation, and merges those records into one.

use ndarray::{Array3, ArrayView3, Zip};

use crate::Mask;
use crate::restore::report::TracePoint;
use crate::restore::tiling::{Channels, Rect};

/// One iteration of one channel or tile. Every field can be added to the same field of another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub seconds: f64,
    pub objective: f64,
    pub gradient_square: f64,
    /// The squared error of the unknown samples, in stored units.
    pub error: f64,
}

#[derive(Default)]
pub struct Trace {
    pub pieces: Vec<Vec<Step>>,
    /// The squared error of the samples that the solver does not move.
    fixed_error: f64,
    /// The squared error if every sample were wrong by the whole range, which PSNR compares with.
    full_error: f64,
}

impl Trace {
    /// Counts the samples of a picture in, given the same channels of the `clean` one.
    pub fn add_picture(&mut self, source: &Channels<'_>, clean: &Channels<'_>, unknown: &Mask) {
        for cell in clean.bounds().cells(512) {
            let [source, clean] = [source, clean].map(|channels| channels.read_as(&cell, 0, f64::from));
            Zip::from(&source).and(&clean).and(cell.of(unknown.marked.view())).for_each(|a, b, &unknown| {
                // `max` turns NaN into zero.
                self.fixed_error += if unknown { 0.0 } else { (a - b).powi(2).max(0.0) };
            });
        }
        self.full_error += f64::from(clean.levels.span()).powi(2) * unknown.marked.len() as f64;
    }

    /// The sums of all pieces, iteration by iteration. A piece that has stopped keeps its last step.
    pub fn points(&self) -> Vec<TracePoint> {
        let point = |iteration: usize| {
            let steps = self.pieces.iter().filter_map(|steps| steps.get(iteration).or(steps.last()));
            let sum = |field: fn(&Step) -> f64| steps.clone().map(field).sum::<f64>();
            TracePoint {
                iteration,
                seconds: sum(|step| step.seconds),
                objective: sum(|step| step.objective),
                gradient_norm: sum(|step| step.gradient_square).sqrt(),
                psnr: 10.0 * (self.full_error / (self.fixed_error + sum(|step| step.error))).log10(),
            }
        };
        (0..self.pieces.iter().map(Vec::len).max().unwrap_or(0)).map(point).collect()
    }
}

/// Scores an estimate of one rectangle against the clean image.
pub struct Scorer {
    /// The clean values on the 0–255 scale at the unknown samples, and NaN elsewhere.
    clean: Array3<f32>,
    unit: f32,
}

impl Scorer {
    pub fn new(clean: &Channels<'_>, unknown: ArrayView3<'_, bool>, rect: &Rect) -> Self {
        let mut values = clean.read(rect, 0);
        values.zip_mut_with(&rect.of(unknown), |value, &unknown| *value = if unknown { *value } else { f32::NAN });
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
