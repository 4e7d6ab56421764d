//! Finds a target's exemplar by random search, as PatchMatch does (Barnes and others, 2009).

use ndarray::{Array2, Array3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::layout::Target;
use crate::Sample;
use crate::raster::with_planes;
use crate::restore::inpaint::holes::EmptyBlocks;
use crate::restore::tiling::{Channels, Rect, flat};

/// About how many pixels of a patch are compared, whatever its size.
const PROBES: usize = 256;
/// How many places are tried anywhere in the window, and then at each of a halving series of distances from the best.
const ANYWHERE: usize = 200;
const AT_EACH_DISTANCE: usize = 12;
/// The weight of a pixel that has only the smooth fill. It keeps out an exemplar with some object in its middle.
const PENDING_WEIGHT: f32 = 0.15;
/// How much a difference in mean tone counts, against one in pattern. Blending takes it out, but like things have like tones.
const TONE_SHARE: f32 = 0.05;
/// On the 0–255 scale, differences and roughness below this are as good as none.
const FLOOR: f32 = 0.3;

/// From a target to its exemplar, down and across.
pub type Offset = [isize; 2];

pub struct Search<'a> {
    target: &'a Target,
    /// The picture that exemplars come from, and the region that it holds.
    picture: &'a Channels<'a>,
    region: &'a Rect,
    empty: &'a EmptyBlocks,
    /// For each probe, how far it lies from the patch's corner in a plane of `picture`, and its share of the weight.
    probes: Vec<usize>,
    weights: Vec<f32>,
    /// The target's values at the probes, channel after channel.
    wanted: Vec<f32>,
    /// The mean difference between neighbouring pixels that are settled, if there are any.
    roughness: Option<f32>,
}

/// The lower the better, and the first field decides.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Cost {
    /// A hole has no texture to give, so an exemplar overlaps one only where every place does.
    empty_blocks: usize,
    mismatch: f32,
}

impl<'a> Search<'a> {
    /// `values` and `pending` hold the target's patch.
    pub fn new(
        target: &'a Target,
        values: &Array3<f32>,
        pending: &Array2<bool>,
        (picture, region): (&'a Channels<'a>, &'a Rect),
        empty: &'a EmptyBlocks,
    ) -> Self {
        let (channels, height, width) = values.dim();
        // Each probe has a pixel below it and one to its right. They are staggered, so as to miss no thin line.
        let step = (height * width / PROBES).max(1);
        let in_row = |y: usize| (y * 5 / 2 % step..width - 1).step_by(step).map(move |x| [y, x]);
        let places: Vec<_> = (0..height - 1).flat_map(in_row).collect();
        let mut weights: Vec<_> = places.iter().map(|&at| if pending[at] { PENDING_WEIGHT } else { 1.0 }).collect();
        let total: f32 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);

        let green = values.index_axis(ndarray::Axis(0), channels / 2);
        let settled = places.iter().filter(|&&[y, x]| !(pending[[y, x]] || pending[[y + 1, x]] || pending[[y, x + 1]]));
        let steps = settled.map(|&[y, x]| steepness([green[[y, x]], green[[y + 1, x]], green[[y, x + 1]]]));
        Self {
            target,
            picture,
            region,
            empty,
            probes: places.iter().map(|[y, x]| y * region.columns.len() + x).collect(),
            weights,
            wanted: values.outer_iter().flat_map(|plane| places.iter().map(move |&at| plane[at])).collect(),
            roughness: ndarray::Array1::from_iter(steps).mean(),
        }
    }

    /// The best exemplar, and its offset. Going on with one `inherited` from a neighbour would leave no seam at all.
    pub fn best(&self, inherited: &[Offset]) -> (Rect, Offset) {
        let Target { patch, window, side, .. } = self.target;
        let limits = [(&patch.rows, &window.rows), (&patch.columns, &window.columns)]
            .map(|(own, all)| [all.start as isize - own.start as isize, (all.end - own.end) as isize]);
        let mut rng = ChaCha8Rng::seed_from_u64(self.target.seed());
        let mut best = (Cost { empty_blocks: usize::MAX, mismatch: f32::INFINITY }, [0; 2]);
        let consider = |offset: Offset, best: &mut (Cost, Offset)| {
            let offset = [0, 1].map(|axis| offset[axis].clamp(limits[axis][0], limits[axis][1]));
            let place = self.place(offset);
            let empty_blocks = self.empty.count_near(&place);
            if empty_blocks <= best.0.empty_blocks {
                let cost = Cost { empty_blocks, mismatch: self.mismatch(&place) };
                *best = if cost < best.0 { (cost, offset) } else { *best };
            }
        };
        let mut between = |[least, most]: [isize; 2]| rng.random_range(least as i64..=most as i64) as isize;
        inherited.iter().for_each(|&offset| consider(offset, &mut best));
        (0..ANYWHERE).for_each(|_| consider(limits.map(&mut between), &mut best));
        for distance in (0..=side.ilog2()).rev().map(|power| 1 << power) {
            for _ in 0..AT_EACH_DISTANCE {
                consider(best.1.map(|along| along + between([-distance, distance])), &mut best);
            }
        }
        (self.place(best.1), best.1)
    }

    fn place(&self, [down, across]: Offset) -> Rect {
        let Rect { rows, columns } = &self.target.patch;
        let moved =
            |own: &std::ops::Range<usize>, by| own.start.wrapping_add_signed(by)..own.end.wrapping_add_signed(by);
        Rect { rows: moved(rows, down), columns: moved(columns, across) }
    }

    fn mismatch(&self, place: &Rect) -> f32 {
        let ([top, left], width) = (place.within(self.region).corner(), self.region.columns.len());
        let (corner, channels) = (top * width + left, self.picture.range.len());
        with_planes!(self.picture.image.planes(), planes => {
            let plane = |channel: usize| &flat(planes)[channel * self.region.area() + corner..];
            let pattern: f32 = (0..channels).map(|channel| self.squared_difference(channel, plane(channel))).sum();
            (pattern / channels as f32 + FLOOR * FLOOR) * self.unlikeness_of_roughness(plane(channels / 2), width)
        })
    }

    fn squared_difference<T: Sample>(&self, channel: usize, samples: &[T]) -> f32 {
        let (wanted, levels) = (&self.wanted[channel * self.probes.len()..], self.picture.levels);
        let (black, gain) = (levels.black, levels.unit().recip());
        let (mut mean, mut square) = (0.0, 0.0);
        for ((&at, weight), wanted) in self.probes.iter().zip(&self.weights).zip(wanted) {
            let difference = (samples[at].to_f32() - black) * gain - wanted;
            mean += weight * difference;
            square += weight * difference * difference;
        }
        square - (1.0 - TONE_SHARE) * mean * mean
    }

    /// A factor of at least 1. Grain never matches grain, so the squared difference alone would choose the smoothest place.
    fn unlikeness_of_roughness<T: Sample>(&self, samples: &[T], width: usize) -> f32 {
        let Some(wanted) = self.roughness else { return 1.0 };
        let steps = self.probes.iter().map(|&at| steepness([at, at + width, at + 1].map(|at| samples[at].to_f32())));
        let own = steps.sum::<f32>() / (self.probes.len() as f32 * self.picture.levels.unit());
        ((own.max(wanted) + FLOOR) / (own.min(wanted) + FLOOR)).powi(2)
    }
}

fn steepness([here, below, right]: [f32; 3]) -> f32 {
    ((below - here).abs() + (right - here).abs()) / 2.0
}
