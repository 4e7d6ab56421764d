//! Rows and columns that are dead, stuck or off in gain, whole or in part.
//!
//! A bad line differs from the lines on both sides in the same direction for long stretches, and through the picture's own
//! edges. Unlike a wire or a spectral line it has no shoulders, since it never came through the optics. Unlike a chart's
//! rule it crosses a picture that has grain.

mod band;
mod screen;

use std::ops::Range;

use ndarray::s;
use rayon::prelude::*;

use super::finder::{Evidence, Found, Search};
use crate::{FaultKind, Result};
use band::Strip;

/// The most adjacent lines that are taken for one fault.
const WIDEST: usize = 3;
/// The fewest samples of a bad line, and the least share of the whole line.
const SHORTEST: usize = 48;
const LEAST_SHARE: f32 = 0.2;
/// Lines this near the border are the picture's frame.
const FRAME: usize = 4;

/// A bad line, or several side by side.
#[derive(Debug)]
struct Line {
    /// 0 for a row and 1 for a column.
    axis: usize,
    channel: usize,
    across: Range<usize>,
    along: Range<usize>,
    /// How strongly the sign holds, as a log-likelihood ratio.
    score: f32,
    /// Whether it keeps one value from the border in, while its neighbours change.
    stuck: bool,
    evidence: Evidence,
}

pub(super) fn find(search: &Search<'_>, _: &[Found]) -> Result<Option<Found>> {
    let survey = &search.survey;
    if survey.two_level {
        return Ok(None);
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
    let evidence = match lines.iter().map(|line| line.evidence).max() {
        None => return Ok(None),
        Some(evidence) if is_grid(&lines) => evidence.min(Evidence::Doubtful),
        Some(evidence) => evidence,
    };
    // A sensor that has one bad line for certain is likely to have more.
    if !search.names(FaultKind::Lines) {
        lines.retain(|line| line.evidence > Evidence::None || (line.stuck && evidence == Evidence::BeyondDoubt));
    }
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
    Ok(Some(Found::new(FaultKind::Lines, evidence, samples, count)))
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
