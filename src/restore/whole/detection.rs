//! Finds G in each part of an image, and puts the findings together.

use ndarray::{Zip, s};

use super::overruling::Overruling;
use super::parts::{Part, Parts};
use super::running::{DETECTING, PartObserver, watched};
use super::voids::Voids;
use crate::memory::require_memory;
use crate::optimize::Stop;
use crate::raster::with_planes;
use crate::restore::detect as stage;
use crate::restore::{Detector, FaultCount, Finding, Impulses, Observer, Options, Preset, Report};
use crate::timing::Times;
use crate::{Image, Mask, Result};

/// Besides the result, the stages hold at least this many bytes for each sample.
const WORKING_BYTES: usize = 4;
/// Stand-ins for voids take this many more, and a copy of the samples.
const VOID_BYTES: usize = 5;

/// G in a whole image, and what was learnt in finding it.
#[derive(Clone, Debug)]
pub(crate) struct Detection {
    pub mask: Mask,
    pub detector: Detector,
    pub finding: Finding,
    pub faults: Vec<FaultCount>,
    /// The pixels of the faults that were found but left, if there are any.
    pub left: Option<Mask>,
    /// By their index, the parts that are not blank. That of a plain image has lent its G to `mask`.
    pub(super) parts: Vec<(usize, stage::Detection)>,
    times: Times,
}

/// Finds G, with the options' `mask`, `include` and `protect` applied.
pub(crate) fn detect(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Detection> {
    let masks = Overruling::of_options(image, options)?;
    let mut detection = detect_unaided(image, options, observer)?;
    masks.iter().for_each(|overruling| overruling.apply(&mut detection, None));
    Ok(detection)
}

/// Finds G without `include` and `protect`.
pub(super) fn detect_unaided(image: &Image, options: &Options, observer: &dyn Observer) -> Result<Detection> {
    options.validate()?;
    let (channels, height, width) = image.shape();
    let sample_bytes = with_planes!(image.planes(), planes => size_of_val(&planes[[0, 0, 0]]));
    let for_voids = image.voids().map_or(0, |_| sample_bytes + VOID_BYTES);
    require_memory(width as u64, height as u64, (channels * (sample_bytes + WORKING_BYTES + for_voids)) as u64)?;

    let (parts, mut whole, mut most) = (Parts::of(image), Detection::of_nothing(image, options), None);
    for index in (0..parts.groups.len()).filter(|&index| parts.has_data(index)) {
        let part = parts.get(index, options)?;
        if part.is_blank() {
            continue;
        }
        let observer = PartObserver::new(observer, &parts, index, 0.0..DETECTING);
        let mut found = detect_part(&part, &observer)?;
        let (mut finding, mut faults) = (found.finding, std::mem::take(&mut found.faults));
        let suspects = if parts.is_plain() {
            whole.mask = std::mem::replace(&mut found.mask, Mask::empty((0, 0, 0)));
            0
        } else {
            let mut own = found.mask.clone();
            part.voids.iter().for_each(|voids| leave_out(voids, &mut own, &mut finding, &mut faults));
            whole.mask.marked.slice_mut(s![part.bands.clone(), .., ..]).assign(&own.marked);
            own.count()
        };
        let density = whole.finding.density + finding.density * (part.bands.len() as f64 / channels as f64);
        if Some(suspects) > most {
            (most, whole.detector, whole.finding) = (Some(suspects), found.detector, finding);
        }
        whole.finding.density = density;
        whole.faults = FaultCount::totals(whole.faults.into_iter().chain(faults));
        whole.times = whole.times + found.times;
        whole.left =
            [whole.left, found.left.take()].into_iter().flatten().reduce(|a, b| Mask { marked: a.marked | b.marked });
        whole.parts.push((index, found));
    }
    Ok(whole)
}

fn detect_part(part: &Part<'_>, observer: &dyn Observer) -> Result<stage::Detection> {
    let (mut found, times) =
        watched(&part.options, observer, |watch| stage::detect(&part.picture, &part.options, watch))?;
    found.times = times;
    part.voids.iter().for_each(|voids| found.add_unknown(&voids.shore));
    Ok(found)
}

/// Takes the voids out of G, and out of the counts the share that their mirrored faults had in them.
fn leave_out(voids: &Voids, suspects: &mut Mask, finding: &mut Finding, faults: &mut Vec<FaultCount>) {
    let found =
        Zip::from(&suspects.marked).and(&voids.shore).fold(0, |all, &own, &shore| all + usize::from(own && !shore));
    suspects.marked &= &!&voids.all;
    let removed_share = suspects.count() as f64 / found.max(1) as f64;
    let data_share = voids.all.iter().filter(|&&void| !void).count() as f64 / voids.all.len() as f64;
    finding.density = (finding.density * removed_share / data_share).min(1.0);
    if removed_share == 0.0 {
        finding.kind = Impulses::None;
    }
    faults.retain_mut(|fault| {
        let share = if fault.removed { removed_share } else { data_share };
        [fault.count, fault.samples] = [fault.count, fault.samples].map(|all| (all as f64 * share).ceil() as usize);
        fault.count > 0
    });
}

impl Detection {
    fn of_nothing(image: &Image, options: &Options) -> Self {
        let detector = match (options.detector, options.preset) {
            _ if options.mask.is_some() => Detector::Mask,
            (Detector::Auto, Preset::Paper) => Detector::Amf,
            (Detector::Auto, _) => Detector::Extremes,
            (named, _) => named,
        };
        let levels = image.levels();
        let finding = Finding { kind: Impulses::None, density: 0.0, black: levels.black, white: levels.white };
        let mask = Mask::empty(image.shape());
        Self { mask, detector, finding, faults: Vec::new(), left: None, parts: Vec::new(), times: Times::default() }
    }

    /// G without the samples that are in it only for their grain or ringing.
    #[cfg(feature = "gui")]
    pub fn faulty_samples(&self, image: &Image) -> Mask {
        let (mut faulty, groups) = (self.mask.clone(), image.band_groups());
        for (index, found) in &self.parts {
            if let Some((known, _)) = &found.disturbed {
                let mut bands = faulty.marked.slice_mut(s![groups[*index].clone(), .., ..]);
                bands.zip_mut_with(&known.marked, |faulty, &known| *faulty &= !known);
            }
        }
        faulty
    }

    /// What has been found in `image`, with nothing mended yet.
    pub fn report(&self, image: &Image, options: &Options) -> Report {
        let [black, white] = [self.finding.black, self.finding.white].map(|level| image.value_of(level) as f32);
        Report {
            preset: options.preset,
            detector: self.detector,
            noise: Finding { black, white, ..self.finding },
            faults: self.faults.clone(),
            grain: None,
            method: options.method.id().to_owned(),
            candidates: self.mask.count(),
            iterations: 0,
            evaluations: 0,
            restarts: 0,
            objective: 0.0,
            stop: Stop::Converged,
            wall_seconds: self.times.wall_seconds,
            cpu_seconds: self.times.cpu_seconds,
        }
    }
}
