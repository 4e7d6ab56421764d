//! Weighs the local maxima of the network's odds, as evidence that the picture has faults at all.

use super::reading::{Output, Reading};
use super::thresholds::*;
use crate::FaultKind;
use crate::raster::Levels;
use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::stats::quantile;
use crate::restore::tiling::Rect;

/// A pixel that the network finds more likely a fault than any next to it.
struct Peak {
    logit: f32,
    impulse: f32,
    resized: f32,
    /// How much texture the picture has around it.
    texture: f32,
}

#[derive(Default)]
pub struct Peaks {
    all: Vec<Peak>,
    /// How much texture the picture has at evenly spread places.
    textures: Vec<f32>,
    area: usize,
}

impl Peaks {
    pub fn of(reading: &Reading, search: &Search<'_>, known: &[&Found], only_coloured: bool) -> Self {
        let (rows, columns) = (&reading.tile.rows, &reading.tile.columns);
        let places = |step| {
            (1..=rows.len()).step_by(step).flat_map(move |y| (1..=columns.len()).step_by(step).map(move |x| [y, x]))
        };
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
        let peak = |place: [usize; 2]| Peak {
            logit: logit(place),
            impulse: reading.logit(Output::Impulse, place),
            resized: reading.logit(Output::Resized, place),
            texture: reading.texture(place),
        };
        let textures = places(12).map(|place| reading.texture(place)).collect();
        Self { all: places(1).filter(is_peak).map(peak).collect(), textures, area: reading.tile.area() }
    }

    pub fn and(mut self, other: Self) -> Self {
        self.all.extend(other.all);
        self.textures.extend(other.textures);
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

    pub fn are_dense(&self) -> bool {
        self.all.len() as f32 > DENSE * self.area as f32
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
        let textured = quantile(&mut self.textures.clone(), 1.0 - TEXTURED);
        let weight = |peak: &Peak| (peak.logit + search.odds_factor().ln()).clamp(SURE, SUREST) - SURE;
        let in_plain: f32 = self.all.iter().filter(|peak| peak.texture <= textured).map(weight).sum();
        let in_texture = self.all.iter().map(weight).sum::<f32>() - in_plain;
        let look_alikes = self.all.iter().filter(|peak| weight(peak) == 0.0).count() as f32;
        let size = (search.survey.picture.bounds().area() as f32 / PROOF_AREA).max(1.0);
        let least_proof = PROOF * size.powf(0.25);
        // Faults hit plain parts as often as textured ones, and glints do not. More than that shows a picture of look-alikes.
        let counted_in_texture =
            in_texture.min(2.0 * TEXTURED / (1.0 - TEXTURED) * in_plain + TEXTURED_BY_CHANCE * least_proof);
        let (total, proof) = (
            in_plain + counted_in_texture,
            least_proof + PER_LOOK_ALIKE * (look_alikes + in_texture - counted_in_texture),
        );
        // Among dense faults the network is sure of none, since each spoils the others' surroundings.
        let evenly = self.all.iter().filter(|peak| peak.texture > textured).count() as f32
            <= 1.25 * TEXTURED * self.all.len() as f32;
        let crowded =
            self.all.len() as f32 > if self.were_resized() { DENSE_RESIZED } else { DENSE } * self.area as f32;
        match total / proof {
            _ if crowded && evenly && self.all.len() >= FEWEST_DENSE => Evidence::BeyondDoubt,
            1.0.. => Evidence::BeyondDoubt,
            0.5.. => Evidence::Doubtful,
            _ => Evidence::None,
        }
    }
}
