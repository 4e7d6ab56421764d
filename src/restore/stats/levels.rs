//! The levels that a picture uses.

use rayon::prelude::*;

use super::quantile::without_tails;
use crate::raster::{Levels, Stored, with_planes};
use crate::restore::tiling::{Channels, Rect, flat};
use crate::{Image, Mask};

/// The scale is measured in cells of this side, with about so many samples in all.
pub const CELL_SIDE: usize = 8;
pub const SAMPLES: usize = 1 << 14;
const BAND: usize = 256;
/// With fewer levels than this, the step between them is the picture's own and not the rounding of its samples.
const CONTINUOUS_TONE: usize = 16;

/// The least and the greatest sample. None may be NaN.
pub fn extremes(picture: &Channels<'_>) -> Levels {
    let wider = |a: [f32; 2], b: [f32; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    let none = || [f32::MAX, f32::MIN];
    let [black, white] = with_planes!(picture.image.planes(), planes => {
        let plane = picture.bounds().area();
        let samples = &flat(planes)[picture.range.start * plane..picture.range.end * plane];
        samples.par_chunks(BAND * BAND).map(|chunk| least_and_greatest(chunk).map(Stored::to_f32)).reduce(none, wider)
    });
    Levels { black, white }
}

fn least_and_greatest<T: Copy + PartialOrd>(samples: &[T]) -> [T; 2] {
    let lesser = |a: T, b: T| if b < a { b } else { a };
    let greater = |a: T, b: T| if b > a { b } else { a };
    // Many at a time, which the compiler can vectorise.
    let (mut least, mut most, (runs, rest)) = ([samples[0]; 32], [samples[0]; 32], samples.as_chunks::<32>());
    for run in runs {
        for ((least, most), &sample) in least.iter_mut().zip(&mut most).zip(run) {
            (*least, *most) = (lesser(*least, sample), greater(*most, sample));
        }
    }
    [
        least.iter().chain(rest).copied().fold(samples[0], lesser),
        most.iter().chain(rest).copied().fold(samples[0], greater),
    ]
}

/// Whether next to every sample is at one of two levels. A black frame with a few hot pixels of many values is not.
pub fn has_only(picture: &Channels<'_>, levels: Levels) -> bool {
    let (channels, height, width) = picture.shape();
    let (allowed, mut counts) = (channels * height * width / 2000, [0; 3]);
    for cell in picture.bounds().cells(BAND) {
        let classes = picture.read_as(&cell, 0, |v| u8::from(v == levels.black) + 2 * u8::from(v == levels.white));
        for (class, count) in (0..).zip(&mut counts) {
            *count += flat(&classes).iter().filter(|&&own| own == class).count();
        }
        if counts[0] > allowed {
            return false;
        }
    }
    levels.black < levels.white && 10 * counts[0] <= counts[1].min(counts[2])
}

/// The two levels of a page, if the colour samples of `image` outside `ignored` have exactly two values.
pub fn two_outside(image: &Image, ignored: &Mask) -> Option<Levels> {
    let mut seen = Vec::new();
    with_planes!(image.planes(), planes => {
        for (sample, _) in flat(planes).iter().zip(flat(&ignored.marked)).filter(|(_, ignored)| !**ignored) {
            seen.extend(Some(sample.to_f32()).filter(|value| !seen.contains(value)));
            if seen.len() > 2 {
                return None;
            }
        }
    });
    let [a, b] = seen.try_into().ok()?;
    (a + b).is_finite().then(|| Levels { black: a.min(b), white: a.max(b) })
}

/// The levels that map to 0 and 255, going by the samples of `image` outside `ignored`.
pub fn scale_outside(image: &Image, ignored: &Mask) -> Levels {
    let stored = Channels::all(image, Levels { black: 0.0, white: 255.0 });
    scale(&stored, &stored.bounds().spread_cells(CELL_SIDE, SAMPLES, stored.range.len()), Some(ignored), None).0
}

/// The levels that map to 0 and 255, and the finest step between samples, going by those in `cells`.
///
/// The levels are the range of the samples, less those far outside their bulk. But a difference of one step is only
/// rounding and must not look like contrast, so a picture of continuous tone gets a range of at least 255 steps.
pub fn scale(
    picture: &Channels<'_>,
    cells: &[Rect],
    ignored: Option<&Mask>,
    extremes: Option<Levels>,
) -> (Levels, f32) {
    let mut values = Vec::new();
    for cell in cells {
        let samples = picture.read_as(cell, 0, |sample| sample);
        let marks = ignored.map(|mask| cell.read(picture.marks(&mask.marked), 0, |mark| mark));
        let marks = marks.iter().flat_map(|marks| flat(marks)).chain(std::iter::repeat(&false));
        values.extend(
            flat(&samples)
                .iter()
                .zip(marks)
                .filter(|&(value, &ignored)| value.is_finite() && !ignored)
                .map(|(&value, _)| value),
        );
    }
    values.sort_unstable_by(f32::total_cmp);
    let (Some(&least), Some(&most)) = (values.first(), values.last()) else { return (picture.image.levels(), 0.0) };
    let [low, high] = without_tails(&values, 50);
    let reach = if high > low { high - low } else { f32::INFINITY };
    values.dedup();
    let step = values.windows(2).map(|pair| pair[1] - pair[0]).reduce(f32::min).unwrap_or(0.0);
    let black = values.iter().copied().find(|&value| value >= low - reach).unwrap_or(least);
    let white = values.iter().copied().rfind(|&value| value <= high + reach).unwrap_or(most);
    let whole = extremes.unwrap_or(Levels { black: least, white: most });
    let levels = match 255.0 * step {
        _ if values.len() < CONTINUOUS_TONE => whole,
        span if whole.black >= 0.0 && whole.white < span + step / 2.0 => Levels { black: 0.0, white: span },
        span => Levels { black, white: white.max(black + span) },
    };
    (usable(levels), step)
}

/// Levels that are apart, and whose span is finite.
fn usable(levels: Levels) -> Levels {
    let [black, white] = [levels.black, levels.white].map(|level| level.clamp(f32::MIN / 4.0, f32::MAX / 4.0));
    if (255.0 / (white - black)).is_normal() && (white - black).is_normal() {
        return Levels { black, white };
    }
    let black = black.min(0.0);
    Levels { black, white: white.max(black + black.abs().max(1.0)) }
}
