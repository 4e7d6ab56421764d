//! Recognises a Bayer mosaic, takes it apart into its four colour planes, and puts it together again.
//!
//! The two greens of a 2×2 block lie on one diagonal, and red and blue on the other. So the difference between the
//! diagonals keeps its sign from block to block, however far apart. In any other picture that sign is random.

use std::ops::Range;

use ndarray::{Array3, Ix3, SliceInfo, SliceInfoElem, s};

use crate::raster::{Levels, Stored, with_planes};
use crate::restore::tiling::{Channels, Rect};
use crate::{Image, Mask, Mosaic};

/// How far apart the blocks lie that are compared: beyond the reach of texture, but within that of a colour.
const APART: usize = 10;
const FEWEST_PAIRS: i32 = 400;
/// The least correlation of the signs.
const COHERENCE: f32 = 0.3;

/// Whether `image` is a mosaic, by what the user has `said` or else by its samples.
pub fn is_mosaic(image: &Image, said: Mosaic) -> bool {
    let (channels, height, width) = image.shape();
    let possible = channels == 1 && height.min(width) >= 2;
    possible && (said == Mosaic::Bayer || (said == Mosaic::Auto && has_checkerboard(image)))
}

fn has_checkerboard(image: &Image) -> bool {
    let picture = Channels::all(image, Levels { black: 0.0, white: 255.0 });
    let (mut agreement, mut pairs) = (0, 0);
    for cell in picture.bounds().spread_cells(32, 1 << 15, 1) {
        let samples = picture.read_as(&cell, 0, |sample| sample);
        let diagonals = |y: usize, x: usize| {
            let difference =
                (samples[[0, y, x]] - samples[[0, y, x + 1]]) - (samples[[0, y + 1, x]] - samples[[0, y + 1, x + 1]]);
            i32::from(difference > 0.0) - i32::from(difference < 0.0)
        };
        for y in (0..cell.rows.len().saturating_sub(APART + 1)).step_by(2) {
            for x in (0..cell.columns.len().saturating_sub(APART + 1)).step_by(2) {
                agreement += diagonals(y, x) * (diagonals(y + APART, x) + diagonals(y, x + APART));
                pairs += 2;
            }
        }
    }
    pairs >= FEWEST_PAIRS && agreement as f32 > COHERENCE * pairs as f32
}

/// One of the four places of a 2×2 block.
#[derive(Clone, Copy)]
pub struct Site(usize);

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
