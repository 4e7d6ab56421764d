//! Finds the shift at which two pictures are most alike.

use std::collections::HashMap;

/// Steps that the search may take. Whoever starts it further off than this has the wrong peak.
const MOST_STEPS: usize = 8;

/// Climbs from `start` to the nearest peak of `likeness`, and places it to a fraction of a pixel by a parabola.
/// Shifts are [rows, columns].
pub fn climb(start: [isize; 2], likeness: impl Fn([isize; 2]) -> f32) -> [f32; 2] {
    let (mut known, mut peak) = (HashMap::new(), start);
    let mut at = |shift: [isize; 2]| *known.entry(shift).or_insert_with(|| likeness(shift));
    let beside =
        |[row, column]: [isize; 2]| [[row - 1, column], [row + 1, column], [row, column - 1], [row, column + 1]];
    for _ in 0..MOST_STEPS {
        let from = peak;
        peak = beside(from).into_iter().fold(from, |best, next| if at(next) > at(best) { next } else { best });
        if peak == from {
            break;
        }
    }
    let (top, sides) = (at(peak), beside(peak).map(at));
    std::array::from_fn(|axis| {
        let (before, after) = (sides[2 * axis], sides[2 * axis + 1]);
        let curvature = 2.0 * top - before - after;
        peak[axis] as f32 + if curvature > 0.0 { (0.5 * (after - before) / curvature).clamp(-0.5, 0.5) } else { 0.0 }
    })
}
