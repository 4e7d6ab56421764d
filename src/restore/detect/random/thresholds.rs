//! The limits of the finder of random values. Grey levels are those of the 0–255 scale.

/// Share of the samples. Exact salt and pepper this dense leaves too few flat places to look for other impulses in.
pub const HIDES_OTHERS: f32 = 0.45;
/// Lone outliers per exact impulse. Fewer are not worth a run of the network.
pub const OTHERS_PER_EXACT: f32 = 0.02;
/// Share of the samples. Clean photographs have up to about so many lone glints.
pub const GLINTS: f32 = 2e-4;
/// Share of the marked samples. If so many stand alone, the picture has not been resized.
pub const LONE: f32 = 0.2;

/// Share of the samples. The network judges each as if its neighbours stayed, so in dense noise it would mark nearly all.
pub const MOST_MARKED: f32 = 0.55;
/// Share of the samples. Where the cross-checks go on from the marks, they do best to start from fewer.
pub const MOST_MARKED_TO_START: f32 = 0.35;
/// Log-odds of the rim of a resized impulse. It is low because resizing gives every impulse a faint one.
pub const RESIZED_RIM: f32 = -1.0;
const _: () = assert!(RESIZED_RIM >= crate::restore::detect::network::LOWEST_THRESHOLD);
/// Log-odds that the core inside that rim needs, as for a spot.
pub const RESIZED_CORE: f32 = 0.5;

/// Grey levels: ranges of a sample's neighbours that may count as flat. The first that one sample in twenty meets is
/// used, so that a busy picture has flat places too.
pub const FLAT_RANGES: [f32; 5] = [14.0, 22.0, 34.0, 52.0, 80.0];
/// Grey levels. A lone outlier lies beyond its neighbours by their allowed range and this much, which grain seldom does.
pub const JUMP: f32 = 10.0;
/// Grey levels. No more is asked of it, or few random values would count at all.
pub const LONGEST_JUMP: f32 = 64.0;
/// Samples. Fewer lone outliers may be the picture's own.
pub const FEWEST_LONE: u32 = 8;
/// Share of the samples. No picture has so many lone outliers of its own; below it, a second ring must be flat too.
pub const UNNATURAL: f32 = 0.02;
/// Share of a jump. Compression makes the channels of a pixel jump alike, which is to within this.
pub const ALIKE: f32 = 0.4;

/// Share of an even spread that the rarest bin of a cell's histogram must hold. Noise in a third of the samples gives it.
pub const FLOOR: f32 = 0.22;
/// Share of the cells that must have that floor. A picture's own busy parts never cover so much.
pub const MOST_CELLS: f32 = 0.85;
/// Cells. In fewer, a busy part could fill the whole picture.
pub const FEWEST_CELLS: usize = 8;

/// Standard deviations of the prediction. A value further from it than these and [`CLEAR_LEVELS`] is not the picture's.
pub const CLEAR_DEVIATIONS: f32 = 5.0;
/// Grey levels, for the edges that the prediction misses however sure it is.
pub const CLEAR_LEVELS: f32 = 16.0;
/// Probability. A sample less likely than this to be noise after the quick rounds is not worth patch regression.
pub const NEGLIGIBLE: f32 = 0.05;

/// Pixels: the widest frame round a picture that noise can hide from the search for margins.
pub const WIDEST_FRAME: usize = 4;
/// Grey levels. A sample this near the shade of such a frame is part of it, even after compression.
pub const FRAME_SHADE: f32 = 40.0;

/// Grey levels. Neighbours along a thin line of the picture differ by less, and two impulses seldom do.
pub const ONE_SHADE: f32 = 24.0;
/// Runs of like marks that chance may be expected to give in a picture. Those that are rarer are its own lines.
pub const BY_CHANCE: f32 = 0.01;
