//! The measurements of a picture that all the finders share.
//!
//! They come from the samples' values and never from their type, so they are the same for a picture stored in 8 bits,
//! in 16 or as floats.

use std::sync::OnceLock;

use rayon::prelude::*;

use crate::raster::Levels;
use crate::restore::prepare::{Orientation, mosaic};
use crate::restore::stats::{NoiseCurve, levels};
use crate::restore::tiling::{Channels, Rect, stencil};
use crate::{Image, Mosaic};

pub struct Survey<'a> {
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
    pub orientation: Orientation,
    noise: OnceLock<NoiseCurve>,
}

impl<'a> Survey<'a> {
    /// Every sample of `image` must be finite.
    pub fn new(image: &'a Image, mosaic: Mosaic) -> Self {
        let stored = Channels::distinct(image, Levels { black: 0.0, white: 255.0 });
        let (orientation, extremes) = rayon::join(|| Orientation::of(&stored), || levels::extremes(&stored));
        let cells = orientation.spread_cells(&stored, levels::CELL_SIDE, levels::SAMPLES);
        let ((scale, step), two_level) = rayon::join(
            || levels::scale(&stored, &cells, None, Some(extremes)),
            || levels::has_only(&stored, extremes),
        );
        let picture = Channels { levels: scale, ..stored };
        let mosaic = mosaic::is_mosaic(image, mosaic) && !two_level;
        Self { picture, extremes, step: step / scale.unit(), two_level, mosaic, orientation, noise: OnceLock::new() }
    }

    /// Whether most samples are at the extremes, as in print and drawings.
    pub fn is_mostly_at_extremes(&self) -> bool {
        let Levels { black, white } = self.extremes;
        self.is_mostly(|sample| sample == black || sample == white)
    }

    /// Whether `holds` is true of most samples, as they are stored.
    pub fn is_mostly(&self, holds: impl Fn(f32) -> bool) -> bool {
        let read = |cell: &Rect| self.picture.read_as(cell, 0, &holds);
        let all: Vec<bool> = self.cells(8, 1 << 11).iter().flat_map(read).collect();
        2 * all.iter().filter(|&&is| is).count() > all.len()
    }

    /// How far apart the nearest samples of one colour lie.
    pub fn spacing(&self) -> usize {
        1 + usize::from(self.mosaic)
    }

    /// The noise at each brightness, which is measured when it is first asked for.
    pub fn noise(&self) -> &NoiseCurve {
        let read = |cell| self.orientation.turn(self.picture.read(&cell, 2 * self.spacing()));
        let cells = || self.cells(16, 1 << 15).into_par_iter().map(read);
        self.noise.get_or_init(|| NoiseCurve::measure(cells(), self.spacing(), self.step))
    }

    /// Evenly spread cells of `side`, with about `samples` samples in all.
    pub fn cells(&self, side: usize, samples: usize) -> Vec<Rect> {
        self.orientation.spread_cells(&self.picture, side, samples)
    }

    /// Whether it is so narrow that a sample's neighbours must all be taken along its length.
    pub fn is_strip(&self) -> bool {
        let (_, height, width) = self.picture.shape();
        height.min(width) <= stencil::STRIP_WIDTH
    }
}
