//! One pass over one tile: lays the patches on a grid, and blends their predictions.

use std::f32::consts::PI;

use fearless_simd::{Level, dispatch, prelude::*};
use fearless_simd_macros::simd;
use ndarray::{Array3, ArrayView3, Zip, s};

use super::regression::Regression;
use super::search::Search;
use crate::restore::channels::Channels;
use crate::restore::rect::{Rect, flat, flat_mut};

/// Rows of a patch are read in whole vectors, which may run this far past its right edge.
pub(super) const OVERRUN: usize = 8;

/// The settings of one pass.
#[derive(Clone, Debug)]
pub(in crate::restore) struct Pass {
    /// The side of a patch.
    pub patch: usize,
    /// How far apart the patches lie.
    pub stride: usize,
    /// Where the grid of patches starts, down and across.
    pub shift: [usize; 2],
    /// The side of the square of positions that is searched: a multiple of 16.
    pub window: usize,
    /// About how many similar patches make the model.
    pub neighbours: usize,
    /// A neighbour weighs (distance + floor) to the power of minus this.
    pub falloff: f32,
    /// The share of the neighbours' distance that is put down to smooth variation.
    pub prior: f32,
    pub unknown_weight: f32,
    pub mean_discount: f32,
    pub mean_shift: f32,
    pub nearness: f32,
    pub range: f32,
    pub offset: f32,
    pub nugget: f32,
    pub correlation: f32,
    pub grain: f32,
    pub floor: f32,
    pub trust: f32,
    pub taper: f32,
    pub inertia: f32,
}

impl Pass {
    /// Roughly how long the pass takes, against minimising the functional.
    pub fn relative_cost(&self) -> f32 {
        (self.patch * self.patch * (self.window * self.window + 16 * self.neighbours)) as f32
            / (self.stride * self.stride * 3000) as f32
    }
}

/// A tile with its margin, and the means of its patches.
pub(super) struct Surroundings<'a> {
    /// The channels, one after another.
    pub values: &'a [f32],
    /// The mean of the patch whose top left corner is here, over all channels.
    pub means: &'a [f32],
    pub stride: usize,
}

/// A sample of a patch.
#[derive(Clone, Copy, Default)]
pub(super) struct Site {
    /// Its place in the patch, by channel, row and column.
    pub index: u32,
    /// How far from the patch's corner it lies in the surroundings.
    pub offset: u32,
}

/// The patch to be predicted.
pub(super) struct Patch<'a> {
    /// Where its top left corner lies in the surroundings.
    pub corner: usize,
    pub known: &'a [Site],
    pub unknown: &'a [Site],
    /// The offsets of its rows, by channel and row.
    pub rows: &'a [usize],
}

/// The buffers that one thread needs.
pub(super) struct Worker<'a> {
    pass: &'a Pass,
    search: Search<'a>,
    regression: Regression<'a>,
    /// How much each sample of a patch counts in the blend.
    taper: Vec<f32>,
    level: Level,
}

impl<'a> Worker<'a> {
    pub fn new(pass: &'a Pass, channels: usize, level: Level) -> Self {
        let side = pass.patch;
        let sine = |at: usize| (PI * (at as f32 + 0.5) / side as f32).sin().powf(pass.taper);
        let taper = (0..channels * side * side).map(|index| sine(index / side % side) * sine(index % side)).collect();
        Self { pass, search: Search::new(pass), regression: Regression::new(pass, channels), taper, level }
    }

