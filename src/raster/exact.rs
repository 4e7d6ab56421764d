//! Samples that `f32` cannot hold. The image holds a working copy, and the file's own codes are kept beside it.

use ndarray::Array3;

use super::coding::{Coding, Linear};

/// Values of these sizes are held as they are. They leave room on both sides for impulses and for grain.
const COMFORTABLE: std::ops::Range<f64> = 1e-30..1e30;
/// On a pedestal this many times its own spread, a picture would keep only 12 of `f32`'s 24 bits.
const HIGH_PEDESTAL: f64 = 4096.0;

/// The codes that a working copy was made from. A sample that still has its working value goes back as its code.
#[derive(Clone, Debug)]
pub(super) struct Exact {
    /// Indexed like the image's planes.
    pub codes: Array3<u64>,
    pub coding: Coding,
    /// From a working sample to its value.
    pub window: Linear,
}

impl Exact {
    /// Fits the window to the codes that are not blank. `is_blank` is given the index of a code too.
    pub fn new(codes: Array3<u64>, coding: Coding, is_blank: impl Fn(usize, u64) -> bool) -> Self {
        let some = codes.as_slice().unwrap_or_default().iter().enumerate().step_by((codes.len() >> 16) | 1);
        let values = some.filter(|&(index, &code)| !is_blank(index, code)).map(|(_, &code)| coding.value(code));
        Self { window: window(values.filter(|value| value.is_finite()).collect()), codes, coding }
    }

    pub fn working_copy(&self) -> Array3<f32> {
        self.codes.mapv(|code| self.held(code))
    }

    /// Whether `sample` is still what `code` gave.
    pub fn is_unchanged(&self, code: u64, sample: f32) -> bool {
        let held = self.held(code);
        held == sample || held.is_nan() && sample.is_nan()
    }

    /// The value of `sample`, with all its digits if it is still what `code` gave.
    pub fn value(&self, code: u64, sample: f32) -> f64 {
        if self.is_unchanged(code, sample) { self.coding.value(code) } else { self.window.apply(sample.into()) }
    }

    fn held(&self, code: u64) -> f32 {
        let value = self.coding.value(code);
        let held = self.window.undo(value) as f32;
        if value.is_finite() { held.clamp(f32::MIN, f32::MAX) } else { held }
    }
}

/// The identity, unless `f32` would lose the picture: to its size, or to the pedestal that it stands on.
fn window(mut values: Vec<f64>) -> Linear {
    values.sort_unstable_by(f64::total_cmp);
    let without_tails = |part: usize| {
        let tail = values.len() / part;
        Some((*values.get(tail)?, values[values.len() - 1 - tail]))
    };
    // The innermost range that is not flat, since impulses lie in the tails.
    let mut ranges = [4, 50, usize::MAX].into_iter().filter_map(without_tails);
    let Some((low, high)) = ranges.clone().find(|(low, high)| low < high).or(ranges.next_back()) else {
        return Linear::IDENTITY;
    };
    let median = values[values.len() / 2];
    let rounds = values.iter().any(|&value| f64::from(value as f32) != value);
    let zero = if rounds && low < high && median.abs() > HIGH_PEDESTAL * (high - low) { median } else { 0.0 };
    let size = (low - zero).abs().max((high - zero).abs());
    let scale = if size == 0.0 || COMFORTABLE.contains(&size) { 1.0 } else { size.log2().floor().min(1023.0).exp2() };
    Linear { zero, scale }
}
