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
/// Multiples of the local spread and noise. A tile in which no sample stands out by this much is not read.
pub const LEAST_CONTRAST: f32 = 1.5;
/// Multiples of the neighbours' range and the noise. A sample this far beyond most of them may be part of a fault.
pub const SHARP: f32 = 2.0;
/// The same unit. A sample this far beyond all its nearest neighbours did not come through the optics.
pub const ISOLATED: f32 = 3.0;
/// Samples. The network must agree on this many isolated ones, with no exception, before a rule may take the others.
pub const FEWEST_ISOLATED: usize = 100;
/// Share of the network's marks by which the rule's may differ in that trial.
pub const MOST_DIFFERING: f32 = 0.01;
/// Samples. More ambiguous ones in a tile may be parts of one thing, so the network reads that tile whole.
pub const MOST_WINDOWS: usize = 4;
