//! The limits of the finder of salt and pepper. Grey levels are those of the 0–255 scale.

/// Share of the samples. Below it, the impulses that were found are a better count than rates from a sample of cells.
pub const SPARSE: f32 = 0.03;
/// Share of the samples. Two levels with more noise than this are no page, but an image that is all noise.
pub const NO_PAGE_LEFT: f32 = 0.9;
/// Share of the samples. Beyond it, the error in the rates outweighs all that is left of the picture, so nothing is kept.
pub const ALL_NOISE: f32 = 0.985;
/// Share of the picture. With so much truly at one level it is print or a drawing, whose strokes need patterns to be seen.
pub const GRAPHIC: f32 = 0.5;
/// Share of the samples. In denser noise, too few of a sample's neighbours are true for their pattern to tell much.
pub const DENSEST_GRAPHIC: f32 = 0.4;

/// Grey levels. A sample this far from its neighbours, or from a level, is clearly apart even in strong grain.
pub const CLEARANCE: f32 = 32.0;
/// Grey levels that neighbours must be from a level to rule it out. The first with [`ENOUGH_CASES`] is used, so that
/// a very dark or very bright picture can be measured too.
pub const CLEARANCES: [f32; 3] = [96.0, CLEARANCE, 4.0];
/// Samples. From fewer, a rate of a few per cent is too uncertain to go by.
pub const ENOUGH_CASES: u32 = 400;
/// Samples. Fewer lone ones at a level may be the picture's own.
pub const FEWEST_IMPULSES: u32 = 4;
/// Samples at a level for each that only comes near it. Exact noise has no near misses, and highlights have many.
pub const HITS_PER_NEAR_MISS: u32 = 6;

/// Impulses. So many that have passed every test of independence are proof, and half as many are worth reporting.
pub const PROOF: u32 = 8;
/// Standard errors by which a context may lack its share of noise. It is high because hundreds of contexts are tested.
pub const CHANCE_SHORTFALL: f32 = 4.0;
/// Share of the picture that must be plain, noise apart, for its plain parts to speak for all of it.
pub const LEAST_PLAIN: f32 = 0.02;
/// Share of the mean rate. Rows or columns with no more noise than this belong to a caption or a clean panel.
pub const CLEAN_PANEL: f32 = 0.1;
/// Log-likelihood ratio for such a panel. It is high because every row and column is tried as its edge.
pub const PANEL_PROOF: f32 = 30.0;

/// Odds on a black or white sample being true that it takes to keep it. A kept impulse shows more than a repair does.
pub const ODDS_TO_KEEP: f32 = 2.7;
/// Odds added for each step by which its neighbours are less like it, since a kept impulse then shows all the more.
pub const ODDS_PER_STEP: f32 = 0.7;
/// A factor on those odds in colour, where the other channels predict a sample so well that keeping it gains less.
pub const WITH_SIBLINGS: f32 = 3.0;
/// Odds to keep a sample in print or a drawing, where inpainting a true one seldom changes it much.
pub const ODDS_TO_KEEP_IN_PRINT: f32 = 6.0;
/// Odds to keep a sample as part of a thin line. They are high because every row and column is searched for one.
pub const ODDS_TO_KEEP_IN_LINE: f32 = 12.0;
/// Samples. A rare context may have held so many ordinary ones by chance, though none was seen.
pub const UNSEEN_CASES: f32 = 4.0;
/// Standard errors by which a context's black or white must exceed the noise to be taken for the picture's.
pub const CHANCE_SURPLUS: f32 = 2.0;
