//! Weighs the local maxima of the network's odds, as evidence that the picture has faults at all.

use ndarray::ArrayView2;

use super::reading::{Output, Reading};
use super::thresholds::*;
use crate::FaultKind;
use crate::raster::Levels;
use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::detect::survey::Survey;
use crate::restore::tiling::Rect;

/// A pixel that the network finds more likely a fault than any next to it.
struct Peak {
    logit: f32,
    impulse: f32,
    resized: f32,
    /// How far it lies beyond all its neighbours, in multiples of their range and the noise.
    isolation: f32,
    /// Whether the odds are high in most of its surroundings. So wide a mark is as likely a bead or part of a letter.
    is_wide: bool,
    /// Whether a higher peak lies in its surroundings. The two are then one mark, which is evidence only once.
    is_secondary: bool,
}

impl Peak {
    /// What it adds to the evidence.
    fn weight(&self, search: &Search<'_>) -> f32 {
        (self.logit + search.odds_factor().ln()).clamp(SURE, SUREST) - SURE
    }
}

#[derive(Default)]
pub struct Peaks {
    all: Vec<Peak>,
    area: usize,
}

impl Peaks {
    pub fn of(reading: &Reading, search: &Search<'_>, known: &[&Found], only_coloured: bool) -> Self {
        let (rows, columns) = (&reading.tile.rows, &reading.tile.columns);
        let places = (1..=rows.len()).flat_map(|y| (1..=columns.len()).map(move |x| [y, x]));
        let logit = |place| reading.logit(Output::Fault, place);
        let Levels { black, white } = search.survey.extremes;
        // In print and drawings, the rule for exact impulses is the better judge of black and white, also where it kept them.
        let levels_are_weighed =
            known.iter().any(|found| found.kind == FaultKind::Impulses) && search.survey.is_mostly_at_extremes();
        let is_known = |[y, x]: [usize; 2]| {
            let around = Rect::pixel(rows.start + y - 1, columns.start + x - 1);
            let at_level =
                || search.survey.picture.read_as(&around, 0, |v| v == black || v == white).iter().any(|&is| is);
            let weighed = levels_are_weighed && at_level();
            let around = around.grown(1, &search.survey.picture.bounds());
            weighed || known.iter().any(|found| found.touches(&around))
        };
        let is_peak = |&[y, x]: &[usize; 2]| {
            let own = logit([y, x]);
            own > 0.0
                && (0..9).all(|at| logit([y + at / 3 - 1, x + at % 3 - 1]) <= own)
                && search.wants(reading.is_bright([y, x]))
                && (!only_coloured || reading.is_of_one_colour([y, x]))
                && !is_known([y, x])
        };
        let peak = |place @ [y, x]: [usize; 2]| {
            let around = Rect::pixel(y, x).grown(SURROUNDINGS, &Rect::whole(rows.len() + 2, columns.len() + 2));
            let (likely, highest) = around
                .pixels()
                .map(logit)
                .fold((0, 0.0), |(likely, highest), own| (likely + usize::from(own > 0.0), own.max(highest)));
            Peak {
                logit: logit(place),
                impulse: reading.logit(Output::Impulse, place),
                resized: reading.logit(Output::Resized, place),
                isolation: isolation(&search.survey, rows.start + y - 1, columns.start + x - 1),
                is_wide: 2 * likely > around.area(),
                is_secondary: highest > logit(place),
            }
        };
        Self { all: places.filter(is_peak).map(peak).collect(), area: reading.tile.area() }
    }

    pub fn and(mut self, other: Self) -> Self {
        self.all.extend(other.all);
        Self { area: self.area + other.area, ..self }
    }

    /// How many are sure, but at least one.
    pub fn sure_count(&self) -> usize {
        self.all.iter().filter(|peak| peak.logit > SURE).count().max(1)
    }

    /// The share of the pixels that have a sure one.
    pub fn sure_density(&self) -> f32 {
        self.sure_count() as f32 / self.area as f32
    }

    /// The share of the pixels that have one at all.
    pub fn density(&self) -> f32 {
        self.all.len() as f32 / self.area as f32
    }

    pub fn are_dense(&self) -> bool {
        self.density() > DENSE
    }

    pub fn kind(&self) -> FaultKind {
        if self.most(|peak| peak.impulse) { FaultKind::Impulses } else { FaultKind::Spots }
    }

    pub fn were_resized(&self) -> bool {
        self.most(|peak| peak.resized)
    }

    fn most(&self, logit: fn(&Peak) -> f32) -> bool {
        2 * self.all.iter().filter(|peak| logit(peak) > 0.0).count() > self.all.len()
    }

    pub fn evidence(&self, search: &Search<'_>) -> Evidence {
        let is_stuck = |peak: &Peak| peak.weight(search) > 0.0 && peak.isolation >= STUCK;
        if self.all.iter().any(is_stuck) { Evidence::BeyondDoubt } else { self.evidence_by_odds(search) }
    }

    /// Without regard to stuck pixels, each of which is proof of itself.
    pub fn evidence_by_odds(&self, search: &Search<'_>) -> Evidence {
        // Impulses are often so many that they touch, and each is then still a fault of its own.
        let are_spots = self.kind() == FaultKind::Spots;
        let weight = |peak: &Peak| if are_spots && peak.is_wide { 0.0 } else { peak.weight(search) };
        let marks = || self.all.iter().filter(|peak| !(are_spots && peak.is_secondary));
        let look_alikes = marks().filter(|peak| weight(peak) == 0.0).count() as f32;
        let size = (search.survey.picture.bounds().area() as f32 / PROOF_AREA).max(1.0);
        let proof = PROOF * size.powf(0.25) + PER_LOOK_ALIKE * look_alikes;
        let dense = if self.were_resized() { DENSE_RESIZED } else { DENSE } * self.area as f32;
        match marks().map(weight).sum::<f32>() / proof {
            _ if self.all.len() as f32 > dense && self.all.len() >= FEWEST_DENSE => Evidence::BeyondDoubt,
            1.0.. => Evidence::BeyondDoubt,
            0.5.. => Evidence::Doubtful,
            _ => Evidence::None,
        }
    }
}

/// Whether a pixel stands so far beyond all its neighbours that it cannot have come through a lens.
pub fn is_stuck(survey: &Survey<'_>, [row, column]: [usize; 2]) -> bool {
    isolation(survey, row, column) >= STUCK
}

/// The greatest of any channel. It is zero where the neighbours are all alike, as they are around a dot in a drawing.
fn isolation(survey: &Survey<'_>, row: usize, column: usize) -> f32 {
    let (spacing, samples) = (survey.spacing(), survey.picture.read(&Rect::pixel(row, column), survey.spacing()));
    let in_channel = |plane: ArrayView2<'_, f32>| {
        let neighbours = (0..9).filter(|&at| at != 4).map(|at| plane[[at / 3 * spacing, at % 3 * spacing]]);
        let (least, most) = neighbours.fold((f32::MAX, f32::MIN), |(least, most), own| (least.min(own), most.max(own)));
        let beyond = (plane[[spacing, spacing]] - most).max(least - plane[[spacing, spacing]]);
        if most > least { beyond / (most - least + 2.0 * survey.noise().sigma_at(most)) } else { 0.0 }
    };
    samples.outer_iter().map(in_channel).fold(0.0, f32::max)
}
