//! The places by which a scene is known again in another frame.
//!
//! Hot pixels stay put while the scene moves, and would pull any alignment towards no shift. So landmarks are sought
//! after a 3×3 median, which removes those and leaves what came through the lens.

use ndarray::{Array2, Array3, Axis, Zip, s};
use rayon::prelude::*;

use super::thresholds::{LANDMARK_GRID, LEAST_LANDMARK, PATCH_REACH};
use crate::restore::stats::{deviation, median_3x3};
use crate::restore::tiling::{Channels, Rect};

/// How far beyond a place its patch reads: also for a median of one colour of a mosaic, and for a blur.
const MARGIN: usize = PATCH_REACH + 3;

pub struct Landmark {
    /// [row, column].
    pub place: [isize; 2],
    pub patch: Patch,
}

/// The place that stands out most in each cell of a grid, where any does.
pub fn find(picture: &Channels<'_>, spacing: usize) -> Vec<Landmark> {
    let (_, height, width) = picture.shape();
    let inside = Rect { rows: MARGIN..height.saturating_sub(MARGIN), columns: MARGIN..width.saturating_sub(MARGIN) };
    let side = height.max(width).div_ceil(LANDMARK_GRID).max(4 * PATCH_REACH);
    let in_cell = |cell: Rect| {
        let samples = brightness(picture, &cell);
        let medians = median_3x3(&samples, spacing);
        let (own, reach) = (cell.inside_margin(MARGIN), PATCH_REACH as isize);
        let moved = |down: isize, right: isize| {
            let by = |range: &std::ops::Range<usize>, step| range.start as isize + step..range.end as isize + step;
            medians.slice(s![0, by(&own.rows, down), by(&own.columns, right)])
        };
        let heights = Zip::from(moved(0, 0)).and(moved(-reach, 0)).and(moved(reach, 0));
        let heights = heights.and(moved(0, -reach)).and(moved(0, reach));
        let heights = heights.map_collect(|own, a, b, c, d| (own - (a + b + c + d) / 4.0).abs());
        let highest = heights.fold(0.0, |most, &height| if height > most { height } else { most });
        let at = heights.iter().position(|&height| height == highest)?;

        let step = own.rows.len().div_ceil(16);
        let sampled = s![0, own.rows.clone();step, own.columns.clone();step];
        let noise =
            deviation(samples.slice(sampled).iter().zip(medians.slice(sampled)).map(|(own, median)| own - median));
        let place =
            [cell.rows.start + at / heights.ncols(), cell.columns.start + at % heights.ncols()].map(|at| at as isize);
        Patch::at(picture, place, spacing)
            .filter(|_| highest > LEAST_LANDMARK * noise)
            .map(|patch| Landmark { place, patch })
    };
    inside.cells(side).into_par_iter().filter_map(in_cell).collect()
}

/// The sum of the channels, with a [`MARGIN`].
fn brightness(picture: &Channels<'_>, rect: &Rect) -> Array3<f32> {
    picture.read_as(rect, MARGIN, |sample| sample).sum_axis(Axis(0)).insert_axis(Axis(0))
}

/// The look of a place, in two forms. A median would spoil a sharp star, and without one a hit spoils everything else.
pub struct Patch([Array2<f32>; 2]);

impl Patch {
    /// `None` if the `place` is too near the border.
    pub fn at(picture: &Channels<'_>, place: [isize; 2], spacing: usize) -> Option<Self> {
        let ([row, column], (_, height, width)) = (place.map(|at| at.max(0) as usize), picture.shape());
        let is_inside = |at: usize, length: usize| at >= PATCH_REACH && at + PATCH_REACH < length;
        (is_inside(row, height) && is_inside(column, width)).then(|| {
            let samples = brightness(picture, &Rect::pixel(row, column));
            Self([blurred(&median_3x3(&samples, spacing)), blurred(&samples)])
        })
    }

    /// Their correlation, and how many times the contrast of `other` this one has, in the form that matches better.
    pub fn against(&self, other: &Self) -> (f32, f32) {
        let compare = |form: usize| {
            let product = |a: &Self, b: &Self| Zip::from(&a.0[form]).and(&b.0[form]).fold(0.0, |sum, a, b| sum + a * b);
            let (own, others) = (product(self, self).sqrt(), product(other, other).sqrt());
            Some((product(self, other) / (own * others), own / others)).filter(|(alike, _)| alike.is_finite())
        };
        (0..2).filter_map(compare).max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 1.0))
    }
}

/// The middle of `samples` less its mean, after a blur that also evens out the colours of a mosaic.
fn blurred(samples: &Array3<f32>) -> Array2<f32> {
    let (side, first) = (2 * PATCH_REACH + 1, MARGIN - PATCH_REACH);
    let across =
        |row: usize, x: usize| samples[[0, row, x - 1]] + 2.0 * samples[[0, row, x]] + samples[[0, row, x + 1]];
    let at = |y: usize, x: usize| across(y - 1, x) + 2.0 * across(y, x) + across(y + 1, x);
    let patch = Array2::from_shape_fn((side, side), |(row, column)| at(first + row, first + column));
    let mean = patch.mean().unwrap_or_default();
    patch - mean
}