    /// New values for the unknown samples of `tile`.
    pub fn refine(&mut self, estimate: &Channels<'_>, unknown: ArrayView3<'_, bool>, tile: &Rect) -> Array3<f32> {
        let margin = self.pass.patch + self.pass.window / 2;
        let (mut values, unknown) = (estimate.read(tile, margin), tile.read(unknown, margin, |mark| mark));
        let (channels, height, stride) = values.dim();
        let means = patch_means(&values, self.pass.patch);
        let mut padded = flat(&values).to_vec();
        padded.resize(values.len() + OVERRUN, 0.0);
        let around = Surroundings { values: &padded, means: &means, stride };

        let (side, apart) = (self.pass.patch, self.pass.stride);
        let grid = |range: &std::ops::Range<usize>, shift: usize| {
            let first = range.start;
            // The patches that overlap the tile, on a grid that is the same for the whole image.
            let on_grid = move |at: &usize| (first + at + shift).is_multiple_of(apart);
            (margin + 1 - side..margin + range.len()).filter(on_grid).collect::<Vec<_>>()
        };
        let (rows, columns) = (grid(&tile.rows, self.pass.shift[0]), grid(&tile.columns, self.pass.shift[1]));
        let corners = rows.iter().flat_map(|row| columns.iter().map(move |column| row * stride + column));
        let patch_rows: Vec<usize> =
            (0..channels * side).map(|row| (row / side * height + row % side) * stride).collect();
        let mut blend = Array3::from_elem(values.dim(), [0.0_f32; 2]);
        let corners: Vec<usize> = corners.collect();
        dispatch!(self.level, simd => self.blend(simd, &around, flat(&unknown), &corners, &patch_rows, flat_mut(&mut blend)));

        let inertia = self.pass.inertia;
        Zip::from(&mut values).and(&blend).for_each(|value, &[sum, weight]| {
            let blended = sum / weight;
            *value = if blended.is_finite() { blended + inertia * (*value - blended) } else { *value };
        });
        values.slice_move(s![.., margin..height - margin, margin..stride - margin])
    }

    /// Adds each patch's weighted prediction, and its weight, to `blend`.
    #[simd]
    fn blend<S: Simd>(
        &mut self,
        simd: S,
        around: &Surroundings<'_>,
        unknown: &[bool],
        corners: &[usize],
        rows: &[usize],
        blend: &mut [[f32; 2]],
    ) {
        let side = self.pass.patch;
        let site = |index: usize| Site { index: index as u32, offset: (rows[index / side] + index % side) as u32 };
        let sites: Vec<Site> = (0..self.taper.len()).map(site).collect();
        let (mut known_sites, mut unknown_sites) = (sites.clone(), sites.clone());
        for &corner in corners {
            let (mut knowns, mut unknowns) = (0, 0);
            for &site in &sites {
                // Written to both lists, since a branch on noise would be mispredicted half the time.
                (known_sites[knowns], unknown_sites[unknowns]) = (site, site);
                let is_unknown = unknown[corner + site.offset as usize];
                knowns += usize::from(!is_unknown);
                unknowns += usize::from(is_unknown);
            }
            if unknowns == 0 || knowns == 0 {
                continue;
            }
            let patch = Patch { corner, known: &known_sites[..knowns], unknown: &unknown_sites[..unknowns], rows };
            let neighbours = self.search.nearest(simd, around, &patch);
            let Some(confidence) = self.regression.fit(simd, around, &patch, neighbours) else { continue };
            for site in patch.unknown {
                let weight = confidence * self.taper[site.index as usize];
                let [sum, total] = &mut blend[corner + site.offset as usize];
                *sum += weight * self.regression.prediction(site);
                *total += weight;
            }
        }
    }
}

/// The mean of the patch at each corner where a whole patch fits.
fn patch_means(values: &Array3<f32>, side: usize) -> Vec<f32> {
    let (channels, height, stride) = values.dim();
    let add_up = |samples: &[f32], count: usize, step: usize| {
        let mut sums = samples[..height * stride].to_vec();
        for term in 1..count {
            sums.iter_mut().zip(&samples[term * step..]).for_each(|(sum, sample)| *sum += sample);
        }
        sums
    };
    let mut means = add_up(&add_up(&add_up(flat(values), channels, height * stride), side, stride), side, 1);
    let scale = ((channels * side * side) as f32).recip();
    means.iter_mut().for_each(|mean| *mean *= scale);
    means
}
