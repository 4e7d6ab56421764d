//! The limits of the finder of specks. A square is the square of the width of the page's stroke.

/// Squares: the largest speck beside print, where a larger mark could be the dot of an i or an accent.
pub const BESIDE_PRINT: f32 = 0.45;
/// Squares: the largest speck on open paper, just under the smallest dot that the pen could make.
pub const ON_OPEN_PAPER: f32 = 0.7;
/// Squares: the largest ragged speck anywhere. The dots and accents of print are round or straight at that size.
pub const RAGGED: f32 = 0.9;
/// Squares: the largest pinhole in the ink, which must not be taken for the eye of an e.
pub const PINHOLE: f32 = 0.15;
/// Stroke widths from the print at which open paper begins, beyond its dots and punctuation.
pub const OPEN_PAPER: f32 = 2.5;
/// Pixels: the stroke of body text scanned at 300 dpi, which is assumed on a page without print.
pub const USUAL_STROKE: f32 = 4.0;
/// Specks on open paper that are proof. A clean page has a few stray dots.
pub const PROOF: usize = 12;

/// Share of the contrast between ink and paper. Samples this near the paper's shade are paper, grain and all.
pub const PAPER: f32 = 0.15;
/// Share of the picture that must be paper. With less, it is no page.
pub const LEAST_PAPER: f32 = 0.55;
/// Grey levels between shades. A grey scan has sixteen shades or more, and a map of labels or a drawing has fewer.
pub const COARSEST_STEP: f32 = 20.0;
/// Per cent of ink: the grey rim that a scanner gives a speck, which would show as a ring if it stayed.
pub const HALO: u8 = 7;
/// Per cent of ink: a stroke that is too thin to count as ink, but is still print.
pub const FAINT: u8 = 20;
/// Stroke widths. A letter is at least this long, while a star, a cell or a blot is about as long as it is wide.
pub const STROKE_LENGTH: f32 = 4.0;

/// Stroke widths. The dots of a halftone or a dotted rule lie no further apart.
pub const PATTERN_REACH: f32 = 5.0;
/// Pixels: the least such reach, since a halftone's screen does not shrink with the print.
pub const LEAST_PATTERN_REACH: f32 = 14.0;
/// Standard deviations above chance. A dot with so many more neighbours lies in a tint.
pub const CROWDED: f32 = 5.0;
/// Neighbours that such a dot has at the least, since a few gather by chance on any page.
pub const LEAST_CROWD: usize = 7;
