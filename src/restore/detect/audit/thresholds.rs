//! The limits of the audit. A mark's height is how far it stands from its background.

use std::ops::RangeInclusive;

/// Share of the samples. Impulses that cover more touch so often that their connected components mean nothing.
pub const DENSE: f32 = 0.03;
/// Marks, and places to compare them with, that are measured. More would not make the tests any surer.
pub const SAMPLED: usize = 640;
/// Pixels around a mark in which its background and texture are measured: past its rim, but still its own place.
pub const REACH: usize = 5;

/// Share of a mark's height. Neighbours that stand this high are part of the same thing, since a track or a thin curve
/// varies about threefold as it crosses the grid of pixels.
pub const BODY: f32 = 0.3;
/// Share of its height that the unmarked part typically has, if it is the same thing and not what the mark landed on.
pub const ALIKE: f32 = 0.5;
/// Multiples of the noise. Anything lower may be noise, and joins no mark.
pub const OVER_NOISE: f32 = 5.0;
/// Pixels. Particle tracks are seldom longer, and rings, spectral lines and wires nearly always are.
pub const LONGEST: usize = 64;
/// Pixels. A wider mark is only reported, since to erase it wrongly would be plain to see.
pub const WIDEST: f32 = 12.0;
/// Pixels. Anything shorter cannot be told from a blob by its shape.
pub const SHORTEST_TRACK: usize = 8;
/// Pixels from its axis. A particle flies straight, and its charge spreads no further.
pub const OFF_TRACK: f32 = 1.8;
/// Pixels, on the mean. Something wider that never ends is a web of texture, which a fault may well have landed on.
pub const WIDEST_LINE: usize = 4;
/// Marks for each pixel. Among so many, the rest of a small blob is likelier to be the fault's than a star's.
pub const PLENTIFUL: f32 = 5e-3;
/// Pixels: the most that such a blob may have. A larger one is more often a star that has been hit.
pub const LARGEST_CLUSTER: usize = 16;
/// Share of a track that the finder must have marked. With less, the mark is only a bright point on a line.
pub const LEAST_MARKED: f32 = 0.25;

/// Share of the marks' height. Fainter texture could be their own ringing, and could not have been taken for them.
pub const FAINTEST_TEXTURE: f32 = 1.0 / 8.0;
/// Multiples of the texture. A fault shows where it stands this high, and its absence says nothing elsewhere.
pub const VISIBLE: f32 = 4.0;
/// How far the marks' mean rank by texture may lie above a half. Real faults reached 0.08.
pub const MOST_RANK: f32 = 0.15;
/// Standard errors by which it must do so, for a few marks. It is low, since a few glints are commoner than a few faults.
pub const RANK_ERRORS: f32 = 1.5;
/// Variance of the marks' rate from cell to cell, over its squared mean. Marks in two thirds of the picture give this.
pub const MOST_UNEVEN: f32 = 0.5;
/// The same for impulses, which no sensor or beam makes uneven.
pub const MOST_UNEVEN_IMPULSES: f32 = 0.25;
/// The same for hot pixels, which follow a sensor's warmth, and specks, which follow the dirt. Real ones reached 0.83.
pub const MOST_UNEVEN_BY_NATURE: f32 = 1.2;
/// Marks. It takes so many to show that they fill a rectangle, as the noisy panel of a figure is filled.
pub const FEWEST_IN_PANEL: usize = 100;
/// Standard errors by which a measure must exceed what chance gives.
pub const STANDARD_ERRORS: f32 = 2.5;
/// Multiples of the marks' rate in the plainer half. Where there are so many, two in three are the picture's own.
pub const MOST_RATE: f32 = 3.0;
/// Share of the marks. If more were the picture's own, the finder's evidence no longer counts for the rest.
pub const MOST_SPARED: f32 = 1.0 / 3.0;
/// Marks that the rest must then number, for the tests of their spread to have any power.
pub const SURVIVORS: usize = 24;

/// Pixels: the shifts by which marks may repeat. A finer pattern also repeats at a multiple of its period.
pub const PERIODS: RangeInclusive<usize> = 8..=32;
/// Marks that it takes to test for that, and the most that are worth their time.
pub const REPEATING_MARKS: RangeInclusive<usize> = 24..=128;
/// Share of the marks that one shift may take onto others, beyond what most shifts do. Chance gives under a fifth.
pub const MOST_REPEATED: f32 = 0.5;

/// Share of the difference between distant samples. If adjacent ones differ by as much, they show no picture.
pub const NO_PICTURE: f32 = 0.6;
/// Multiples of the difference between adjacent samples. On such a ground, lower marks are only the tails of its noise.
pub const STANDS_OUT: f32 = 6.0;

/// Steps between levels. Counts of a few above an empty ground are events, whatever their neighbours are.
pub const FEW_COUNTS: f32 = 16.0;

/// One sample in so many of a constant line may differ, where another line crosses it or its ends are in doubt.
pub const STRAYS: usize = 20;
/// Lines on each side of a bad line in which edges that run beside it are sought.
pub const BESIDE: usize = 16;
/// Multiples of the strongest such edge. A line that is offset by less could be one more of them.
pub const OVER_EDGES: f32 = 2.0;
/// Gaps between lines. So many that are equal do not happen by chance, and show a grid.
pub const EQUAL_GAPS: usize = 3;

/// Share of a pixel's height. Even the sharpest optics give the samples next to it more.
pub const BESIDE_LONE: f32 = 1.0 / 16.0;
