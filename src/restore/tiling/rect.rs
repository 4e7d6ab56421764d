//! Rectangles of pixels, and reading them with a mirrored margin.

use std::ops::Range;

use ndarray::{Array3, ArrayView3, ArrayViewMut3, s};
use rayon::prelude::*;

use crate::Image;

/// A rectangle of pixels inside an image.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Rect {
    pub rows: Range<usize>,
    pub columns: Range<usize>,
}

impl Rect {
    pub fn whole(height: usize, width: usize) -> Self {
        Self { rows: 0..height, columns: 0..width }
    }

    pub fn pixel(row: usize, column: usize) -> Self {
        Self { rows: row..row + 1, columns: column..column + 1 }
    }

    pub fn all_of(image: &Image) -> Self {
        Self::whole(image.height(), image.width())
    }

    pub fn area(&self) -> usize {
        self.rows.len() * self.columns.len()
    }

    /// The [row, column] of each of its pixels.
    pub fn pixels(&self) -> impl Iterator<Item = [usize; 2]> + use<> {
        let columns = self.columns.clone();
        self.rows.clone().flat_map(move |row| columns.clone().map(move |column| [row, column]))
    }

    /// This rectangle with a margin, as far as the margin lies inside `bounds`.
    pub fn grown(&self, margin: usize, bounds: &Self) -> Self {
        let grow = |range: &Range<usize>, bound: &Range<usize>| {
            range.start.saturating_sub(margin).max(bound.start)..(range.end + margin).min(bound.end)
        };
        Self { rows: grow(&self.rows, &bounds.rows), columns: grow(&self.columns, &bounds.columns) }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        let meet = |a: &Range<usize>, b: &Range<usize>| a.start < b.end && b.start < a.end;
        meet(&self.rows, &other.rows) && meet(&self.columns, &other.columns)
    }

    pub fn holds(&self, other: &Self) -> bool {
        self.joined(other) == *self
    }

    /// The [row, column] of its first pixel.
    pub fn corner(&self) -> [usize; 2] {
        [self.rows.start, self.columns.start]
    }

    /// The part that lies in `other`, if there is any.
    pub fn clipped(&self, other: &Self) -> Option<Self> {
        self.overlaps(other).then(|| self.grown(0, other))
    }

    /// The least rectangle of blocks of `side` that holds this one, counted in blocks.
    pub fn in_blocks(&self, side: usize) -> Self {
        let shrink = |range: &Range<usize>| range.start / side..range.end.div_ceil(side);
        Self { rows: shrink(&self.rows), columns: shrink(&self.columns) }
    }

    /// The pixels of this rectangle of blocks of `side`, as far as they lie inside `bounds`.
    pub fn of_blocks(&self, side: usize, bounds: &Self) -> Self {
        let enlarge = |range: &Range<usize>| range.start * side..range.end * side;
        Self { rows: enlarge(&self.rows), columns: enlarge(&self.columns) }.grown(0, bounds)
    }

    /// The least rectangle that holds both.
    pub fn joined(&self, other: &Self) -> Self {
        let span = |a: &Range<usize>, b: &Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        Self { rows: span(&self.rows, &other.rows), columns: span(&self.columns, &other.columns) }
    }

    /// What is left above, below, left and right of a rectangle that overlaps this one.
    pub fn without(&self, other: &Self) -> impl Iterator<Item = Self> + use<> {
        let Self { rows, columns } = other.grown(0, self);
        let parts = [
            Self { rows: self.rows.start..rows.start, columns: self.columns.clone() },
            Self { rows: rows.end..self.rows.end, columns: self.columns.clone() },
            Self { rows: rows.clone(), columns: self.columns.start..columns.start },
            Self { rows, columns: columns.end..self.columns.end },
        ];
        parts.into_iter().filter(|part| part.area() > 0)
    }

    /// This rectangle in the coordinates of one that holds it.
    pub fn within(&self, outer: &Self) -> Self {
        let shift = |range: &Range<usize>, origin: usize| range.start - origin..range.end - origin;
        Self { rows: shift(&self.rows, outer.rows.start), columns: shift(&self.columns, outer.columns.start) }
    }

    /// Where this rectangle lies in a copy of it that was read with `margin`.
    pub fn inside_margin(&self, margin: usize) -> Self {
        Self { rows: margin..margin + self.rows.len(), columns: margin..margin + self.columns.len() }
    }

    /// Cuts this rectangle into nearly equal cells with sides of at most `side`.
    pub fn cells(&self, side: usize) -> Vec<Self> {
        let counts = [&self.rows, &self.columns].map(|range| range.len().div_ceil(side));
        (0..counts[0] * counts[1]).map(|index| self.cell(counts, index)).collect()
    }

