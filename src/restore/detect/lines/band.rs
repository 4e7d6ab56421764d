//! Examines one row or column, or a few side by side, against their neighbours.

use std::ops::Range;

use ndarray::{Array2, Axis, s};

use super::thresholds::*;
use crate::restore::detect::finder::{Evidence, Search};
use crate::restore::detect::survey::Survey;
use crate::restore::stats::median;
use crate::restore::tiling::{Channels, Rect, flat};

/// A bad line, or several side by side.
#[derive(Debug)]
pub struct Line {
    /// 0 for a row and 1 for a column.
    pub axis: usize,
    pub channel: usize,
    pub across: Range<usize>,
    pub along: Range<usize>,
    /// How strongly the sign holds, as a log-likelihood ratio.
    pub score: f32,
    /// Whether it keeps one value from the border in, while its neighbours change.
    pub stuck: bool,
    /// Whether it runs in from the border for half the picture or more.
    pub long: bool,
    pub evidence: Evidence,
}

impl Line {
    pub fn bounds(&self) -> Rect {
        let (across, along) = (self.across.clone(), self.along.clone());
        if self.axis == 0 { Rect { rows: across, columns: along } } else { Rect { rows: along, columns: across } }
    }
}

/// Some adjacent rows or columns of one channel.
pub struct Strip {
    axis: usize,
    channel: usize,
    /// The place of the first that is not part of the margin, and how many lines the picture has.
    first: usize,
    count: usize,
    lines: Array2<f32>,
    spacing: usize,
}

/// The lines under examination, and three of their colour on each side, the nearest first.
pub struct Band<'a> {
    axis: usize,
    channel: usize,
    across: Range<usize>,
    own: Vec<&'a [f32]>,
    sides: [[&'a [f32]; 3]; 2],
    /// In a mosaic, the residual of the adjacent lines.
    other_colours: Option<Vec<f32>>,
    spacing: usize,
    in_frame: bool,
}

/// The part of a band that is most like a bad line.
struct Stretch {
    /// A log-likelihood ratio.
    score: f32,
    along: Range<usize>,
    /// At each place, whether it is taken to be too bright there.
    bright: Vec<bool>,
}

impl Strip {
    /// The lines `across`, and enough on each side for any band among them.
    pub fn read(survey: &Survey<'_>, axis: usize, channel: usize, across: Range<usize>) -> Self {
        let (plane, spacing) = (Channels { range: channel..channel + 1, ..survey.picture.clone() }, survey.spacing());
        let Rect { rows, columns } = plane.bounds();
        let count = [rows.len(), columns.len()][axis];
        let across = across.start..count.min(across.end);
        let rect =
            if axis == 0 { Rect { rows: across.clone(), columns } } else { Rect { rows, columns: across.clone() } };
        // The margin is mirrored beyond the border, and is wanted only across the lines.
        let (margin, lines) = (3 * spacing, plane.read(&rect, 3 * spacing).index_axis_move(Axis(0), 0));
        let lines = if axis == 0 { lines.view() } else { lines.t() };
        let lines = lines.slice(s![.., margin..lines.ncols() - margin]).as_standard_layout().into_owned();
        Self { axis, channel, first: across.start, count, lines, spacing }
    }

    /// `None` at the very border, where a line has neighbours on one side only.
    pub fn band(&self, across: Range<usize>) -> Option<Band<'_>> {
        let &Self { axis, channel, spacing, .. } = self;
        let from_border = across.start.min(self.count.checked_sub(across.end)?);
        if from_border < spacing {
            return None;
        }
        let [first, last] = [across.start, across.end - 1].map(|at| at + 3 * spacing - self.first);
        let line = |at: usize| &flat(&self.lines)[at * self.lines.ncols()..][..self.lines.ncols()];
        let mut before = [1, 2, 3].map(|steps| line(first - steps * spacing));
        let mut after = [1, 2, 3].map(|steps| line(last + steps * spacing));
        // Near the border the mirror would show the line itself, so the other side stands in for the further lines.
        if across.start < 3 * spacing {
            before = [before[0], after[1], after[2]];
        } else if from_border < 3 * spacing {
            after = [after[0], before[1], before[2]];
        }
        let other_colours = (spacing > 1).then(|| {
            let [a, b, c, d] = [first - 3, first - 1, last + 1, last + 3].map(line);
            (0..a.len()).map(|at| (b[at] - a[at]).midpoint(c[at] - d[at])).collect()
        });
        let (own, in_frame) = ((first..=last).map(line).collect(), from_border < FRAME.max(3 * spacing));
        Some(Band { other_colours, axis, channel, own, across, sides: [before, after], spacing, in_frame })
    }
}

