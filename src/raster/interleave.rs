//! Between the rows of pixels that files hold and the planes that images hold.

use ndarray::{Array3, ArrayView3, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

/// Fewer pixels are not worth waking another thread for.
const SHARED_FROM: usize = 1 << 20;

/// Planes from rows of `channels` samples a pixel. The sizes must match the samples.
pub(super) fn to_planes<T: Copy + Default + Send + Sync>(
    samples: &[T],
    (channels, height, width): (usize, usize, usize),
) -> Array3<T> {
    let mut planes = Array3::from_elem((channels, height, width), T::default());
    let rows: Vec<_> = planes.axis_iter_mut(Axis(1)).zip(samples.chunks_exact(channels * width)).collect();
    // Most of the time goes to touching new memory, and threads share that well.
    rows.into_par_iter().with_min_len(SHARED_FROM.div_ceil(width)).for_each(|(rows, pixels)| scatter(pixels, rows));
    planes
}

/// A copy of `planes` in standard layout.
pub(super) fn copy<T: Copy + Default + Send + Sync>(planes: ArrayView3<'_, T>) -> Array3<T> {
    let (mut copy, rows) = (Array3::from_elem(planes.dim(), T::default()), SHARED_FROM.div_ceil(planes.dim().2.max(1)));
    if planes.dim().1 <= rows {
        copy.assign(&planes);
    } else {
        let bands: Vec<_> =
            copy.axis_chunks_iter_mut(Axis(1), rows).zip(planes.axis_chunks_iter(Axis(1), rows)).collect();
        bands.into_par_iter().for_each(|(mut copy, band)| copy.assign(&band));
    }
    copy
}

/// Spreads a run of pixels over `rows`, which is indexed by (channel, column). Surplus pixels are ignored.
pub(super) fn scatter<T: Copy>(pixels: &[T], mut rows: ArrayViewMut2<'_, T>) {
    fn copy<T: Copy>(pixels: &[T], channels: usize, channel: usize, row: &mut [T]) {
        row.iter_mut().zip(pixels.chunks_exact(channels)).for_each(|(sample, pixel)| *sample = pixel[channel]);
    }
    let channels = rows.nrows();
    for (channel, row) in rows.outer_iter_mut().enumerate() {
        let row = row.into_slice().unwrap_or_default();
        // Constant strides let the compiler use vector shuffles.
        match channels {
            1 => row.copy_from_slice(&pixels[..row.len()]),
            3 => copy(pixels, 3, channel, row),
            _ => copy(pixels, channels, channel, row),
        }
    }
}

/// Appends row `y` of `planes` to `pixels`.
pub(super) fn gather<T: Copy + Default>(planes: &Array3<T>, y: usize, pixels: &mut Vec<T>) {
    let (channels, _, width) = planes.dim();
    let row = |channel: usize| planes.slice(s![channel, y, ..]).to_slice().unwrap_or_default();
    if channels == 1 {
        return pixels.extend_from_slice(row(0));
    }
    let start = pixels.len();
    pixels.resize(start + channels * width, T::default());
    for channel in 0..channels {
        for (pixel, &sample) in pixels[start..].chunks_exact_mut(channels).zip(row(channel)) {
            pixel[channel] = sample;
        }
    }
}
