//! A way up that depends on the picture alone.
//!
//! Grids of cells and the network both treat up and left differently. Laid out in the picture's own orientation, they
//! give the same answer however it was turned or mirrored in its file.

use std::ops::Range;

use ndarray::{Array3, Axis};
use rayon::prelude::*;

use crate::restore::tiling::{Channels, Rect, flat};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Orientation {
    /// The stored height and width.
    size: [usize; 2],
    /// Whether the stored rows run the other way, and whether the columns do.
    pub flipped: [bool; 2],
    /// Whether rows and columns then change places.
    pub transposed: bool,
}

/// Where a picture lies in its image, and which way up.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub inside_margins: Rect,
    pub up: Orientation,
}

impl Orientation {
    /// The orientation that has the centre of the picture's light below the middle, and less far to the right of it.
    pub fn of(picture: &Channels<'_>) -> Self {
        let size = [picture.image.height(), picture.image.width()];
        let off_centre = |axis: usize, at: usize| (2 * at + 1) as f64 / size[axis] as f64 - 1.0;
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
        Self { flipped: [down < 0.0, across < 0.0], transposed: across.abs() > down.abs(), size }
    }

    /// Cuts the picture into cells with sides of at most `side`.
    pub fn cells(self, side: usize) -> Vec<Rect> {
        let [height, width] = self.upright_size();
        Rect::whole(height, width).cells(side).into_iter().map(|cell| self.stored(cell)).collect()
    }

    /// Evenly spread cells with sides of at most `side`, and about `samples` samples of `picture` in all.
    pub fn spread_cells(self, picture: &Channels<'_>, side: usize, samples: usize) -> Vec<Rect> {
        let [height, width] = self.upright_size();
        let cells = Rect::whole(height, width).spread_cells(side, samples, picture.range.len());
        cells.into_iter().map(|cell| self.stored(cell)).collect()
    }

    /// Turns stored planes into this orientation.
    pub fn turn<T: Clone + Default>(self, mut planes: Array3<T>) -> Array3<T> {
        self.flip(&mut planes);
        self.transpose(&mut planes);
        if planes.is_standard_layout() {
            return planes;
        }
        // This is several times quicker than ndarray's own change of layout, which goes by an iterator.
        let mut upright = Array3::default(planes.dim());
        upright.assign(&planes);
        upright
    }

    /// Undoes [`Self::turn`]. No sample is moved, so the result need not be in standard layout.
    pub fn turned_back<T>(self, mut planes: Array3<T>) -> Array3<T> {
        self.transpose(&mut planes);
        self.flip(&mut planes);
        planes
    }

    fn flip<T>(self, planes: &mut Array3<T>) {
        (0..2).filter(|&axis| self.flipped[axis]).for_each(|axis| planes.invert_axis(Axis(axis + 1)));
    }

    fn transpose<T>(self, planes: &mut Array3<T>) {
        if self.transposed {
            planes.swap_axes(1, 2);
        }
    }

    fn upright_size(self) -> [usize; 2] {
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

#[cfg(test)]
mod tests {
    use ndarray::s;

    use super::*;
    use crate::Image;

    #[test]
    fn a_picture_has_one_orientation_however_it_is_turned_or_mirrored() {
        let upright = |planes: Array3<f32>| {
            let image = Image::from_planes(planes.as_standard_layout().into_owned());
            let picture = Channels::all(&image, image.levels());
            let orientation = Orientation::of(&picture);
            assert_eq!(orientation.turned_back(orientation.turn(planes.clone())), planes);
            orientation
                .cells(7)
                .iter()
                .map(|cell| orientation.turn(picture.read_as(cell, 1, |sample| sample)))
                .collect::<Vec<_>>()
        };
        let planes = Array3::from_shape_fn((1, 17, 23), |(_, y, x)| ((y * 23 + x).pow(2) % 41) as f32);
        let expected = upright(planes.clone());
        for (down, across) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
            let mirrored = planes.slice(s![.., ..;down, ..;across]).to_owned();
            assert_eq!(upright(mirrored.clone()), expected);
            assert_eq!(upright(mirrored.permuted_axes([0, 2, 1])), expected);
        }
    }
}
