//! Floats that a tile stores as integers, after section 10.2 of the FITS standard.

use std::sync::LazyLock;

/// The integer that stands for exactly 0 under the second kind of dithering.
const EXACT_ZERO: i32 = -2_147_483_646;
/// The integers below this one are set aside for such meanings.
const LEAST: i32 = -2_147_483_637;

/// The standard's 10,000 random numbers, from Park and Miller's generator.
static RANDOM: LazyLock<Vec<f32>> = LazyLock::new(|| {
    const MODULUS: u64 = 2_147_483_647;
    let states = std::iter::successors(Some(16_807), |state| Some(state * 16_807 % MODULUS));
    states.take(10_000).map(|state| (state as f64 / MODULUS as f64) as f32).collect()
});

/// value = (integer + offset) × `scale` + `zero`, where dithering gives each sample an offset between −½ and ½.
#[derive(Clone, Copy)]
pub(super) struct Quantiser {
    pub scale: f64,
    pub zero: f64,
    /// The integer that stands for NaN.
    pub blank: Option<i32>,
    /// Which random number the tile's offsets are chosen by, if it is dithered.
    pub seed: Option<usize>,
    pub keeps_zero: bool,
}

impl Quantiser {
    /// The offset of each sample of the tile in turn.
    pub fn offsets(self) -> impl Iterator<Item = f64> {
        let run = |seed: usize| &RANDOM[(f64::from(RANDOM[seed % RANDOM.len()]) * 500.0) as usize..];
        let dither = self.seed.into_iter().flat_map(|first| first..).flat_map(run);
        dither.map(|&random| 0.5 - f64::from(random)).chain(std::iter::repeat(0.0))
    }

    pub fn value(self, integer: i32, offset: f64) -> f64 {
        match integer {
            _ if Some(integer) == self.blank => f64::NAN,
            EXACT_ZERO if self.keeps_zero => 0.0,
            _ => (f64::from(integer) + offset) * self.scale + self.zero,
        }
    }

    /// The integer whose value comes nearest.
    pub fn integer(self, value: f64, offset: f64) -> i32 {
        match self.blank {
            Some(blank) if value.is_nan() => blank,
            _ if value == 0.0 && self.keeps_zero => EXACT_ZERO,
            _ => (((value - self.zero) / self.scale - offset).round() as i32).max(LEAST),
        }
    }
}
