//! Measures what the picture is like around marks, and around ordinary places, going by the unmarked samples alone.

use ndarray::{Array3, Axis, Zip, s};
use rayon::prelude::*;

use super::thresholds::{BESIDE_LONE, OVER_NOISE, REACH, SAMPLED};
use crate::raster::count_marked;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::components::Component;
use crate::restore::stats::median;
use crate::restore::tiling::{Rect, flat};

/// A mark or a place. Its values are on the 0–255 scale.
#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// [row, column].
    pub centre: [f32; 2],
    /// Its longer side, in pixels.
    pub length: usize,
    /// The median of the unmarked samples around it, averaged over the channels.
    pub background: f32,
    /// How much adjacent ones among them differ, on the mean.
    pub texture: f32,
    /// How far its own samples reach above the background, or if negative below it.
    pub height: f32,
}

/// Every `step`th of the `components` of the `marked` samples.
pub fn of_components(survey: &Survey<'_>, marked: &Array3<bool>, components: &[Component], step: usize) -> Vec<Mark> {
    components.par_iter().step_by(step).map(|component| measure(survey, marked, &component.bounds)).collect()
}

/// An even selection of the `marked` samples.
pub fn of_marked_samples(survey: &Survey<'_>, marked: &Array3<bool>) -> Vec<Mark> {
    let ((_, height, width), all) = (marked.dim(), flat(marked));
    // Multiples of the golden ratio spread evenly, and fall in step with no pattern.
    let tries = (SAMPLED as f64 * all.len() as f64 / count_marked(marked).max(1) as f64) as usize;
    let pick = |index: usize| ((index as f64 * std::f64::consts::GOLDEN_RATIO).fract() * all.len() as f64) as usize;
    let chosen: Vec<usize> = (0..tries.min(all.len())).map(pick).filter(|&at| all[at]).collect();
    chosen.par_iter().map(|at| measure(survey, marked, &Rect::pixel(at / width % height, at % width))).collect()
}

/// Evenly spread places, whether they are marked or not.
pub fn of_places(survey: &Survey<'_>, marked: &Array3<bool>) -> Vec<Mark> {
    let pixels = survey.cells(1, SAMPLED * survey.picture.range.len());
    pixels.par_iter().map(|pixel| measure(survey, marked, pixel)).collect()
}

/// Whether a `mark` has only noise around its rim, or is one pixel that stands far above all that is near it.
pub fn stands_alone(survey: &Survey<'_>, marked: &Array3<bool>, mark: &Component) -> bool {
    let (spacing, bounds, corner) = (survey.spacing(), survey.picture.bounds(), mark.bounds.corner());
    let (rim, height) = (mark.bounds.grown(spacing, &bounds), measure(survey, marked, &mark.bounds).height.abs());
    survey.picture.range.clone().all(|channel| {
        let is_ground = |&[y, x]: &[usize; 2]| {
            !marked[[channel, y, x]] && [y, x].map(|at| at % spacing) == corner.map(|at| at % spacing)
        };
        let ground = || rim.grown(2 * spacing, &bounds).pixels().filter(is_ground);
        let level = median(ground().map(|[row, column]| survey.picture.at(channel, row, column)));
        let apart = |[row, column]: [usize; 2]| (survey.picture.at(channel, row, column) - level).abs();
        let noise = OVER_NOISE * survey.noise().sigma_at(level);
        ground().all(|at @ [row, column]| rim.holds(&Rect::pixel(row, column)) || apart(at) <= noise)
            || (mark.area == 1 && ground().all(|at| apart(at) <= BESIDE_LONE * height))
    })
}

fn measure(survey: &Survey<'_>, marked: &Array3<bool>, own: &Rect) -> Mark {
    let (spacing, bounds) = (survey.spacing(), survey.picture.bounds());
    let around = own.grown(REACH * spacing, &bounds);
    let (values, mut left_out) = (survey.picture.read(&around, 0), around.read(marked.view(), 0, |mark| mark));
    // A mark often has a faint rim that is not marked, and that is no texture of the picture's.
    own.grown(1, &bounds).within(&around).of_mut(&mut left_out).fill(true);
    let centre = [&own.rows, &own.columns].map(|range| (range.start + range.end) as f32 / 2.0);
    let mut mark =
        Mark { centre, length: own.rows.len().max(own.columns.len()), background: 0.0, texture: 0.0, height: 0.0 };
    // In a mosaic, only the samples of its own colour count.
    let [top, left] = own.within(&around).corner().map(|offset| offset % spacing);
    let (lattice, channels) = (s![top..;spacing, left..;spacing], values.dim().0 as f32);
    for (channel, own) in own.within(&around).of(values.view()).outer_iter().enumerate() {
        let (values, left_out) = (values.index_axis(Axis(0), channel), left_out.index_axis(Axis(0), channel));
        let known = Zip::from(values.slice(lattice))
            .and(left_out.slice(lattice))
            .map_collect(|&v, &out| if out { f32::NAN.abs() } else { v });
        let (known, width) = (flat(&known), known.ncols());
        let (mut sum, mut count) = (0.0, 0_u32);
        let along_rows = known.chunks(width).map(|row| [row, &row[1..]]);
        for [these, next] in along_rows.chain([[known, &known[width..]]]) {
            for step in these.iter().zip(next).map(|(this, next)| (next - this).abs()) {
                // `max` turns NaN into zero without a branch, which noise would have mispredicted.
                (sum, count) = (sum + step.max(0.0), count + u32::from(!step.is_nan()));
            }
        }
        // The samples that are left out are a positive NaN, which sorts last.
        let (mut sorted, present) = (known.to_vec(), known.iter().filter(|value| !value.is_nan()).count());
        let background = if present == 0 { 0.0 } else { *sorted.select_nth_unstable_by(present / 2, f32::total_cmp).1 };
        mark.background += background / channels;
        mark.texture += sum / count.max(1) as f32 / channels;
        let higher =
            |most: f32, value: &f32| if (value - background).abs() > most.abs() { value - background } else { most };
        mark.height = own.fold(mark.height, higher);
    }
    mark
}
