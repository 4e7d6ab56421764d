//! The settings of one pass of patch regression.

/// The settings of one pass.
#[derive(Clone, Debug)]
pub(in crate::restore) struct Pass {
    /// The side of a patch.
    pub patch: usize,
    /// How far apart the patches lie.
    pub stride: usize,
    /// Where the grid of patches starts, down and across.
    pub shift: [usize; 2],
    /// The side of the square of positions that is searched: a multiple of 16.
    pub window: usize,
    /// About how many similar patches make the model.
    pub neighbours: usize,
    /// A neighbour weighs (distance + floor) to the power of minus this.
    pub falloff: f32,
    /// The share of the neighbours' distance that is put down to smooth variation.
    pub prior: f32,
    pub mean_discount: f32,
    pub nearness: f32,
    pub range: f32,
    pub offset: f32,
    pub nugget: f32,
    pub correlation: f32,
    pub grain: f32,
    pub floor: f32,
    pub trust: f32,
    pub taper: f32,
    pub inertia: f32,
}

impl Pass {
    /// How far beyond a tile the pass reads.
    pub fn margin(&self) -> usize {
        self.patch + self.window / 2
    }

    /// Roughly how long the pass takes, against minimising the functional.
    pub fn relative_cost(&self) -> f32 {
        (self.patch * self.patch * (self.window * self.window + 16 * self.neighbours)) as f32
            / (self.stride * self.stride * 3000) as f32
    }
}
