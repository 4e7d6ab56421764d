//! The limits for weighing the network's marks, and for sparing it work.

/// Log-odds. A peak counts as evidence by how far it exceeds this, since real detail often reaches it.
pub const SURE: f32 = 3.0;
/// Log-odds. A peak counts for no more than one of these, since the network is sometimes sure and wrong.
pub const SUREST: f32 = 9.0;
/// Log-odds, summed over the peaks: what proves faults in a picture of up to [`PROOF_AREA`].
pub const PROOF: f32 = 10.0;
/// Pixels. A larger picture has more look-alikes of its own, so its proof grows with the fourth root of its area.
pub const PROOF_AREA: f32 = 1e5;
/// Log-odds that each unsure peak adds to the proof, since among many look-alikes a few will seem sure by chance.
pub const PER_LOOK_ALIKE: f32 = 0.25;
/// Pixels around a peak that are its surroundings. A camera's hot pixel, the widest spot, fills about a quarter of them.
pub const SURROUNDINGS: usize = 4;
/// Multiples of the neighbours' range and the noise. The sharpest lens gives under half this, so one such peak is proof.
pub const STUCK: f32 = 30.0;
/// Peaks per pixel. From here on faults spoil each other's surroundings, and the network is sure of none.
pub const DENSE: f32 = 2e-3;
/// Peaks per pixel. Resized impulses are soft, as a fine texture is, so it takes more of them.
pub const DENSE_RESIZED: f32 = 1e-2;
/// Peaks. Dense ones are proof if the audit finds that they fall evenly, and it takes this many to tell that.
pub const FEWEST_DENSE: usize = 100;

/// Tiles. Evidence is sought only in so many, those with the most contrast, which bounds the time for a clean picture.
pub const FIRST_TILES: usize = 48;
/// Multiples of the local range and noise: about four standard deviations. The network finds next to nothing fainter.
pub const LEAST_CONTRAST: f32 = 0.75;
/// What the contrast of a thin line counts for against that of a spot, since pictures are full of lines of their own.
pub const THIN_WEIGHT: f32 = 0.25;
/// What contrast against the very next samples counts for. It is more, since a lens blurs all of a picture's own detail.
pub const LONE_WEIGHT: f32 = 3.0;
/// The part of that contrast which does not count, since noise often reaches it.
pub const LONE_BY_CHANCE: f32 = 0.5;
/// Pixels from a candidate to the edge of its window, which so holds a cluster or a soft dot.
pub const WINDOW_REACH: usize = 3;
/// Windows in a tile. With their margins, so many take half as long as the whole tile does.
pub const MOST_WINDOWS: usize = 12;
/// Tiles whose mean context the windows are read in.
pub const CONTEXT_TILES: usize = 8;
/// Windows that are read at a time.
pub const BATCH: usize = 256;
/// Share of a batch's windows. Once fewer hold a sure mark, the candidates that remain are the picture's own detail.
pub const LEAST_YIELD: f32 = 0.01;
