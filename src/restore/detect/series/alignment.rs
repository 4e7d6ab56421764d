//! Tells whether two frames show the same scene, and how far it has moved and brightened.
//!
//! Every pair of landmarks, one from each frame, votes for the shift between them, as star fields are commonly matched.
//! A shift holds if the frames then look alike around enough of the landmarks.

use std::collections::BTreeMap;

use super::frame::Frame;
use super::landmarks::{Landmark, Patch};
use super::thresholds::{AGREEING, ALIKE, FEWEST_LANDMARKS, LEAST_FRACTION, SOME_AGREEING};
use crate::restore::stats::{climb, median};

/// Landmarks that the fraction of a pixel is measured on. More would only take longer.
const MEASURED: usize = 24;
/// A shift that no scene is likely to have. What agrees under it does so by chance.
const ARBITRARY: [isize; 2] = [13, -19];

pub struct Alignment {
    /// Added to a [row, column] of one frame, it gives that place of the scene in the other.
    pub shift: [f32; 2],
    /// The factor that brings the other frame's samples to this one's contrast.
    pub gain: f32,
    /// Whether enough of the frame's landmarks agree to leave no doubt that the scene is the same.
    pub is_sure: bool,
    /// The places of some of those that agree.
    pub landmarks: Vec<[isize; 2]>,
}

impl Alignment {
    /// `None` if the `other` frame shows another scene.
    pub fn of(own: &Frame, other: &Frame) -> Option<Self> {
        let (landmarks, picture) = (own.landmarks(), other.channels());
        let compare = |landmark: &Landmark, shift: [isize; 2]| {
            let place = [landmark.place[0] + shift[0], landmark.place[1] + shift[1]];
            Patch::at(&picture, place, own.spacing).map_or((0.0, 1.0), |patch| landmark.patch.against(&patch))
        };
        let agreeing = |shift| Vec::from_iter(landmarks.iter().filter(|landmark| compare(landmark, shift).0 > ALIKE));
        let still = agreeing([0, 0]);
        let moved = most_voted(landmarks, other.landmarks()).filter(|&shift| shift != [0, 0]);
        let moved = moved.map(|shift| (shift, agreeing(shift))).filter(|(_, moved)| moved.len() > still.len());
        let is_enough = |some: usize| some >= FEWEST_LANDMARKS && some as f32 >= AGREEING * landmarks.len() as f32;
        let stay = still.len();
        let (start, mut found) = moved.filter(|(_, moved)| is_enough(moved.len())).unwrap_or(([0, 0], still));
        if !is_enough(found.len()) {
            let may_be_still =
                landmarks.len() < FEWEST_LANDMARKS || stay >= SOME_AGREEING + 2 * agreeing(ARBITRARY).len();
            let gain = (other.step / own.step) as f32;
            return may_be_still.then_some(Self { shift: [0.0; 2], gain, is_sure: false, landmarks: Vec::new() });
        }

        let is_sure = 2 * found.len() > landmarks.len();
        found = found.iter().copied().step_by(found.len().div_ceil(MEASURED)).collect();
        let shift = climb(start, |shift| found.iter().map(|landmark| compare(landmark, shift).0).sum());
        let gain = median(found.iter().map(|landmark| compare(landmark, shift.map(|by| by.round() as isize)).1));
        let shift = shift.map(|by| if (by - by.round()).abs() < LEAST_FRACTION { by.round() } else { by });
        Some(Self { shift, gain, is_sure, landmarks: found.iter().map(|landmark| landmark.place).collect() })
    }

    /// In pixels.
    pub fn distance(&self) -> f32 {
        self.shift[0].hypot(self.shift[1])
    }
}

/// A landmark may be placed a pixel apart in two frames, so each shift gets the votes for those next to it too.
fn most_voted(own: &[Landmark], others: &[Landmark]) -> Option<[isize; 2]> {
    let between = |a: &Landmark, b: &Landmark| [b.place[0] - a.place[0], b.place[1] - a.place[1]];
    let mut votes = BTreeMap::new();
    for shift in own.iter().flat_map(|a| others.iter().map(move |b| between(a, b))) {
        *votes.entry(shift).or_insert(0) += 1;
    }
    let support = |&[row, column]: &[isize; 2]| {
        let near = (row - 1..=row + 1).flat_map(|row| votes.range([row, column - 1]..=[row, column + 1]));
        (near.map(|(_, votes)| votes).sum::<usize>(), votes[&[row, column]])
    };
    votes.keys().copied().max_by_key(support)
}
