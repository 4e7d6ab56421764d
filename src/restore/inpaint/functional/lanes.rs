//! What the kernels of the functionals are made of: blocks of samples, and rows of blocks.
//!
//! A kernel goes over each row in several short loops. In one long loop, the processor would mostly wait for the roots.

use fearless_simd::{f32x16, mask32x16, prelude::*, u32x8, u32x16};

use crate::simd::rough_reciprocal_root;

/// Samples in a block, the unit that the kernels work in.
pub const LANES: usize = 16;

pub type Block = [f32; LANES];

/// A row of results on their way from one loop to the next. It has a block of zeros at each end.
pub struct Row {
    samples: Vec<f32>,
    start: usize,
}

impl Row {
    pub fn new(blocks: usize) -> Self {
        let samples = vec![0.0; (blocks + 3) * LANES];
        // A vector that straddles two lines of the cache takes twice as long to load.
        Self { start: LANES + samples.as_ptr().align_offset(size_of::<Block>()) % LANES, samples }
    }

    #[inline(always)]
    pub fn blocks(&self, count: usize) -> &[Block] {
        blocks(&self.samples, self.start, count)
    }

    #[inline(always)]
    pub fn blocks_mut(&mut self, count: usize) -> &mut [Block] {
        blocks_mut(&mut self.samples, self.start, count)
    }

    /// The blocks with each sample's left neighbour in its place.
    #[inline(always)]
    pub fn left(&self, count: usize) -> &[Block] {
        blocks(&self.samples, self.start - 1, count)
    }

    #[inline(always)]
    pub fn right(&self, count: usize) -> &[Block] {
        blocks(&self.samples, self.start + 1, count)
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
    }
}

/// The point x + step·d.
#[derive(Clone, Copy)]
pub struct Along<'a> {
    pub x: &'a [f32],
    pub d: &'a [f32],
    pub step: f32,
}

impl Along<'_> {
    /// Fills `point` with its blocks from `at` on.
    #[inline(always)]
    pub fn write<S: Simd>(self, simd: S, at: usize, point: &mut [Block]) {
        let (x, d) = (blocks(self.x, at, point.len()), blocks(self.d, at, point.len()));
        for ((point, x), d) in point.iter_mut().zip(x).zip(d) {
            *point = load(simd, d).mul_add(self.step, load(simd, x)).to_array();
        }
    }
}

/// So many blocks, from `at` on. Slices that are known to be of one length leave a loop without bounds checks.
#[inline(always)]
pub fn blocks(samples: &[f32], at: usize, count: usize) -> &[Block] {
    &samples[at..].as_chunks().0[..count]
}

#[inline(always)]
pub fn blocks_mut(samples: &mut [f32], at: usize, count: usize) -> &mut [Block] {
    &mut samples[at..].as_chunks_mut().0[..count]
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, block: &Block) -> f32x16<S> {
    f32x16::load_array_ref(simd, block)
}

/// Twice 1/√x in the `lanes` whose bit is set, and zero in the others. Times x, that is twice √x.
///
/// This is a Newton step from the processor's estimate. The halving that it should end with is left to the caller, who
/// can do it once for many terms.
#[inline(always)]
pub fn doubled_reciprocal_root<S: Simd>(lanes: u16, x: f32x16<S>) -> f32x16<S> {
    let estimate = only(lanes, rough_reciprocal_root(x));
    estimate * (-(x * estimate)).mul_add(estimate, 3.0)
}

/// `block` in the lanes whose bit is set, and zero in the others.
#[inline(always)]
pub fn only<S: Simd>(lanes: u16, block: f32x16<S>) -> f32x16<S> {
    let simd = block.token();
    if S::f32s::LEN == LANES {
        return mask32x16::from_bitmask(simd, u64::from(lanes)).select(block, f32x16::splat(simd, 0.0));
    }
    // Narrower vectors have no bit masks, and looking a mask up is quicker than spreading the bits out.
    let [low, high] = lanes.to_le_bytes();
    let mask = u32x8::load_array_ref(simd, &MASKS.0[usize::from(low)])
        .combine(u32x8::load_array_ref(simd, &MASKS.0[usize::from(high)]));
    (block.bitcast::<u32x16<S>>() & mask).bitcast()
}

/// For each byte, eight lanes that are all ones where it has a bit set.
#[repr(align(32))]
struct Masks([[u32; 8]; 256]);

static MASKS: Masks = {
    let (mut masks, mut index) = ([[0; 8]; 256], 0);
    while index < 256 * 8 {
        let (byte, bit) = (index / 8, index % 8);
        masks[byte][bit] = if byte >> bit & 1 == 0 { 0 } else { u32::MAX };
        index += 1;
    }
    Masks(masks)
};
