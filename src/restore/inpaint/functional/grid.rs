//! How the planes of a tile lie in the solver's vector.

use ndarray::{Array3, ArrayView3, s};

use super::lanes::LANES;

/// Planes whose rows are whole blocks, with rows of padding so that a stencil can be read anywhere.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub channels: usize,
    pub height: usize,
    pub width: usize,
}

impl Grid {
    const ROWS_ABOVE: usize = 1;
    const ROWS_BELOW: usize = 3;

    pub fn new((channels, height, width): (usize, usize, usize)) -> Self {
        Self { channels, height, width }
    }

    /// The solver's vector for these planes.
    pub fn pack(self, planes: ArrayView3<'_, f32>) -> Vec<f32> {
        let mut padded = Array3::zeros(self.padded_shape());
        padded.slice_mut(s![.., Self::ROWS_ABOVE..Self::ROWS_ABOVE + self.height, ..self.width]).assign(&planes);
        padded.into_raw_vec_and_offset().0
    }

    /// The planes in a solver's vector.
    pub fn unpack(self, x: &[f32]) -> ArrayView3<'_, f32> {
        let padded = ArrayView3::from_shape(self.padded_shape(), x).expect("the vector was packed by this grid");
        padded.slice_move(s![.., Self::ROWS_ABOVE..Self::ROWS_ABOVE + self.height, ..self.width])
    }

    pub fn blocks_per_row(self) -> usize {
        self.width.div_ceil(LANES)
    }

    pub fn stride(self) -> usize {
        self.blocks_per_row() * LANES
    }

    /// Where a row begins in the vector.
    pub fn row_start(self, channel: usize, row: usize) -> usize {
        (channel * self.padded_shape().1 + Self::ROWS_ABOVE + row) * self.stride()
    }

    /// Sets the padding rows of `vector` to zero.
    pub fn clear_padding(self, vector: &mut [f32]) {
        for plane in vector.chunks_mut(self.padded_shape().1 * self.stride()) {
            plane[..self.row_start(0, 0)].fill(0.0);
            plane[self.row_start(0, self.height)..].fill(0.0);
        }
    }

    /// One bit for each sample, by channel, row and block.
    pub fn lanes(self, marks: ArrayView3<'_, bool>) -> Array3<u16> {
        let mut lanes = Array3::zeros((self.channels, self.height, self.blocks_per_row()));
        for (mut lanes, marks) in lanes.rows_mut().into_iter().zip(marks.rows()) {
            let blocks = marks.as_slice().expect("rows are contiguous").chunks(LANES);
            for (lanes, block) in lanes.iter_mut().zip(blocks) {
                *lanes = block.iter().rfold(0, |bits, &mark| bits << 1 | u16::from(mark));
            }
        }
        lanes
    }

    /// The lanes of `block` that have at least `margin` more samples to their right.
    pub fn lanes_inside(self, block: usize, margin: usize) -> u16 {
        let count = self.width.saturating_sub(block * LANES + margin).min(LANES);
        ((1_u32 << count) - 1) as u16
    }

    fn padded_shape(self) -> (usize, usize, usize) {
        (self.channels, Self::ROWS_ABOVE + self.height + Self::ROWS_BELOW, self.stride())
    }
}
