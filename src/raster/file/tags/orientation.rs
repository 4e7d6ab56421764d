//! Turns an image upright, and its metadata with it, so that no viewer turns it a second time.

use std::borrow::Cow;
use std::sync::Arc;

use ndarray::{Array3, Axis};

use super::{exif, tag};
use crate::raster::metadata::Metadata;
use crate::raster::palette::Held;
use crate::raster::{Image, with_planes};

/// The orientation of a picture whose rows are stored from the bottom up.
pub const BOTTOM_UP: u64 = 4;

/// Applies the orientation that the image's EXIF gives.
pub fn apply_exif(image: Image) -> Image {
    let orientation = in_exif(image.metadata());
    apply(image, orientation)
}

pub fn in_exif(metadata: &Metadata) -> Option<u64> {
    exif::parse(metadata.exif.as_deref()?)?.0.number(tag::ORIENTATION)
}

/// Turns the samples of an upright image back to how a file with this orientation stores them.
pub fn undo(image: &Image, orientation: Option<u64>) -> Cow<'_, Image> {
    match orientation {
        // The quarter turns undo each other, and every other orientation undoes itself.
        Some(turn @ (6 | 8)) => Cow::Owned(apply(image.clone(), Some(14 - turn))),
        Some(2..=7) => Cow::Owned(apply(image.clone(), orientation)),
        _ => Cow::Borrowed(image),
    }
}

/// Applies an orientation from 1 to 8, as TIFF and EXIF number them.
pub fn apply(mut image: Image, orientation: Option<u64>) -> Image {
    let Some(orientation @ 2..=8) = orientation else { return image };
    with_planes!(image.planes_mut(), planes => *planes = turned(planes, orientation));

    let swapped = orientation >= 5;
    let metadata = image.metadata_mut();
    if let Some(exact) = metadata.exact.as_mut().map(Arc::make_mut) {
        exact.codes = turned(&exact.codes, orientation);
    }
    if let Some(no_data) = &mut metadata.no_data {
        *no_data = Arc::new(turned(no_data, orientation));
    }
    if let Some((_, Held::Colours(indices))) = &mut metadata.palette {
        *indices = Arc::new(turned(indices, orientation));
    }
    if swapped && let Some(resolution) = &mut metadata.resolution {
        resolution.per_unit.reverse();
    }
    if let Some(block) = &mut metadata.exif {
        exif::mark_upright(block, swapped);
    }
    if let Some(packet) = &mut metadata.xmp {
        mark_xmp_upright(packet);
    }
    image
}

fn turned<T: Copy + Default>(planes: &Array3<T>, orientation: u64) -> Array3<T> {
    let mut view = planes.view();
    if orientation >= 5 {
        view.swap_axes(1, 2);
    }
    if matches!(orientation, 2 | 3 | 6 | 7) {
        view.invert_axis(Axis(2));
    }
    if matches!(orientation, 3 | 4 | 7 | 8) {
        view.invert_axis(Axis(1));
    }
    // In narrow bands, so that the columns being read stay in the cache.
    const BAND: usize = 64;
    let mut upright = Array3::from_elem(view.dim(), T::default());
    for (mut to, from) in upright.axis_chunks_iter_mut(Axis(2), BAND).zip(view.axis_chunks_iter(Axis(2), BAND)) {
        to.assign(&from);
    }
    upright
}

/// XMP repeats the orientation as `tiff:Orientation="6"` or `<tiff:Orientation>6<`.
fn mark_xmp_upright(packet: &mut [u8]) {
    const NAME: &[u8] = b"tiff:Orientation";
    let Some(start) = packet.windows(NAME.len()).position(|window| window == NAME) else { return };
    let value = packet[start + NAME.len()..].iter_mut().find(|byte| !b"=\"'> \t\r\n".contains(byte));
    if let Some(digit @ b'2'..=b'8') = value {
        *digit = b'1';
    }
}
