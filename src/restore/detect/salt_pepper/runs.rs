//! Finds rows and columns along which the picture is truly black or white, however thin.
//!
//! A long run with no ordinary sample is unlikely to be noise. A hidden Markov model with the states black, white and
//! ordinary says how likely each sample of such a run is to be true, with due doubt towards the run's ends.

use ndarray::{Array2, ArrayView2, ArrayViewMut2, Axis, CowArray, Ix2};
use rayon::prelude::*;

use super::context::Shade;
use super::thresholds::ODDS_TO_KEEP_IN_LINE;
use crate::restore::tiling::{flat, flat_mut};

/// The chance that a line starts at a given sample: inside the picture, and along its borders, where they are common.
const START: f32 = 1e-7;
const START_AT_BORDER: f32 = 1e-3;
/// The chance that a line ends at a given sample.
const END: f32 = 0.01;
/// The share of a line's samples that miss its level by a little.
const NEAR_MISSES: f32 = 0.02;

/// Lines taken by a thread at a time.
const STRIP: usize = 64;
/// Samples that are skipped at a time where all are ordinary.
const QUIET: usize = 32;

/// Chances of the states black, white and ordinary.
type Belief = [f32; 3];

/// Marks the black and white samples whose odds of being `in_line` are high, and the higher the larger `odds_factor`.
pub fn find(shades: &Array2<Shade>, rates: [f32; 2], odds_factor: f32, mut in_line: ArrayViewMut2<'_, bool>) {
    let model = Model::new(rates, odds_factor * ODDS_TO_KEEP_IN_LINE);
    model.mark_rows(shades.view(), in_line.view_mut());
    model.mark_rows(shades.t(), in_line.reversed_axes());
}

struct Model {
    /// By shade and state, how likely the shade is.
    likelihoods: [Belief; 6],
    /// How much a sample at a line's level adds to its log-odds, at most.
    evidence_each: f32,
    odds_to_keep: f32,
}

impl Model {
    fn new(rates: [f32; 2], odds_to_keep: f32) -> Self {
        let [pepper, salt] = rates.map(|rate| rate.max(1e-4));
        let spared = (1.0 - pepper - salt).max(1e-3);
        let (hit, miss) = (spared * (1.0 - NEAR_MISSES), spared * NEAR_MISSES);
        let likelihoods = [
            [pepper + hit, pepper, pepper],
            [salt, salt + hit, salt],
            [0.0, 0.0, spared],
            [miss, 0.0, spared],
            [0.0, miss, spared],
            [1.0; 3],
        ];
        Self { likelihoods, evidence_each: (hit / pepper.min(salt)).ln_1p(), odds_to_keep }
    }

    /// A run with fewer samples at one level cannot be told from noise, where a line has this chance to `start`.
    fn fewest(&self, start: f32) -> usize {
        // Before any sample has been seen, the odds of a line are at most about start / END.
        let needed = (self.odds_to_keep * END / (2.0 * start)).max(START_AT_BORDER.recip());
        ((needed.ln() / self.evidence_each) as usize).max(3)
    }

    fn mark_rows(&self, shades: ArrayView2<'_, Shade>, mut in_line: ArrayViewMut2<'_, bool>) {
        let (rows, length) = shades.dim();
        let strips: Vec<_> =
            shades.axis_chunks_iter(Axis(0), STRIP).zip(in_line.axis_chunks_iter_mut(Axis(0), STRIP)).collect();
        strips.into_par_iter().with_max_len(1).enumerate().for_each(|(strip, (shades, mut in_line))| {
            let (shades, mut forward) = (in_rows(shades), Vec::new());
            for (index, (shades, mut in_line)) in flat(&shades).chunks(length).zip(in_line.rows_mut()).enumerate() {
                let row = strip * STRIP + index;
                let start = if row.min(rows - 1 - row) < 2 { START_AT_BORDER } else { START };
                for run in long_runs(shades, self.fewest(start)) {
                    // With the ordinary sample at each end, which pins the state there.
                    let run = run.start.saturating_sub(1)..length.min(run.end + 1);
                    self.smooth(&shades[run.clone()], start, &mut forward, |at| in_line[run.start + at] = true);
                }
            }
        });
    }

    /// The forward–backward algorithm. Calls `keep` with each sample that is likely to be true.
    fn smooth(&self, run: &[Shade], start: f32, forward: &mut Vec<Belief>, mut keep: impl FnMut(usize)) {
        let observe = |belief: Belief, shade: Shade| {
            let joint: Belief = std::array::from_fn(|state| belief[state] * self.likelihoods[shade as usize][state]);
            let scale = joint.iter().sum::<f32>().recip();
            joint.map(|chance| chance * scale)
        };
        // One level seldom gives way straight to the other, but in drawings it does.
        let (stay, switch) = (1.0 - END, END * END);
        forward.clear();
        let mut belief = [start / END, start / END, 1.0];
        for &shade in run {
            let [black, white, ordinary] = observe(belief, shade);
            forward.push([black, white, ordinary]);
            belief = [
                stay * black + switch * white + start * ordinary,
                stay * white + switch * black + start * ordinary,
                END * (black + white) + ordinary,
            ];
        }
        let mut ahead = [1.0; 3];
        for (at, (&shade, forward)) in run.iter().zip(forward.iter()).enumerate().rev() {
            let both: Belief = std::array::from_fn(|state| forward[state] * ahead[state]);
            let own = shade as usize;
            if own < 2 && both[own] > self.odds_to_keep * (both[1 - own] + both[2]) {
                keep(at);
            }
            let [black, white, ordinary] = observe(ahead, shade);
            ahead = [
                stay * black + switch * white + END * ordinary,
                stay * white + switch * black + END * ordinary,
                start * (black + white) + ordinary,
            ];
        }
    }
}

/// The runs without an ordinary sample that hold at least `fewest` black or white ones.
fn long_runs(shades: &[Shade], fewest: usize) -> impl Iterator<Item = std::ops::Range<usize>> {
    let mut from = 0;
    std::iter::from_fn(move || {
        loop {
            while shades.get(from..from + QUIET).is_some_and(are_ordinary) {
                from += QUIET;
            }
            // Looking from the far end of the shortest run that would do skips most of a row unseen.
            if let Some(ordinary) = shades.get(from..from + fewest)?.iter().rposition(|&shade| shade == Shade::Ordinary)
            {
                from += ordinary + 1;
                continue;
            }
            let run = from..from + shades[from..].iter().take_while(|&&shade| shade != Shade::Ordinary).count();
            from = run.end;
            let count = |level: Shade| shades[run.clone()].iter().filter(|&&shade| shade == level).count();
            if count(Shade::Black).max(count(Shade::White)) >= fewest {
                return Some(run);
            }
        }
    })
}

/// Without a branch for each, so that it vectorises.
fn are_ordinary(shades: &[Shade]) -> bool {
    shades.iter().fold(true, |all, &shade| all & (shade == Shade::Ordinary))
}

/// A strip in standard layout. It may be of rows or of columns.
fn in_rows(strip: ArrayView2<'_, Shade>) -> CowArray<'_, Shade, Ix2> {
    if strip.is_standard_layout() {
        return strip.into();
    }
    let (mut rows, length) = (Array2::default(strip.dim()), strip.ncols());
    for (at, across) in strip.columns().into_iter().enumerate().filter(|(_, across)| !are_ordinary(flat(across))) {
        flat_mut(&mut rows).chunks_exact_mut(length).zip(flat(&across)).for_each(|(row, &shade)| row[at] = shade);
    }
    rows.into()
}
