//! The audit: tests every finder's marks before any of them is repaired.
//!
//! A finder judges by looks, so it marks whatever looks like a fault. The audit knows no finder, and tests the one thing
//! that all faults share: they fall without regard to the picture. It asks, in this order:
//!
//! 1. `shape`: does a mark end, or does it run on into something that is not marked? Is it of a size that faults have?
//! 2. `spread`: do the marks gather in the picture's texture, or in one part of it?
//! 3. `repetition`: do impulses repeat, as a pattern does?
//! 4. `remainder`: if they cover much of the picture, is a picture left without them?
//!
//! Bad `lines` are too few for statistics, and have tests of their own.

mod lines;
mod remainder;
mod repetition;
mod shape;
mod spread;
mod surroundings;
#[cfg(test)]
mod tests;
mod thresholds;

use super::finder::{Evidence, Found, Search};
use crate::restore::stats::components::{self, Component};
use crate::{Course, FaultKind, Objection};
use shape::Shape;
use spread::Spread;
use surroundings::Mark;
pub use surroundings::stands_alone;
use thresholds::{DENSE, MOST_SPARED, SAMPLED, SURVIVORS};

/// Splits what was `found` into the marks that pass, and a group for each objection to the others.
pub fn audit(search: &Search<'_>, mut found: Found) -> Vec<Found> {
    let share = found.sample_count() as f32 / found.samples.len() as f32;
    let mut set_aside = match found.kind {
        FaultKind::Lines => lines::audit(search, &mut found),
        FaultKind::Impulses if share > DENSE => audit_dense(search, &mut found),
        _ => audit_marks(search, &mut found),
    };
    set_aside.insert(0, found);
    set_aside
}

/// Dense impulses run into each other, so some of their samples are tested in place of whole marks.
fn audit_dense(search: &Search<'_>, found: &mut Found) -> Vec<Found> {
    let marks = surroundings::of_marked_samples(&search.survey, &found.samples);
    let spread = Spread::new(&search.survey, &found.samples, &marks);
    found.objection =
        remainder::objection(&search.survey, &found.samples, &marks).or_else(|| spread.objection(&marks, found.kind));
    refute_pattern(found, &marks);
    Vec::new()
}

/// A sensor's own layout can put its bad pixels on a grid, but nothing does that to impulses.
fn refute_pattern(found: &mut Found, marks: &[Mark]) {
    if found.kind == FaultKind::Impulses && repetition::do_repeat(&found.samples, marks) {
        (found.objection, found.evidence) = (Some(Objection::LikeDetail), found.evidence.min(Evidence::Doubtful));
    }
}

fn audit_marks(search: &Search<'_>, found: &mut Found) -> Vec<Found> {
    let survey = &search.survey;
    let mut all = components::of_samples(&found.samples);
    let mut set_aside = Vec::new();
    // An impulse is a sample and has no shape to test, and a hair may have any shape and length.
    let has_shape = !matches!(found.kind, FaultKind::Impulses | FaultKind::Dust);
    // Other frames show where a passing fault ends, whatever it has landed on.
    if has_shape && found.course != Some(Course::Passing) {
        let shapes = shape::of_all(search, &found.samples, &all);
        let of_shape = |wanted: fn(&Shape) -> bool| all.iter().zip(&shapes).filter(move |(_, shape)| wanted(shape));
        let running_on = of_shape(|shape| matches!(shape, Shape::RunsOn)).map(|(mark, _)| mark);
        set_aside.extend(found.set_aside(running_on, Objection::RunsOn));
        found.partly = of_shape(|shape| matches!(shape, Shape::Partial)).count();
        if shape::complete(shapes, &mut found.samples) || !set_aside.is_empty() {
            // The new list can then have the old one's memory.
            drop(all);
            all = components::of_samples(&found.samples);
            found.count = found.count.min(all.len());
        }
    }
    if has_shape {
        let too_large = all.extract_if(.., |mark| shape::is_too_large(search, mark)).collect::<Vec<_>>();
        set_aside.extend(found.set_aside(&too_large, Objection::TooLarge));
    }

    let measure = |marks: &[Component], step: usize| surroundings::of_components(survey, &found.samples, marks, step);
    let mut marks = measure(&all, all.len().div_ceil(SAMPLED).max(1));
    let (spread, measured) = (Spread::new(survey, &found.samples, &marks), marks.len());
    let mut follow_texture = false;
    if let Some(limit) = spread.texture_limit(&marks, search) {
        let is_in_texture = |mark: &Mark| mark.texture >= limit;
        let each = if marks.len() == all.len() { marks.clone() } else { measure(&all, 1) };
        let in_texture = all.iter().zip(&each).filter(|(_, mark)| is_in_texture(mark)).map(|(own, _)| own);
        set_aside.extend(found.set_aside(in_texture, Objection::InTexture));
        follow_texture =
            marks.extract_if(.., |mark| is_in_texture(mark)).count() as f32 > MOST_SPARED * measured as f32;
    }
    found.objection = spread.objection(&marks, found.kind);
    refute_pattern(found, &marks);

    // The finder's evidence may have come from the very marks that were the picture's. If many ran on, the rest must be
    // enough to show by themselves that they fall evenly. If many lay in texture, or were only the tips of
    // something larger, the rest are more of the same.
    let spared: usize = set_aside.iter().map(|group| group.count).sum();
    let is_many = |some: usize| some as f32 > MOST_SPARED * (found.count + spared) as f32;
    if follow_texture || is_many(found.partly) || (is_many(spared) && marks.len() < SURVIVORS) {
        found.objection = Some(Objection::LikeDetail);
    }
    if found.kind == FaultKind::Impulses && remainder::are_empty_ground(survey, &found.samples) {
        found.objection = Some(Objection::NoPictureLeft);
    }
    set_aside
}