impl Band<'_> {
    pub fn bad_line(self, search: &Search<'_>) -> Option<Line> {
        let Stretch { score, along, bright } = self.best_stretch([false, true].map(|bright| search.wants(bright)));
        let length = self.own[0].len();
        if along.len() < SHORTEST.max((LEAST_SHARE * length as f32) as usize) {
            return None;
        }
        let typical = |value: &dyn Fn(usize) -> f32| median(along.clone().map(value));
        let [before, after] = &self.sides;
        let mean = |steps: usize, at: usize| before[steps][at].midpoint(after[steps][at]);
        let outwards = |value: &dyn Fn(usize) -> f32| typical(&|at| if bright[at] { value(at) } else { -value(at) });
        let residual = self.own.iter().map(|own| outwards(&|at| own[at] - mean(0, at))).fold(f32::MAX, f32::min);
        // A resampled rule has a shoulder on one side, a blurred one on both, and a sharpened one has troughs.
        let shoulder = |side: &[&[f32]; 3]| outwards(&|at| side[0][at] - 2.0 * side[1][at] + side[2][at]).abs();
        let shoulders = shoulder(before).max(shoulder(after)).max(outwards(&|at| mean(0, at) - mean(1, at)).abs());
        let shoulders =
            self.other_colours.iter().map(|lines| outwards(&|at| lines[at]).abs()).fold(shoulders, f32::max);
        let usual = |side: &[&[f32]; 3]| typical(&|at| (side[1][at] - side[0][at].midpoint(side[2][at])).abs());
        let usual = usual(before).midpoint(usual(after)).max(search.survey.step);
        let leniency = search.leniency();
        let share =
            |holds: &dyn Fn(usize) -> bool| along.clone().filter(|&at| holds(at)).count() as f32 / along.len() as f32;
        let is_stuck = self.stuck();
        let (stuck, sharp) = (share(&|at| is_stuck[at]) > 0.5, shoulders <= SHOULDERS * leniency * residual);
        // A stuck line may lie along an edge of the picture, which then passes for a shoulder.
        let nearly_sharp = self.own.len() == 1 && shoulders <= COMPRESSED_SHOULDERS * leniency * residual;
        if residual * leniency < OUTLIER * usual || !(sharp || nearly_sharp || stuck) {
            return None;
        }
        // Between two panels, or two fields of a form, the sides have nothing to do with each other.
        let gap = typical(&|at| (before[0][at] - after[0][at]).abs());
        let within = |side: &[&[f32]; 3]| typical(&|at| (side[0][at] - side[2][at]).abs());
        let one_picture =
            gap <= (1 + self.own.len()) as f32 * within(before).max(within(after)).max(search.survey.step);
        // No edge of the picture's own runs straight in from the border, without a tilt, for half its size.
        let mostly_bright = share(&|at| bright[at]) > 0.5;
        let shows = |at: usize| self.is_beyond(at, mostly_bright) || is_stuck[at];
        let shows_in = |end: Range<usize>| end.filter(|&at| along.contains(&at) && shows(at)).count() > BORDER_END / 2;
        let long = (along.len() == length || shows_in(0..BORDER_END) || shows_in(length - BORDER_END..length))
            && (2 * along.len() >= length || stuck);
        let plain =
            residual * leniency >= PLAIN_OUTLIER * usual || share(&|at| self.is_beyond(at, bright[at])) >= STEADY;
        let holds = score - 2.0 * TO_BORDER > BEYOND / 4.0 * along.len() as f32;
        let is_like_a_fault =
            (sharp || nearly_sharp) && one_picture && share(&|at| self.sides_vary(at)) > 1.0 / 3.0 && !self.in_frame;
        let evidence = match (is_like_a_fault, long && holds && sharp, plain) {
            (true, true, true) => Evidence::BeyondDoubt,
            // A stretch of a row can be lost in transmission, but a short one is as likely an edge in the picture.
            (true, true, false) | (true, false, true) => Evidence::Doubtful,
            _ => Evidence::None,
        };
        // A short or soft stretch with no evidence for it is one of the picture's many edges, even if lines are named.
        let is_short = (along.len() as f32) < 2.0 * LEAST_SHARE * length as f32;
        if evidence == Evidence::None && (is_short || !(sharp || stuck)) {
            return None;
        }
        Some(Line {
            axis: self.axis,
            channel: self.channel,
            across: self.across,
            along,
            score,
            stuck: stuck && long && !self.in_frame,
            long: long && holds && sharp,
            evidence,
        })
    }

    /// Whether most of a stretch lies beyond both sides.
    pub fn stands_out(&self, along: &Range<usize>) -> bool {
        let stretch = self.best_stretch([true; 2]);
        let shared = along.clone().filter(|at| stretch.along.contains(at));
        2 * shared.filter(|&at| self.is_beyond(at, stretch.bright[at])).count() > along.len()
    }

    fn is_beyond(&self, at: usize, bright: bool) -> bool {
        let beyond = |own: f32, side: f32| if bright { own > side } else { own < side };
        self.own.iter().all(|own| self.sides.iter().all(|side| beyond(own[at], side[0][at])))
    }

    fn sides_vary(&self, at: usize) -> bool {
        at >= self.spacing && self.sides.iter().all(|side| side[0][at] != side[0][at - self.spacing])
    }

    /// At each place, whether the band repeats its last sample while both sides change.
    fn stuck(&self) -> Vec<bool> {
        let mut stuck = vec![true; self.own[0].len()];
        stuck[..self.spacing].fill(false);
        let lines = self.own.iter().map(|own| (*own, true)).chain(self.sides.map(|side| (side[0], false)));
        for (line, must_repeat) in lines {
            for (stuck, (sample, before)) in stuck[self.spacing..].iter_mut().zip(line[self.spacing..].iter().zip(line))
            {
                *stuck &= (sample == before) == must_repeat;
            }
        }
        stuck
    }

    /// At each place, the log-likelihood ratio of a line that is too `bright`, or else too dark.
    fn ratios(&self, bright: bool, stuck: &[bool]) -> Vec<f32> {
        let ([before, after], sign) = (self.sides.map(|side| side[0]), if bright { 1.0 } else { -1.0 });
        let (mut beyond, mut hidden) = (vec![true; before.len()], vec![true; before.len()]);
        for own in &self.own {
            for ((beyond, hidden), ((own, a), b)) in
                beyond.iter_mut().zip(&mut hidden).zip(own.iter().zip(before).zip(after))
            {
                *beyond &= (sign * (own - a) > 0.0) & (sign * (own - b) > 0.0);
                // A dead line cannot show in a black part of the picture.
                *hidden &= (own == a) | (own == b);
            }
        }
        // A table, since branches on noise would be mispredicted half the time.
        let by_class = [[[BETWEEN, BETWEEN + STUCK], [BETWEEN / 8.0; 2]], [[BEYOND; 2]; 2]];
        let classes = beyond.into_iter().zip(hidden).zip(stuck);
        classes
            .map(|((beyond, hidden), &stuck)| by_class[usize::from(beyond)][usize::from(hidden)][usize::from(stuck)])
            .collect()
    }

    /// Viterbi's algorithm, over a dark and a bright state of which only the `wanted` are open.
    fn best_stretch(&self, wanted: [bool; 2]) -> Stretch {
        let (length, stuck) = (self.own[0].len(), self.stuck());
        let [if_dark, if_bright] = [false, true].map(|bright| match wanted[usize::from(bright)] {
            true => self.ratios(bright, &stuck),
            false => vec![f32::NEG_INFINITY; length],
        });
        // For each place and state, the score of the best stretch that ends just before it.
        let (mut scores, mut sums) = (Vec::with_capacity(length), [TO_BORDER; 2]);
        let (mut score, mut last, mut state) = (f32::MIN, 0, 0);
        // Unlike `f32::max`, this is one instruction.
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        for (at, ratios) in if_dark.into_iter().zip(if_bright).map(<[f32; 2]>::from).enumerate() {
            scores.push(sums);
            let at_border = if at + 1 == length { TO_BORDER } else { 0.0 };
            sums = [0, 1].map(|own| greater(greater(sums[own], 0.0), sums[1 - own] - TURN) + (ratios[own] + at_border));
            if greater(sums[0], sums[1]) > score {
                state = usize::from(sums[1] > sums[0]);
                (score, last) = (sums[state], at);
            }
        }
        // The state before this one on the best stretch, unless that starts here.
        let origin = |at: usize, state: usize| {
            let (kept, turned) = (scores[at][state], scores[at][1 - state] - TURN);
            (at > 0 && kept.max(turned) >= 0.0).then_some(if kept >= turned { state } else { 1 - state })
        };
        let (mut bright, mut start) = (vec![false; length], last);
        bright[last] = state == 1;
        while let Some(before) = origin(start, state) {
            (start, state) = (start - 1, before);
            bright[start] = state == 1;
        }
        Stretch { score, along: start..last + 1, bright }
    }
}
