//! Connected components: the marks that a person would count.

use std::ops::Range;

use ndarray::{Array2, Array3, s};
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::restore::tiling::{Rect, flat};
use crate::simd::set_lanes;

/// Fewer pixels are not worth waking another thread for.
const SHARED_FROM: usize = 1 << 18;

/// Pixels that touch along a side or at a corner.
#[derive(Clone)]
pub struct Component {
    pub bounds: Rect,
    pub area: usize,
    /// The row and the columns of each of its runs.
    pub runs: SmallVec<[(usize, Range<usize>); 2]>,
}

impl Component {
    /// Its longer side.
    pub fn length(&self) -> usize {
        self.bounds.rows.len().max(self.bounds.columns.len())
    }

    /// The diameter of a blob, or the thickness of a track or a hair.
    pub fn width(&self) -> f32 {
        let shorter = self.bounds.rows.len().min(self.bounds.columns.len()) as f32;
        shorter.min(self.area as f32 / (std::f32::consts::FRAC_PI_4 * self.length() as f32))
    }

    /// [row, column].
    pub fn centre(&self) -> [f32; 2] {
        [&self.bounds.rows, &self.bounds.columns].map(|range| (range.start + range.end - 1) as f32 / 2.0)
    }

    pub fn pixels(&self) -> impl Iterator<Item = [usize; 2]> {
        self.runs.iter().flat_map(|(row, columns)| columns.clone().map(|column| [*row, column]))
    }

    /// Sets its pixels in every channel.
    pub fn paint(&self, marks: &mut Array3<bool>, marked: bool) {
        for (row, columns) in &self.runs {
            marks.slice_mut(s![.., *row, columns.clone()]).fill(marked);
        }
    }
}

/// The components of the pixels that have a marked sample.
pub fn of_samples(marks: &Array3<bool>) -> Vec<Component> {
    let (_, height, width) = marks.dim();
    of_planes(flat(marks), height, width)
}

/// Unmarks the components that are wider than `widest`, and counts the others.
pub fn keep_narrow(marks: &mut Array3<bool>, widest: Option<usize>) -> usize {
    // What is marked includes the blurred rim, which nobody would measure.
    let too_wide = |mark: &&Component| widest.is_some_and(|widest| mark.width() > widest as f32 + 1.0);
    let all = of_samples(marks);
    all.len() - all.iter().filter(too_wide).map(|mark| mark.paint(marks, false)).count()
}

pub fn of_pixels(pixels: &Array2<bool>) -> Vec<Component> {
    of_planes(flat(pixels), pixels.nrows(), pixels.ncols())
}

/// In the order of their first pixels.
fn of_planes(planes: &[bool], height: usize, width: usize) -> Vec<Component> {
    let rows: Vec<_> = (0..height)
        .into_par_iter()
        .with_min_len(SHARED_FROM / width.max(1))
        .map_init(Vec::new, |marks, row| runs_of(planes.chunks(width).skip(row).step_by(height), marks))
        .collect();
    let count = rows.iter().map(Vec::len).sum();
    let (mut runs, mut parents) = (Vec::<(usize, Range<usize>)>::with_capacity(count), Vec::with_capacity(count));
    let mut above = 0..0;
    for (row, in_row) in rows.into_iter().enumerate() {
        let first = runs.len();
        for columns in in_row {
            parents.push(runs.len());
            above.start += runs[above.clone()].iter().take_while(|(_, other)| other.end < columns.start).count();
            for touching in above.clone().take_while(|&other| runs[other].1.start <= columns.end) {
                let (a, b) = (root(&mut parents, touching), root(&mut parents, runs.len()));
                parents[a.max(b)] = a.min(b);
            }
            runs.push((row, columns));
        }
        above = first..runs.len();
    }
    let count = parents.iter().enumerate().filter(|&(at, &parent)| parent == at).count();
    let (mut components, mut index_of) = (Vec::<Component>::with_capacity(count), vec![0; runs.len()]);
    for (at, (row, columns)) in runs.into_iter().enumerate() {
        let (root, bounds) = (root(&mut parents, at), Rect { rows: row..row + 1, columns: columns.clone() });
        if root == at {
            index_of[at] = components.len();
            components.push(Component { bounds: bounds.clone(), area: 0, runs: SmallVec::new() });
        }
        let component = &mut components[index_of[root]];
        (component.bounds, component.area) = (component.bounds.joined(&bounds), component.area + columns.len());
        component.runs.push((row, columns));
    }
    components
}

/// The runs of pixels that are marked in any of the `channels` of a row. `marks` is room to work in.
fn runs_of<'a>(channels: impl Iterator<Item = &'a [bool]>, marks: &mut Vec<u8>) -> Vec<Range<usize>> {
    marks.clear();
    // Most rows are empty, and this way of telling is far quicker than looking for runs.
    for channel in channels.filter(|channel| channel.iter().fold(false, |any, &mark| any | mark)) {
        marks.resize(channel.len().next_multiple_of(8), 0);
        marks.iter_mut().zip(channel).for_each(|(mark, &own)| *mark |= u8::from(own));
    }
    let mut runs = Vec::<Range<usize>>::new();
    for (first, &eight) in (0..).step_by(8).zip(marks.as_chunks().0) {
        for column in set_lanes(u64::from_le_bytes(eight)).map(|bit| first + bit / 8) {
            match runs.last_mut() {
                Some(run) if run.end == column => run.end += 1,
                _ => runs.push(column..column + 1),
            }
        }
    }
    runs
}

fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}
