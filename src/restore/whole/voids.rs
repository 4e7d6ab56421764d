//! Stand-ins for the samples that are no data, so that no stage ever sees the value that marks them.
//!
//! The shore of a void takes the median of the data near it, against which an impulse at the edge stands out. Further
//! in, the data is mirrored with its noise, since a void left smooth would lower every rate that a detector measures.

use ndarray::{Array3, ArrayView2, ArrayViewMut2, Axis, Zip, s};

use crate::raster::{Planes, with_planes};
use crate::{Image, Sample};

/// How far the shore reaches into a void.
const SHORE: usize = 2;
/// How far a median looks: further, so that it never has only one sample to go by.
const REACH: usize = SHORE + 1;

/// The samples of a picture that hold no data.
pub(super) struct Voids {
    pub all: Array3<bool>,
    /// Those next to data. They are estimated along with G, and so pull on nothing.
    pub shore: Array3<bool>,
}

impl Voids {
    pub fn new(all: Array3<bool>) -> Self {
        let mut shore = all.mapv(|void| !void);
        for axis in [Axis(1), Axis(2)].into_iter().filter(|&axis| all.len_of(axis) > 1) {
            for _ in 0..SHORE {
                let before = shore.clone();
                for (to, from) in [((1..).into(), (..-1).into()), ((..-1).into(), (1..).into())] {
                    shore
                        .slice_axis_mut(axis, to)
                        .zip_mut_with(&before.slice_axis(axis, from), |near, &next| *near |= next);
                }
            }
        }
        Self { shore: shore & &all, all }
    }

    /// Puts the stand-ins in `picture`, whose samples of one colour lie `step` apart.
    pub fn fill(&self, picture: &mut Image, step: usize) {
        with_planes!(picture.planes_mut(), planes => {
            self.mirror(planes);
            let (channels, height, width) = planes.dim();
            for (channel, top, left) in ndarray::indices((channels, step.min(height), step.min(width))) {
                let lattice = s![channel, top..;step, left..;step];
                smooth_shore(planes.slice_mut(lattice), self.all.slice(lattice), self.shore.slice(lattice));
            }
        });
    }

    /// Fills each void with the mirror image of what lies beside it: along the rows, and for empty rows across them.
    pub fn mirror<T: Copy + Default>(&self, planes: &mut Array3<T>) {
        for (mut plane, voids) in planes.outer_iter_mut().zip(self.all.outer_iter()) {
            let mut empty_rows = Vec::new();
            for (mut row, voids) in plane.outer_iter_mut().zip(voids.outer_iter()) {
                let voids = voids.to_slice().unwrap_or_default();
                empty_rows.push(!voids.contains(&false));
                for (to, from) in reflections(voids) {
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

/// The samples of `image` that its file marks as no data, and every channel that has no number in it.
pub(super) fn of(image: &Image) -> Option<Array3<bool>> {
    let mut voids = image.voids().cloned();
    for channel in channels_without_numbers(image) {
        voids.get_or_insert_with(|| Array3::default(image.shape())).index_axis_mut(Axis(0), channel).fill(true);
    }
    voids
}

/// The colour channels in which every sample is no data, NaN or infinite.
pub(crate) fn channels_without_numbers(image: &Image) -> Vec<usize> {
    let is_empty = |&channel: &usize| match (image.planes(), image.voids().map(|all| all.index_axis(Axis(0), channel)))
    {
        (Planes::F32(planes), Some(voids)) => {
            Zip::from(planes.index_axis(Axis(0), channel)).and(voids).all(|sample, &void| void || !sample.is_finite())
        }
        (Planes::F32(planes), None) => planes.index_axis(Axis(0), channel).iter().all(|sample| !sample.is_finite()),
        (_, voids) => voids.is_some_and(|voids| voids.iter().all(|&void| void)),
    };
    (0..image.colour_channels()).filter(is_empty).collect()
}

/// Each void place of a line, with its mirror image in the longer run of data beside it, if there is any data.
fn reflections(voids: &[bool]) -> impl Iterator<Item = (usize, Option<usize>)> {
    let mut runs = Vec::new();
    for run in voids.chunk_by(bool::eq) {
        let start = runs.last().map_or(0, |last: &std::ops::Range<usize>| last.end);
        runs.push(start..start + run.len());
    }
    let void_runs: Vec<usize> = (0..runs.len()).filter(|&index| voids[runs[index].start]).collect();
    void_runs.into_iter().flat_map(move |index| {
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

fn smooth_shore<T: Sample>(mut plane: ArrayViewMut2<'_, T>, voids: ArrayView2<'_, bool>, shore: ArrayView2<'_, bool>) {
    let ((height, width), mut near) = (plane.dim(), Vec::new());
    for ((y, x), _) in shore.indexed_iter().filter(|&(_, &is_shore)| is_shore) {
        let window =
            s![y.saturating_sub(REACH)..height.min(y + REACH + 1), x.saturating_sub(REACH)..width.min(x + REACH + 1)];
        near.clear();
        Zip::from(plane.slice(window)).and(voids.slice(window)).for_each(|sample, &void| {
            near.extend(Some(sample.to_f32()).filter(|value| !void && value.is_finite()));
        });
        if !near.is_empty() {
            let middle = near.len() / 2;
            plane[[y, x]] = T::from_f32(*near.select_nth_unstable_by(middle, f32::total_cmp).1);
        }
    }
}
