//! Everything that inpainting one place takes from the rest of the picture, such as its scale and its density of noise.
//!
//! While the plan stays the same, a change in G changes the result only near it.

use ndarray::ArrayView3;

use super::holes::{Holes, SHARED_MARGIN};
use super::texture::Layout;
use crate::raster::Levels;
use crate::restore::detect::Hints;
use crate::restore::patches::{self, Pass};
use crate::restore::prepare::Placement;
use crate::restore::preset::Settings;
use crate::restore::stats::levels;
use crate::restore::stats::noise::{Clipping, NoiseModel};
use crate::restore::tiling::{Channels, Rect, flat};
use crate::{Fill, Image, Mask, Options};

/// In pixels, how far in a tile's edge affects its solution where nearly all samples are known.
const LEAST_MARGIN: f32 = 3.0;
/// Where fewer are known, that distance grows as this power of their share.
const MARGIN_POWER: f32 = -0.72;
/// With its margins, a tile of these sides fills whole vectors and about 1 MB of cache.
const GREY_WINDOW: usize = 192;
const COLOUR_WINDOW: usize = 128;
/// The side and the margin of the tiles of a two-level page.
const PAGE_TILING: [usize; 2] = [256, 16];
/// The density is rounded up to one of so many steps, so that a stroke of the brush seldom changes it.
const DENSITY_STEPS: f32 = 100.0;
/// Up to this share of the samples, faults count as sparse.
const SPARSE: f32 = 0.05;

#[derive(Clone, Debug, PartialEq)]
pub struct Plan {
    pub settings: Settings,
    bounds: Rect,
    placement: Option<Placement>,
    /// The stored values that 0 and 255 stand for.
    pub levels: Levels,
    /// How many channels are worked on: one if the others only repeat it.
    pub channels: usize,
    /// The share of all samples that are unknown.
    density: f32,
    /// Whether every sample is to be at one of two levels.
    pub two_level: bool,
    /// The noise on the known samples, if they are estimated too.
    pub noise: Option<NoiseModel>,
    pub clipping: Option<Clipping>,
    pub holes: Holes,
    /// The parts of the holes that are to get texture.
    pub texture: Layout,
}

impl Plan {
    /// For the `suspects` of `picture`, of which some or all are `unknown`.
    pub fn new(picture: &Image, suspects: &Mask, unknown: &Mask, hints: &Hints, options: &Options) -> Self {
        let settings = options.preset.settings();
        // The impulses themselves must not set the scale that α and the other constants are given in.
        let levels = if settings.tiled { levels::scale_outside(picture, unknown) } else { hints.levels };
        // A grey picture stored as RGB is inpainted once, which also keeps it grey.
        let source = Some(Channels::distinct(picture, levels))
            .filter(|distinct| distinct.range.len() == 1 && settings.tiled)
            .filter(|_| marks_whole_pixels(unknown) && marks_whole_pixels(suspects))
            .unwrap_or_else(|| Channels::all(picture, levels));
        let marks = source.marks(&unknown.marked);
        let noisy = hints.noisy.as_ref().filter(|_| settings.tiled);
        let noise = noisy.map(|&(_, cause)| NoiseModel::of(cause, &source, marks));
        let mut plan = Self {
            settings,
            bounds: source.bounds(),
            placement: hints.placement.clone(),
            levels,
            channels: source.range.len(),
            density: (unknown.share() as f32 * DENSITY_STEPS).ceil().max(1.0) / DENSITY_STEPS,
            two_level: hints.two_level && noise.is_none(),
            noise,
            clipping: noise.filter(|noise| !noise.is_ringing()).map(|_| Clipping::of(&source, marks)),
            holes: Holes::default(),
            texture: Layout::default(),
        };
        if settings.tiled && !plan.two_level {
            plan.holes = Holes::find(marks, plan.tiling()[1]);
            // Each plane of a mosaic would take its texture from another place, and that would show as false colour.
            if options.fill == Fill::Texture && !hints.mosaic && !picture.holds_classes() {
                plan.texture = Layout::new(&plan.holes.empty, &plan.bounds);
            }
        }
        plan
    }

    /// The longest side of the solver's tiles, and their margin.
    pub fn tiling(&self) -> [usize; 2] {
        let margin = (LEAST_MARGIN * (1.0 - self.density).max(0.03).powf(MARGIN_POWER)).ceil() as usize;
        match self.channels {
            _ if self.two_level => PAGE_TILING,
            1 => [GREY_WINDOW - 2 * margin.min(16), margin],
            _ => [COLOUR_WINDOW - 2 * margin.min(16), margin],
        }
    }

