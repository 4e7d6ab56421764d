//! Finds a target's exemplar by random search, as PatchMatch does (Barnes and others, 2009).

use ndarray::{Array2, Array3};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::layout::Target;
use super::probes;
use crate::Sample;
use crate::raster::with_planes;
use crate::restore::inpaint::holes::EmptyBlocks;
use crate::restore::tiling::{Channels, Rect, flat};

/// How many places are tried anywhere in the window, and then at each of a halving series of distances from the best.
const ANYWHERE: usize = 300;
const AT_EACH_DISTANCE: usize = 12;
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
    /// The probes that are settled along with their two neighbours, and those that are pending.
    settled: Vec<usize>,
    pending: Vec<usize>,
    /// At the settled ones, if there are any.
    roughness: Option<f32>,
}

/// The lower the better, and the first field decides.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct Cost {
    /// A hole has no texture to give, so what is copied overlaps one only where every place does.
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
        let (places, weights) = probes::choose(target, pending);
        let green = values.index_axis(ndarray::Axis(0), values.dim().0 / 2);
        let is_settled = |&&[y, x]: &&[usize; 2]| !(pending[[y, x]] || pending[[y + 1, x]] || pending[[y, x + 1]]);
        let settled = || places.iter().filter(is_settled);
        let in_plane = |[y, x]: &[usize; 2]| y * region.columns.len() + x;
        Self {
            target,
            picture,
            region,
            empty,
            probes: places.iter().map(in_plane).collect(),
            weights,
            wanted: values.outer_iter().flat_map(|plane| places.iter().map(move |&at| plane[at])).collect(),
            settled: settled().map(in_plane).collect(),
            pending: places.iter().filter(|&&at| pending[at]).map(in_plane).collect(),
            roughness: roughness(settled().map(|&[y, x]| [green[[y, x]], green[[y + 1, x]], green[[y, x + 1]]])),
        }
    }

    /// The best exemplar, and its offset. Going on with one `inherited` from a neighbour would leave no seam at all.
    pub fn best(&self, inherited: &[Offset]) -> (Rect, Offset) {
        let Target { cell, patch, window, side, .. } = self.target;
        let limits = [(&patch.rows, &window.rows), (&patch.columns, &window.columns)]
            .map(|(own, all)| [all.start as isize - own.start as isize, (all.end - own.end) as isize]);
        let mut rng = ChaCha8Rng::seed_from_u64(self.target.seed());
        let mut best = (Cost { empty_blocks: usize::MAX, mismatch: f32::INFINITY }, [0; 2]);
        let consider = |offset: Offset, best: &mut (Cost, Offset)| {
            let offset = [0, 1].map(|axis| offset[axis].clamp(limits[axis][0], limits[axis][1]));
            let empty_blocks = self.empty.count_near(&moved(cell, offset));
            if empty_blocks <= best.0.empty_blocks {
                let cost = Cost { empty_blocks, mismatch: self.mismatch(&moved(patch, offset)) };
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
        (moved(patch, best.1), best.1)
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

    /// A factor of at least 1. Grain never matches grain, so the squared difference alone would choose the smoothest
    /// place. Both the part that is compared and the part that is copied must be as rough as what is settled.
    fn unlikeness_of_roughness<T: Sample>(&self, samples: &[T], width: usize) -> f32 {
        let ratio = |probes: &[usize]| {
            let corners = probes.iter().map(|&at| [at, at + width, at + 1].map(|at| samples[at].to_f32()));
            let (own, wanted) = (roughness(corners)? / self.picture.levels.unit(), self.roughness?);
            Some((own.max(wanted) + FLOOR) / (own.min(wanted) + FLOOR))
        };
        ratio(&self.settled).unwrap_or(1.0) * ratio(&self.pending).unwrap_or(1.0)
    }
}

fn moved(Rect { rows, columns }: &Rect, [down, across]: Offset) -> Rect {
    let along = |own: &std::ops::Range<usize>, by| own.start.wrapping_add_signed(by)..own.end.wrapping_add_signed(by);
    Rect { rows: along(rows, down), columns: along(columns, across) }
}

/// The typical step from a pixel to those below it and to its right. Roots are averaged, so that an edge counts little.
fn roughness(corners: impl Iterator<Item = [f32; 3]>) -> Option<f32> {
    let roots = corners.map(|[here, below, right]| (((below - here).abs() + (right - here).abs()) / 2.0).sqrt());
    let (sum, count) = roots.fold((0.0, 0.0), |(sum, count), root| (sum + root, count + 1.0));
    (count > 0.0).then(|| f32::powi(sum / count, 2))
}
