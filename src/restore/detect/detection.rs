//! What detection makes of a whole image: the diagnoses of its parts, put together.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{Array3, Zip, s};

use super::diagnosis::{Diagnosis, Hints};
use crate::raster::{Levels, count_marked};
use crate::restore::prepare::{NoData, Part};
use crate::{Detector, FaultCount, Finding, Image, Impulses, Mask, Options, Report};

/// What [`detect`](crate::detect) found in an image.
///
/// ```
/// use unsalt::{Image, Noise, Options, detect, inpaint, restore};
///
/// let (noisy, options) = (Noise::new(0.1, 1).apply(&Image::open("sample_images/brick.png")?)?, Options::default());
/// let detection = detect(&noisy, &options)?;
/// println!("{} suspects: {}", detection.mask.count(), detection.report.noise);
/// assert_eq!(inpaint(&noisy, detection, &options)?.image, restore(&noisy, &options)?.image);
/// # Ok::<(), unsalt::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Detection {
    /// The set G, with the image's colour channels.
    pub mask: Mask,
    /// What was found. The figures of the minimisation are still zero.
    pub report: Report,
    /// The pixels of the faults that were found but left, if there are any.
    pub(in crate::restore) left: Option<Mask>,
    /// The parts of the image that are not blank.
    pub(in crate::restore) parts: Vec<FoundInPart>,
    shape: (usize, usize, usize),
}

#[derive(Clone, Debug)]
pub struct FoundInPart {
    pub bands: Range<usize>,
    pub hints: Hints,
    /// The stand-ins for no data that are estimated along with G, so that they do not pull on it. They are not kept.
    stand_ins: Option<Array3<bool>>,
    /// How many of its samples the detector put in G.
    count: usize,
}

/// The samples that [`inpaint`](crate::inpaint) is to estimate. Pass it a `&Mask` or a `Detection`, and it makes this.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Suspects<'a> {
    /// Nothing is known of the marked samples, as under [`Options::mask`].
    Marked(&'a Mask),
    /// A detection knows more than its mask, such as which samples have only grain or JPEG's ringing on them.
    Detected(Box<Detection>),
}

impl<'a> From<&'a Mask> for Suspects<'a> {
    fn from(mask: &'a Mask) -> Self {
        Self::Marked(mask)
    }
}

impl From<Detection> for Suspects<'_> {
    fn from(detection: Detection) -> Self {
        Self::Detected(Box::new(detection))
    }
}

impl Detection {
    pub(super) fn of_nothing(image: &Image, options: &Options) -> Self {
        let detector = Some(options.chosen_detector()).filter(|&named| named != Detector::Auto);
        let report = Report::new(options, detector.unwrap_or(Detector::Extremes), nothing(image, image.levels()));
        Self { mask: Mask::empty(image.shape()), report, left: None, parts: Vec::new(), shape: image.shape() }
    }

    /// Adds the `diagnosis` of one `part` of `image`.
    pub(super) fn add(&mut self, image: &Image, part: &Part<'_>, mut diagnosis: Diagnosis) {
        let stand_ins = part.no_data.as_ref().map(|no_data| take_out_stand_ins(&mut diagnosis, no_data));
        let (Diagnosis { mask, left, detector, noise, density, faults, by_infrared, hints }, report) =
            (diagnosis, &mut self.report);
        let count = mask.count();
        // The part with the most suspects speaks for the image.
        if self.parts.iter().all(|other| other.count < count) {
            report.detector = detector;
            report.noise = Finding { kind: noise, density: report.noise.density, ..nothing(image, hints.levels) };
        }
        report.noise.density += density * (part.bands.len() as f64 / image.colour_channels() as f64);
        report.faults = FaultCount::totals(report.faults.drain(..).chain(faults));
        report.candidates += count;
        report.infrared = report.infrared.or(by_infrared);
        if mask.marked.dim() == self.shape {
            self.mask = mask;
        } else {
            self.mask.marked.slice_mut(s![part.bands.clone(), .., ..]).assign(&mask.marked);
        }
        self.left = self.left.take().into_iter().chain(left).reduce(|a, b| Mask { marked: a.marked | b.marked });
        self.parts.push(FoundInPart { bands: part.bands.clone(), hints, stand_ins, count });
    }

    pub(in crate::restore) fn suits(&self, image: &Image) -> bool {
        self.shape == image.shape() && self.mask.marked.dim() == self.shape
    }

    /// The report that inpainting with `options` starts from.
    pub(in crate::restore) fn report_for(&self, options: &Options) -> Report {
        let (preset, method) = (options.preset, options.method.id().to_owned());
        Report { preset, method, candidates: self.mask.count(), ..self.report.clone() }
    }

    /// The samples to estimate in one part.
    pub(in crate::restore) fn suspects_in(&self, part: &FoundInPart) -> Cow<'_, Mask> {
        let own = self.mask.marked.slice(s![part.bands.clone(), .., ..]);
        match &part.stand_ins {
            Some(stand_ins) => Cow::Owned(Mask { marked: &own | stand_ins }),
            None if own.dim() == self.shape => Cow::Borrowed(&self.mask),
            None => Cow::Owned(Mask { marked: own.to_owned() }),
        }
    }

    /// G without the samples that are in it only for their grain or ringing.
    #[cfg(feature = "gui")]
    pub(in crate::restore) fn faulty_samples(&self) -> Mask {
        let mut faulty = self.mask.clone();
        for (part, (noisy, _)) in self.parts.iter().filter_map(|part| Some((part, part.hints.noisy.as_ref()?))) {
            let mut bands = faulty.marked.slice_mut(s![part.bands.clone(), .., ..]);
            bands.zip_mut_with(&noisy.marked, |faulty, &noisy| *faulty &= !noisy);
        }
        faulty
    }
}

/// No noise, between these `levels` of `image`.
fn nothing(image: &Image, levels: Levels) -> Finding {
    let [black, white] = [levels.black, levels.white].map(|level| image.value_of(level) as f32);
    Finding { kind: Impulses::None, density: 0.0, black, white }
}

/// Takes no data out of G, and gives the stand-ins that are to be estimated all the same.
///
/// The stand-ins are a mirror image of the data, faults included, so the counts are scaled down to the data's share.
fn take_out_stand_ins(diagnosis: &mut Diagnosis, no_data: &NoData) -> Array3<bool> {
    diagnosis.add_unknown(&no_data.border);
    let Diagnosis { mask, noise, density, faults, .. } = diagnosis;
    let found =
        Zip::from(&mask.marked).and(&no_data.border).fold(0, |all, &own, &near| all + usize::from(own && !near));
    let stand_ins = &mask.marked & &no_data.all;
    mask.marked ^= &stand_ins;
    let removed_share = mask.count() as f64 / found.max(1) as f64;
    let data_share = (no_data.all.len() - count_marked(&no_data.all)) as f64 / no_data.all.len() as f64;
    *density = (*density * removed_share / data_share).min(1.0);
    if removed_share == 0.0 {
        *noise = Impulses::None;
    }
    faults.retain_mut(|fault| {
        let share = if fault.removed { removed_share } else { data_share };
        [fault.count, fault.samples] = [fault.count, fault.samples].map(|all| (all as f64 * share).ceil() as usize);
        fault.count > 0
    });
    stand_ins
}
