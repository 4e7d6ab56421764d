//! Faults that pass: particle hits, and dirt on film.
//!
//! A sample is hit if it lies beyond the same place of the scene in all the neighbouring frames, by more than the noise.
//! Their median then gives its true value.

use ndarray::{Array3, Axis, Zip, s};
use rayon::prelude::*;

use super::comparison::{Comparison, Neighbour};
use super::frame::Frame;
use super::thresholds::{CORE, CROWDED, MOST_ALIKE_AROUND, MOST_PASSING, RIM, SOFTEST, TILE_SIDE, WIDEST_HIT};
use super::tolerance::Tolerance;
use crate::raster::count_marked;
use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::stats::components::{self, Component};
use crate::restore::stats::median;
use crate::restore::tiling::Rect;
use crate::{Course, Detector, FaultKind, Objection, Result, Stage};

/// What the neighbouring frames make of a frame.
pub struct Differences {
    /// The value that they give each sample, or its own where they have no data.
    pub expected: Array3<f32>,
    /// The samples that differ from it: 1 for a rim and 2 for a core, negative if they are too dark.
    grades: Array3<i8>,
    cores: Vec<[usize; 3]>,
}

impl Differences {
    /// `None` if the `neighbours` are no evidence.
    pub fn of(search: &Search<'_>, frame: &Frame, neighbours: &[Neighbour<'_>]) -> Result<Option<Self>> {
        let measure = |channel| Tolerance::measure(&search.survey, frame, neighbours, channel);
        let tolerances = (0..frame.picture.colour_channels()).map(measure).collect::<Option<Vec<_>>>();
        let Some(tolerances) = tolerances else { return Ok(None) };
        let share = |own: &Self| count_marked(&own.cores_with_rims(None)) as f32 / own.grades.len() as f32;
        let differences = Self::graded(search, frame, neighbours, &tolerances, 0)?;
        if share(&differences) <= CROWDED {
            return Ok(Some(differences));
        }
        drop(differences);
        let differences = Self::graded(search, frame, neighbours, &tolerances, 1)?;
        Ok(Some(differences).filter(|own| share(own) <= MOST_PASSING))
    }

    fn graded(
        search: &Search<'_>,
        frame: &Frame,
        neighbours: &[Neighbour<'_>],
        tolerances: &[Tolerance],
        ignored: usize,
    ) -> Result<Self> {
        let shape @ (_, _, width) = frame.picture.shape();
        let (mut expected, mut grades) = (Array3::zeros(shape), Array3::zeros(shape));
        let [core, rim] = [CORE, RIM].map(|multiple| multiple / search.leniency().sqrt());
        let mut cores = Vec::new();
        for (channel, tolerance) in tolerances.iter().enumerate() {
            let (mut expected, mut grades) =
                (expected.index_axis_mut(Axis(0), channel), grades.index_axis_mut(Axis(0), channel));
            let bands =
                expected.axis_chunks_iter_mut(Axis(0), TILE_SIDE).zip(grades.axis_chunks_iter_mut(Axis(0), TILE_SIDE));
            let bands =
                bands.collect::<Vec<_>>().into_par_iter().enumerate().map(|(band, (mut values, mut grades))| {
                    let (top, mut cores) = (band * TILE_SIDE, Vec::new());
                    for tile in (Rect { rows: top..top + values.nrows(), columns: 0..width }).cells(TILE_SIDE) {
                        let comparison = Comparison::new(frame, neighbours, channel, &tile);
                        comparison.pairs().for_each(|(place, own, expected)| {
                            let (at, apart) = ([place[0], tile.columns.start + place[1]], (own - expected).abs());
                            values[at] = if expected.is_finite() { expected } else { own };
                            // The cheaper tests come first, since nearly every sample fails them.
                            if apart > rim * tolerance.least_noise && apart > rim * tolerance.noise_at(expected) {
                                let (sign, sigma) =
                                    ((own - expected).signum(), tolerance.at(&comparison, place, expected));
                                let is_core =
                                    apart > core * sigma && comparison.excess(place, sign, ignored) > core * sigma;
                                let is_rim = apart > rim * sigma && search.wants(sign > 0.0);
                                grades[at] = sign as i8 * i8::from(is_rim) * (1 + i8::from(is_core));
                                cores.extend((is_rim && is_core).then_some([channel, top + at[0], at[1]]));
                            }
                        });
                    }
                    search.watch.report(Stage::Detecting, 0.0).map(|()| cores)
                });
            cores.extend(bands.collect::<Result<Vec<_>>>()?.concat());
        }
        Ok(Self { expected, grades, cores })
    }

    /// The narrow marks, which are spots, and the wide ones, which are dust. None has a sample of the `fixed` faults.
    pub fn marks(&self, search: &Search<'_>, is_sure: bool, fixed: Option<&Array3<bool>>) -> [Found; 2] {
        let mut samples = self.cores_with_rims(fixed);
        let (mut blotches, mut softness) = (Array3::from_elem(samples.dim(), false), Vec::new());
        let (mut hits, mut wide) = (0, 0);
        let picture = Measured { search, expected: &self.expected };
        for mark in components::of_samples(&samples) {
            let peak = picture.peak(&mark);
            let width = picture.width(&mark, peak);
            if picture.is_edge_of_something(&mark, peak, &samples) {
                mark.paint(&mut samples, false);
            } else if width <= search.size.map_or(WIDEST_HIT, |size| WIDEST_HIT.min(size as f32)) {
                softness.push(picture.softness(peak));
                hits += 1;
            } else {
                mark.paint(&mut samples, false);
                if search.size.is_none_or(|size| width <= size as f32) {
                    // Dirt is out of focus, and its outermost rim is lost in the noise.
                    let rim =
                        |[row, column]: [usize; 2]| Rect::pixel(row, column).grown(1, &search.survey.picture.bounds());
                    mark.pixels().for_each(|pixel| rim(pixel).of_mut(&mut blotches).fill(true));
                    wide += 1;
                }
            }
        }
        Zip::from(&mut samples).and(&blotches).for_each(|hit, &blotch| *hit &= !blotch);
        fixed.iter().for_each(|fixed| blotches.zip_mut_with(fixed, |blotch, &fixed| *blotch &= !fixed));
        let found = |kind, samples, count, objection| {
            let found = Found::new(kind, Evidence::BeyondDoubt, samples, count);
            Found { label: (found.label.0, Detector::Series), course: Some(Course::Passing), objection, ..found }
        };
        // If the scene may be another, marks that a lens has blurred are its stars.
        let may_be_stars = (!is_sure && median(softness) > SOFTEST).then_some(Objection::NoOtherFrame);
        [
            found(FaultKind::Spots, samples, hits, may_be_stars),
            found(FaultKind::Dust, blotches, wide, Some(Objection::TooLarge)),
        ]
    }

    fn cores_with_rims(&self, fixed: Option<&Array3<bool>>) -> Array3<bool> {
        let (shape @ (_, height, width), mut reached) = (self.grades.dim(), self.cores.clone());
        let mut samples = Array3::from_elem(shape, false);
        while let Some(at @ [channel, row, column]) = reached.pop() {
            if !fixed.is_some_and(|fixed| fixed[at]) && !std::mem::replace(&mut samples[at], true) {
                let around = Rect::pixel(row, column).grown(1, &Rect::whole(height, width));
                let around = around.pixels().map(|[row, column]| [channel, row, column]);
                reached.extend(around.filter(|&next| self.grades[next] * self.grades[at] > 0));
            }
        }
        samples
    }
}

