//! The settings of one pass of patch regression.

/// The settings of one pass.
#[derive(Clone, Debug)]
pub(in crate::restore) struct Pass {
    /// The side of a patch.
    pub patch: usize,
    /// How far apart the patches lie: less than `patch`.
    pub stride: usize,
    /// Where the grid of patches starts, down and across.
    pub shift: [usize; 2],
    /// The side of the square of positions that is searched: 16, 32, 48 or 64.
    pub window: usize,
    /// About how many similar patches make the model.
    pub neighbours: usize,
    /// A neighbour weighs its distance to the power of minus this.
    pub falloff: f32,
    /// How much of the smooth kernel is added to the covariance, for each unit of the neighbours' mean distance.
    pub prior: f32,
    /// How many pixels the kernel's correlation reaches.
    pub range: f32,
    /// The kernel's correlation between channels. The nearer to 1, the less a prediction strays in colour.
    pub across_channels: f32,
    /// How far past its prediction each sample is moved, as a share of the change. Saves passes in dense noise.
    pub overshoot: f32,
}

impl Pass {
    /// How far beyond a tile the pass reads.
    pub fn margin(&self) -> usize {
        self.patch + self.window / 2
    }

    /// Roughly how long the pass takes, against minimising the functional.
    pub fn relative_cost(&self) -> f32 {
        let per_patch = self.patch.pow(2) * (self.window.pow(2) + 24 * self.neighbours);
        per_patch as f32 / (self.stride.pow(2) * 1000) as f32
    }
}
