//! Finds the samples that never change while their neighbours do. At the level of the background, nothing else shows them.

use ndarray::{Array3, s};

use crate::{Image, Mask};

/// With fewer frames, a sample may well keep its value by chance.
const FEWEST_TO_FREEZE: usize = 6;
/// Of a sample's eight neighbours, so many must have changed for it to be odd that it has not.
const LIVE_NEIGHBOURS: usize = 5;
/// How many of the finest steps they must have ranged over, since rounding hides less.
const LIVE_STEPS: f32 = 6.0;

/// The least and the greatest finite value that each sample has had.
pub(super) struct Ranges(Array3<[f32; 2]>);

impl Ranges {
    pub fn new(shape: (usize, usize, usize)) -> Self {
        Self(Array3::from_elem(shape, [f32::MAX, f32::MIN]))
    }

    pub fn add(&mut self, frame: &Image) {
        let (height, mut values) = (frame.height(), vec![0.0; frame.width()]);
        for (index, mut row) in self.0.rows_mut().into_iter().enumerate() {
            frame.read_values(index / height, index % height, &mut values);
            let pairs = row.iter_mut().zip(values.iter().map(|&value| value as f32));
            for ([least, greatest], value) in pairs.filter(|(_, value)| value.is_finite()) {
                (*least, *greatest) = (least.min(value), greatest.max(value));
            }
        }
    }

    /// After so many `frames` have been added.
    pub fn frozen(&self, frames: usize) -> Mask {
        let spans = self.0.mapv(|[least, greatest]| (greatest - least).max(0.0));
        let step = spans.fold(f32::MAX, |least, &span| if span > 0.0 { least.min(span) } else { least });
        // Where samples are rounded to whole steps, the least span is one of them; or, in strong noise, several.
        let whole = self.0.iter().all(|[least, _]| least.fract() == 0.0);
        let live =
            LIVE_STEPS * if whole { 1.0 } else { step.min(spans.mean().unwrap_or_default() / (2.0 * LIVE_STEPS)) };
        let (_, height, width) = spans.dim();
        let is_frozen = |(channel, y, x): (usize, usize, usize)| {
            let around = s![channel, y.saturating_sub(1)..height.min(y + 2), x.saturating_sub(1)..width.min(x + 2)];
            let [own, greatest] = self.0[[channel, y, x]];
            // The edge of a clipped highlight is still too, but its live neighbours reach the same value.
            let is_live = |&&[least, greatest]: &&[f32; 2]| greatest - least >= live && greatest != own && least != own;
            own == greatest && self.0.slice(around).iter().filter(is_live).count() >= LIVE_NEIGHBOURS
        };
        Mask { marked: Array3::from_shape_fn(spans.dim(), |place| frames >= FEWEST_TO_FREEZE && is_frozen(place)) }
    }
}
