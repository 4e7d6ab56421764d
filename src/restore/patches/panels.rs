//! Matrices of several patches side by side: each entry is a vector, with one lane for each patch.
//!
//! A patch's own system is too small to keep a vector unit busy. Side by side, no step has to look across lanes.

use fearless_simd::{f32x8, prelude::*};

/// Patches that are worked on together.
pub const BATCH: usize = 8;
/// Rows in a panel. The square of sums where two panels meet then just fits in the registers.
pub const ROWS: usize = 3;

pub type Lanes<S> = f32x8<S>;
/// One column of a panel.
pub type Column<S> = [Lanes<S>; ROWS];
/// By column and row.
pub type Square<S> = [Column<S>; ROWS];

/// A matrix, stored as panels of [`ROWS`] rows.
pub struct Panels<S: Simd> {
    columns: Vec<Column<S>>,
    width: usize,
}

impl<S: Simd> Panels<S> {
    pub fn new() -> Self {
        Self { columns: Vec::new(), width: 0 }
    }

    /// Makes room for so many panels and columns. The entries are left as they happen to be.
    pub fn reshape(&mut self, simd: S, panels: usize, width: usize) {
        self.width = width;
        self.columns.resize(self.columns.len().max(panels * width), [Lanes::splat(simd, 0.0); ROWS]);
    }

    #[inline(always)]
    pub fn panel(&self, index: usize) -> &[Column<S>] {
        &self.columns[index * self.width..][..self.width]
    }

    #[inline(always)]
    pub fn panel_mut(&mut self, index: usize) -> &mut [Column<S>] {
        &mut self.columns[index * self.width..][..self.width]
    }

    /// The square where a panel meets the columns that go with the rows of `other`.
    #[inline(always)]
    pub fn square(&mut self, panel: usize, other: usize) -> &mut Square<S> {
        &mut self.panel_mut(panel).as_chunks_mut().0[other]
    }
}

/// Fills one `lane` of a panel from `source`, where each entry lies at the sum of its row's and its column's offsets.
#[inline(always)]
pub fn gather<S: Simd>(
    panel: &mut [Column<S>],
    lane: usize,
    source: &[f32],
    rows: [usize; ROWS],
    columns: impl Iterator<Item = usize>,
) {
    // Copied as integers, of which a processor moves more at a time.
    let source: &[u32] = bytemuck::cast_slice(source);
    // Slices of one length, so that one bounds check serves all three.
    let length = source.len() - rows[0].max(rows[1]).max(rows[2]);
    let sources = [&source[rows[0]..][..length], &source[rows[1]..][..length], &source[rows[2]..][..length]];
    for (column, at) in panel.iter_mut().zip(columns) {
        for (entry, source) in column.iter_mut().zip(sources) {
            bytemuck::cast_mut::<_, [u32; BATCH]>(entry.as_mut_array())[lane % BATCH] = source[at];
        }
    }
}

/// Adds the product of each row of `own` with each row of `other`. The rows of `other` go with the columns of `sums`.
#[inline(always)]
pub fn add_products<S: Simd>(sums: &mut Square<S>, own: &[Column<S>], other: &[Column<S>]) {
    for (own, other) in own.iter().zip(other) {
        for (sums, &factor) in sums.iter_mut().zip(other) {
            add_multiple(sums, own, factor);
        }
    }
}

/// [`add_products`], with the opposite sign.
#[inline(always)]
pub fn subtract_products<S: Simd>(sums: &mut Square<S>, own: &[Column<S>], other: &[Column<S>]) {
    for (own, other) in own.iter().zip(other) {
        for (sums, &factor) in sums.iter_mut().zip(other) {
            add_multiple(sums, own, -factor);
        }
    }
}

#[inline(always)]
pub fn add_multiple<S: Simd>(sums: &mut Column<S>, column: &Column<S>, factor: Lanes<S>) {
    for (sum, entry) in sums.iter_mut().zip(column) {
        *sum = entry.mul_add(factor, *sum);
    }
}

/// `sum` and the inner product of two columns.
#[inline(always)]
pub fn add_dot<S: Simd>(sum: Lanes<S>, a: &Column<S>, b: &Column<S>) -> Lanes<S> {
    a[2].mul_add(b[2], a[1].mul_add(b[1], a[0].mul_add(b[0], sum)))
}
