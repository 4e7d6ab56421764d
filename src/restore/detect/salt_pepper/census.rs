//! Counts how often a sample is at one level, in contexts that depend on its neighbours alone.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Array3;

use super::thresholds::{CHANCE_SHORTFALL, CLEARANCE};
use crate::restore::tiling::stencil::{bounds, padded, ring, vectors_inside};
use crate::simd::load;

pub const MARGIN: usize = 3;
const NEIGHBOUR_COUNTS: usize = 25;
const DISTANCES: usize = 8;

/// How many samples there are in a context, and how many of them are at the level.
#[derive(Clone, Copy, Debug, Default)]
pub struct Share {
    pub cases: u32,
    pub hits: u32,
}

impl Share {
    pub fn chance(self) -> f32 {
        self.hits as f32 / self.cases.max(1) as f32
    }

    /// The highest chance of a hit that these counts allow: the upper end of Wilson's interval.
    fn at_most(self) -> f32 {
        let (cases, hits, square) = (self.cases as f32, self.hits as f32, CHANCE_SHORTFALL.powi(2));
        let reach = CHANCE_SHORTFALL * (hits * (1.0 - self.chance()) + square / 4.0).sqrt();
        (hits + square / 2.0 + reach) / (cases + square)
    }

    fn and(self, other: Self) -> Self {
        Self { cases: self.cases + other.cases, hits: self.hits + other.hits }
    }
}

pub struct Census {
    /// By which of the eight nearest neighbours are at the level.
    patterns: [Share; 256],
    /// By how many of 24 neighbours are.
    counts_at_level: [Share; NEIGHBOUR_COUNTS],
    /// By how far the nearest ones lie from the level on the mean, the farthest first.
    distances: [Share; DISTANCES],
    /// In flat surroundings that are far from the level.
    pub plain: Share,
    /// The samples there that only come near it.
    pub near_in_plain: u32,
    /// Pairs of plain hits that share a row or a column, and how many chance would give.
    aligned: [f32; 2],
}

impl Census {
    /// `piece` has a margin. In its stored values, `unit` is one grey level and `step` the finest difference in use.
    #[simd]
    pub fn take<S: Simd>(simd: S, piece: &Array3<f32>, level: f32, unit: f32, step: f32) -> Self {
        let (samples, (_, height, stride)) = (padded(piece), piece.dim());
        let none = Share::default();
        let (mut patterns, mut counts_at_level, mut distances) =
            ([none; 256], [none; NEIGHBOUR_COUNTS], [none; DISTANCES]);
        let (mut plain, mut near_in_plain, mut rows, mut columns) = (none, 0, vec![none; height], vec![none; stride]);
        let (zero, one) = (S::f32s::splat(simd, 0.0), S::f32s::splat(simd, 1.0));
        for (at, valid) in vectors_inside::<S>(piece, MARGIN) {
            let rings = [
                ring(simd, &samples, at, stride, 1),
                ring(simd, &samples, at, stride, 2),
                ring(simd, &samples, at, stride, 3),
            ];
            let (mut pattern, mut count_at_level, mut distance) = (zero, zero, zero);
            for neighbour in rings[0] {
                pattern = pattern * 2.0 + neighbour.simd_eq(level).select(one, zero);
                distance += (neighbour - level).abs();
            }
            for neighbour in rings.as_flattened() {
                count_at_level += neighbour.simd_eq(level).select(one, zero);
            }
            let distance = (distance * (1.0 / (8.0 * CLEARANCE * unit))).min((DISTANCES - 1) as f32);
            let value = load(simd, &samples, at);
            let hits = value.simd_eq(level).to_bitmask();
            for lane in 0..(valid.count_ones() as usize).min(S::f32s::LEN) {
                let seen = Share { cases: 1, hits: (hits >> lane & 1) as u32 };
                for share in [
                    &mut patterns[pattern.as_slice()[lane] as u8 as usize],
                    &mut counts_at_level[count_at_level.as_slice()[lane] as u8 as usize],
                    &mut distances[DISTANCES - 1 - distance.as_slice()[lane] as u8 as usize],
                ] {
                    *share = share.and(seen);
                }
            }
            let ((least, most), (outer_least, outer_most)) = (bounds::<S>(rings[0]), bounds::<S>(rings[1]));
            let (least, most) = (least.min(outer_least), most.max(outer_most));
            let clear = (least - level).max(-most + level).simd_ge(CLEARANCE * unit);
            let cases =
                ((most - least).simd_le(CLEARANCE * unit) & clear & count_at_level.simd_eq(0.0)).to_bitmask() & valid;
            let near = (value - level).abs().simd_lt((CLEARANCE / 2.0 * unit).max(1.5 * step)).to_bitmask();
            let seen = Share { cases: cases.count_ones(), hits: (cases & hits).count_ones() };
            (plain, near_in_plain) = (plain.and(seen), near_in_plain + (cases & near & !hits).count_ones());
            // One channel is enough, and its hits are not doubled by the others'.
            if at < height * stride && cases != 0 {
                rows[at / stride] = rows[at / stride].and(seen);
                for (lane, column) in columns[at % stride..].iter_mut().take(S::f32s::LEN).enumerate() {
                    *column = column
                        .and(Share { cases: (cases >> lane & 1) as u32, hits: ((cases & hits) >> lane & 1) as u32 });
                }
            }
        }
        Self { patterns, counts_at_level, distances, plain, near_in_plain, aligned: aligned(&rows, &columns) }
    }

    pub fn and(mut self, other: Self) -> Self {
        let others =
            other.patterns.into_iter().chain(other.counts_at_level).chain(other.distances).chain([other.plain]);
        let own = self
            .patterns
            .iter_mut()
            .chain(&mut self.counts_at_level)
            .chain(&mut self.distances)
            .chain([&mut self.plain]);
        own.zip(others).for_each(|(own, other)| *own = own.and(other));
        self.near_in_plain += other.near_in_plain;
        self.aligned = [0, 1].map(|index| self.aligned[index] + other.aligned[index]);
        self
    }

    pub fn all(&self) -> Share {
        self.counts_at_level.into_iter().fold(Share::default(), Share::and)
    }

    /// The highest rate of noise that no context contradicts.
    pub fn ceiling(&self) -> f32 {
        let pooled = |shares: &[Share]| {
            let pools = shares.iter().scan(Share::default(), |pool, &share| {
                *pool = pool.and(share);
                Some(pool.at_most())
            });
            pools.fold(1.0, f32::min)
        };
        let single = self.patterns.iter().chain([&self.plain]).map(|share| share.at_most());
        single.chain([pooled(&self.counts_at_level), pooled(&self.distances)]).fold(1.0, f32::min)
    }

    /// Whether the hits line up, as the dots of a dotted rule do although they are lone and lie on plain paper.
    pub fn is_regular(&self) -> bool {
        let [seen, by_chance] = self.aligned;
        seen > 2.0 * by_chance + CHANCE_SHORTFALL * (by_chance + 1.0).sqrt()
    }
}

fn aligned(rows: &[Share], columns: &[Share]) -> [f32; 2] {
    let pairs = |count: u32| (count * count.saturating_sub(1) / 2) as f32;
    let in_lines = |count: fn(&Share) -> u32| rows.iter().chain(columns).map(|line| pairs(count(line))).sum::<f32>();
    let all = rows.iter().copied().fold(Share::default(), Share::and);
    [in_lines(|line| line.hits), pairs(all.hits) * in_lines(|line| line.cases) / pairs(all.cases).max(1.0)]
}
