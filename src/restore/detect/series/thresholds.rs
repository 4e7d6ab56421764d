//! The limits by which frames are compared.

/// Frames that are looked at together: a frame and two on each side, or five that share their fixed faults.
pub const STRETCH: usize = 5;
/// Frames. A sample must be compared with two others, since of two that differ either could be the fault.
pub const FEWEST_FRAMES: usize = 3;

/// Cells along each side of a frame. Each gives at most one landmark.
pub const LANDMARK_GRID: usize = 10;
/// Pixels from a landmark to the edge of the patch that is compared, and to the samples that it must stand out from.
pub const PATCH_REACH: usize = 4;
/// Multiples of the noise by which it must do so. After a 3×3 median, noise alone does not reach this.
pub const LEAST_LANDMARK: f32 = 3.0;
/// The correlation from which two patches show the same thing.
pub const ALIKE: f32 = 0.7;
/// Landmarks. Fewer could agree by chance, or be a few wide hits on an empty frame.
pub const FEWEST_LANDMARKS: usize = 4;
/// Share of the landmarks that must agree for two frames to show one scene. The others may be faults, or have moved.
pub const AGREEING: f32 = 1.0 / 3.0;
/// Landmarks, beyond twice what chance gives. Where most are wide hits, so many that stay still suggest one scene.
pub const SOME_AGREEING: usize = 8;
/// Pixels. A smaller part of a shift is an error of measurement, and would only blur the comparison.
pub const LEAST_FRACTION: f32 = 0.1;

/// Pixels. Over a tile of this side, changing light is taken to move the background evenly.
pub const TILE_SIDE: usize = 96;
/// Multiples of the noise by which the core of a passing fault lies beyond all the other frames. The noise is the typical
/// difference between frames, so this is about six standard deviations, which chance does not reach in a large frame.
pub const CORE: f32 = 7.0;
/// Multiples of the noise by which its rim differs from their median.
pub const RIM: f32 = 3.0;
/// Multiples of what the median landmark varies by from frame to frame, as stars do with the seeing. Few vary by half that.
pub const OVER_VARIATION: f32 = 4.0;
/// Share of the samples. Where more are hit, one hit in a hundred has another in its place in a neighbouring frame.
/// The neighbour that lies furthest out is then passed over.
pub const CROWDED: f32 = 0.0025;
/// Share of the samples. If more differ, the frames are too spoilt or too unlike to be evidence for each other.
pub const MOST_PASSING: f32 = 0.1;
/// Pixels across, at half its height. Anything wider is a blotch, and could be something in the scene that moves.
pub const WIDEST_HIT: f32 = 4.0;
/// Share of the pixels around a mark. If more are as far out as it is, it is the edge of something larger.
pub const MOST_ALIKE_AROUND: f32 = 1.0 / 3.0;
/// Share of a mark's height that its neighbours reach, the way that it falls most steeply. A lens gives a star more.
pub const SOFTEST: f32 = 0.3;

/// Pixels. The sky and the light vary little over this distance, and no star fills such a square.
pub const BACKGROUND_SIDE: usize = 32;
/// Pixels that the scene must move by to leave a bad pixel behind.
pub const LEAST_TRAVEL: f32 = 2.0;
/// Share of its typical height that a fixed fault has in a single frame, with that frame's noise.
pub const LEAST_HEIGHT: f32 = 0.4;
/// Share of the samples beside it that this height is counted from. The others may be another fault, or its own rim.
pub const ALL_SIDES: f32 = 0.8;
