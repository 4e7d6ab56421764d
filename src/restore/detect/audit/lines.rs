//! Tests bad lines, which are too few for statistics.
//!
//! A bad line of a sensor is constant, or is offset from its neighbours whatever the picture shows there. A ledge or a
//! window frame is one of several edges that run side by side, and ends inside the picture. The rules of a grid are
//! constant, but they repeat evenly.

use ndarray::Array3;

use super::thresholds::{BESIDE, EQUAL_GAPS, OVER_EDGES, STRAYS};
use crate::Objection;
use crate::restore::detect::finder::{Found, Search};
use crate::restore::detect::survey::Survey;
use crate::restore::stats::median;
use crate::restore::tiling::Rect;

/// Takes the lines that belong to the picture out of `found`, and gives them back.
pub fn audit(search: &Search<'_>, found: &mut Found) -> Vec<Found> {
    if is_grid(&found.lines) || is_grid(&[&found.lines[..], &found.fainter_lines].concat()) {
        found.objection = Some(Objection::Grid);
        return Vec::new();
    }
    let passes = |line: &Rect| is_a_fault(&search.survey, &found.samples, line);
    let (kept, own): (Vec<_>, Vec<_>) = std::mem::take(&mut found.lines).into_iter().partition(passes);
    if own.is_empty() {
        return Vec::new();
    }
    let mut samples = search.no_samples();
    own.iter().for_each(|line| line.of_mut(&mut samples).assign(&line.of(found.samples.view())));
    kept.iter().for_each(|line| line.of_mut(&mut samples).fill(false));
    found.samples ^= &samples;
    found.count = kept.len();
    vec![Found { objection: Some(Objection::LikeDetail), ..found.like(samples, own.len()) }]
}

/// Whether most of the gaps between neighbouring lines are the same.
fn is_grid(lines: &[Rect]) -> bool {
    let gaps_along = |axis: usize| {
        let mut places: Vec<_> =
            lines.iter().filter(|line| across(line) == axis).map(|line| line.corner()[axis]).collect();
        places.sort_unstable();
        places.dedup();
        places.windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>()
    };
    let gaps = [0, 1].map(gaps_along).concat();
    let most_equal = gaps.iter().map(|gap| gaps.iter().filter(|other| other.abs_diff(*gap) <= 1).count()).max();
    most_equal.is_some_and(|equal| equal >= EQUAL_GAPS && 2 * equal > gaps.len())
}

/// The axis on which a line has its place: 0 for a row and 1 for a column.
fn across(line: &Rect) -> usize {
    usize::from(line.rows.len() > line.columns.len())
}

/// Whether `line` is constant, or else is offset by far more than any edge that runs beside it.
fn is_a_fault(survey: &Survey<'_>, marked: &Array3<bool>, line: &Rect) -> bool {
    let (spacing, axis, bounds) = (survey.spacing(), across(line), survey.picture.bounds());
    // A column is turned into a row.
    let rows_of = |rect: &Rect| {
        if axis == 0 { rect.clone() } else { Rect { rows: rect.columns.clone(), columns: rect.rows.clone() } }
    };
    let band = rows_of(&Rect { columns: rows_of(line).columns, ..rows_of(&line.grown(BESIDE, &bounds)) });
    let (mut samples, mut marks) = (survey.picture.read(&band, 0), band.of(marked.view()));
    if axis == 1 {
        samples.swap_axes(1, 2);
        marks.swap_axes(1, 2);
    }
    let own = rows_of(&line.within(&band)).rows;
    let is_whole = rows_of(line).columns == rows_of(&bounds).columns;
    samples.outer_iter().zip(marks.outer_iter()).all(|(rows, marks)| {
        let is_bad = |row: usize| 2 * marks.row(row).iter().filter(|&&is| is).count() > marks.ncols();
        // The median keeps the steps that go one way all along, and drops the picture's texture.
        let step = |from: usize, to: usize| median(&rows.row(to) - &rows.row(from)).abs();
        let middle = rows.row(own.start + own.len() / 2);
        let level = median(middle.iter().copied());
        let strays = middle.iter().filter(|&value| (value - level).abs() > survey.step).count();
        if !is_bad(own.start) || strays <= middle.len() / STRAYS {
            return true;
        }
        let steps = (spacing..rows.nrows()).filter(|&row| !is_bad(row) && !is_bad(row - spacing));
        let edge = steps.map(|row| step(row - spacing, row)).fold(0.0, f32::max);
        let sides = (&rows.row(own.start - spacing) + &rows.row(own.end - 1 + spacing)) / 2.0;
        let offset = median((&middle - &sides).abs());
        offset >= OVER_EDGES * edge && (is_whole || own.len() == 1)
    })
}
