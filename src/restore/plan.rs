//! All that mending one place takes from the rest of the picture.
//!
//! While the plan stays the same, a change in G changes the result only near it.

use super::anchor::Anchor;
use super::channels::Channels;
use super::detect::{Detection, scale_outside};
use super::grain::{Clipping, Variance};
use super::rect::{Rect, flat};
use super::refine::{Pass, denoising, schedule};
use super::{Detector, Options, Preset, holes, snap};
use crate::raster::Levels;
use crate::{Image, Mask};

/// A tile's edge is felt this far in where nearly all is known. Where less is, that grows as this power of the share.
const LEAST_MARGIN: f32 = 3.0;
const MARGIN_POWER: f32 = -0.72;
/// With its margins, a tile of these sides fills whole vectors and about 1 MB of cache.
const GREY_WINDOW: usize = 192;
const COLOUR_WINDOW: usize = 128;
/// The density is rounded up to one of so many steps, so that a stroke of the brush seldom changes it.
const DENSITY_STEPS: f32 = 100.0;
/// Up to this density, the functional is minimised to this tolerance.
const SPARSE: f32 = 0.05;
const SPARSE_TOLERANCE: f64 = 1e-3;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Plan {
    preset: Preset,
    bounds: Rect,
    anchor: Option<Anchor>,
    /// What the constants' 0 and 255 stand for.
    pub levels: Levels,
    /// How many channels are worked on: one if the others only repeat it.
    pub channels: usize,
    /// The share of all samples that are unknown.
    density: f32,
    /// Whether every sample is to be at one of two levels.
    pub snaps: bool,
    /// Of the noise on the known samples, if they are estimated too.
    pub variance: Option<Variance>,
    pub clipping: Option<Clipping>,
    pub holes: Vec<Rect>,
}

impl Plan {
    /// For the `suspects` of `picture`, of which some or all are `unknown`.
    pub fn new(picture: &Image, [suspects, unknown]: [&Mask; 2], detection: &Detection, options: &Options) -> Self {
        let (preset, published) = (options.preset, options.preset == Preset::Paper);
        // The impulses themselves must not set the scale that the constants are given in.
        let levels = if published { detection.nominal_levels() } else { scale_outside(picture, unknown) };
        // A grey picture stored as RGB is mended once, which also keeps it grey.
        let source = Some(Channels::distinct(picture, levels))
            .filter(|distinct| distinct.range.len() == 1 && !published)
            .filter(|_| marks_whole_pixels(unknown) && marks_whole_pixels(suspects))
            .unwrap_or_else(|| Channels::all(picture, levels));
        let marks = source.marks(&unknown.marked);
        let disturbance = detection.disturbed.as_ref().filter(|_| !published);
        let variance = disturbance.map(|&(_, disturbance)| Variance::of(disturbance, &source, marks));
        let mut plan = Self {
            preset,
            bounds: source.bounds(),
            anchor: detection.anchor.clone(),
            levels,
            channels: source.range.len(),
            density: (unknown.share() as f32 * DENSITY_STEPS).ceil().max(1.0) / DENSITY_STEPS,
            snaps: detection.detector == Detector::TwoLevel && variance.is_none(),
            variance,
            clipping: variance.filter(|variance| !variance.is_ringing()).map(|_| Clipping::of(&source, marks)),
            holes: Vec::new(),
        };
        if !published && !plan.snaps {
            plan.holes = holes::find(marks, plan.tiling()[1]);
        }
        plan
    }

    /// The longest side of the tiles that are filled first, and their margin.
    pub fn tiling(&self) -> [usize; 2] {
        let margin = (LEAST_MARGIN * (1.0 - self.density).max(0.03).powf(MARGIN_POWER)).ceil() as usize;
        match self.channels {
            _ if self.snaps => [snap::TILE_SIDE, snap::MARGIN],
            1 => [GREY_WINDOW - 2 * margin.min(16), margin],
            _ => [COLOUR_WINDOW - 2 * margin.min(16), margin],
        }
    }

    /// What is minimised for a `tile`: it and a margin, but nothing of a flat margin that it lies inside.
    pub fn window(&self, tile: &Rect) -> Rect {
        let picture = self.anchor.as_ref().map(|anchor| &anchor.inside_margins).filter(|picture| picture.holds(tile));
        tile.grown(self.tiling()[1], picture.unwrap_or(&self.bounds))
    }

    /// The tolerance, unless the options give one.
    pub fn tolerance(&self) -> f64 {
        // Sparse faults cost little to minimise, and patch regression has nothing to go by inside a wide one.
        let is_sparse = self.density <= SPARSE && self.preset != Preset::Paper;
        match self.preset {
            _ if is_sparse => SPARSE_TOLERANCE,
            // The other channels have done most of the work by then, and what is left comes slowly.
            Preset::Fast if self.channels > 1 => Preset::Balanced.tolerance(),
            preset => preset.tolerance(),
        }
    }

    pub fn passes(&self) -> Vec<Pass> {
        let passes = match self.variance {
            _ if self.snaps => Vec::new(),
            Some(variance) => denoising(self.preset, self.channels, self.density, variance.is_ringing()),
            None => schedule(self.preset, self.channels, self.density),
        };
        passes.into_iter().map(|pass| self.anchor.iter().fold(pass, |pass, anchor| anchor.place(pass))).collect()
    }

    /// `region`, and as far as the passes carry a change out of it or into it.
    pub fn surroundings(&self, region: &Rect) -> Rect {
        region.grown(self.passes().iter().map(Pass::margin).sum(), &self.bounds)
    }

    /// Where the result may differ from that of the plan `before`, if G has changed only inside `touched`.
    pub fn outdates(&self, before: &Self, touched: &[Rect]) -> Vec<Rect> {
        let alike = Self { holes: Vec::new(), ..self.clone() } == Self { holes: Vec::new(), ..before.clone() };
        if !alike {
            return vec![self.bounds.clone()];
        }
        let ([side, margin], mut changed) = (self.tiling(), touched.to_vec());
        for [own, other] in [[self, before], [before, self]] {
            changed.extend(own.holes.iter().filter(|hole| !other.holes.contains(hole)).cloned());
        }
        let cells = self.bounds.cells(side);
        let reach = |changed: Rect| {
            let felt = changed.grown(margin, &self.bounds);
            let tiles = cells.iter().chain(&self.holes).filter(|tile| tile.overlaps(&felt));
            self.surroundings(&tiles.fold(changed, |all, tile| all.joined(tile)))
        };
        changed.into_iter().map(reach).collect()
    }
}

fn marks_whole_pixels(mask: &Mask) -> bool {
    let (_, height, width) = mask.marked.dim();
    let (first, others) = flat(&mask.marked).split_at(height * width);
    others.chunks(first.len()).all(|plane| plane == first)
}
