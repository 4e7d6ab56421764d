//! Fills G: chains the stages that the preset calls for.

mod mosaic;

use std::borrow::Cow;
use std::ops::Range;

use super::canvas::Canvas;
use super::channels::Channels;
use super::detect::{Detection, Settled};
use super::job::{Job, part_way};
use super::minimise::{Minimisation, Outcome};
use super::plan::Plan;
use super::rect::{Rect, flat, flat_mut};
use super::refine::{Pass, refine};
use super::watch::Watch;
use super::{Options, Preset, snap};
use crate::raster::{Stored, with_planes};
use crate::{Image, Mask, Result};
use mosaic::Site;

/// A picture, and the samples of it that are still to be estimated.
pub(super) struct Mending<'a> {
    picture: Cow<'a, Image>,
    suspects: Cow<'a, Mask>,
    /// The suspects of which nothing is known, unless that is all of them.
    unknown: Option<Mask>,
    detection: &'a Detection,
    options: &'a Options,
}

impl<'a> Mending<'a> {
    pub fn new(picture: &'a Image, suspects: &'a Mask, detection: &'a Detection, options: &'a Options) -> Self {
        let without = |all: &Mask, part: &Mask| Mask { marked: &all.marked ^ &part.marked };
        let (picture, suspects) = match &detection.settled {
            Some(settled) => {
                (Cow::Owned(with_settled(picture, settled)), Cow::Owned(without(suspects, &settled.samples)))
            }
            None => (Cow::Borrowed(picture), Cow::Borrowed(suspects)),
        };
        let unknown = detection.disturbed.as_ref().map(|(known, _)| without(&suspects, known));
        Self { picture, suspects, unknown, detection, options }
    }

    /// One plan, or one for each site of a mosaic.
    pub fn plans(&self) -> Vec<Plan> {
        let plan = |own: &Self| Plan::new(&own.picture, own.masks(), self.detection, self.options);
        if self.is_mosaic() { Site::ALL.iter().map(|&site| plan(&self.at(site))).collect() } else { vec![plan(self)] }
    }

    /// `region` of the restored picture, which begins at an even row and column. Given the clean picture, the outcome
    /// holds a trace.
    pub fn fill(
        &self,
        region: &Rect,
        plans: &[Plan],
        watch: &Watch<'_>,
        clean: Option<&Image>,
    ) -> Result<(Image, Outcome)> {
        let span = self.detection.share_of_work..1.0;
        if !self.is_mosaic() {
            return self.fill_plane(region, &plans[0], watch, clean, &span);
        }
        let (mut mosaic, mut outcome) = (region.of_image(&self.picture), Outcome::NOTHING_TO_DO);
        for ((done, site), plan) in (0_u8..).zip(Site::ALL).zip(plans) {
            let (own, span) =
                (self.at(site), part_way(&span, f32::from(done) / 4.0)..part_way(&span, f32::from(done + 1) / 4.0));
            if let Some(region) = site.of_region(region) {
                let (plane, more) = own.fill_plane(&region, plan, watch, None, &span)?;
                site.put_back(&plane, &mut mosaic);
                outcome = outcome.and(&more);
            }
        }
        Ok((mosaic, outcome))
    }

    fn is_mosaic(&self) -> bool {
        self.detection.mosaic && self.options.preset != Preset::Paper
    }

    fn at(&self, site: Site) -> Self {
        Self {
            picture: Cow::Owned(site.of_image(&self.picture)),
            suspects: Cow::Owned(site.of_mask(&self.suspects)),
            unknown: self.unknown.as_ref().map(|unknown| site.of_mask(unknown)),
            ..*self
        }
    }

    /// The suspects, and those of them that are unknown.
    fn masks(&self) -> [&Mask; 2] {
        [&self.suspects, self.unknown.as_ref().unwrap_or(&self.suspects)]
    }

    /// `span` is its part of the progress.
    fn fill_plane(
        &self,
        region: &Rect,
        plan: &Plan,
        watch: &Watch<'_>,
        clean: Option<&Image>,
        span: &Range<f32>,
    ) -> Result<(Image, Outcome)> {
        let ([suspects, unknown], options, nominal) = (self.masks(), self.options, self.detection.nominal_levels());
        let source = Channels { image: &self.picture, range: 0..plan.channels, levels: plan.levels };
        let mut canvas = Canvas::new(&self.picture, plan.surroundings(region), unknown, plan.levels, nominal.white);
        canvas.previewed &= !self.is_mosaic();
        let job = Job { source: source.clone(), unknown, plan, region, options, canvas: &canvas, watch };
        if plan.snaps {
            snap::to_levels(&job, nominal);
            return Ok((canvas.into_image(region), Outcome::NOTHING_TO_DO));
        }
        let passes = plan.passes();
        let minimised = part_way(span, (1.0 + passes.iter().map(Pass::relative_cost).sum::<f32>()).recip());
        let start = self.detection.start.as_ref().filter(|_| options.preset == Preset::Paper);
        let outcome = Minimisation { job: &job, start, clean, span: span.start..minimised }.run()?;

        let canvas = canvas.over(suspects);
        refine(
            &Job { source, unknown, plan, region, options, canvas: &canvas, watch },
            &passes,
            &(minimised..span.end),
        )?;
        let grain = plan.variance.filter(|variance| !variance.is_ringing());
        let grain = grain.map(|variance| f64::from(variance.typical_deviation() * plan.levels.unit()));
        Ok((canvas.into_image(region), Outcome { grain, ..outcome }))
    }
}

/// Where the result of `plans` may differ from that of those `before`, if G has changed only inside `touched`.
pub(super) fn outdated(plans: &[Plan], before: &[Plan], touched: &[Rect], bounds: &Rect) -> Vec<Rect> {
    let spacing = plans.len().isqrt();
    let touched: Vec<Rect> = touched.iter().map(|rect| rect.in_blocks(spacing)).collect();
    let regions = plans.iter().zip(before).flat_map(|(plan, before)| plan.outdates(before, &touched));
    regions.map(|region| region.of_blocks(spacing, bounds)).collect()
}

fn with_settled(image: &Image, settled: &Settled) -> Image {
    let mut image = image.clone();
    with_planes!(image.planes_mut(), planes => {
        let values = Stored::array(settled.values.planes()).map_or(&[][..], |values| flat(values));
        for ((sample, &value), &settled) in flat_mut(planes).iter_mut().zip(values).zip(flat(&settled.samples.marked)) {
            *sample = if settled { value } else { *sample };
        }
    });
    image
}
