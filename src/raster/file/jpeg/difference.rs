//! Where the pixels that are to be saved differ from those that a JPEG holds.

use ndarray::Array2;
use rayon::prelude::*;

/// The side of a cell, which is that of a block at full resolution.
const CELL: usize = 8;

pub(in crate::raster::file) struct Difference<'a> {
    old: &'a [u8],
    /// Only the rows that differ are kept, since a second copy of a large picture takes long to make.
    new_rows: Vec<Option<Vec<u8>>>,
    width: usize,
    channels: usize,
    cells: Array2<bool>,
}

impl<'a> Difference<'a> {
    /// `old` holds rows of `width` pixels, and `append_new_row` gives the row that takes the place of each.
    pub fn new(
        old: &'a [u8],
        width: usize,
        channels: usize,
        append_new_row: impl Fn(usize, &mut Vec<u8>) + Sync,
    ) -> Self {
        let if_changed = |new: &mut Vec<u8>, (y, old): (usize, &[u8])| {
            new.clear();
            append_new_row(y, new);
            (new != old).then(|| new.clone())
        };
        let new_rows: Vec<_> =
            old.par_chunks_exact(width * channels).enumerate().map_init(Vec::new, if_changed).collect();
        let mut cells = Array2::default((new_rows.len().div_ceil(CELL), width.div_ceil(CELL)));
        for (y, (old, new)) in old.chunks_exact(width * channels).zip(&new_rows).enumerate() {
            let new = new.as_deref().unwrap_or_default();
            for (x, (old, new)) in old.chunks(CELL * channels).zip(new.chunks(CELL * channels)).enumerate() {
                cells[[y / CELL, x]] |= old != new;
            }
        }
        Self { old, new_rows, width, channels, cells }
    }

    /// Between two pictures of the same size.
    pub fn between([old, new]: [&'a [u8]; 2], width: usize, channels: usize) -> Self {
        Self::new(old, width, channels, |y, row| row.extend(&new[y * width * channels..][..width * channels]))
    }

    /// The picture's height and width.
    pub fn size(&self) -> [usize; 2] {
        [self.new_rows.len(), self.width]
    }

    /// The new samples of a pixel, if it has changed.
    pub fn new_pixel(&self, row: usize, column: usize) -> Option<&[u8]> {
        let new = &self.new_rows[row].as_ref()?[column * self.channels..][..self.channels];
        (*new != self.old[(row * self.width + column) * self.channels..][..self.channels]).then_some(new)
    }

    pub fn is_in_cell(&self, row: usize, column: usize) -> bool {
        self.cells.get([row, column]) == Some(&true)
    }

    /// Whether more than half the cells differ. The file's own tables would then cost quality everywhere.
    pub fn is_in_most_cells(&self) -> bool {
        2 * self.cells.iter().filter(|&&differs| differs).count() > self.cells.len()
    }
}
