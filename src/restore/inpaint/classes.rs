//! Finishes a map of classes, such as land cover, where an estimate between two classes would be a third.

use ndarray::{ArrayView2, ArrayViewMut2, Axis, Zip, s};

use crate::raster::with_planes;
use crate::{Image, Mask, Sample};

/// How far a sample looks for classes, in pixels. Deep in a hole it finds those that were given out before it.
const REACH: usize = 2;

/// Gives each `estimated` sample the class, of those known around it, that lies nearest to its estimate.
pub fn snap(image: &mut Image, estimated: &Mask) {
    with_planes!(image.planes_mut(), planes => {
        snap_plane(planes.index_axis_mut(Axis(0), 0), estimated.marked.index_axis(Axis(0), 0));
    });
}

fn snap_plane<T: Sample>(mut plane: ArrayViewMut2<'_, T>, estimated: ArrayView2<'_, bool>) {
    let (height, width) = plane.dim();
    let mut open = estimated.to_owned();
    let mut places: Vec<_> = open.indexed_iter().filter_map(|(place, &open)| open.then_some(place)).collect();
    // There and back, which reaches a hole in any corner.
    for _ in 0..2 {
        places.retain(|&(y, x)| {
            let (estimate, mut nearest) = (plane[[y, x]].to_f32(), None::<T>);
            let distance = |class: T| (class.to_f32() - estimate).abs();
            let rows = y.saturating_sub(REACH)..height.min(y + REACH + 1);
            let window = s![rows, x.saturating_sub(REACH)..width.min(x + REACH + 1)];
            Zip::from(plane.slice(window)).and(open.slice(window)).for_each(|&class, &open| {
                if !open && nearest.is_none_or(|best| distance(class) < distance(best)) {
                    nearest = Some(class);
                }
            });
            if let Some(class) = nearest {
                (plane[[y, x]], open[[y, x]]) = (class, false);
            }
            nearest.is_none()
        });
        places.reverse();
    }
}