    /// Evenly spread cells with sides of at most `side`, which hold about `samples` samples in so many `channels`.
    pub fn spread_cells(&self, side: usize, samples: usize, channels: usize) -> Vec<Self> {
        let counts = [&self.rows, &self.columns].map(|range| range.len().div_ceil(side));
        let all = counts[0] * counts[1];
        let wanted = (all as f64 * samples as f64 / (channels * self.area()) as f64).ceil() as usize;
        if wanted >= all {
            return self.cells(side);
        }
        // Multiples of the golden ratio spread evenly and fall in step with no row of cells.
        let pick = |index: usize| ((index as f64 * std::f64::consts::GOLDEN_RATIO).fract() * all as f64) as usize;
        (0..wanted).map(|index| self.cell(counts, pick(index))).collect()
    }

    /// One of the cells, counted row by row, when there are `counts` of them down and across.
    fn cell(&self, counts: [usize; 2], index: usize) -> Self {
        let cut = |range: &Range<usize>, count: usize, at: usize| {
            range.start + range.len() * at / count..range.start + range.len() * (at + 1) / count
        };
        Self {
            rows: cut(&self.rows, counts[0], index / counts[1]),
            columns: cut(&self.columns, counts[1], index % counts[1]),
        }
    }

    /// This rectangle of every plane.
    pub fn of<'a, T>(&self, planes: ArrayView3<'a, T>) -> ArrayView3<'a, T> {
        planes.slice_move(s![.., self.rows.clone(), self.columns.clone()])
    }

    /// [`Self::of`], for writing.
    pub fn of_mut<'a, T>(&self, planes: &'a mut Array3<T>) -> ArrayViewMut3<'a, T> {
        planes.slice_mut(s![.., self.rows.clone(), self.columns.clone()])
    }

    pub fn of_image(&self, image: &Image) -> Image {
        image.cropped(self.rows.clone(), self.columns.clone())
    }

    /// A converted copy of this rectangle and a margin. The planes are mirrored so that no sample neighbours itself.
    pub fn read<T: Copy, U>(&self, planes: ArrayView3<'_, T>, margin: usize, convert: impl Fn(T) -> U) -> Array3<U> {
        self.read_mirrored(planes, margin, Mirror::OnEdge, convert)
    }

    /// [`Self::read`], with a choice of mirror.
    pub fn read_mirrored<T: Copy, U>(
        &self,
        planes: ArrayView3<'_, T>,
        margin: usize,
        mirror: Mirror,
        convert: impl Fn(T) -> U,
    ) -> Array3<U> {
        let (count, height, width) = planes.dim();
        let shape = (count, self.rows.len() + 2 * margin, self.columns.len() + 2 * margin);
        let inside = self.grown(margin, &Self::whole(height, width)).columns;
        let (before, after) = (margin - (self.columns.start - inside.start), self.columns.end + margin - inside.end);
        let mut samples = Vec::with_capacity(shape.0 * shape.1 * shape.2);
        for plane in planes.outer_iter() {
            let plane = plane.to_slice().expect("planes are in standard layout");
            for row in 0..shape.1 {
                let row =
                    &plane[mirror.index((self.rows.start + row) as isize - margin as isize, height) * width..][..width];
                let beyond = |column: isize| convert(row[mirror.index(column, width)]);
                if before > 0 {
                    samples.extend((-(before as isize)..0).map(beyond));
                }
                samples.extend(row[inside.clone()].iter().map(|&sample| convert(sample)));
                if after > 0 {
                    samples.extend((width as isize..(width + after) as isize).map(beyond));
                }
            }
        }
        Array3::from_shape_vec(shape, samples).expect("every row has the margin on both sides")
    }
}

/// Where the mirror stands that continues a plane beyond its edge.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mirror {
    /// c b | a b c
    OnEdge,
    /// b a | a b c
    BeyondEdge,
}

impl Mirror {
    #[inline]
    fn index(self, index: isize, length: usize) -> usize {
        if (0..length as isize).contains(&index) {
            return index as usize;
        }
        let repeats = usize::from(self == Self::BeyondEdge || length == 1);
        let period = 2 * (length - 1 + repeats);
        let phase = index.rem_euclid(period as isize) as usize;
        phase.min(period - repeats - phase)
    }
}

/// Cuts a plane into bands of whole rows for the threads. The cuts depend on the plane alone.
pub fn bands<T: Send>(plane: &mut [T], width: usize) -> impl IndexedParallelIterator<Item = (Rect, &mut [T])> {
    let rows = ((1 << 15) / width).clamp(32, 1024);
    // One at a time, so that no thread is left with several at the end.
    plane.par_chunks_mut(rows * width).with_max_len(1).enumerate().map(move |(index, band)| {
        (Rect { rows: index * rows..index * rows + band.len() / width, columns: 0..width }, band)
    })
}

/// The samples of an array in standard layout, which all of ours are.
pub fn flat<T, D: ndarray::Dimension>(array: &ndarray::ArrayRef<T, D>) -> &[T] {
    array.as_slice().expect("the array is in standard layout")
}

/// [`flat`], for writing.
pub fn flat_mut<T, D: ndarray::Dimension>(array: &mut ndarray::ArrayRef<T, D>) -> &mut [T] {
    array.as_slice_mut().expect("the array is in standard layout")
}
