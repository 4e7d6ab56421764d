//! Noise on the samples that are known: grain everywhere, or the ringing that compression leaves around impulses.
//!
//! Patch regression takes its variance, and then estimates those samples too.

mod clipping;
mod coarse;
mod measure;

use ndarray::{Array3, ArrayView3};

use crate::restore::tiling::{Channels, flat, flat_mut};
pub use clipping::Clipping;
use coarse::CoarseGrain;
use measure::Places;

/// The side of JPEG's blocks, which is how far an impulse's ripples can spread.
pub const BLOCK: usize = 8;
/// Fainter ringing than this, as a variance on the 0–255 scale, is not worth touching a sample for.
const LEAST_RINGING: f32 = 4.0;
/// It must be this many times what the picture has away from the impulses, or it is the picture's own grain.
const OVER_OWN_GRAIN: f32 = 2.0;

/// The share of the variance near impulses that is ringing. The rest is the picture's own grain and texture.
const RINGING_SHARE: f32 = 0.75;
/// The standard deviation, in pixels, of the Gaussian that a blotch of colour is correlated by.
const BLOTCH_WIDTH: f32 = 1.5;

/// Why samples that are no faults are in G.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NoiseCause {
    /// Grain, of this standard deviation in stored values or else to be measured, times a strength.
    Grain { sigma: Option<f32>, strength: f32 },
    /// Ripples around the samples that are unknown.
    Ringing,
}

/// The variance of the noise at each brightness, on the 0–255 scale.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct NoiseModel {
    /// Read noise gives a constant, and shot noise a part that grows with the brightness.
    at_black: f32,
    per_level: f32,
    /// The correlation between the channels of a pixel.
    shared: f32,
    /// The variance of blotches of colour, as a multiple of the rest. Compression keeps colour only coarsely.
    blotches: f32,
    /// How neighbouring samples are correlated, if the grain is coarse. It takes the place of the last two.
    coarse: Option<CoarseGrain>,
    /// The mean brightness of the places where it was measured.
    typical_level: f32,
    /// Whether it is there only near unknown samples.
    ringing: bool,
}

impl NoiseModel {
    pub fn of(cause: NoiseCause, picture: &Channels<'_>, unknown: ArrayView3<'_, bool>) -> Self {
        let places = if cause == NoiseCause::Ringing { Places::Near } else { Places::All };
        let (white, flattest) = measure::variance(picture, unknown, places);
        let measured = white.rounded();
        match cause {
            NoiseCause::Ringing => measured.times(RINGING_SHARE),
            NoiseCause::Grain { sigma: None, strength } => white
                .with_coarse(CoarseGrain::measure(picture, unknown, &flattest))
                .rounded()
                .times(strength * strength),
            NoiseCause::Grain { sigma: Some(sigma), strength } => {
                let at_black = (strength * sigma / picture.levels.unit()).min(1e4).powi(2);
                Self { at_black, per_level: 0.0, ..measured }
            }
        }
    }

    /// The finest detail shows only a part of coarse grain, but still tells how that grows with the brightness.
    fn with_coarse(self, measured: Option<(CoarseGrain, f32)>) -> Self {
        let finest = self.at(self.typical_level);
        match measured.filter(|&(_, variance)| variance > finest && finest > 0.0) {
            Some((coarse, variance)) => Self { coarse: Some(coarse), shared: 0.0, ..self.times(variance / finest) },
            None => self,
        }
    }

    /// To about the precision of the measurement, so that a stroke of the brush seldom changes it.
    fn rounded(self) -> Self {
        let seven_bits = |value: f32| f32::from_bits(value.to_bits().saturating_add(1 << 16) & !0x1_FFFF);
        let step = seven_bits(self.at(self.typical_level)).max(1e-12) / 64.0;
        let to = |step: f32, value: f32| (value / step).round() * step;
        Self {
            at_black: to(step, self.at_black),
            per_level: to(step / 256.0, self.per_level),
            shared: to(0.02, self.shared),
            blotches: to(0.125, self.blotches),
            typical_level: to(2.0, self.typical_level),
            ..self
        }
    }