    /// The part of a `tile` that is kept, and the window around it that is minimised. Both stop at any flat border
    /// around the picture, whose shade would bleed in, unless the tile has `unknown` samples in that border.
    pub fn core_and_window(&self, tile: &Rect, unknown: ArrayView3<'_, bool>) -> [Rect; 2] {
        let has_unknown = |part: Rect| part.of(unknown.view()).iter().any(|&is| is);
        let holds_all = |picture: &&Rect| picture.overlaps(tile) && !tile.without(picture).any(has_unknown);
        let bounds = self.placement.as_ref().map(|own| &own.inside_margins).filter(holds_all).unwrap_or(&self.bounds);
        [0, self.margin(self.holes.cuts_one(tile))].map(|margin| tile.grown(margin, bounds))
    }

    fn margin(&self, cuts_a_hole: bool) -> usize {
        self.tiling()[1].max(if cuts_a_hole { SHARED_MARGIN } else { 0 })
    }

    /// The tolerance for a `tile`, unless the options give one.
    pub fn tolerance(&self, tile: &Rect) -> f64 {
        let has_hole = || self.holes.tiles.contains(tile) || self.holes.cuts_one(tile);
        match self.channels {
            _ if self.density <= SPARSE && has_hole() => self.settings.hole_tolerance,
            1 => self.settings.tolerance,
            _ => self.settings.colour_tolerance,
        }
    }

    pub fn passes(&self) -> Vec<Pass> {
        let passes = match (self.settings.passes.filter(|_| !self.two_level), self.noise) {
            (passes, Some(noise)) => patches::for_denoising(passes, self.channels, self.density, &noise),
            (Some(passes), None) => patches::for_inpainting(passes, self.channels, self.density),
            (None, None) => Vec::new(),
        };
        passes.into_iter().map(|pass| self.placement.iter().fold(pass, Pass::placed)).collect()
    }

    /// The standard deviation of the grain that it removes, in stored values.
    pub fn grain_sigma(&self) -> Option<f32> {
        self.noise.filter(|noise| !noise.is_ringing()).map(|noise| noise.typical_sigma() * self.levels.unit())
    }

    /// `region`, and as far around it as the passes of patch regression can carry a change.
    pub fn surroundings(&self, region: &Rect) -> Rect {
        region.grown(self.passes().iter().map(Pass::margin).sum(), &self.bounds)
    }

    /// [`outdated`], for one plan.
    fn outdates(&self, before: &Self, touched: &[Rect]) -> Vec<Rect> {
        let without_holes = |plan: &Self| Self {
            holes: Holes::default(),
            texture: Layout::default(),
            bounds: plan.bounds.clone(),
            placement: plan.placement.clone(),
            ..*plan
        };
        if without_holes(self) != without_holes(before) {
            return vec![self.bounds.clone()];
        }
        let margin = self.margin(self.holes.are_shared || before.holes.are_shared);
        let cells = self.bounds.cells(self.tiling()[0]);
        let reach = |changed: Rect| {
            let felt = changed.grown(margin, &self.bounds);
            let tiles = cells.iter().chain(&self.holes.tiles).filter(|tile| tile.overlaps(&felt));
            self.surroundings(&tiles.fold(changed, |all, tile| all.joined(tile)))
        };
        let smooth = self.holes.outdates(&before.holes, touched).into_iter().map(reach);
        // A stroke can also change how the holes near it are cut into targets.
        let recut = self.texture.differences(&before.texture).into_iter().reduce(|all, cell| all.joined(&cell));
        smooth
            .chain(recut)
            .map(|changed| self.texture.outdates(&before.texture, &changed, &self.holes.empty, &self.bounds))
            .collect()
    }
}

/// Where the result of a part's `plans` may differ from that of those `before`, if G has changed only inside `touched`.
pub fn outdated(plans: &[Plan], before: &[Plan], touched: &[Rect], bounds: &Rect) -> Vec<Rect> {
    // A mosaic has four plans, each for a plane of half the size.
    let spacing = plans.len().isqrt();
    let touched: Vec<Rect> = touched.iter().map(|rect| rect.in_blocks(spacing)).collect();
    let regions = plans.iter().zip(before).flat_map(|(plan, before)| plan.outdates(before, &touched));
    regions.map(|region| region.of_blocks(spacing, bounds)).collect()
}

fn marks_whole_pixels(mask: &Mask) -> bool {
    let (_, height, width) = mask.marked.dim();
    let (first, others) = flat(&mask.marked).split_at(height * width);
    others.chunks(first.len()).all(|plane| plane == first)
}
