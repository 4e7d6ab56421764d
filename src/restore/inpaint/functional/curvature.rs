//! The curvature functional: Σ √(α + u_xx² + u_yy² + 2u_xy²) + w·Σ √(α + u_x² + u_y²) over the pixels next to G.
//!
//! In colour each square is summed over the channels, with its chroma part weighted up, so that a known channel
//! tells the unknown ones where the edges are. A difference that would leave the tile counts as zero.
//!
//! The derivative of a pixel's term by one of its differences is called the flux of that difference.

use std::mem::swap;

use fearless_simd::{f32x16, prelude::*};
use fearless_simd_macros::simd;

use super::Preconditioner;
use super::lanes::{Along, LANES, Row, doubled_reciprocal_root, load};
use crate::optimize::Objective;
use crate::restore::tiling::flat;
use crate::simd::dispatch;

/// The w of the formula. It keeps the surface from overshooting in wide holes.
pub const SLOPE_WEIGHT: f32 = 0.2;

/// The functional over one or three channels, as a function of the preconditioner's variables.
pub struct Curvature<'a> {
    preconditioner: &'a Preconditioner,
    alpha: f32,
    /// By row and block, the pixels whose stencil touches G. A last, empty row lets the sweep finish the one above.
    counted: Vec<u16>,
    /// 1 in the columns that have a neighbour to their right, and in those that have one on both sides.
    has_right: Row,
    has_both: Row,
    /// The planes in the row above the one being swept, in that row, and in the one below.
    rows: [Vec<Row>; 3],
    differences: Vec<Differences>,
    /// What lies under the two roots, and later twice what each root's differences are multiplied by to give their fluxes.
    bending: Row,
    steepness: Row,
    /// For each plane, what the row above has passed on.
    carried: Vec<Carried>,
    /// The rightward and leftward fluxes of the row above, while those of the next take their place.
    sideways: [Row; 2],
    /// For each plane, twice the finished derivatives in the row above.
    derivatives: Vec<Row>,
}

struct Differences {
    x: Row,
    y: Row,
    xx: Row,
    yy: Row,
    twice_xy: Row,
}

/// Twice the fluxes of a row, by where they go.
struct Carried {
    /// The derivative so far.
    own: Row,
    rightward: Row,
    leftward: Row,
    downward: Row,
    /// It goes to the right in the row below.
    xy: Row,
}

impl<'a> Curvature<'a> {
    pub fn new(preconditioner: &'a Preconditioner, alpha: f32) -> Self {
        let grid = preconditioner.grid;
        let row = || Row::new(grid.blocks_per_row());
        let planes = || Vec::from_iter((0..grid.channels).map(|_| row()));
        let differences = || Differences { x: row(), y: row(), xx: row(), yy: row(), twice_xy: row() };
        let carried = || Carried { own: row(), rightward: row(), leftward: row(), downward: row(), xy: row() };
        let ones_from = |first: usize| {
            let mut ones = row();
            ones.blocks_mut(grid.blocks_per_row()).as_flattened_mut()[first.min(grid.width - 1)..grid.width - 1]
                .fill(1.0);
            ones
        };
        Self {
            preconditioner,
            alpha,
            counted: next_to_free(preconditioner),
            has_right: ones_from(0),
            has_both: ones_from(1),
            rows: [planes(), planes(), planes()],
            differences: (0..grid.channels).map(|_| differences()).collect(),
            bending: row(),
            steepness: row(),
            carried: (0..grid.channels).map(|_| carried()).collect(),
            sideways: [row(), row()],
            derivatives: planes(),
        }
    }