    fn times(self, factor: f32) -> Self {
        Self { at_black: factor * self.at_black, per_level: factor * self.per_level, ..self }
    }

    #[inline]
    pub fn at(&self, level: f32) -> f32 {
        (self.at_black + self.per_level * level).max(0.0)
    }

    /// The standard deviation at the picture's typical brightness.
    pub fn typical_sigma(&self) -> f32 {
        self.at(self.typical_level).sqrt()
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing
    }

    pub fn is_coarse(&self) -> bool {
        self.coarse.is_some()
    }

    /// The covariance between the samples of a patch of `side` where the variance is 1, unless they are independent.
    pub fn kernel(&self, channels: usize, side: usize) -> Option<Vec<f32>> {
        let places =
            || (0..channels * side * side).map(|index| [index / (side * side), index / side % side, index % side]);
        let covariance = move |a: [usize; 3], b: [usize; 3]| {
            let (apart, alike) = ((a[1].abs_diff(b[1]).pow(2) + a[2].abs_diff(b[2]).pow(2)) as f32, a[0] == b[0]);
            if let Some(coarse) = &self.coarse {
                return coarse.covariance(apart, alike);
            }
            let fine = f32::from(apart == 0.0) * if alike { 1.0 } else { self.shared };
            fine + self.blotches * if alike { 1.0 } else { -0.5 } * (-apart / (2.0 * BLOTCH_WIDTH.powi(2))).exp()
        };
        (channels > 1 || self.is_coarse())
            .then(|| places().flat_map(|a| places().map(move |b| covariance(a, b))).collect())
    }

    /// For each sample of a tile, going by an estimate of its value.
    pub fn of_tile(&self, estimate: &Array3<f32>, unknown: &Array3<bool>) -> Array3<f32> {
        if self.ringing { nearness(unknown) * self.at_black } else { estimate.mapv(|level| self.at(level)) }
    }
}

/// The samples that have ringing on them, if it is strong enough to matter.
pub fn ringing_around(picture: &Channels<'_>, impulses: &Array3<bool>) -> Option<Array3<bool>> {
    let variance = NoiseModel::of(NoiseCause::Ringing, picture, picture.marks(impulses)).at_black;
    let elsewhere = || measure::variance(picture, picture.marks(impulses), Places::Far).0.at_black;
    if variance < LEAST_RINGING || variance < OVER_OWN_GRAIN * elsewhere() {
        return None;
    }
    let mut ringing = Array3::from_elem(impulses.dim(), false);
    for tile in picture.bounds().cells(256) {
        let near = nearness(&tile.read(impulses.view(), BLOCK, |mark| mark));
        let place = ndarray::s![.., tile.rows.clone(), tile.columns.clone()];
        ndarray::Zip::from(ringing.slice_mut(place))
            .and(tile.inside_margin(BLOCK).of(near.view()))
            .and(impulses.slice(place))
            .for_each(|ringing, &near, &impulse| *ringing = !impulse && near * variance >= LEAST_RINGING / 2.0);
    }
    Some(ringing)
}

/// About the chance that a sample shares a block with an impulse in any channel, wherever the blocks begin.
fn nearness(unknown: &Array3<bool>) -> Array3<f32> {
    let pixels = unknown.fold_axis(ndarray::Axis(0), 0.0_f32, |&any, &mark| any.max(f32::from(mark)));
    let mut near = pixels.as_standard_layout().into_owned();
    for step in [1, near.ncols()] {
        let before = near.clone();
        for apart in 1..BLOCK {
            let (weight, shift) = (1.0 - apart as f32 / BLOCK as f32, (apart * step).min(before.len()));
            let (near, before) = (flat_mut(&mut near), flat(&before));
            near.iter_mut().zip(&before[shift..]).for_each(|(sum, after)| *sum += weight * after);
            near[shift..].iter_mut().zip(before).for_each(|(sum, before)| *sum += weight * before);
        }
    }
    let mut planes = Array3::zeros(unknown.dim());
    planes.assign(&near.mapv_into(|sum| sum.min(1.0)));
    planes
}
