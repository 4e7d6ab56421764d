//! Tests whether the marks repeat, as the dots of a tiled pattern do.
//!
//! Half the marks choose the shift that takes most of them onto other marks. Among so many shifts one does well by
//! chance, so the other half then put it to the test.

use ndarray::Array3;

use super::surroundings::Mark;
use super::thresholds::{MOST_REPEATED, PERIODS, REPEATING_MARKS};
use crate::restore::stats::median;
use crate::restore::tiling::flat;

pub fn do_repeat(marked: &Array3<bool>, marks: &[Mark]) -> bool {
    let ((_, height, width), longest) = (marked.dim(), *PERIODS.end());
    // Every shift must stay in the picture, and a longer mark would land on itself.
    let pixels =
        marks.iter().filter(|mark| mark.length < *PERIODS.start()).map(|mark| mark.centre.map(|at| at as usize));
    let inside =
        pixels.filter(|&[row, column]| row + longest < height && column >= longest && column + longest < width);
    let in_channel = |[row, column]: [usize; 2]| {
        (row * width + column..marked.len()).step_by(height * width).find(|&at| flat(marked)[at])
    };
    let samples: Vec<usize> = inside.filter_map(in_channel).collect();
    if samples.len() < *REPEATING_MARKS.start() {
        return false;
    }
    let step = 2 * samples.len().div_ceil(*REPEATING_MARKS.end());
    let [choosing, testing] = [0, 1].map(|first| Vec::from_iter(samples[first..].iter().copied().step_by(step)));
    let share_repeated = |samples: &[usize], shift: usize| {
        samples.iter().filter(|&at| flat(marked)[at + shift]).count() as f32 / samples.len() as f32
    };
    // A shift upwards would pair the same marks as one downwards does.
    let shifts = (0..=longest).flat_map(|down| (0..=2 * longest).map(move |across| (down, across)));
    let shifts = shifts.filter(|&(down, across)| PERIODS.contains(&down.max(across.abs_diff(longest))));
    let shifts = shifts.filter_map(|(down, across)| (down * width + across).checked_sub(longest));
    let shares: Vec<(f32, usize)> = shifts.map(|shift| (share_repeated(&choosing, shift), shift)).collect();
    let by_chance = median(shares.iter().map(|&(share, _)| share));
    let best = shares.iter().max_by(|a, b| a.0.total_cmp(&b.0));
    best.is_some_and(|&(_, shift)| share_repeated(&testing, shift) > by_chance + MOST_REPEATED)
}
