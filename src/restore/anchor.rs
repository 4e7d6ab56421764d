//! Ties the grid of patches to the picture itself, so that turning it or setting it in a margin changes no repair.

use super::rect::Rect;
use super::refine::Pass;

/// Where the picture lies in its image, and which way up.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Anchor {
    pub inside_margins: Rect,
    /// Whether the rows run the other way, and whether the columns do.
    pub flipped: [bool; 2],
    /// Whether rows and columns then change places.
    pub transposed: bool,
}

impl Anchor {
    /// The pass whose grid lies on this picture as that of `pass` does on an upright one without margins.
    pub fn place(&self, pass: Pass) -> Pass {
        let shift = |axis: usize| {
            let range = [&self.inside_margins.rows, &self.inside_margins.columns][axis];
            let own = pass.shift[axis ^ usize::from(self.transposed)];
            let less = |amount: usize| pass.stride - amount % pass.stride;
            match self.flipped[axis] {
                false => (own + less(range.start)) % pass.stride,
                true => less(range.end + 2 * pass.margin() + own - pass.patch) % pass.stride,
            }
        };
        Pass { shift: [0, 1].map(shift), ..pass }
    }
}