    #[simd]
    fn sweep<S: Simd, const PLANES: usize>(
        &mut self,
        simd: S,
        along: Along<'_>,
        point: &mut [f32],
        gradient: &mut [f32],
    ) -> (f64, f64) {
        let (preconditioner, grid) = (self.preconditioner, self.preconditioner.grid);
        grid.clear_padding(point);
        grid.clear_padding(gradient);
        // The last point may have overflowed, and even a weight of zero would let its NaNs through.
        self.rows.iter_mut().flatten().for_each(Row::clear);
        self.carried.iter_mut().flat_map(|carried| [&mut carried.downward, &mut carried.xy]).for_each(Row::clear);
        let (mut value, mut slope) = (0.0, 0.0);
        preconditioner.advance(simd, along, 0, point, &mut self.rows[2][..PLANES]);
        for row in 0..=grid.height {
            self.rows.swap(0, 1);
            self.rows.swap(1, 2);
            if row + 1 < grid.height {
                preconditioner.advance(simd, along, row + 1, point, &mut self.rows[2][..PLANES]);
            }
            // The first plane stands apart, so that the loop inside need not ask which it is.
            self.take_differences(simd, 0, row);
            for plane in 1..PLANES {
                self.take_differences(simd, plane, row);
            }
            value += f64::from(self.take_roots(simd, row));
            for plane in 0..PLANES {
                self.pass_on_fluxes(simd, plane);
            }
            if let Some(above) = row.checked_sub(1) {
                slope +=
                    f64::from(preconditioner.pull_back(simd, &self.derivatives[..PLANES], above, along.d, gradient));
            }
        }
        (value, slope)
    }

    /// Works out the differences of the `row` in one `plane`, and adds their squares to the bending and the steepness.
    #[inline(always)]
    fn take_differences<S: Simd>(&mut self, simd: S, plane: usize, row: usize) {
        let (grid, alpha) = (self.preconditioner.grid, f32x16::splat(simd, self.alpha));
        let (count, has_below) = (grid.blocks_per_row(), row + 1 < grid.height);
        let (middle, lower) = (&self.rows[1][plane], &self.rows[1 + usize::from(has_below)][plane]);
        let (left, here, right) = (middle.left(count), middle.blocks(count), middle.right(count));
        let (above, below, below_right) = (self.rows[0][plane].blocks(count), lower.blocks(count), lower.right(count));
        let (has_right, has_both) = (self.has_right.blocks(count), self.has_both.blocks(count));
        let (is_between, own) = (f32::from(has_below && row > 0), &mut self.differences[plane]);
        let (xs, ys, xys) = (own.x.blocks_mut(count), own.y.blocks_mut(count), own.twice_xy.blocks_mut(count));
        let (xxs, yys) = (own.xx.blocks_mut(count), own.yy.blocks_mut(count));
        let (bending, steepness) = (self.bending.blocks_mut(count), self.steepness.blocks_mut(count));
        for at in 0..count {
            let (here, below, has_right) = (load(simd, &here[at]), load(simd, &below[at]), load(simd, &has_right[at]));
            let (x, y) = ((load(simd, &right[at]) - here) * has_right, below - here);
            let xx = (x + (load(simd, &left[at]) - here)) * load(simd, &has_both[at]);
            let yy = (y + (load(simd, &above[at]) - here)) * is_between;
            let xy = (load(simd, &below_right[at]) - below).mul_sub(has_right, x);
            let [bent, steep] =
                if plane == 0 { [alpha; 2] } else { [load(simd, &bending[at]), load(simd, &steepness[at])] };
            bending[at] = xy.mul_add(xy + xy, xx.mul_add(xx, yy.mul_add(yy, bent))).to_array();
            steepness[at] = x.mul_add(x, y.mul_add(y, steep)).to_array();
            (xs[at], ys[at], xys[at]) = (x.to_array(), y.to_array(), (xy + xy).to_array());
            (xxs[at], yys[at]) = (xx.to_array(), yy.to_array());
        }
    }

    /// Turns the bending and the steepness into their weights, and gives the sum of the terms of the `row`.
    #[inline(always)]
    fn take_roots<S: Simd>(&mut self, simd: S, row: usize) -> f32 {
        let (count, mut sum) = (self.preconditioner.grid.blocks_per_row(), f32x16::splat(simd, 0.0));
        let squares = self.bending.blocks_mut(count).iter_mut().zip(self.steepness.blocks_mut(count));
        for ((bending, steepness), &counted) in squares.zip(&self.counted[row * count..]) {
            let (bent, steep) = (load(simd, bending), load(simd, steepness));
            let of_bending = doubled_reciprocal_root(counted, bent);
            let of_steepness = doubled_reciprocal_root(counted, steep) * SLOPE_WEIGHT;
            (*bending, *steepness) = (of_bending.to_array(), of_steepness.to_array());
            sum += steep.mul_add(of_steepness, bent * of_bending);
        }
        sum.reduce_sum() * 0.5
    }

