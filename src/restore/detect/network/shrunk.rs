//! A smaller copy of the picture, in which the network can see faults that are wider than any it was shown.

use ndarray::{Array3, s};
use rayon::prelude::*;

use crate::restore::detect::survey::Survey;
use crate::restore::stats::components::Component;
use crate::restore::tiling::{Rect, flat};
use crate::{Image, Mosaic};

pub struct Shrunk {
    image: Image,
    factor: usize,
    /// Of the picture at its full size.
    bounds: Rect,
}

impl Shrunk {
    /// The means of blocks of `factor` × `factor` pixels, in 8 bits.
    pub fn new(survey: &Survey<'_>, factor: usize) -> Self {
        let ((channels, height, width), bounds) = (survey.picture.shape(), survey.picture.bounds());
        let shape = (channels, height.div_ceil(factor), width.div_ceil(factor));
        let shrink = |row: usize| -> Vec<u8> {
            let band =
                survey.picture.read(&Rect { rows: row..row + 1, columns: 0..shape.2 }.of_blocks(factor, &bounds), 0);
            let sums = band.sum_axis(ndarray::Axis(1));
            let mean = |block: &[f32]| (block.iter().sum::<f32>() / (block.len() * band.dim().1) as f32 + 0.5) as u8;
            flat(&sums).chunks(width).flat_map(|sums| sums.chunks(factor).map(mean)).collect()
        };
        let rows: Vec<Vec<u8>> = (0..shape.1).into_par_iter().map(shrink).collect();
        let small = Array3::from_shape_fn(shape, |(channel, row, column)| rows[row][channel * shape.2 + column]);
        Self { image: Image::from_planes(small), factor, bounds }
    }

    pub fn survey(&self) -> Survey<'_> {
        Survey::new(&self.image, Mosaic::None)
    }

    /// Marks the whole pixels of the full picture that a `mark` in the copy stands for, and a `rim` of so many more.
    pub fn paint(&self, mark: &Component, rim: usize, samples: &mut Array3<bool>) {
        for (row, columns) in &mark.runs {
            let run = Rect { rows: *row..row + 1, columns: columns.clone() }
                .of_blocks(self.factor, &self.bounds)
                .grown(rim, &self.bounds);
            samples.slice_mut(s![.., run.rows, run.columns]).fill(true);
        }
    }
}
