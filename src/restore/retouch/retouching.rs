//! A restoration that stays open to the brush.

use std::ops::Range;
use std::sync::Arc;

use super::strokes::{Stroke, Verdict};
use crate::restore::detect::{Detection, find_suspects};
use crate::restore::inpaint::{self, Plan, Record};
use crate::restore::prepare::Parts;
use crate::restore::tiling::{ProgressBar, Rect};
use crate::{Error, Image, Mask, Observer, Options, Report, Result};

/// A large picture is inpainted in blocks of at most this side. In smaller ones, too much work would go into the margins.
const BLOCK_SIDE: usize = 1100;

/// A restored image whose G can be changed by hand. Only the surroundings of a change are inpainted again, and the result
/// has the bits that [`restore`](crate::restore) gives with the same [`include`](Options::include) and
/// [`protect`](Options::protect). The `paper` preset, which has no tiles, does everything again.
///
/// ```
/// use unsalt::{Image, Mask, Options, Retouching, Verdict};
///
/// let photograph = Image::open("sample_images/camera.png")?;
/// let mut retouching = Retouching::new(photograph.clone(), &Options::default())?;
/// let square = Mask::from_image(&Image::from_interleaved(8, 8, 1, &[1_u8; 64])?);
/// retouching.retouch(200, 100, &square, Verdict::Include)?;
/// assert!(retouching.mask().count() == 64 && *retouching.image() != photograph);
/// # Ok::<(), unsalt::Error>(())
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Retouching {
    source: Arc<Image>,
    options: Options,
    /// What the detector found, and the same with the user's verdicts.
    detected: Detection,
    detection: Detection,
    /// Those of the result so far, if there is one.
    plans: Option<Vec<Vec<Plan>>>,
    /// Where G has changed since the plans were made.
    touched: Vec<Rect>,
    /// Where the result is out of date, and whether the work there counts in the report.
    stale: Vec<(Rect, bool)>,
    result: Image,
    /// Whether the result is still the source, so that even an unfinished one is better.
    is_first: bool,
    report: Report,
}

impl Retouching {
    /// Restores `image`.
    ///
    /// # Errors
    /// As [`restore`](crate::restore).
    pub fn new(image: Image, options: &Options) -> Result<Self> {
        let detected = find_suspects(&Parts::of(&image, options)?, None, &())?;
        let mut retouching = Self::begin(Arc::new(image), detected, options, None)?;
        retouching.update(&|| None, &())?;
        Ok(retouching)
    }

    /// Passes `verdict` on the samples that `stamp` marks, with its top left pixel in column `x` of row `y`.
    ///
    /// # Errors
    /// If the stamp reaches beyond the image.
    pub fn retouch(&mut self, x: usize, y: usize, stamp: &Mask, verdict: Verdict) -> Result<()> {
        let (_, height, width) = stamp.marked.dim();
        let region = Rect { rows: y..y.saturating_add(height), columns: x..x.saturating_add(width) };
        if !Rect::all_of(&self.source).holds(&region) {
            return Err(Error::Mismatch(format!("a {width}×{height} stamp at {x}, {y} reaches beyond the image")));
        }
        self.overrule(region, stamp, verdict)?;
        self.update(&|| None, &())
    }

    /// The result.
    pub fn image(&self) -> &Image {
        &self.result
    }

    /// The set G.
    pub fn mask(&self) -> &Mask {
        &self.detection.mask
    }

    /// Starts from what was `detected` without strokes, and inpaints nothing yet. An `earlier` result of the same size
    /// and type stands in until it is replaced.
    pub(crate) fn begin(
        source: Arc<Image>,
        detected: Detection,
        options: &Options,
        earlier: Option<&Image>,
    ) -> Result<Self> {
        let strokes = Stroke::from_options(&Parts::of(&source, options)?)?;
        let (detection, mut result) = (Stroke::all_applied(&strokes, detected.clone()), Image::clone(&source));
        earlier.iter().for_each(|earlier| result.paste(earlier, [0, 0]));
        Ok(Self {
            report: detection.report.clone(),
            options: Options { include: None, protect: None, ..options.clone() },
            source,
            detected,
            detection,
            plans: None,
            touched: Vec::new(),
            stale: Vec::new(),
            result,
            is_first: earlier.is_none(),
        })
    }

    /// Goes on with `options` that find the same G.
    #[cfg(feature = "gui")]
    pub(crate) fn set_options(&mut self, options: Options) -> Result<()> {
        options.validate()?;
        (self.options, self.plans) = (options, None);
        Ok(())
    }

