//! Estimates the samples of G from the others, and puts them into a copy of the image.
//!
//! Each part of the image gets a `plan`. The `solver` then minimises a `functional` over G, and `refine` improves on
//! that by patch regression. Wide `holes` may then get `texture`. `picture` chains those steps, and they paint their
//! results on a `canvas`.

mod canvas;
mod classes;
mod functional;
mod holes;
mod picture;
mod plan;
mod record;
mod refine;
mod snap;
mod solver;
#[cfg(test)]
mod tests;
mod texture;
mod trace;
mod workspace;

use super::detect::{DETECTING, Detection};
use super::prepare::Parts;
use super::tiling::{ProgressBar, Rect};
use crate::timing::timed;
use crate::{Error, Image, Result};
use picture::Picture;
pub use plan::{Plan, outdated};
pub use record::Record;

/// The plans of each part, and a record of the work so far. Given the `clean` image, the record will keep a trace.
pub fn plan<'a>(
    parts: &Parts<'_>,
    detection: &Detection,
    clean: Option<&'a Image>,
) -> Result<(Vec<Vec<Plan>>, Record<'a>)> {
    if !detection.suits(parts.image) || clean.is_some_and(|clean| clean.shape() != parts.image.shape()) {
        return Err(Error::Mismatch("the reference or G has another size or other channels than the image".into()));
    }
    let (mut plans, mut record) = (Vec::new(), Record::new(detection.report_for(parts.options), clean));
    for found in &detection.parts {
        let part = parts.get(found.bands.clone())?;
        let (own, times) = timed(parts.options.threads, || Picture::new(&part, detection, found).plans())?;
        record.report.add_times(times);
        plans.push(own);
    }
    Ok((plans, record))
}

/// `region` of the result. It must begin at an even row and column, since a mosaic's colours repeat every two.
pub fn in_region(
    parts: &Parts<'_>,
    detection: &Detection,
    plans: &[Vec<Plan>],
    region: &Rect,
    bar: &ProgressBar<'_>,
    record: &mut Record<'_>,
) -> Result<Image> {
    let mut result = None;
    for (found, plans) in detection.parts.iter().zip(plans) {
        let part = parts.get(found.bands.clone())?;
        let (inpainted, times) =
            parts.progress(bar, &part.bands, DETECTING..1.0).run(part.options.threads, |watch| {
                Picture::new(&part, detection, found).inpaint(region, plans, watch, record)
            })?;
        record.report.add_times(times);
        record.note_grain(plans, parts.image);
        if parts.is_plain() {
            result = Some(inpainted);
        } else {
            let result = result.get_or_insert_with(|| region.of_image(parts.image));
            part.paste(&inpainted, region.of(detection.mask.marked.view()), result);
        }
    }
    let mut result = result.unwrap_or_else(|| region.of_image(parts.image));
    if parts.image.holds_classes() {
        classes::snap(&mut result, &detection.mask);
    }
    Ok(result)
}

/// Whether every sample of the result bears on every other, so that no region can be inpainted alone.
pub fn is_indivisible(Parts { image, options, .. }: &Parts<'_>) -> bool {
    !options.preset.settings().tiled || options.max_time.is_some() || image.holds_classes()
}
