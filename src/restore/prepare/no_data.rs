//! Stand-ins for the samples that are no data, so that no later step ever sees the value that marks them.
//!
//! The border of a gap takes the median of the data near it, against which an impulse at the edge stands out. Further
//! in, the data is mirrored with its noise, since a gap left smooth would lower every rate that a detector measures.

use ndarray::{Array3, ArrayView2, ArrayViewMut2, Axis, Zip, s};

use super::{gaps, not_finite};
use crate::raster::{Planes, with_planes};
use crate::restore::stats::quantile;
use crate::{Image, Options, Sample};

/// How far the border reaches into a gap.
const BORDER: usize = 2;
/// How far a median looks: further, so that it never has only one sample to go by.
const REACH: usize = BORDER + 1;

/// The samples of a picture that hold no data.
pub struct NoData {
    pub all: Array3<bool>,
    /// Those next to data. They are estimated along with G, and so pull on nothing.
    pub border: Array3<bool>,
}

impl NoData {
    pub fn new(all: Array3<bool>) -> Self {
        let mut border = all.mapv(|absent| !absent);
        for axis in [Axis(1), Axis(2)].into_iter().filter(|&axis| all.len_of(axis) > 1) {
            for _ in 0..BORDER {
                let before = border.clone();
                for (to, from) in [((1..).into(), (..-1).into()), ((..-1).into(), (1..).into())] {
                    border
                        .slice_axis_mut(axis, to)
                        .zip_mut_with(&before.slice_axis(axis, from), |near, &next| *near |= next);
                }
            }
        }
        Self { border: border & &all, all }
    }

    /// Puts the stand-ins in `picture`, whose samples of one colour lie `step` apart.
    pub fn put_stand_ins(&self, picture: &mut Image, step: usize) {
        with_planes!(picture.planes_mut(), planes => {
            self.mirror(planes);
            let (channels, height, width) = planes.dim();
            for (channel, top, left) in ndarray::indices((channels, step.min(height), step.min(width))) {
                let lattice = s![channel, top..;step, left..;step];
                smooth_border(planes.slice_mut(lattice), self.all.slice(lattice), self.border.slice(lattice));
            }
        });
    }

    /// Fills each gap with the mirror image of what lies beside it: along the rows, and for empty rows across them.
    pub fn mirror<T: Copy + Default>(&self, planes: &mut Array3<T>) {
        for (mut plane, no_data) in planes.outer_iter_mut().zip(self.all.outer_iter()) {
            let mut empty_rows = Vec::new();
            for (mut row, no_data) in plane.outer_iter_mut().zip(no_data.outer_iter()) {
                let no_data = no_data.to_slice().unwrap_or_default();
                empty_rows.push(!no_data.contains(&false));
                for (to, from) in reflections(no_data) {
                    row[to] = from.map_or_else(T::default, |from| row[from]);
                }
            }
            for (to, from) in reflections(&empty_rows) {
                if let Some(from) = from {
                    let (mut empty, full) = plane.multi_slice_mut((s![to, ..], s![from, ..]));
                    empty.assign(&full);
                }
            }
        }
    }
}

/// The samples of `image` that are no data, if there are any.
pub fn of(image: &Image, options: &Options) -> Option<Array3<bool>> {
    let named = options.nodata.and_then(|value| gaps::with_value(image, value));
    // NaN and infinity are faults too, so they stay when no fault is to be removed.
    let kept = options.only_reports().then(|| not_finite::samples(image)).flatten();
    let sources = [image.no_data().cloned(), named, gaps::of_detector(image), kept];
    let mut no_data = sources.into_iter().flatten().reduce(|all, more| all | more);
    for channel in channels_without_numbers(image) {
        no_data.get_or_insert_with(|| Array3::default(image.shape())).index_axis_mut(Axis(0), channel).fill(true);
    }
    no_data
}

/// The colour channels in which every sample is no data, NaN or infinite.
pub fn channels_without_numbers(image: &Image) -> Vec<usize> {
    let is_empty =
        |&channel: &usize| match (image.planes(), image.no_data().map(|all| all.index_axis(Axis(0), channel))) {
            (Planes::F32(planes), Some(no_data)) => Zip::from(planes.index_axis(Axis(0), channel))
                .and(no_data)
                .all(|sample, &absent| absent || !sample.is_finite()),
            (Planes::F32(planes), None) => planes.index_axis(Axis(0), channel).iter().all(|sample| !sample.is_finite()),
            (_, no_data) => no_data.is_some_and(|no_data| no_data.iter().all(|&absent| absent)),
        };
    (0..image.colour_channels()).filter(is_empty).collect()
}

/// Each place of a line that has no data, with its mirror image in the longer run of data beside it, if there is any data.
fn reflections(no_data: &[bool]) -> impl Iterator<Item = (usize, Option<usize>)> {
    let mut runs = Vec::new();
    for run in no_data.chunk_by(bool::eq) {
        let start = runs.last().map_or(0, |last: &std::ops::Range<usize>| last.end);
        runs.push(start..start + run.len());
    }
    let gaps: Vec<usize> = (0..runs.len()).filter(|&index| no_data[runs[index].start]).collect();
    gaps.into_iter().flat_map(move |index| {
        let [left, right] = [index.wrapping_sub(1), index + 1].map(|side| runs.get(side).cloned().unwrap_or_default());
        let data = if left.len() >= right.len() { left } else { right };
        // Back and forth, as between two mirrors.
        let period = 2 * data.len().saturating_sub(1);
        runs[index].clone().map(move |place| {
            let phase = place.abs_diff(data.start).checked_rem(period).unwrap_or(0);
            (place, (!data.is_empty()).then(|| data.start + phase.min(period - phase)))
        })
    })
}

fn smooth_border<T: Sample>(
    mut plane: ArrayViewMut2<'_, T>,
    no_data: ArrayView2<'_, bool>,
    border: ArrayView2<'_, bool>,
) {
    let ((height, width), mut near) = (plane.dim(), Vec::new());
    for ((y, x), _) in border.indexed_iter().filter(|&(_, &is_border)| is_border) {
        let window =
            s![y.saturating_sub(REACH)..height.min(y + REACH + 1), x.saturating_sub(REACH)..width.min(x + REACH + 1)];
        near.clear();
        Zip::from(plane.slice(window)).and(no_data.slice(window)).for_each(|sample, &absent| {
            near.extend(Some(sample.to_f32()).filter(|value| !absent && value.is_finite()));
        });
        if !near.is_empty() {
            plane[[y, x]] = T::from_f32(quantile(&mut near, 0.5));
        }
    }
}
