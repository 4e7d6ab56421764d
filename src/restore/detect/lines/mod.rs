//! Lines: rows and columns that are dead, stuck or off in gain, whole or in part.
//!
//! A bad line differs from the lines on both sides in the same direction for long stretches, and through the picture's own
//! edges. Viterbi's algorithm (1967) finds the likeliest such stretch. Unlike a wire or a spectral line, it does not spill
//! into the next lines (it has no shoulders), since it never came through the optics. Unlike a chart's rule, it crosses a
//! picture that has noise.

mod band;
mod screen;
mod thresholds;

use std::cmp::Reverse;

use ndarray::Axis;
use rayon::prelude::*;

use super::finder::{Evidence, Found, Search};
use crate::FaultKind;
use band::{Line, Strip};
use thresholds::WIDEST;

pub fn find(search: &Search<'_>) -> Option<Found> {
    // A sensor that has one bad line for certain is likely to have more.
    marked(search, |line, best| match best {
        Evidence::BeyondDoubt => line.stuck || (line.long && line.evidence > Evidence::None),
        _ => line.evidence > Evidence::None,
    })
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
        let bands =
            (1..=widest).flat_map(|width| (0..width.min(at + 1)).map(move |before| at - before..at - before + width));
        let strip = Strip::read(survey, axis, channel, (at + 1).saturating_sub(widest)..at + widest);
        let lines = bands.filter_map(|across| strip.band(across)?.bad_line(search));
        lines.max_by(|a, b| (a.score * a.across.len() as f32).total_cmp(&(b.score * b.across.len() as f32)))
    };
    let mut lines: Vec<Line> = screen::candidates(survey).into_par_iter().filter_map(examine).collect();
    let evidence = lines.iter().map(|line| line.evidence).max()?;
    let fainter_lines = lines.extract_if(.., |line| !counts(line, evidence)).map(|line| line.bounds()).collect();
    // The same line is found from each channel and from each of its rows, so the longest of those stands for it.
    lines.sort_by_key(|line| (line.axis, line.across.start, Reverse(line.along.len())));
    let mut samples = search.no_samples();
    for line in &lines {
        let shares_it = |channel: usize| {
            let strip = Strip::read(survey, line.axis, channel, line.across.clone());
            channel == line.channel || strip.band(line.across.clone()).is_some_and(|band| band.stands_out(&line.along))
        };
        for channel in survey.picture.range.clone().filter(|&channel| shares_it(channel)) {
            line.bounds().of_mut(&mut samples).index_axis_mut(Axis(0), channel).fill(true);
        }
    }
    lines.dedup_by_key(|line| (line.axis, line.across.start));
    Some(Found {
        lines: lines.iter().map(Line::bounds).collect(),
        fainter_lines,
        ..Found::new(FaultKind::Lines, evidence, samples, lines.len())
    })
}
