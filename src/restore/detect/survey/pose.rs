//! A way up that depends on the picture alone.
//!
//! Grids, samples and the network all treat up and left differently. Laid out in the picture's own pose, they give the
//! same answer however it was turned or mirrored in its file.

use std::ops::Range;

use ndarray::{Array3, Axis};
use rayon::prelude::*;

use crate::restore::anchor::Anchor;
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, flat};

#[derive(Clone, Copy, Debug)]
pub(in crate::restore::detect) struct Pose {
    /// The stored height and width.
    size: [usize; 2],
    /// Whether the stored rows run the other way, and whether the columns do.
    flipped: [bool; 2],
    /// Whether rows and columns then change places.
    transposed: bool,
}

impl Pose {
    pub fn as_stored(picture: &Channels<'_>) -> Self {
        let (_, height, width) = picture.shape();
        Self { size: [height, width], flipped: [false; 2], transposed: false }
    }

    /// The pose that has the centre of the picture's light below the middle, and less far to the right of it.
    pub fn of(picture: &Channels<'_>) -> Self {
        let stored = Self::as_stored(picture);
        let off_centre = |axis: usize, at: usize| (2 * at + 1) as f64 / stored.size[axis] as f64 - 1.0;
        let moments = |cell: Rect| {
            let (samples, width) = (picture.read_as(&cell, 0, |sample| sample), cell.columns.len());
            let (mut down, mut columns) = (0.0, vec![0.0; width]);
            for (row, samples) in cell.rows.clone().cycle().zip(flat(&samples).chunks(width)) {
                down += off_centre(0, row) * f64::from(ndarray::aview1(samples).sum());
                columns.iter_mut().zip(samples).for_each(|(sum, sample)| *sum += sample);
            }
            [down, cell.columns.zip(columns).map(|(column, sum)| off_centre(1, column) * f64::from(sum)).sum()]
        };
        let parts: Vec<[f64; 2]> = picture.bounds().cells(256).into_par_iter().map(moments).collect();
        let [down, across] = [0, 1].map(|axis| parts.iter().map(|part| part[axis]).sum::<f64>());
        Self { flipped: [down < 0.0, across < 0.0], transposed: across.abs() > down.abs(), ..stored }
    }

    /// For a picture that lies at `inside_margins` in its image.
    pub fn anchor(self, inside_margins: Rect) -> Anchor {
        Anchor { inside_margins, flipped: self.flipped, transposed: self.transposed }
    }

    /// Cuts the picture into cells with sides of at most `side`.
    pub fn cells(self, side: usize) -> Vec<Rect> {
        let [height, width] = self.posed_size();
        Rect::whole(height, width).cells(side).into_iter().map(|cell| self.stored(cell)).collect()
    }

    /// Evenly spread cells with sides of at most `side`, and about `samples` samples of `picture` in all.
    pub fn spread_cells(self, picture: &Channels<'_>, side: usize, samples: usize) -> Vec<Rect> {
        let size = self.posed_size();
        let counts = size.map(|length| length.div_ceil(side));
        let all = counts[0] * counts[1];
        let wanted = (all as f64 * samples as f64 / (picture.range.len() * size[0] * size[1]) as f64).ceil() as usize;
        if wanted >= all {
            return self.cells(side);
        }
        let cut =
            |axis: usize, index: usize| size[axis] * index / counts[axis]..size[axis] * (index + 1) / counts[axis];
        // Multiples of the golden ratio spread evenly and fall in step with no row of cells.
        let pick = |index: usize| ((index as f64 * std::f64::consts::GOLDEN_RATIO).fract() * all as f64) as usize;
        let cell = |at: usize| self.stored(Rect { rows: cut(0, at / counts[1]), columns: cut(1, at % counts[1]) });
        (0..wanted).map(pick).map(cell).collect()
    }

    /// Turns stored planes into this pose.
    pub fn turn<T: Clone>(self, mut planes: Array3<T>) -> Array3<T> {
        self.flip(&mut planes);
        self.transpose(&mut planes);
        planes.as_standard_layout().into_owned()
    }

    /// Undoes [`Self::turn`].
    pub fn turn_back<T: Clone>(self, mut planes: Array3<T>) -> Array3<T> {
        self.transpose(&mut planes);
        self.flip(&mut planes);
        planes.as_standard_layout().into_owned()
    }

    fn flip<T>(self, planes: &mut Array3<T>) {
        (0..2).filter(|&axis| self.flipped[axis]).for_each(|axis| planes.invert_axis(Axis(axis + 1)));
    }

    fn transpose<T>(self, planes: &mut Array3<T>) {
        if self.transposed {
            planes.swap_axes(1, 2);
        }
    }

    fn posed_size(self) -> [usize; 2] {
        if self.transposed { [self.size[1], self.size[0]] } else { self.size }
    }

    fn stored(self, Rect { rows, columns }: Rect) -> Rect {
        let (rows, columns) = if self.transposed { (columns, rows) } else { (rows, columns) };
        let unflipped = |axis: usize, range: Range<usize>| {
            if self.flipped[axis] { self.size[axis] - range.end..self.size[axis] - range.start } else { range }
        };
        Rect { rows: unflipped(0, rows), columns: unflipped(1, columns) }
    }
}
