//! Solves the interior of a hole from coarse to fine.
//!
//! An iteration carries what is known only a pixel or two further in, so a wide hole would take thousands. On a copy
//! of half the size it is half as wide, and that copy's solution leaves only fine detail for the next to settle.

use ndarray::{Array2, Array3, ArrayView3, Axis, Zip, s};

use super::Interior;
use crate::optimize::{Limits, Method, Tolerance, minimize};
use crate::restore::inpaint::functional::{Curvature, Grid, Preconditioner};
use crate::restore::stats::interpolate;
use crate::restore::tiling::{Channels, Rect};
use crate::{Result, simd};

/// The finest copy is this many times smaller than the picture. The interior has no detail that it could not hold.
const REDUCTION: usize = 4;
/// The coarsest has no side longer than this.
const COARSEST: usize = 16;
/// For each copy. A tolerance would stop too soon, since a smooth error hardly shows in the functional.
const ITERATIONS: usize = 60;

pub struct CoarseSolution<'a> {
    interior: &'a Interior,
    /// Each channel of the interior's window, reduced.
    planes: Vec<Array2<f32>>,
}

/// The sums of the known samples in the blocks of one channel, and how many those are.
struct Reduced {
    sums: Array2<f32>,
    counts: Array2<f32>,
}

impl<'a> CoarseSolution<'a> {
    /// `go_on` fails if the work is cancelled.
    pub fn new(
        interior: &'a Interior,
        source: &Channels<'_>,
        unknown: &Array3<bool>,
        alpha: f32,
        go_on: impl Fn() -> Result<()>,
    ) -> Result<Self> {
        let solve = |channel: Channels<'_>| {
            go_on()?;
            Ok(Reduced::of(&channel, channel.marks(unknown), &interior.window).solved(alpha))
        };
        Ok(Self { interior, planes: source.each().map(solve).collect::<Result<_>>()? })
    }

    pub fn reaches(&self, window: &Rect) -> bool {
        self.interior.window.overlaps(window)
    }

    /// Gives the unknown samples of the interior their values, and takes them for known. The arrays hold `window`.
    pub fn paste(&self, window: &Rect, values: &mut Array3<f32>, unknown: &mut Array3<bool>) {
        let own = &self.interior.window;
        for Rect { rows, columns } in self.interior.blocks.iter().filter_map(|block| block.clipped(window)) {
            for (channel, plane) in self.planes.iter().enumerate() {
                for (y, x) in rows.clone().flat_map(|y| columns.clone().map(move |x| (y, x))) {
                    let at = [channel, y - window.rows.start, x - window.columns.start];
                    if std::mem::take(&mut unknown[at]) {
                        values[at] = enlarged(plane, REDUCTION, [y - own.rows.start, x - own.columns.start]);
                    }
                }
            }
        }
    }
}

impl Reduced {
    fn of(channel: &Channels<'_>, unknown: ArrayView3<'_, bool>, window: &Rect) -> Self {
        let mut reduced = Self::empty([window.rows.len(), window.columns.len()], REDUCTION);
        // Row by row, so that a hole as large as the picture needs no copy of it.
        for (y, row) in window.rows.clone().enumerate() {
            let row = Rect { rows: row..row + 1, columns: window.columns.clone() };
            for (x, (&value, &unknown)) in channel.read(&row, 0).iter().zip(row.of(unknown)).enumerate() {
                if !unknown {
                    reduced.add([y / REDUCTION, x / REDUCTION], value, 1.0);
                }
            }
        }
        reduced
    }

    fn empty(size: [usize; 2], reduction: usize) -> Self {
        let sums = Array2::zeros(size.map(|length| length.div_ceil(reduction)));
        Self { counts: sums.clone(), sums }
    }

    fn add(&mut self, at: [usize; 2], sum: f32, count: f32) {
        self.sums[at] += sum;
        self.counts[at] += count;
    }

    fn halved(&self) -> Self {
        let mut half = Self::empty([self.sums.nrows(), self.sums.ncols()], 2);
        Zip::indexed(&self.sums)
            .and(&self.counts)
            .for_each(|(y, x), &sum, &count| half.add([y / 2, x / 2], sum, count));
        half
    }

    /// The mean of each block, and for those without a known sample the functional's solution.
    fn solved(&self, alpha: f32) -> Array2<f32> {
        let unknown = self.counts.mapv(|count| count == 0.0).insert_axis(Axis(0));
        let mut values = (&self.sums / &self.counts.mapv(|count| count.max(1.0))).insert_axis(Axis(0));
        if self.sums.nrows().max(self.sums.ncols()) <= COARSEST {
            interpolate(&mut values, unknown.view());
        } else {
            let coarser = self.halved().solved(alpha);
            Zip::indexed(&mut values).and(&unknown).for_each(|(_, y, x), value, &unknown| {
                *value = if unknown { enlarged(&coarser, 2, [y, x]) } else { *value };
            });
        }
        let (grid, mut limits) = (Grid::new(values.dim()), Limits::new(Tolerance::RelativeDecrease(0.0), ITERATIONS));
        limits.step_unit = (unknown.iter().filter(|&&unknown| unknown).count().max(1) as f64).sqrt();
        let preconditioner = Preconditioner::new(grid, unknown.view(), simd::level());
        let mut functional = Curvature::new(&preconditioner, alpha);
        // The user's method is for the picture itself: a start should not depend on how well that converges.
        let solution = minimize(&mut functional, grid.pack(values.view()), &Method::default(), &limits);
        grid.unpack(&solution.x).slice(s![0, .., ..]).to_owned()
    }
}

/// One sample of `plane` made `factor` times as large, by linear interpolation.
fn enlarged(plane: &Array2<f32>, factor: usize, [y, x]: [usize; 2]) -> f32 {
    let taps = |at: usize, length: usize| {
        let place = ((at as f32 + 0.5) / factor as f32 - 0.5).max(0.0);
        let before = place as usize;
        [(before, 1.0 - place.fract()), ((before + 1).min(length - 1), place.fract())]
    };
    let across = taps(x, plane.ncols());
    let along = |row: usize| across.iter().map(|&(column, weight)| weight * plane[[row, column]]).sum::<f32>();
    taps(y, plane.nrows()).iter().map(|&(row, weight)| weight * along(row)).sum()
}
