//! Sorts samples by what surrounds them, never looking at the sample itself. An ordinary one is neither black nor white.

use fearless_simd::prelude::*;
use fearless_simd_macros::simd;
use ndarray::Axis;

use super::rates::Rates;
use crate::restore::tiling::{Channels, Rect, flat};

/// What a sample looks like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Shade {
    Black,
    White,
    #[default]
    Ordinary,
    NearlyBlack,
    NearlyWhite,
    /// Not to be taken as evidence.
    Unseen,
}

/// How near a level, on the 0–255 scale, a sample is nearly at it.
const NEARLY: f32 = 6.0;

/// About how many ordinary samples a neighbourhood should hold.
const ORDINARY_CASES: f32 = 3.5;
/// About how many times its own noise the excess of white over black in a neighbourhood should be, where that is real.
const EXCESS_OVER_NOISE: f32 = 6.0;

/// Bucket edges for the mean of the ordinary neighbours.
const BRIGHTNESS: [f32; 10] = [2.5, 6.0, 14.0, 32.0, 72.0, 183.0, 223.0, 241.0, 249.0, 252.5];
/// For the share of ordinary neighbours, against what the noise would leave.
const ORDINARINESS: [f32; 4] = [0.02, 0.2, 0.45, 0.75];
/// For the excess of white neighbours over black ones, on the same scale.
const WHITENESS: [f32; 6] = [-0.8, -0.5, -0.2, 0.2, 0.5, 0.8];
/// For each other channel of the same pixel: black, dark, middling, bright or white.
const SIBLING: [f32; 4] = [0.0, 32.0, 208.0, 254.995];

const BRIGHTNESSES: usize = BRIGHTNESS.len() + 1;
const WHITENESSES: usize = WHITENESS.len() + 1;
/// The unordered pairs of two siblings' buckets.
pub const SIBLING_PAIRS: usize = (SIBLING.len() + 1) * (SIBLING.len() + 2) / 2;
pub const NEIGHBOURHOODS: usize = (ORDINARINESS.len() + 1) * WHITENESSES * BRIGHTNESSES;

/// The surroundings of a sample: its neighbourhood, and within that the other channels of its pixel.
#[derive(Clone, Copy, Default)]
pub struct Context(u16);

impl Context {
    /// Among ordinary neighbours of middling brightness.
    pub const ORDINARY: Self = Self(
        (((ORDINARINESS.len() * WHITENESSES + WHITENESSES / 2) * BRIGHTNESSES + BRIGHTNESSES / 2) * SIBLING_PAIRS)
            as u16,
    );

    pub fn all() -> impl Iterator<Item = Self> {
        (0..NEIGHBOURHOODS * SIBLING_PAIRS).map(|index| Self(index as u16))
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0)
    }

    pub fn neighbourhood(self) -> usize {
        self.index() / SIBLING_PAIRS
    }

    /// The index that this context shares with those that differ only in the neighbours' brightness.
    pub fn without_brightness(self) -> usize {
        self.index() - self.steps_from(0) * SIBLING_PAIRS
    }

    /// How many buckets the ordinary neighbours lie from black (`side` 0) or white (1).
    pub fn steps_from(self, side: usize) -> usize {
        let brightness = self.neighbourhood() % BRIGHTNESSES;
        if side == 0 { brightness } else { BRIGHTNESS.len() - brightness }
    }

    /// Whether ordinary neighbours are so few that this is no thin line, but the inside of a black or white area.
    #[inline(always)]
    pub fn is_in_area(self) -> bool {
        self.neighbourhood() < 2 * WHITENESSES * BRIGHTNESSES
    }
}

/// One channel, or several that noise hits together and that count as one; and the pixel's other channels, if any.
pub struct Target<'a> {
    pub own: Channels<'a>,
    pub siblings: Option<[Channels<'a>; 2]>,
}