/// Measures marks by how far the frame differs from what was expected. A `peak` is the sample of a mark that does so most.
struct Measured<'a> {
    search: &'a Search<'a>,
    expected: &'a Array3<f32>,
}

impl Measured<'_> {
    fn own(&self, at: [usize; 3]) -> f32 {
        self.search.survey.picture.image.sample(at)
    }

    fn height(&self, at: [usize; 3]) -> f32 {
        self.own(at) - self.expected[at]
    }

    fn peak(&self, mark: &Component) -> [usize; 3] {
        let samples = (0..self.expected.dim().0).flat_map(|channel| mark.pixels().map(move |[y, x]| [channel, y, x]));
        samples.max_by(|&a, &b| self.height(a).abs().total_cmp(&self.height(b).abs())).unwrap_or_default()
    }

    /// The pixels that have at least half the peak's height.
    fn body(&self, mark: &Component, peak: [usize; 3]) -> impl Iterator<Item = [usize; 2]> {
        mark.pixels().filter(move |&[row, column]| self.height([peak[0], row, column]) / self.height(peak) >= 0.5)
    }

    fn width(&self, mark: &Component, peak: [usize; 3]) -> f32 {
        let pixels = self.body(mark, peak).map(|[row, column]| Rect::pixel(row, column));
        let (bounds, area) =
            pixels.fold((Rect::pixel(peak[1], peak[2]), 0), |(all, area), own| (all.joined(&own), area + 1));
        Component { bounds, area, runs: Default::default() }.width()
    }

    /// The share of the peak's height that its two neighbours have, along the row or the column.
    fn softness(&self, peak @ [channel, row, column]: [usize; 3]) -> f32 {
        let (spacing, (_, height, width)) = (self.search.survey.spacing(), self.expected.dim());
        let beside = |at: usize, length: usize| [at.checked_sub(spacing), Some(at + spacing).filter(|&at| at < length)];
        let along_column: f32 =
            beside(row, height).iter().flatten().map(|&row| self.height([channel, row, column])).sum();
        let along_row: f32 = beside(column, width).iter().flatten().map(|&at| self.height([channel, row, at])).sum();
        f32::min(along_column / self.height(peak), along_row / self.height(peak)) / 2.0
    }

    /// Where something moves, only its leading edge is new, and the rest of it lies beside that at the same brightness.
    fn is_edge_of_something(&self, mark: &Component, peak: [usize; 3], marked: &Array3<bool>) -> bool {
        let [channel, ..] = peak;
        // A hit of a few pixels can well land beside something as bright.
        if mark.length() as f32 <= WIDEST_HIT {
            return false;
        }
        let (level, sign) =
            (median(self.body(mark, peak).map(|[y, x]| self.own([channel, y, x]))), self.height(peak).signum());
        let (bounds, marked) = (self.search.survey.picture.bounds(), marked.slice(s![channel, .., ..]));
        let around = mark.pixels().flat_map(|[row, column]| Rect::pixel(row, column).grown(1, &bounds).pixels());
        let beside =
            around.filter(|&at| !marked[at]).map(|[row, column]| sign * (level - self.own([channel, row, column])));
        let (alike, all) = beside
            .fold((0, 0), |(alike, all), apart| (alike + usize::from(apart < self.height(peak).abs() / 8.0), all + 1));
        alike as f32 > MOST_ALIKE_AROUND * all as f32
    }
}
