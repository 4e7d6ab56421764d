//! The settings of one pass of patch regression.

use crate::restore::prepare::Placement;

/// The settings of one pass.
#[derive(Clone, Debug)]
pub struct Pass {
    /// The side of a patch.
    pub patch: usize,
    /// How far apart the patches lie: at most `patch`.
    pub stride: usize,
    /// A patch is predicted only if it has an unknown sample at least this far in from its edge.
    pub rim: usize,
    /// And only if it has at least so many unknown samples in all.
    pub fewest_unknown: usize,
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
    /// A patch whose estimate has less variance than this is left as it is, since no neighbour could improve it.
    pub flat: f32,
    pub noise: Allowance,
}

/// How a pass allows for noise on the known samples. All but the last are multiples of its variance.
#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// What is added to the covariance. While the neighbours are noisy themselves, it takes more than 1 to drown that.
    pub factor: f32,
    /// The part of each distance that is only the neighbours' noise.
    pub left: f32,
    /// A distance that noise makes as good as none.
    pub floor: f32,
    /// The share of what earlier passes removed that is put back before this one.
    pub feedback: f32,
}

impl Allowance {
    /// For neighbours that are clean.
    pub const PLAIN: Self = Self { factor: 1.0, left: 0.0, floor: 0.0, feedback: 0.0 };
}

impl Pass {
    /// How far beyond a tile the pass reads.
    pub fn margin(&self) -> usize {
        self.patch + self.window / 2
    }

    /// Shifts the grid of patches to follow the picture, so that turning it or setting it in a margin changes no repair.
    pub fn placed(self, Placement { inside_margins, up }: &Placement) -> Self {
        let shift = |axis: usize| {
            let range = [&inside_margins.rows, &inside_margins.columns][axis];
            let own = self.shift[axis ^ usize::from(up.transposed)];
            let less = |amount: usize| self.stride - amount % self.stride;
            match up.flipped[axis] {
                false => (own + less(range.start)) % self.stride,
                true => less(range.end + 2 * self.margin() + own - self.patch) % self.stride,
            }
        };
        Self { shift: [0, 1].map(shift), ..self }
    }

    /// Roughly how long the pass takes, against minimising the functional.
    pub fn relative_cost(&self) -> f32 {
        let per_patch = self.patch.pow(2) * (self.window.pow(2) + 24 * self.neighbours);
        per_patch as f32 / (self.stride.pow(2) * 1000) as f32
    }
}
