//! The limits of the finder of bad lines. A residual is how far a line lies from the mean of those on either side.

/// Lines side by side that are taken for one fault. Wider stripes are too often the picture's own.
pub const WIDEST: usize = 3;
/// Samples. A shorter run can lie beyond its neighbours by chance.
pub const SHORTEST: usize = 48;
/// Share of the whole row or column. Pictures are full of straight edges that are shorter.
pub const LEAST_SHARE: f32 = 0.1;
/// Pixels. A line this near the border may well be the picture's frame, and is no evidence.
pub const FRAME: usize = 4;
/// Share of a stretch that lies above both sides, less the share below both. Chance gives none, and a bad line nearly all.
pub const LEANING: f32 = 0.5;
/// What a gap takes from a stretch that leans, for each of its samples. It is little, since a dead line hides in black.
pub const GAP_COST: f32 = 0.2;

/// Log-likelihood ratio of a sample that lies beyond both sides: nine in ten of a bad line's do, and three of a good one's.
pub const BEYOND: f32 = 1.1;
/// Log-likelihood ratio of a sample that does not, by the same shares.
pub const BETWEEN: f32 = -1.9;
/// Log-likelihood ratio of a sample that repeats the one before while its neighbours change, as on a dead line.
pub const STUCK: f32 = 1.1;
/// Log-odds that a bad line runs on to the border, where the sensor is read out.
pub const TO_BORDER: f32 = 12.0;
/// Samples at the border, in most of which a line must show. Otherwise it only comes near the border.
pub const BORDER_END: usize = SHORTEST / 2;
/// Log-odds against a line turning from too dark to too bright, as a stuck one does where the picture crosses its level.
pub const TURN: f32 = 10.0;

/// Share of the residual that the next lines may have. Optics give them a quarter at the least.
pub const SHOULDERS: f32 = 0.15;
/// The share that JPEG can give them. Such a line is worth reporting, but could be a very sharp wire.
pub const COMPRESSED_SHOULDERS: f32 = 0.25;
/// Multiples of the usual residual nearby. A line with less would not be seen.
pub const OUTLIER: f32 = 2.5;
/// Multiples of the usual residual that prove a line, since ordinary texture does not reach them for so long.
pub const PLAIN_OUTLIER: f32 = 4.0;
/// Share of its samples on one side of their neighbours that proves a fainter line.
pub const STEADY: f32 = 0.95;
