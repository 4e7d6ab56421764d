//! Inpaints one plain picture, by the steps that its plan calls for.

use std::borrow::Cow;
use std::ops::Range;

use super::canvas::Canvas;
use super::plan::Plan;
use super::record::Record;
use super::refine::refine;
use super::snap;
use super::solver::Solver;
use super::workspace::Workspace;
use crate::raster::{Stored, with_planes};
use crate::restore::detect::{Detection, FoundInPart, Hints, Replacements};
use crate::restore::patches::Pass;
use crate::restore::prepare::Part;
use crate::restore::prepare::mosaic::Site;
use crate::restore::tiling::{Channels, Rect, Watch, flat, flat_mut, part_way};
use crate::{Image, Mask, Options, Result};

/// A picture, and the samples of it that are to be estimated.
pub struct Picture<'a> {
    image: Cow<'a, Image>,
    /// The samples that may change.
    suspects: Cow<'a, Mask>,
    /// The suspects of which nothing is known, unless that is all of them. The others are only noisy.
    unknown: Option<Mask>,
    hints: &'a Hints,
    options: &'a Options,
    bands: &'a Range<usize>,
}

impl<'a> Picture<'a> {
    pub fn new(part: &'a Part<'_>, detection: &'a Detection, found: &'a FoundInPart) -> Self {
        let (mut image, mut suspects) = (Cow::Borrowed(&*part.picture), detection.suspects_in(found));
        let without = |all: &Mask, some: &Mask| Mask { marked: !&some.marked & &all.marked };
        if let Some((flipped, levels)) = &found.hints.flipped {
            snap::flip(image.to_mut(), &(&flipped.marked & &suspects.marked), *levels);
            suspects = Cow::Owned(without(&suspects, flipped));
        }
        if let Some(Replacements { samples, values }) = &found.hints.replaced {
            let still_suspect = |(at, _): &&(usize, f32)| flat(&samples.marked)[*at] && flat(&suspects.marked)[*at];
            with_planes!(image.to_mut().planes_mut(), planes => {
                values.iter().filter(still_suspect).for_each(|&(at, value)| flat_mut(planes)[at] = Stored::from_f32(value));
            });
            suspects = Cow::Owned(without(&suspects, samples));
        }
        let unknown = found.hints.noisy.as_ref().map(|(noisy, _)| without(&suspects, noisy));
        Self { image, suspects, unknown, hints: &found.hints, options: &part.options, bands: &part.bands }
    }

    /// One plan, or one for each site of a mosaic.
    pub fn plans(&self) -> Vec<Plan> {
        let plan = |own: &Self| Plan::new(&own.image, &own.suspects, own.unknown(), self.hints, self.options);
        if self.is_mosaic() { Site::ALL.iter().map(|&site| plan(&self.at(site))).collect() } else { vec![plan(self)] }
    }

    /// `region` of the restored picture.
    pub fn inpaint(&self, region: &Rect, plans: &[Plan], watch: &Watch<'_>, record: &mut Record<'_>) -> Result<Image> {
        let span = self.hints.share_of_work..1.0;
        if !self.is_mosaic() {
            return self.inpaint_planes(region, &plans[0], watch, &span, record);
        }
        let mut mosaic = region.of_image(&self.image);
        for ((done, site), plan) in (0_u8..).zip(Site::ALL).zip(plans) {
            let span = part_way(&span, f32::from(done) / 4.0)..part_way(&span, f32::from(done + 1) / 4.0);
            if let Some(region) = site.of_region(region) {
                site.put_back(&self.at(site).inpaint_planes(&region, plan, watch, &span, record)?, &mut mosaic);
            }
        }
        Ok(mosaic)
    }

    fn is_mosaic(&self) -> bool {
        self.hints.mosaic && self.options.preset.settings().tiled
    }

    /// The samples of one colour of a mosaic, as a picture of their own.
    fn at(&self, site: Site) -> Self {
        Self {
            image: Cow::Owned(site.of_image(&self.image)),
            suspects: Cow::Owned(site.of_mask(&self.suspects)),
            unknown: self.unknown.as_ref().map(|unknown| site.of_mask(unknown)),
            ..*self
        }
    }

    fn unknown(&self) -> &Mask {
        self.unknown.as_ref().unwrap_or(&self.suspects)
    }

    /// Minimises, and then refines. `span` is the stretch of the progress bar for both.
    fn inpaint_planes(
        &self,
        region: &Rect,
        plan: &Plan,
        watch: &Watch<'_>,
        span: &Range<f32>,
        record: &mut Record<'_>,
    ) -> Result<Image> {
        let (unknown, options, levels) = (self.unknown(), self.options, self.hints.levels);
        let source = Channels { image: &self.image, range: 0..plan.channels, levels: plan.levels };
        let mut canvas = Canvas::new(&self.image, plan.surroundings(region), unknown, plan.levels, levels.white);
        canvas.previewed &= !self.is_mosaic();
        let mut work = Workspace { source, unknown, plan, region, options, canvas, watch };
        if plan.two_level {
            snap::to_levels(&work, levels);
            return Ok(work.canvas.into_image(region));
        }
        let passes = plan.passes();
        let minimised = part_way(span, (1.0 + passes.iter().map(Pass::relative_cost).sum::<f32>()).recip());
        let start = self.hints.start.as_ref().filter(|_| plan.settings.adaptive_median);
        let clean = record.clean.filter(|_| !self.is_mosaic());
        let clean = clean.map(|clean| watch.aside(|| clean.bands(self.bands.clone())));
        Solver { work: &work, start, clean: clean.as_ref(), span: span.start..minimised }.run(record)?;

        // The solver moved only the unknown samples. Patch regression estimates the noisy ones too.
        work.canvas.paintable = &self.suspects;
        refine(&work, &passes, &(minimised..span.end))?;
        Ok(work.canvas.into_image(region))
    }
}
