//! Faults that stay on the sensor: hot pixels, bad lines, and dust on its glass.
//!
//! The median of a few frames has lost the passing faults, some of the noise, and whatever in the scene has moved. The
//! usual finders search it. If the scene has moved or changed, a spot that is still there cannot belong to it, and
//! needs no other proof. If the scene is still, nothing more is known, and the finders' own evidence decides.

use ndarray::{Array3, s};
use rayon::prelude::*;

use super::alignment::Alignment;
use super::frame::Frame;
use super::thresholds::{ALL_SIDES, BACKGROUND_SIDE, LEAST_HEIGHT, LEAST_TRAVEL, STRETCH};
use crate::restore::detect::crop::Crop;
use crate::restore::detect::decision::{self, Outcome};
use crate::restore::detect::finder::{Found, Remedy, Search};
use crate::restore::prepare;
use crate::restore::stats::components::{self, Component};
use crate::restore::stats::{Background, quantile};
use crate::restore::tiling::{Rect, Watch};
use crate::{Course, FaultKind, Image, Mosaic, Objection, Options, Result};

/// The median of at most five `frames`, in the values that their samples stand for.
///
/// Each loses its background first. Otherwise, under a changing sky, the median would be one whole frame with its stars.
pub fn typical(frames: &[&Frame]) -> Array3<f32> {
    let spacing = frames.iter().map(|frame| frame.spacing).max().unwrap_or(1);
    let mut typical = Array3::zeros(frames[0].picture.shape());
    let (channels, height, width) = typical.dim();
    for (channel, top, left) in ndarray::indices((channels, spacing.min(height), spacing.min(width))) {
        let mut plane = typical.slice_mut(s![channel, top..;spacing, left..;spacing]);
        let value = |frame: &Frame, [y, x]: [usize; 2]| frame.value([channel, top + y * spacing, left + x * spacing]);
        let background = |frame: &&Frame| Background::of(plane.dim(), BACKGROUND_SIDE, |at| value(frame, at));
        let backgrounds: Vec<_> = frames.iter().map(background).collect();
        plane.outer_iter_mut().collect::<Vec<_>>().into_par_iter().enumerate().for_each(|(y, mut row)| {
            let mut details = Vec::new();
            for (frame, background) in frames.iter().zip(&backgrounds) {
                row.iter_mut().zip(background.along(y)).for_each(|(mean, level)| *mean += level / frames.len() as f32);
                details.push(Vec::from_iter(
                    (0..).zip(background.along(y)).map(|(x, level)| value(frame, [y, x]) - level),
                ));
            }
            row.iter_mut().zip(lower_median(&mut details)).for_each(|(level, detail)| *level += detail);
        });
    }
    typical
}

/// Sorts the rows against each other, a whole row at a time. Of two middle values the lower is taken, since hits are bright.
fn lower_median(rows: &mut [Vec<f32>]) -> &[f32] {
    for sorted in 0..rows.len().div_ceil(2) {
        let (least, others) = rows[sorted..].split_at_mut(1);
        for other in others {
            for (a, b) in least[0].iter_mut().zip(other) {
                (*a, *b) = (if *a < *b { *a } else { *b }, if *a < *b { *b } else { *a });
            }
        }
    }
    &rows[(rows.len() - 1) / 2]
}

pub fn find(frames: &[&Frame], options: &Options, watch: &Watch<'_>) -> Result<Outcome> {
    let (typical, travel) = (Image::from_colour_planes(typical(frames)), travel(frames));
    let mosaic = if frames.iter().any(|frame| frame.spacing > 1) { Mosaic::Bayer } else { Mosaic::None };
    let crop = Crop::new(&typical, prepare::inside_margins(&typical));
    let search = Search::new(&crop.image, &Options { mosaic, ..options.clone() }, watch);
    let mut outcome = decision::of_typical_frame(&search, options.faults, travel >= LEAST_TRAVEL)?;
    for all in [&mut outcome.removed, &mut outcome.left] {
        let on_sensor = |found| Found {
            course: Some(Course::Fixed),
            remedy: Remedy::Inpaint,
            ..crop.put_back(found, typical.colour_channels())
        };
        *all = all.drain(..).map(on_sensor).collect();
    }
    for found in outcome.removed.iter_mut().filter(|found| travel >= LEAST_TRAVEL && found.kind != FaultKind::Lines) {
        // Something in the scene that is longer than its travel covers one place all the while.
        let is_proven = found.is_proven();
        let is_fault =
            |mark: &Component| (is_proven || mark.length() as f32 <= travel) && stays(mark, &typical, frames);
        let of_scene: Vec<_> =
            components::of_samples(&found.samples).into_iter().filter(|mark| !is_fault(mark)).collect();
        found.set_aside(&of_scene, Objection::LikeDetail);
    }
    outcome.removed.retain(|found| found.count > 0);
    Ok(outcome)
}

/// How far the scene has moved from the middle frame in at least two others, in pixels. Another scene is infinitely far.
fn travel(frames: &[&Frame]) -> f32 {
    let middle = frames.len() / 2;
    let distance =
        |other: usize| Alignment::of(frames[middle], frames[other]).map_or(f32::INFINITY, |own| own.distance());
    let mut distances: Vec<f32> = (0..frames.len()).filter(|&other| other != middle).map(distance).collect();
    distances.sort_by(f32::total_cmp);
    distances.iter().rev().nth(1).copied().unwrap_or_default()
}

/// Whether the mark stands out from all sides in every frame. Of five, one may have a star or a highlight beside it.
fn stays(mark: &Component, typical: &Image, frames: &[&Frame]) -> bool {
    let spacing = frames.iter().map(|frame| frame.spacing).max().unwrap_or(1);
    let around = mark.bounds.grown(spacing, &Rect::all_of(typical));
    // The wings of stars that pass nearby can leave a peak in the median, but they are a peak in no single frame.
    let height = |picture: &Image, at @ [channel, row, column]: [usize; 3], sign: f32| {
        let is_beside = |&[y, x]: &[usize; 2]| {
            !mark.bounds.holds(&Rect::pixel(y, x)) && y % spacing == row % spacing && x % spacing == column % spacing
        };
        let beside = around.pixels().filter(is_beside).map(|[y, x]| sign * picture.sample([channel, y, x]));
        sign * picture.sample(at) - quantile(&mut Vec::from_iter(beside), ALL_SIDES)
    };
    let samples = (0..typical.colour_channels()).flat_map(|channel| mark.pixels().map(move |[y, x]| [channel, y, x]));
    let heights = samples.flat_map(|at| [1.0, -1.0].map(|sign| (at, sign, height(typical, at, sign))));
    let Some((peak, sign, usual)) = heights.max_by(|a, b| a.2.total_cmp(&b.2)) else { return false };
    let lacks_it = |frame: &&&Frame| height(&frame.picture, peak, sign) * (frame.step as f32) < LEAST_HEIGHT * usual;
    usual > 0.0 && frames.iter().filter(lacks_it).count() <= frames.len() / STRETCH
}
