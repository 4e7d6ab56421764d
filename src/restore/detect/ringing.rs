//! Calms the ripples that lossy compression leaves around each impulse.

use ndarray::{Array3, Zip};

use super::hearing::Hearing;
use crate::restore::rect::{flat, flat_mut};

/// A smaller correction than this, on the 0–255 scale, is not worth touching a sample for.
pub(super) const WORTH_MENDING: f32 = 1.0;
/// The share of the blocks that are taken to be smooth, and how much of their misses is put down to ringing.
const SMOOTHEST: f32 = 0.15;
const SHARE_OF_MISSES: f32 = 0.45;

const LEAST_VARIANCE: f32 = 3.0;
/// The furthest that a sample is moved towards its prediction.
const LARGEST_STEP: f32 = 0.8;
/// The side of JPEG's blocks, which is how far an impulse's ripples can spread.
const BLOCK: usize = 8;

/// Noise of one variance on the samples near an impulse.
#[derive(Clone, Copy)]
pub(super) struct Ringing {
    variance: f32,
}

impl Ringing {
    /// Takes the variance from the smoothest blocks that hold an impulse, unless it is too small to matter.
    pub fn measure(hearings: &[Hearing]) -> Option<Self> {
        let mut variances = Vec::new();
        for hearing in hearings {
            for block in hearing.inside().cells(BLOCK) {
                let samples = Zip::from(block.of(hearing.seen.view()))
                    .and(block.of(hearing.expected.view()))
                    .and(block.of(hearing.guilt.view()));
                let [squares, trusted, doubted] =
                    samples.fold([0.0; 3], |[squares, trusted, doubted], seen, expected, guilt| {
                        [
                            squares + (1.0 - guilt) * (seen - expected.value).powi(2),
                            trusted + 1.0 - guilt,
                            doubted + guilt,
                        ]
                    });
                if doubted > 0.9 && trusted > doubted {
                    variances.push(squares / trusted);
                }
            }
        }
        variances.sort_unstable_by(f32::total_cmp);
        let variance = SHARE_OF_MISSES * variances.get((variances.len() as f32 * SMOOTHEST) as usize)?;
        (variance > LEAST_VARIANCE).then_some(Self { variance })
    }

    /// The most likely value of each sample, given its prediction from the others.
    pub fn corrected(self, hearing: &Hearing) -> Array3<f32> {
        let mut values = nearness(&hearing.guilt);
        Zip::from(&mut values).and(&hearing.seen).and(&hearing.expected).for_each(|value, &seen, expected| {
            let share_of_miss = (*value * self.variance / expected.variance).min(LARGEST_STEP);
            *value = seen - share_of_miss * (seen - expected.value);
        });
        values
    }
}

/// From 0 where no impulse is within a block's reach, to 1 where one is close.
fn nearness(guilt: &Array3<f32>) -> Array3<f32> {
    let mut near = guilt.mapv(|guilt| f32::from(guilt > 0.5));
    for step in [1, guilt.dim().2] {
        let before = near.clone();
        for apart in 1..BLOCK {
            let (weight, shift) = (1.0 - apart as f32 / BLOCK as f32, apart * step);
            flat_mut(&mut near).iter_mut().zip(&flat(&before)[shift..]).for_each(|(sum, after)| *sum += weight * after);
            flat_mut(&mut near)[shift..]
                .iter_mut()
                .zip(flat(&before))
                .for_each(|(sum, before)| *sum += weight * before);
        }
    }
    near.mapv_into(|sum| sum.min(1.0))
}
