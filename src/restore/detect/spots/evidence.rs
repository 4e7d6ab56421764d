//! Weighs the network's surest marks, as evidence that the picture has faults at all.

use crate::FaultKind;
use crate::raster::Levels;
use crate::restore::detect::finder::{Evidence, Found, Search};
use crate::restore::detect::network::{Output, Reading};
use crate::restore::rect::Rect;

/// A witness counts by how far its log-odds exceed the first of these, up to the second. Real detail often reaches
/// the first, and no single mark is to be believed too far.
const SURE: f32 = 3.0;
const SUREST: f32 = 9.0;
/// The weight that is proof in a picture of [`SMALL`] pixels. A larger one has more look-alikes of its own.
const PROOF: f32 = 10.0;
const SMALL: f32 = 1e5;
/// Among many marks that are not sure, a few will be by chance. Each adds this to the weight that it takes.
const PER_LOOK_ALIKE: f32 = 0.25;
/// Witnesses in this share of the picture, the busiest, count for at most twice their due.
const BUSY: f32 = 0.3;
/// A few witnesses may all be in busy parts by chance, up to this many times the weight that is proof.
const BUSY_BY_CHANCE: f32 = 2.0;
/// With a witness in this share of the pixels, faults are everywhere.
const DENSE: f32 = 2e-3;
/// Resized impulses are soft, as a fine texture is, so it takes more of them.
const DENSE_RESIZED: f32 = 1e-2;
/// It takes so many to show that they fall evenly.
const CROWD: usize = 100;

/// A pixel that the network finds more likely a fault than any next to it.
struct Witness {
    logit: f32,
    impulse: f32,
    resized: f32,
    /// How busy the picture is around it.
    activity: f32,
}

#[derive(Default)]
pub(super) struct Witnesses {
    all: Vec<Witness>,
    /// How busy the picture is at evenly spread places.
    activities: Vec<f32>,
    area: usize,
}

impl Witnesses {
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
            weighed || known.iter().any(|found| around.of(found.samples.view()).iter().any(|&marked| marked))
        };
        let is_witness = |&[y, x]: &[usize; 2]| {
            let own = logit([y, x]);
            own > 0.0
                && (0..9).all(|at| logit([y + at / 3 - 1, x + at % 3 - 1]) <= own)
                && search.wants(reading.is_bright([y, x]))
                && (!only_coloured || reading.is_of_one_colour([y, x]))
                && !is_known([y, x])
        };
        let witness = |place: [usize; 2]| Witness {
            logit: logit(place),
            impulse: reading.logit(Output::Impulse, place),
            resized: reading.logit(Output::Resized, place),
            activity: reading.activity(place),
        };
        let activities = places(12).map(|place| reading.activity(place)).collect();
        Self { all: places(1).filter(is_witness).map(witness).collect(), activities, area: reading.tile.area() }
    }

    pub fn and(mut self, other: Self) -> Self {
        self.all.extend(other.all);
        self.activities.extend(other.activities);
        Self { area: self.area + other.area, ..self }
    }

    pub fn count(&self) -> usize {
        self.all.iter().filter(|witness| witness.logit > SURE).count().max(1)
    }

    /// The share of the pixels that have a sure one.
    pub fn density(&self) -> f32 {
        self.count() as f32 / self.area as f32
    }

    pub fn are_dense(&self) -> bool {
        self.all.len() as f32 > DENSE * self.area as f32
    }

    pub fn kind(&self) -> FaultKind {
        if self.most(|witness| witness.impulse) { FaultKind::Impulses } else { FaultKind::Spots }
    }

    pub fn were_resized(&self) -> bool {
        self.most(|witness| witness.resized)
    }

    fn most(&self, logit: fn(&Witness) -> f32) -> bool {
        2 * self.all.iter().filter(|witness| logit(witness) > 0.0).count() > self.all.len()
    }

    pub fn evidence(&self, search: &Search<'_>) -> Evidence {
        let mut activities = self.activities.clone();
        let rank = ((1.0 - BUSY) * activities.len() as f32) as usize;
        let busy = *activities.select_nth_unstable_by(rank, f32::total_cmp).1;
        let weight = |witness: &Witness| (witness.logit + search.odds_factor().ln()).clamp(SURE, SUREST) - SURE;
        let in_plain: f32 = self.all.iter().filter(|witness| witness.activity <= busy).map(weight).sum();
        let in_busy = self.all.iter().map(weight).sum::<f32>() - in_plain;
        let look_alikes = self.all.iter().filter(|witness| weight(witness) == 0.0).count() as f32;
        let size = (search.survey.picture.bounds().area() as f32 / SMALL).max(1.0);
        let least_proof = PROOF * size.powf(0.25);
        // Faults hit plain parts as often as busy ones, and glints do not. More than that shows a picture of look-alikes.
        let due = in_busy.min(2.0 * BUSY / (1.0 - BUSY) * in_plain + BUSY_BY_CHANCE * least_proof);
        let (total, proof) = (in_plain + due, least_proof + PER_LOOK_ALIKE * (look_alikes + in_busy - due));
        // Among dense faults the network is sure of none, since each spoils the others' surroundings.
        let evenly = self.all.iter().filter(|witness| witness.activity > busy).count() as f32
            <= 1.25 * BUSY * self.all.len() as f32;
        let crowded =
            self.all.len() as f32 > if self.were_resized() { DENSE_RESIZED } else { DENSE } * self.area as f32;
        match total / proof {
            _ if crowded && evenly && self.all.len() >= CROWD => Evidence::BeyondDoubt,
            1.0.. => Evidence::BeyondDoubt,
            0.5.. => Evidence::Doubtful,
            _ => Evidence::None,
        }
    }
}
