//! Measures a picture, and decides nothing.
//!
//! All of it comes from the samples' values, never from their type, so it is the same for a picture stored in 8 bits,
//! in 16 or as floats.

mod grain;
mod levels;
mod margins;
mod mosaic;
mod pose;

use std::sync::OnceLock;

use super::stencil;
use crate::raster::Levels;
use crate::restore::channels::Channels;
use crate::restore::rect::Rect;
use crate::{Image, Mask, Mosaic};
pub(super) use grain::Grain;
pub(super) use margins::inside_margins;
pub(super) use pose::Pose;

pub(super) struct Survey<'a> {
    /// The channels that differ from each other, on a 0–255 scale that the picture fills.
    pub picture: Channels<'a>,
    /// The least and the greatest sample, as stored.
    pub extremes: Levels,
    /// The finest step between the levels in use, on the 0–255 scale.
    pub step: f32,
    /// Whether next to every sample is at one of the extremes.
    pub two_level: bool,
    /// Whether it is a Bayer mosaic.
    pub mosaic: bool,
    pub pose: Pose,
    grain: OnceLock<Grain>,
}

impl<'a> Survey<'a> {
    /// Every sample of `image` must be finite.
    pub fn new(image: &'a Image, mosaic: Mosaic) -> Self {
        let stored = Channels::distinct(image, Levels { black: 0.0, white: 255.0 });
        let (pose, extremes) = (Pose::of(&stored), levels::extremes(&stored));
        let (scale, step) = levels::scale(&stored, pose, None, Some(extremes));
        let picture = Channels { levels: scale, ..stored };
        let two_level = levels::has_only(&picture, extremes);
        let mosaic = is_mosaic(image, mosaic) && !two_level;
        Self { picture, extremes, step: step / scale.unit(), two_level, mosaic, pose, grain: OnceLock::new() }
    }

    /// As print and drawings are.
    pub fn is_mostly_at_extremes(&self) -> bool {
        let Levels { black, white } = self.extremes;
        let read = |cell: &Rect| self.picture.read_as(cell, 0, |sample| sample == black || sample == white);
        let at_extremes: Vec<bool> = self.cells(8, 1 << 11).iter().flat_map(read).collect();
        2 * at_extremes.iter().filter(|&&is| is).count() > at_extremes.len()
    }

    /// How far apart the nearest samples of one colour lie.
    pub fn spacing(&self) -> usize {
        1 + usize::from(self.mosaic)
    }

    /// The grain at each brightness, which is measured when it is first asked for.
    pub fn grain(&self) -> &Grain {
        self.grain.get_or_init(|| Grain::measure(self))
    }

    /// Evenly spread cells of `side`, with about `samples` samples in all.
    pub fn cells(&self, side: usize, samples: usize) -> Vec<Rect> {
        self.pose.spread_cells(&self.picture, side, samples)
    }

    /// Whether it is so narrow that a sample's neighbours must all be taken along its length.
    pub fn is_strip(&self) -> bool {
        let (_, height, width) = self.picture.shape();
        height.min(width) <= stencil::STRIP_WIDTH
    }
}

/// The levels that map to 0 and 255, going by the samples outside `ignored`.
pub(in crate::restore) fn scale_outside(image: &Image, ignored: &Mask) -> Levels {
    let stored = Channels::all(image, Levels { black: 0.0, white: 255.0 });
    levels::scale(&stored, Pose::as_stored(&stored), Some(ignored), None).0
}

/// Whether `image` is a mosaic, by what the user says or else by its samples.
pub(super) fn is_mosaic(image: &Image, said: Mosaic) -> bool {
    let (channels, height, width) = image.shape();
    let possible = channels == 1 && height.min(width) >= 2;
    possible && (said == Mosaic::Bayer || (said == Mosaic::Auto && mosaic::shows_in(image)))
}
