//! Going through the repairs one by one, the largest change first.

use std::collections::HashMap;

use crate::app::services::same::Same;
use crate::app::services::strokes::{Ink, Shape};
use crate::app::views::view::Way;
use crate::restore::{Fate, Repair};

/// More rings than this would hide the picture, so the repairs get the tint.
const MOST_RINGS: usize = 1000;

#[derive(Default)]
pub struct Review {
    /// What `repairs` was sorted from. `None` in dense noise.
    source: Option<Same<Vec<Repair>>>,
    pub repairs: Vec<Repair>,
    /// The index of the one under review.
    pub current: Option<usize>,
}

impl Review {
    /// Takes the repairs of a new result. During a review each keeps its turn, whatever has become of it.
    pub fn follow(&mut self, source: Option<&Same<Vec<Repair>>>) {
        if self.source.as_ref() == source {
            return;
        }
        let place = self.current().map(|repair| repair.mark.bounds.clone());
        let known = self.repairs.iter().enumerate().filter(|_| place.is_some());
        let turns: HashMap<_, _> = known.map(|(turn, repair)| (repair.mark.runs[0].clone(), turn)).collect();
        let turn = |repair: &Repair| turns.get(&repair.mark.runs[0]).copied().unwrap_or(usize::MAX);
        self.source = source.cloned();
        self.repairs = source.map(|repairs| repairs.to_vec()).unwrap_or_default();
        self.repairs.sort_by(|a, b| turn(a).cmp(&turn(b)).then(b.change.total_cmp(&a.change)));
        let index = |test: &dyn Fn(&Repair) -> bool| self.repairs.iter().position(test);
        self.current = place.and_then(|place| {
            index(&|repair| repair.mark.bounds == place)
                .or_else(|| index(&|repair| repair.mark.bounds.overlaps(&place)))
        });
    }

    pub fn has_rings(&self) -> bool {
        self.source.is_some() && self.repairs.len() <= MOST_RINGS
    }

    pub fn current(&self) -> Option<&Repair> {
        self.repairs.get(self.current?)
    }

    /// After the last comes the first.
    pub fn step(&mut self, way: Way) {
        let count = self.repairs.len() as isize;
        let from = self.current.map_or(if way == Way::Forth { -1 } else { 0 }, |current| current as isize);
        self.current = (count > 0).then(|| (from + way as isize).rem_euclid(count) as usize);
    }

    /// The stroke that keeps the original of the repair under review, or else mends it.
    pub fn reverse(&mut self) -> Option<(Ink, Shape)> {
        let repair = self.repairs.get_mut(self.current?)?;
        let (ink, fate) =
            if repair.fate == Fate::Mended { (Ink::Protect, Fate::Kept) } else { (Ink::Include, Fate::Mended) };
        repair.fate = fate;
        Some((ink, Shape::Spot(repair.clone())))
    }
}