    /// Changes G, and inpaints nothing yet. `mask` has the size of `region`.
    pub(crate) fn overrule(&mut self, region: Rect, mask: &Mask, verdict: Verdict) -> Result<()> {
        let parts = Parts::of(&self.source, &self.options)?;
        Stroke::new(&parts, region.clone(), mask, verdict)?.apply(&mut self.detection, Some(&self.detected));
        self.report.candidates = self.detection.report.candidates;
        self.touched.push(region);
        Ok(())
    }

    /// Brings the result up to date, starting from what is `in_view`. Each finished block is offered as a preview.
    /// If it is cancelled, the next call goes on from there.
    pub(crate) fn update(&mut self, in_view: &dyn Fn() -> Option<Rect>, observer: &dyn Observer) -> Result<()> {
        self.plan()?;
        let parts = Parts::of(&self.source, &self.options)?;
        let (plans, bounds) = (self.plans.as_deref().unwrap_or_default(), Rect::all_of(&self.source));
        let (work, mut done) = (self.stale.iter().map(|(region, _)| region.area()).sum::<usize>() as f32, 0.0);
        while let Some(next) = most_urgent(&self.stale, &in_view().unwrap_or_else(|| bounds.clone())) {
            let ((region, counts), mut record) = (&self.stale[next], Record::new(self.report.clone(), None));
            let bar = ProgressBar::new(observer).stretch(done..done + region.area() as f32 / work, self.is_first);
            done += region.area() as f32 / work;
            let block = inpaint::in_region(&parts, &self.detection, plans, region, &bar, &mut record)?;
            self.result.paste(&block, region.corner());
            if *counts {
                self.report = record.report;
            }
            self.is_first = false;
            self.stale.swap_remove(next);
            if !self.stale.is_empty() && observer.wants_preview() {
                observer.preview(&self.result);
            }
        }
        self.result.treatment = self.source.treatment;
        Record::stamp(&self.report, &mut self.result);
        Ok(())
    }

    /// The figures of the last whole run, with the present size of G.
    #[cfg(feature = "gui")]
    pub(crate) fn report(&self) -> &Report {
        &self.report
    }

    /// What was detected, and the same with the user's verdicts.
    #[cfg(feature = "gui")]
    pub(crate) fn detections(&self) -> [&Detection; 2] {
        [&self.detected, &self.detection]
    }

    /// Makes the plans anew, and notes what that and the changes in G have outdated.
    fn plan(&mut self) -> Result<()> {
        if self.plans.is_some() && self.touched.is_empty() {
            return Ok(());
        }
        let parts = Parts::of(&self.source, &self.options)?;
        let (bounds, (plans, record)) = (Rect::all_of(&self.source), inpaint::plan(&parts, &self.detection, None)?);
        let regions: Vec<Rect> = match self.plans.as_ref().filter(|_| !inpaint::is_indivisible(&parts)) {
            Some(before) => {
                let pairs = plans.iter().zip(before);
                pairs.flat_map(|(plans, before)| inpaint::outdated(plans, before, &self.touched, &bounds)).collect()
            }
            None => vec![bounds.clone()],
        };
        // The sites of a mosaic repeat every two pixels.
        let blocks = |region: &Rect| {
            let side = if inpaint::is_indivisible(&parts) { usize::MAX } else { BLOCK_SIDE / 2 };
            region.in_blocks(2).cells(side).into_iter().map(|block| block.of_blocks(2, &bounds))
        };
        if regions.contains(&bounds) {
            self.report = record.report;
            self.stale = blocks(&bounds).map(|block| (block, true)).collect();
        } else {
            for block in regions.iter().flat_map(blocks) {
                if !self.stale.iter().any(|(known, _)| known.holds(&block)) {
                    self.stale.push((block, false));
                }
            }
        }
        (self.plans, self.touched) = (Some(plans), Vec::new());
        Ok(())
    }
}

/// The index of a retouched region, or else of the block that is nearest to the middle of the `view`.
fn most_urgent(stale: &[(Rect, bool)], view: &Rect) -> Option<usize> {
    let apart = |a: &Range<usize>, b: &Range<usize>| (a.start + a.end).abs_diff(b.start + b.end).pow(2);
    (0..stale.len()).min_by_key(|&index| {
        let (region, is_block) = &stale[index];
        (!region.overlaps(view), *is_block, apart(&region.rows, &view.rows) + apart(&region.columns, &view.columns))
    })
}
