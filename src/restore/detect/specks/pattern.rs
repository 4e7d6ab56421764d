//! Tells which small marks belong to a halftone, a stipple or a dotted rule.

use std::collections::HashMap;

use rayon::prelude::*;

use super::thresholds::{CROWDED, LEAST_CROWD, LEAST_PATTERN_REACH, PATTERN_REACH};
use crate::restore::stats::components::Component;

/// For each of the `small` marks, whether it is one of a pattern. Those of the `others` that are dots count as neighbours.
pub fn members(small: &[&Component], others: &[&Component], stroke: f32) -> Vec<bool> {
    let reach = (PATTERN_REACH * stroke).max(LEAST_PATTERN_REACH);
    let cell = |[row, column]: [f32; 2]| [(row / reach) as isize, (column / reach) as isize];
    let mut grid = HashMap::<_, Vec<&Component>>::new();
    let dots = others.iter().filter(|mark| mark.length() as f32 <= 1.5 * stroke + 1.0);
    small.iter().chain(dots).for_each(|&mark| grid.entry(cell(mark.centre())).or_default().push(mark));
    let near = |place: [f32; 2]| {
        let ([row, column], grid) = (cell(place), &grid);
        let around = (0..9).filter_map(move |at| grid.get(&[row + at / 3 - 1, column + at % 3 - 1])).flatten();
        around.filter(move |mark| distance(mark.centre(), place) <= reach)
    };
    let neighbours: Vec<usize> = small.par_iter().map(|mark| near(mark.centre()).count() - 1).collect();
    // What chance would give, if all the small marks were spread evenly over the part of the page that they span.
    let span = small.iter().map(|mark| mark.bounds.clone()).reduce(|a, b| a.joined(&b)).map_or(1, |span| span.area());
    let usual = (small.len() as f32 * std::f32::consts::PI * reach * reach / span as f32).min(LEAST_CROWD as f32);
    let crowd = LEAST_CROWD.max((usual + CROWDED * usual.sqrt()).ceil() as usize);
    let is_member = |(mark, &neighbours): (&&Component, &usize)| {
        let alike = |other: &&&Component| 2 * mark.area.min(other.area) >= mark.area.max(other.area);
        let own = mark.centre();
        let in_a_row_with = |next: [f32; 2]| {
            let step = |steps: f32| [0, 1].map(|axis| own[axis] + steps * (next[axis] - own[axis]));
            let has_dot =
                |steps: f32| near(step(steps)).filter(alike).any(|dot| distance(dot.centre(), step(steps)) <= 1.5);
            // Three in a row happen by chance among many specks. Four do not.
            next != own && has_dot(2.0) && (has_dot(-1.0) || has_dot(3.0))
        };
        neighbours >= crowd || near(own).filter(alike).any(|next| in_a_row_with(next.centre()))
    };
    small.par_iter().zip(&neighbours).map(is_member).collect()
}

fn distance(a: [f32; 2], b: [f32; 2]) -> f32 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
