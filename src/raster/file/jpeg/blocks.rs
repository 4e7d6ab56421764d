//! Between a block's coefficients and its 8×8 samples.

use std::f32::consts::{FRAC_1_SQRT_2, PI};
use std::sync::LazyLock;

use super::frame::Block;

/// The samples of a block, row by row.
pub(super) type Samples = [f32; 64];

/// The error of a repaired sample counts this many times as much as that of another in its block.
const REPAIR_WEIGHT: f32 = 8.0;
/// Passes over the coefficients when fitting them. Later ones seldom change any.
const MOST_SWEEPS: usize = 4;
/// The largest coefficient that 8-bit JPEG can code.
const LARGEST: f32 = 1023.0;

/// The orthonormal patterns of the discrete cosine transform, in zigzag order.
static PATTERNS: LazyLock<Block<Samples>> = LazyLock::new(|| {
    let mut frequencies: Block<(usize, usize)> = std::array::from_fn(|at| (at / 8, at % 8));
    frequencies.sort_by_key(|&(down, across)| (down + across, if (down + across) % 2 == 1 { down } else { across }));
    let wave = |frequency: usize, at: usize| match frequency {
        0 => FRAC_1_SQRT_2 / 2.0,
        _ => ((2 * at + 1) as f32 * frequency as f32 * PI / 16.0).cos() / 2.0,
    };
    frequencies.map(|(down, across)| std::array::from_fn(|at| wave(down, at / 8) * wave(across, at % 8)))
});

/// The samples that a block stands for, neither rounded nor clipped.
pub(super) fn samples_of(block: &Block, steps: &Block<u16>) -> Samples {
    let mut samples = [128.0; 64];
    for ((&coefficient, &step), pattern) in block.iter().zip(steps).zip(&*PATTERNS) {
        if coefficient != 0 {
            add(&mut samples, f32::from(coefficient) * f32::from(step), pattern);
        }
    }
    samples
}

/// Moves the coefficients so that the samples with a `repair` take its value, and the others change little.
///
/// Rounding the transform of the repaired block is the best fit when all samples count alike. But a small repair
/// spreads over all coefficients, often by less than half a step each, and would then be rounded away. So from there
/// each coefficient in turn takes the whole number that is best when the repaired samples count for more.
pub(super) fn repair(block: &mut Block, steps: &Block<u16>, repairs: &[Option<f32>; 64]) {
    let before = samples_of(block, steps);
    let mut missing: Samples = std::array::from_fn(|at| repairs[at].map_or(0.0, |wanted| wanted - before[at]));
    let favoured = repairs.map(|repair| if repair.is_some() { REPAIR_WEIGHT } else { 1.0 });
    sweep(block, steps, &[1.0; 64], &mut missing);
    for _ in 0..MOST_SWEEPS {
        if !sweep(block, steps, &favoured, &mut missing) {
            break;
        }
    }
}

/// Lowers the weighted squares of `missing` along one coefficient after another. Gives whether any moved.
fn sweep(block: &mut Block, steps: &Block<u16>, weights: &Samples, missing: &mut Samples) -> bool {
    let mut has_moved = false;
    for ((coefficient, &step), pattern) in
        block.iter_mut().zip(steps).zip(&*PATTERNS).filter(|((_, step), _)| **step > 0)
    {
        let (mut slope, mut curvature) = (0.0, 0.0);
        for ((weight, share), missing) in weights.iter().zip(pattern).zip(&*missing) {
            slope += weight * share * missing;
            curvature += weight * share * share;
        }
        let (old, step) = (f32::from(*coefficient), f32::from(step));
        let new = (old + slope / curvature / step).round().clamp(-LARGEST, LARGEST);
        if new != old {
            add(missing, (old - new) * step, pattern);
            (*coefficient, has_moved) = (new as i16, true);
        }
    }
    has_moved
}

fn add(samples: &mut Samples, amount: f32, pattern: &Samples) {
    samples.iter_mut().zip(pattern).for_each(|(sample, share)| *sample += amount * share);
}
