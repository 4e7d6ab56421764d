//! A tile as the patch kernels see it.

use std::ops::AddAssign;

use ndarray::{Array3, ArrayView3, Axis};

use super::Pass;
use crate::restore::tiling::{Rect, flat};

/// Rows of a patch are read in whole vectors, which may run this far past its right edge.
pub const OVERRUN: usize = 8;

/// A tile with a margin of at least [`Pass::margin`], flattened.
pub struct Surroundings {
    /// The channels, one after another.
    pub values: Vec<f32>,
    /// The mean of the patch whose top left corner is here, over all channels.
    pub means: Vec<f32>,
    /// That patch's variance.
    pub variances: Vec<f32>,
    /// In colour, the part of that variance which lies between the means of its channels.
    tints: Vec<f32>,
    pub stride: usize,
    /// The samples of a patch.
    pub sites: Vec<Site>,
    /// The offsets of the top of each column of a patch, in each channel.
    pub column_tops: Vec<usize>,
}

/// A sample of a patch.
#[derive(Clone, Copy)]
pub struct Site {
    /// Its place in the patch, by channel, row and column.
    pub index: u32,
    /// How far from the patch's corner it lies in the surroundings.
    pub offset: u32,
}

/// A patch, with its samples sorted by whether they are known.
#[derive(Clone)]
pub struct Patch {
    /// Where its top left corner lies in the surroundings.
    pub corner: usize,
    /// The known samples in their order, and then the others.
    pub sites: Vec<Site>,
    known: usize,
    pub neighbours: Vec<Neighbour>,
}

/// A similar patch.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub corner: u32,
    /// The mean squared difference from the patch, with a floor and a handicap for lying far off. It is zero for
    /// one that only pads a list.
    pub distance: f32,
}

impl Patch {
    /// One whose samples are all known.
    pub fn new(around: &Surroundings) -> Self {
        Self { corner: 0, sites: around.sites.clone(), known: around.sites.len(), neighbours: Vec::new() }
    }

    #[inline(always)]
    pub fn sort_samples(&mut self, around: &Surroundings, unknown: &[bool]) {
        let (sites, unknown, mut known, mut last) =
            (&mut self.sites[..], &unknown[self.corner..], 0, around.sites.len());
        for &site in &around.sites {
            // Written to both ends, since a branch on noise would be mispredicted half the time.
            (sites[known], sites[last - 1]) = (site, site);
            let is_unknown = unknown[site.offset as usize];
            known += usize::from(!is_unknown);
            last -= usize::from(is_unknown);
        }
        self.known = known;
    }

    #[inline(always)]
    pub fn known(&self) -> &[Site] {
        &self.sites[..self.known]
    }

    #[inline(always)]
    pub fn unknown(&self) -> &[Site] {
        &self.sites[self.known..]
    }
}

impl Surroundings {
    pub fn new(values: &Array3<f32>, side: usize) -> Self {
        let (channels, height, stride) = values.dim();
        let site = |index: usize| {
            let (channel, row, column) = (index / (side * side), index / side % side, index % side);
            Site { index: index as u32, offset: ((channel * height + row) * stride + column) as u32 }
        };
        let (mut means, mut variances, mut tints) =
            (vec![0.0; height * stride], patch_means((values * values).view(), side), Vec::new());
        tints.resize(if channels > 1 { means.len() } else { 0 }, 0.0);
        for own in values.axis_chunks_iter(Axis(0), 1).map(|plane| patch_means(plane, side)) {
            means.iter_mut().zip(&own).for_each(|(mean, own)| *mean += own / channels as f32);
            tints.iter_mut().zip(&own).for_each(|(tint, own)| *tint += own * own / channels as f32);
        }
        tints.iter_mut().zip(&means).for_each(|(tint, mean)| *tint -= mean * mean);
        variances.iter_mut().zip(&means).for_each(|(variance, mean)| *variance -= mean * mean);
        Self {
            values: [flat(values), &[0.0; OVERRUN]].concat(),
            means,
            variances,
            tints,
            column_tops: (0..channels * side).map(|column| column / side * height * stride + column % side).collect(),
            stride,
            sites: (0..channels * side * side).map(site).collect(),
        }
    }

    /// The corners of the patches that overlap `tile`, which lies `margin` inside. The grid is the whole image's.
    pub fn corners(&self, pass: &Pass, tile: &Rect, margin: usize) -> Vec<usize> {
        let along = |range: &std::ops::Range<usize>, shift: usize| -> Vec<usize> {
            let on_grid = |at: &usize| (range.start + at + shift).is_multiple_of(pass.stride);
            (margin + 1 - pass.patch..margin + range.len()).filter(on_grid).collect()
        };
        let (rows, columns) = (along(&tile.rows, pass.shift[0]), along(&tile.columns, pass.shift[1]));
        rows.iter().flat_map(|row| columns.iter().map(move |column| row * self.stride + column)).collect()
    }

    /// Whether the variance of the patch at `corner`, about the mean of each channel, is below `least`.
    #[inline(always)]
    pub fn is_flat(&self, corner: usize, least: f32) -> bool {
        self.variances[corner] - self.tints.get(corner).unwrap_or(&0.0) < least
    }
}

/// The mean of the patch at each corner where a whole patch fits.
fn patch_means(values: ArrayView3<'_, f32>, side: usize) -> Vec<f32> {
    let (mut means, scale) =
        (patch_sums(flat(&values), values.dim(), side), ((values.dim().0 * side * side) as f32).recip());
    means.iter_mut().for_each(|mean| *mean *= scale);
    means
}

/// How many samples are marked in the patch at each corner where a whole patch fits.
pub fn patch_counts(marks: &[bool], (channels, height, stride): (usize, usize, usize), side: usize) -> Vec<u16> {
    patch_sums(&Vec::from_iter(marks.iter().map(|&mark| u16::from(mark))), (channels, height, stride), side)
}

fn patch_sums<T: Copy + AddAssign>(
    samples: &[T],
    (channels, height, stride): (usize, usize, usize),
    side: usize,
) -> Vec<T> {
    let add_up = |samples: &[T], count: usize, step: usize| {
        let mut sums = samples[..height * stride].to_vec();
        for term in 1..count {
            sums.iter_mut().zip(&samples[term * step..]).for_each(|(sum, &sample)| *sum += sample);
        }
        sums
    };
    add_up(&add_up(&add_up(samples, channels, height * stride), side, stride), side, 1)
}
