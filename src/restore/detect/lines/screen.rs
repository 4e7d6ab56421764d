//! Picks out the rows and columns that are worth a closer look.

use ndarray::{Array3, s};
use rayon::prelude::*;

use super::thresholds::{FRAME, GAP_COST, LEANING, LEAST_SHARE, SHORTEST};
use crate::raster::with_planes;
use crate::restore::detect::survey::Survey;
use crate::restore::tiling::{Rect, flat};

/// Each line is compared with those this far away, which are beyond a fault and of its own colour in a mosaic.
const APART: usize = 2;
const CELL_SIDE: usize = 64;

/// The axis, the channel and the place of each line that leans for long enough.
pub fn candidates(survey: &Survey<'_>) -> Vec<(usize, usize, usize)> {
    let (channels, height, width) = survey.picture.shape();
    let (size, spacing) = ([height, width], survey.spacing());
    if height.min(width) <= 2 * FRAME * spacing {
        return Vec::new();
    }
    let in_cell = |cell: Rect| {
        let sums = with_planes!(survey.picture.image.planes(), planes => {
            leaning(&cell.read(planes.slice(s![..channels, .., ..]), APART, |sample| sample))
        });
        (sums, cell)
    };
    let cells: Vec<_> = survey.picture.bounds().cells(CELL_SIDE).into_par_iter().map(in_cell).collect();
    let mut candidates = Vec::new();
    for axis in 0..2 {
        // By channel and place: the length that leans in the present stretch, and in the longest so far.
        let mut lengths = vec![[0.0_f32; 2]; channels * size[axis]];
        for (sums, cell) in &cells {
            let (across, along) = if axis == 0 { (&cell.rows, &cell.columns) } else { (&cell.columns, &cell.rows) };
            for (sums, lengths) in sums[axis].chunks(across.len()).zip(lengths.chunks_mut(size[axis])) {
                for (&sum, [present, longest]) in sums.iter().zip(&mut lengths[across.clone()]) {
                    let leans = f32::from(sum.abs()) >= LEANING * along.len() as f32;
                    *present = (*present + along.len() as f32 * if leans { 1.0 } else { -GAP_COST }).max(0.0);
                    *longest = longest.max(*present);
                }
            }
        }
        // The ends of a line lie in cells where it is too short to lean.
        let enough = SHORTEST.max(((LEAST_SHARE * size[1 - axis] as f32) as usize).saturating_sub(CELL_SIDE / 2));
        let long = lengths.iter().enumerate().filter(|(_, [_, longest])| *longest >= enough as f32);
        let lines = long.map(|(at, _)| (axis, at / size[axis], at % size[axis]));
        candidates.extend(lines);
        // The mirror at the border shows the second line itself, so that one cannot lean.
        candidates.extend((0..channels).flat_map(|channel| [1, size[axis] - 2].map(|at| (axis, channel, at))));
    }
    candidates
}

/// For the rows and for the columns of a cell that has a margin, by channel: the samples above both sides less those below both.
fn leaning<T: Copy + PartialOrd>(samples: &Array3<T>) -> [Vec<i16>; 2] {
    let (channels, rows, stride) = samples.dim();
    let (height, width) = (rows - 2 * APART, stride - 2 * APART);
    let sign = |own: T, a: T, b: T| i16::from(i8::from((own > a) & (own > b)) - i8::from((own < a) & (own < b)));
    let (mut rows, mut columns) = (Vec::with_capacity(channels * height), vec![0; channels * width]);
    for (plane, columns) in flat(samples).chunks(samples.len() / channels).zip(columns.chunks_mut(width)) {
        for y in APART..APART + height {
            let line = |y: usize, x: usize| &plane[y * stride + x..][..width];
            let (own, above, below) = (line(y, APART), line(y - APART, APART), line(y + APART, APART));
            rows.push(own.iter().zip(above).zip(below).map(|((&own, &a), &b)| sign(own, a, b)).sum());
            for (sum, ((&own, &a), &b)) in columns.iter_mut().zip(own.iter().zip(line(y, 0)).zip(line(y, 2 * APART))) {
                *sum += sign(own, a, b);
            }
        }
    }
    [rows, columns]
}
