//! Takes a Bayer mosaic apart into its four colour planes, and puts it together again.

use std::ops::Range;

use ndarray::{Array3, Ix3, SliceInfo, SliceInfoElem, s};

use crate::raster::{Stored, with_planes};
use crate::restore::rect::Rect;
use crate::{Image, Mask};

/// One of the four places of a 2×2 block.
#[derive(Clone, Copy)]
pub(super) struct Site(usize);

impl Site {
    pub const ALL: [Self; 4] = [Self(0), Self(1), Self(2), Self(3)];

    pub fn of_image(self, mosaic: &Image) -> Image {
        with_planes!(mosaic.planes(), planes => Image::from_planes(self.of(planes))).with_metadata_of(mosaic)
    }

    pub fn of_mask(self, mask: &Mask) -> Mask {
        Mask { marked: self.of(&mask.marked) }
    }

    /// Where its samples in `region`, which begins at an even row and column, lie in its plane.
    pub fn of_region(self, region: &Rect) -> Option<Rect> {
        let halve = |range: &Range<usize>, offset: usize| range.start / 2..(range.end - offset).div_ceil(2);
        let halved = Rect { rows: halve(&region.rows, self.0 / 2), columns: halve(&region.columns, self.0 % 2) };
        (halved.area() > 0).then_some(halved)
    }

    pub fn put_back(self, plane: &Image, mosaic: &mut Image) {
        with_planes!(mosaic.planes_mut(), planes => {
            if let Some(plane) = Stored::array(plane.planes()) {
                planes.slice_mut(self.samples()).assign::<Ix3>(plane);
            }
        });
    }

    fn of<T: Clone>(self, planes: &Array3<T>) -> Array3<T> {
        planes.slice(self.samples()).as_standard_layout().into_owned()
    }

    fn samples(self) -> SliceInfo<[SliceInfoElem; 3], Ix3, Ix3> {
        s![..1, self.0 / 2..;2, self.0 % 2..;2]
    }
}
