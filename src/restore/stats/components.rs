//! Connected components: the marks that a person would count.

use std::ops::Range;

use ndarray::{Array2, Array3, s};
use rayon::prelude::*;
use smallvec::SmallVec;

use crate::restore::tiling::{Rect, flat};
use crate::simd::set_lanes;

/// Fewer pixels are not worth waking another thread for.
const SHARED_FROM: usize = 1 << 18;
/// Nor are fewer components.
const COMPONENTS_SHARED_FROM: usize = 256;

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
    Chains::of_samples(marks).components()
}

/// How many components [`of_samples`] would give.
pub fn count(marks: &Array3<bool>) -> usize {
    Chains::of_samples(marks).firsts.len()
}

/// Unmarks the components that are `unwanted`, and counts the others. It keeps no list of them all, which in a noisy
/// frame would take more memory than the picture does.
pub fn unmark(marks: &mut Array3<bool>, unwanted: impl Fn(&Component) -> bool + Sync) -> usize {
    let chains = Chains::of_samples(marks);
    let unwanted: Vec<&usize> = chains.firsts().filter(|&&first| unwanted(&chains.component(first))).collect();
    unwanted.iter().for_each(|&&first| chains.component(first).paint(marks, false));
    chains.firsts.len() - unwanted.len()
}

/// Unmarks the components that are wider than `widest`, and counts the others.
pub fn keep_narrow(marks: &mut Array3<bool>, widest: Option<usize>) -> usize {
    // What is marked includes the blurred rim, which nobody would measure.
    match widest {
        Some(widest) => unmark(marks, |mark| mark.width() > widest as f32 + 1.0),
        None => count(marks),
    }
}

pub fn of_pixels(pixels: &Array2<bool>) -> Vec<Component> {
    Chains::new(flat(pixels), pixels.nrows(), pixels.ncols()).components()
}

/// All runs of marked pixels in reading order, where those of one component are linked in a chain.
struct Chains {
    runs: Vec<Run>,
    /// For each run, the next of its component. The last has zero.
    next: Vec<usize>,
    /// The first run of each component.
    firsts: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Run {
    row: u32,
    start: u32,
    end: u32,
}

impl Chains {
    fn of_samples(marks: &Array3<bool>) -> Self {
        let (_, height, width) = marks.dim();
        Self::new(flat(marks), height, width)
    }

    fn new(planes: &[bool], height: usize, width: usize) -> Self {
        let band_rows = SHARED_FROM.div_ceil(width.max(1));
        let runs_in_band = |top: usize| {
            let (mut runs, mut marks) = (Vec::new(), Vec::new());
            for row in top..height.min(top + band_rows) {
                add_runs(row, planes.chunks(width).skip(row).step_by(height), &mut marks, &mut runs);
            }
            runs
        };
        let runs = (0..height).into_par_iter().step_by(band_rows).map(runs_in_band).collect::<Vec<_>>().concat();
        let (mut parents, mut next, mut firsts) = (join_touching(&runs), vec![0; runs.len()], Vec::new());
        // From the end, so that each run can go in right behind the first of its component.
        for at in (0..runs.len()).rev() {
            match root(&mut parents, at) {
                first if first == at => firsts.push(at),
                first => (next[at], next[first]) = (next[first], at),
            }
        }
        firsts.reverse();
        Self { runs, next, firsts }
    }

    fn firsts(&self) -> impl IndexedParallelIterator<Item = &usize> {
        self.firsts.par_iter().with_min_len(COMPONENTS_SHARED_FROM)
    }

    /// In the order of their first pixels.
    fn components(&self) -> Vec<Component> {
        self.firsts().map(|&first| self.component(first)).collect()
    }

    fn component(&self, first: usize) -> Component {
        let bounds = Rect::pixel(self.runs[first].row as usize, self.runs[first].start as usize);
        let mut component = Component { bounds, area: 0, runs: SmallVec::new() };
        for at in std::iter::successors(Some(first), |&at| Some(self.next[at]).filter(|&next| next > 0)) {
            let Run { row, start, end } = self.runs[at];
            let (row, columns) = (row as usize, start as usize..end as usize);
            component.bounds = component.bounds.joined(&Rect { rows: row..row + 1, columns: columns.clone() });
            component.area += columns.len();
            component.runs.push((row, columns));
        }
        component
    }
}

/// Appends the runs of pixels that are marked in any of the `channels` of a `row`. `marks` is room to work in.
fn add_runs<'a>(row: usize, channels: impl Iterator<Item = &'a [bool]>, marks: &mut Vec<u8>, runs: &mut Vec<Run>) {
    marks.clear();
    // Most rows are empty, and this way of telling is far quicker than looking for runs.
    for channel in channels.filter(|channel| channel.iter().fold(false, |any, &mark| any | mark)) {
        marks.resize(channel.len().next_multiple_of(8), 0);
        marks.iter_mut().zip(channel).for_each(|(mark, &own)| *mark |= u8::from(own));
    }
    for (first, &eight) in (0..).step_by(8).zip(marks.as_chunks().0) {
        for column in set_lanes(u64::from_le_bytes(eight)).map(|bit| first + bit as u32 / 8) {
            match runs.last_mut() {
                Some(run) if run.end == column && run.row == row as u32 => run.end += 1,
                _ => runs.push(Run { row: row as u32, start: column, end: column + 1 }),
            }
        }
    }
}

/// A forest with a tree for each component, as the parent of each run. The first run of a component is its root.
fn join_touching(runs: &[Run]) -> Vec<usize> {
    let (mut parents, mut above) = (Vec::from_iter(0..runs.len()), 0);
    for (at, run) in runs.iter().enumerate() {
        while (runs[above].row + 1, runs[above].end) < (run.row, run.start) {
            above += 1;
        }
        for touching in (above..).take_while(|&other| runs[other].row < run.row && runs[other].start <= run.end) {
            let (a, b) = (root(&mut parents, touching), root(&mut parents, at));
            parents[a.max(b)] = a.min(b);
        }
    }
    parents
}

fn root(parents: &mut [usize], mut at: usize) -> usize {
    while parents[at] != at {
        parents[at] = parents[parents[at]];
        at = parents[at];
    }
    at
}