    /// Works out the fluxes of the row in one `plane`, which completes the derivatives of the row above.
    #[inline(always)]
    fn pass_on_fluxes<S: Simd>(&mut self, simd: S, plane: usize) {
        let count = self.preconditioner.grid.blocks_per_row();
        let Differences { x, y, xx, yy, twice_xy } = &self.differences[plane];
        let (x, y, xx, yy, xy) =
            (x.blocks(count), y.blocks(count), xx.blocks(count), yy.blocks(count), twice_xy.blocks(count));
        let (of_bending, of_steepness) = (self.bending.blocks(count), self.steepness.blocks(count));
        let (carried, finished) = (&mut self.carried[plane], self.derivatives[plane].blocks_mut(count));
        swap(&mut carried.rightward, &mut self.sideways[0]);
        swap(&mut carried.leftward, &mut self.sideways[1]);
        let (from_left, from_right) = (self.sideways[0].left(count), self.sideways[1].right(count));
        let (to_right, to_left) = (carried.rightward.blocks_mut(count), carried.leftward.blocks_mut(count));
        let (own, down, twist) =
            (carried.own.blocks_mut(count), carried.downward.blocks_mut(count), carried.xy.blocks_mut(count));
        for at in 0..count {
            let (second, first) = (load(simd, &of_bending[at]), load(simd, &of_steepness[at]));
            let (xx, yy, xy) =
                (load(simd, &xx[at]) * second, load(simd, &yy[at]) * second, load(simd, &xy[at]) * second);
            finished[at] =
                (load(simd, &own[at]) + load(simd, &from_left[at]) + load(simd, &from_right[at]) + yy).to_array();
            let rightward = load(simd, &x[at]).mul_add(first, xx) + (load(simd, &twist[at]) - xy);
            let downward = load(simd, &y[at]).mul_add(first, yy);
            own[at] = ((load(simd, &down[at]) - downward) - (xx + yy) - rightward).to_array();
            (to_right[at], to_left[at]) = (rightward.to_array(), xx.to_array());
            (down[at], twist[at]) = (downward.to_array(), xy.to_array());
        }
    }
}

/// By row and block, the pixels that have a sample of G among their nine. An empty row follows the last.
fn next_to_free(Preconditioner { grid, free, .. }: &Preconditioner) -> Vec<u16> {
    let blocks = grid.blocks_per_row();
    let mut counted = vec![0; (grid.height + 1) * blocks];
    for (index, lanes) in flat(free).chunks(blocks).enumerate() {
        let row = index % grid.height;
        for (block, &here) in lanes.iter().enumerate() {
            let beside = |block: usize| lanes.get(block).copied().unwrap_or(0);
            let widened = here
                | here << 1
                | here >> 1
                | beside(block + 1) << (LANES - 1)
                | beside(block.wrapping_sub(1)) >> (LANES - 1);
            for near in row.saturating_sub(1)..grid.height.min(row + 2) {
                counted[near * blocks + block] |= widened & grid.lanes_inside(block, 0);
            }
        }
    }
    counted
}

impl Objective<f32> for Curvature<'_> {
    fn evaluate(&mut self, x: &[f32], gradient: &mut [f32]) -> f64 {
        self.evaluate_along(x, x, 0.0, &mut vec![0.0; x.len()], gradient).0
    }

    fn evaluate_along(
        &mut self,
        x: &[f32],
        d: &[f32],
        step: f32,
        point: &mut [f32],
        gradient: &mut [f32],
    ) -> (f64, f64) {
        let (along, level) = (Along { x, d, step }, self.preconditioner.level);
        match self.preconditioner.grid.channels {
            1 => dispatch!(level, simd => self.sweep::<_, 1>(simd, along, point, gradient)),
            _ => dispatch!(level, simd => self.sweep::<_, 3>(simd, along, point, gradient)),
        }
    }
}
