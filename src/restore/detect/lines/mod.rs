//! Lines: rows and columns that are dead, stuck or off in gain, whole or in part.
//!
//! A bad line differs from the lines on both sides in the same direction for long stretches, and through the picture's own
//! edges. Viterbi's algorithm (1967) finds the likeliest such stretch. Unlike a wire or a spectral line, it does not spill
//! into the next lines (it has no shoulders), since it never came through the optics. Unlike a chart's rule, it crosses a
//! picture that has noise.

mod band;
mod screen;
mod thresholds;

use ndarray::s;
use rayon::prelude::*;

use super::finder::{Evidence, Found, Search};
use crate::FaultKind;
use band::{Line, Strip};
use thresholds::WIDEST;

pub fn find(search: &Search<'_>) -> Option<Found> {
    // A sensor that has one bad line for certain is likely to have more.
    marked(search, |line, best| line.evidence > Evidence::None || (line.stuck && best == Evidence::BeyondDoubt))
}

pub fn find_all(search: &Search<'_>) -> Option<Found> {
    marked(search, |_, _| true)
}

/// The lines that `counts` accepts, given each and the evidence for the best of them.
fn marked(search: &Search<'_>, counts: fn(&Line, Evidence) -> bool) -> Option<Found> {
    let survey = &search.survey;
    if survey.two_level {
        return None;
    }
    // A mosaic's adjacent lines have other colours, and are each looked at alone.
    let widest = if survey.mosaic { 1 } else { WIDEST };
    let examine = |(axis, channel, at): (usize, usize, usize)| {
        let bands = (1..=widest).flat_map(|width| (0..width).map(move |before| at - before..at - before + width));
        let strip = Strip::read(survey, axis, channel, at + 1 - widest..at + widest);
        let lines = bands.filter_map(|across| strip.band(across)?.bad_line(search));
        lines.max_by(|a, b| (a.score * a.across.len() as f32).total_cmp(&(b.score * b.across.len() as f32)))
    };
    let mut lines: Vec<Line> = screen::candidates(survey).into_par_iter().filter_map(examine).collect();
    let best = lines.iter().map(|line| line.evidence).max()?;
    let evidence = if is_grid(&lines) { best.min(Evidence::Doubtful) } else { best };
    lines.retain(|line| counts(line, evidence));
    let mut samples = search.no_samples();
    for line in &lines {
        let (rows, columns) = if line.axis == 0 { (&line.across, &line.along) } else { (&line.along, &line.across) };
        let shares_it = |channel: usize| {
            let strip = Strip::read(survey, line.axis, channel, line.across.clone());
            channel == line.channel || strip.band(line.across.clone()).is_some_and(|band| band.stands_out(&line.along))
        };
        for channel in survey.picture.range.clone().filter(|&channel| shares_it(channel)) {
            samples.slice_mut(s![channel, rows.clone(), columns.clone()]).fill(true);
        }
    }
    let count = (0..2).map(|axis| places(&lines, axis).len()).sum();
    Some(Found::new(FaultKind::Lines, evidence, samples, count))
}

/// Where the lines of one direction lie, in order and each once.
fn places(lines: &[Line], axis: usize) -> Vec<usize> {
    let mut places: Vec<usize> = lines.iter().filter(|line| line.axis == axis).map(|line| line.across.start).collect();
    places.sort_unstable();
    places.dedup();
    places
}

/// Whether they are evenly spaced, as a grid that was drawn over the picture is.
fn is_grid(lines: &[Line]) -> bool {
    let gaps = [0, 1].map(|axis| places(lines, axis).windows(2).map(|pair| pair[1] - pair[0]).collect::<Vec<_>>());
    let pairs = || gaps.iter().flat_map(|gaps| gaps.windows(2));
    let even = pairs().filter(|pair| pair[0].abs_diff(pair[1]) <= 1).count();
    even >= 2 && 3 * even >= 2 * pairs().count()
}
