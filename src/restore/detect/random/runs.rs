//! Spares thin lines of the picture, which the network can take for impulses when it is among so many.

use ndarray::{Array3, ArrayView2};

use super::thresholds::{BY_CHANCE, ONE_SHADE};
use crate::restore::detect::survey::Survey;

/// [rows, columns] from one sample of a line to the next.
const DIRECTIONS: [[isize; 2]; 4] = [[0, 1], [1, 0], [1, 1], [1, -1]];

/// Impulses neither line up nor share a shade. So straight runs of like marks that chance would not give are dropped.
pub fn spare(survey: &Survey<'_>, marks: &mut Array3<bool>) {
    for (channel, mut marks) in marks.outer_iter_mut().enumerate() {
        let marked: Vec<[usize; 2]> = marks.indexed_iter().filter(|(_, is)| **is).map(|(at, _)| at.into()).collect();
        let shade = |[row, column]: [usize; 2]| survey.picture.at(channel, row, column);
        let next = |marks: ArrayView2<'_, bool>, from: [usize; 2], step: [isize; 2]| {
            let to = [0, 1].map(|axis| from[axis].wrapping_add_signed(step[axis]));
            (marks.get(to) == Some(&true) && (shade(to) - shade(from)).abs() < ONE_SHADE).then_some(to)
        };
        let mut runs = Vec::new();
        for (&first, step) in marked.iter().flat_map(|first| DIRECTIONS.map(|step| (first, step))) {
            if next(marks.view(), first, step).is_some() && next(marks.view(), first, step.map(|by| -by)).is_none() {
                runs.push(Vec::from_iter(std::iter::successors(Some(first), |&at| next(marks.view(), at, step))));
            }
        }
        // The chance that a run goes on is measured, since the impulses may be denser in one part or favour some values.
        let starts = (DIRECTIONS.len() * marked.len()) as f32;
        let goes_on = runs.iter().map(|run| run.len() - 1).sum::<usize>() as f32 / starts;
        let is_a_line = |run: &&Vec<_>| starts * goes_on.powi(run.len() as i32 - 1) < BY_CHANCE;
        runs.iter().filter(is_a_line).flatten().for_each(|&at| marks[at] = false);
    }
}
