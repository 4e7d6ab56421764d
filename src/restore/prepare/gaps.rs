//! Finds no data that the file does not declare: a value that the user names, and the gaps between a detector's modules.
//!
//! Counting detectors write −1, or the largest number of their type, where they have no pixels. Dead pixels and
//! saturated ones can have that value too, so only whole rows, whole columns and solid rectangles of it are gaps.

use ndarray::{Array2, Array3, ArrayView2, Axis, s};

use crate::raster::{Planes, Stored, with_planes};
use crate::restore::stats::{components, quantile};
use crate::{Image, Sample};

/// Pixels: the least side of a rectangle that is a gap. A saturated star's core can be a smaller square.
const LEAST_BLOCK: usize = 8;
/// Pixels: the least length of a row or a column that is a gap. A shorter one can be all salt by chance.
const LEAST_LINE: usize = 16;
/// One sample in so many of a gap's line may have another value, such as the flag for a dead pixel.
const STRAYS: usize = 100;
/// Adjacent lines. A 16-bit sensor's stuck lines have the largest value too, but no more than three lie together.
const LEAST_16_BIT_LINES: usize = 4;
/// Share of a plane. If more of it has the value, that is the picture's own paper or ground.
const MOST_GAPS: f32 = 0.4;

/// The colour samples of `image` that have `value`, if there are any.
pub fn with_value(image: &Image, value: f64) -> Option<Array3<bool>> {
    let (colours, stored) = (s![..image.colour_channels(), .., ..], stored(image, value));
    let is_it = |sample: f32| sample == stored || (sample.is_nan() && stored.is_nan());
    let marks = with_planes!(image.planes(), planes => planes.slice(colours).mapv(|sample| is_it(sample.to_f32())));
    marks.iter().any(|&mark| mark).then_some(marks)
}

/// The gaps of a detector, if `image` has any.
pub fn of_detector(image: &Image) -> Option<Array3<bool>> {
    let (flags, least_lines): (&[f64], _) = match image.planes() {
        // White in 8 bits is paper or a margin.
        Planes::U8(_) => return None,
        Planes::U16(_) => (&[u16::MAX as f64], LEAST_16_BIT_LINES),
        Planes::I16(_) => (&[-1.0, i16::MAX as f64], 1),
        Planes::F32(_) => (&[-1.0, i32::MAX as f64, u32::MAX as f64], 1),
    };
    let mut all = None;
    for (channel, &flag) in
        (0..image.colour_channels()).flat_map(|channel| flags.iter().map(move |flag| (channel, flag)))
    {
        let flag = stored(image, flag);
        let gaps =
            with_planes!(image.planes(), planes => in_plane(planes.index_axis(Axis(0), channel), flag, least_lines));
        if let Some(gaps) = gaps {
            let mut plane = all.get_or_insert_with(|| Array3::default(image.shape())).index_axis_mut(Axis(0), channel);
            plane |= &gaps;
        }
    }
    all
}

/// The sample that stands for `value`.
fn stored(image: &Image, value: f64) -> f32 {
    ((value - image.value_of(0.0)) / image.value_per_step()) as f32
}

fn in_plane<T: Sample>(plane: ArrayView2<'_, T>, flag: f32, least_lines: usize) -> Option<Array2<bool>> {
    let is_flag = |sample: &T| sample.to_f32() == flag;
    let lines = [0, 1].map(|axis| {
        let is_whole = plane.axis_iter(Axis(axis)).map(|line| {
            line.len() >= LEAST_LINE && line.iter().filter(|sample| !is_flag(sample)).nth(line.len() / STRAYS).is_none()
        });
        let is_whole: Vec<bool> = is_whole.collect();
        let runs =
            is_whole.chunk_by(bool::eq).flat_map(|run| run.iter().map(|&whole| whole && run.len() >= least_lines));
        runs.enumerate().filter_map(|(at, is_gap)| is_gap.then_some(at)).collect::<Vec<_>>()
    });
    // Every large enough rectangle holds a square of this grid, so most pictures are done with after a look at that.
    let grid = plane.slice(s![..;LEAST_BLOCK / 2, ..;LEAST_BLOCK / 2]);
    let may_have_block =
        || grid.windows((2, 2)).into_iter().any(|square| is_flag(&square[[0, 0]]) && square.iter().all(is_flag));
    if (lines.iter().all(Vec::is_empty) && !may_have_block()) || !is_far_from_the_data(grid, flag) {
        return None;
    }
    let mut gaps = Array2::from_elem(plane.dim(), false);
    for (axis, places) in lines.iter().enumerate() {
        places.iter().for_each(|&at| gaps.index_axis_mut(Axis(axis), at).fill(true));
    }
    for block in components::of_pixels(&(plane.map(is_flag) & !&gaps)) {
        let (rows, columns) = (block.bounds.rows, block.bounds.columns);
        // A dead pixel may touch it and stick out of the rectangle, so it need not fill its bounds quite.
        let is_solid = 10 * block.area >= 9 * rows.len() * columns.len();
        if is_solid && rows.len().min(columns.len()) >= LEAST_BLOCK {
            block.runs.into_iter().for_each(|(row, columns)| gaps.slice_mut(s![row, columns]).fill(true));
        }
    }
    gaps.iter().any(|&gap| gap).then_some(gaps)
}

/// Whether `flag` is no value that the picture itself comes near, as it does to clipped white.
fn is_far_from_the_data<T: Sample>(samples: ArrayView2<'_, T>, flag: f32) -> bool {
    let mut others: Vec<f32> =
        samples.iter().map(|sample| sample.to_f32()).filter(|&v| v != flag && v.is_finite()).collect();
    let is_apart =
        if flag < 0.0 { quantile(&mut others, 0.01) >= 0.0 } else { quantile(&mut others, 0.99) < flag / 2.0 };
    is_apart && others.len() as f32 >= (1.0 - MOST_GAPS) * samples.len() as f32
}