impl Target<'_> {
    /// Writes the shade and the context of each pixel of a band.
    #[simd]
    pub fn describe<S: Simd>(
        &self,
        simd: S,
        rates: &Rates,
        band: &Rect,
        shades: &mut [Shade],
        contexts: &mut [Context],
    ) {
        let (spared, bias) = ((1.0 - rates.density()).max(0.01), rates.salt.rate - rates.pepper.rate);
        // The denser the noise, the further one must look to see through it; furthest to tell black from white.
        let octaves = |cases: f32| (cases / spared).log(4.0).ceil().clamp(1.0, 5.0) as u32;
        let (near, far) = (octaves(ORDINARY_CASES), octaves(EXCESS_OVER_NOISE / spared));
        let margin = (1 << near.max(far)) - 1;
        for cell in band.cells(256) {
            let pixels = self.own.read_exactly(&cell, margin);
            let (count, _, stride) = pixels.dim();
            let values = pixels.sum_axis(Axis(0)) / count as f32;
            let values = flat(&values);
            let whiteness: Vec<f32> =
                values.iter().map(|&value| f32::from(value == 255.0) - f32::from(value == 0.0)).collect();
            let ordinary: Vec<f32> = whiteness.iter().map(|whiteness| 1.0 - whiteness.abs()).collect();
            let tones: Vec<f32> = values.iter().zip(&ordinary).map(|(value, ordinary)| value * ordinary).collect();
            let [whiteness, ordinary, tones] = [(whiteness, far), (ordinary, near), (tones, near)]
                .map(|(field, octaves)| mean_around(simd, &field, stride, margin, octaves));
            let siblings =
                self.siblings.as_ref().map(|pair| pair.each_ref().map(|sibling| sibling.read_exactly(&cell, 0)));
            let length = cell.columns.len();
            for row in 0..cell.rows.len() {
                let to = (cell.rows.start - band.rows.start + row) * band.columns.len() + cell.columns.start;
                let (shades, contexts) = (&mut shades[to..to + length], &mut contexts[to..to + length]);
                for (shade, &value) in shades.iter_mut().zip(&values[(row + margin) * stride + margin..]) {
                    *shade = Shade::of(value);
                }
                let around =
                    whiteness[row * stride..].iter().zip(&ordinary[row * stride..]).zip(&tones[row * stride..]);
                for (context, ((&whiteness, &ordinary), &tone)) in contexts.iter_mut().zip(around) {
                    let crowd = bucket(ordinary / spared, ORDINARINESS) * WHITENESSES as u32
                        + bucket((whiteness - bias) / spared, WHITENESS);
                    // With no ordinary neighbour to go by, they are taken to be middling.
                    let brightness = bucket((tone + 127.5e-5) / (ordinary + 1e-5), BRIGHTNESS);
                    *context = Context(((crowd * BRIGHTNESSES as u32 + brightness) * SIBLING_PAIRS as u32) as u16);
                }
                if let Some([first, second]) = &siblings {
                    for (context, (&first, &second)) in
                        contexts.iter_mut().zip(flat(first)[row * length..].iter().zip(&flat(second)[row * length..]))
                    {
                        let (low, high) = (bucket(first.min(second), SIBLING), bucket(first.max(second), SIBLING));
                        context.0 += (high * (high + 1) / 2 + low) as u16;
                    }
                }
            }
        }
    }
}

impl Shade {
    #[inline(always)]
    fn of(value: f32) -> Self {
        let mut shade = Self::Ordinary;
        for (applies, then) in [
            (value < NEARLY, Self::NearlyBlack),
            (value > 255.0 - NEARLY, Self::NearlyWhite),
            (value == 0.0, Self::Black),
            (value == 255.0, Self::White),
        ] {
            shade = std::hint::select_unpredictable(applies, then, shade);
        }
        shade
    }
}

#[inline(always)]
fn bucket<const N: usize>(value: f32, edges: [f32; N]) -> u32 {
    edges.iter().map(|&edge| u32::from(value > edge)).sum()
}

/// The mean of the others around each sample inside `margin`, under a tent that doubles in width with each octave.
#[simd]
fn mean_around<S: Simd>(_: S, field: &[f32], stride: usize, margin: usize, octaves: u32) -> Vec<f32> {
    let smooth = |field: &[f32], step: usize| -> Vec<f32> {
        let rows = field.iter().zip(&field[step..]).zip(&field[2 * step..]);
        let mut out = vec![0.0; rows.len()];
        out.iter_mut().zip(rows).for_each(|(out, ((a, b), c))| *out = 0.25 * (a + c) + 0.5 * b);
        out
    };
    let unused_margin = margin + 1 - (1 << octaves);
    let mut means = smooth(&smooth(&field[unused_margin * (stride + 1)..], 1), stride);
    for octave in 1..octaves {
        means = smooth(&smooth(&means, 1 << octave), stride << octave);
    }
    let centre = 0.25_f32.powi(octaves as i32);
    let rescale = (1.0 - centre).recip();
    means
        .iter_mut()
        .zip(&field[margin * (stride + 1)..])
        .for_each(|(mean, own)| *mean = (*mean - centre * own) * rescale);
    means
}
