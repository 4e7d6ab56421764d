//! The faults of an image one by one, for a person to review.

use ndarray::s;

use super::retouching::Retouching;
use crate::raster::{Stored, with_planes};
use crate::restore::stats::components::{self, Component};
use crate::{Image, Mask, Report};

/// Beyond this share of the samples, faults run into each other and are no longer things to go through.
const DENSE: f64 = 0.05;
/// Nor are more than so many.
const MOST: usize = 20_000;

/// What became of a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Mended,
    /// The user kept the original.
    Kept,
    /// It was not proven.
    Left,
}

#[derive(Clone)]
pub struct Repair {
    pub mark: Component,
    pub fate: Fate,
    /// The most that one of its samples changed, in stored values.
    pub change: f32,
}

/// What a restoration did.
pub struct Repairs {
    /// G, without the samples that are in it only for their grain or ringing.
    pub samples: Mask,
    /// In no order. `None` in dense noise.
    pub list: Option<Vec<Repair>>,
}

impl Repairs {
    /// `source` is what `retouching` began with.
    pub fn of(retouching: &Retouching, source: &Image) -> Self {
        let [unaided, detection] = retouching.detections();
        let [detected, samples] = [unaided, detection].map(|detection| detection.faulty_samples());
        let mut all = &detected.marked | &samples.marked;
        unaided.left.0.values().for_each(|left| all |= &left.marked);
        let marks =
            (detected.share() <= DENSE).then(|| components::of_samples(&all)).filter(|marks| marks.len() <= MOST);
        let repair = |mark: Component| {
            let touches =
                |mask: &Mask| mark.pixels().any(|[y, x]| mask.marked.slice(s![.., y, x]).iter().any(|&is| is));
            let fate = match (touches(&samples), touches(&detected)) {
                (true, _) => Fate::Mended,
                (false, true) => Fate::Kept,
                (false, false) => Fate::Left,
            };
            Repair { fate, change: greatest_change(&mark, [source, retouching.image()]), mark }
        };
        Self { list: marks.map(|marks| marks.into_iter().map(repair).collect()), samples }
    }
}

/// The report of `retouching`, less the faults that were left and that the user has since mended.
pub fn report_after_verdicts(retouching: &Retouching) -> Report {
    let ([unaided, detection], mut report) = (retouching.detections(), retouching.report().clone());
    let is_added = |pixel| detection.is_faulty(pixel) && !unaided.is_faulty(pixel);
    for (&kind, pixels) in &unaided.left.0 {
        let marks = components::of_samples(&pixels.marked);
        let mut mended = marks.iter().filter(|mark| mark.pixels().any(is_added)).count();
        // Faults that touch are one mark, so the last mark may stand for several.
        mended = if mended == marks.len().max(1) { usize::MAX } else { mended };
        for left in report.faults.iter_mut().filter(|count| count.kind == kind && !count.removed) {
            (left.count, mended) = (left.count.saturating_sub(mended), mended.saturating_sub(left.count));
        }
    }
    report.faults.retain(|count| count.count > 0);
    report
}

fn greatest_change(mark: &Component, images: [&Image; 2]) -> f32 {
    let change = |(row, columns): &(usize, std::ops::Range<usize>)| {
        let [before, after] = images.map(|image| {
            with_planes!(image.planes(), planes => planes.slice(s![.., *row, columns.clone()]).mapv(Stored::to_f32))
        });
        (after - before).fold(0.0, |most, change| change.abs().max(most))
    };
    mark.runs.iter().map(change).fold(0.0, f32::max)
}
