//! Dust and hairs on film and prints. They look like too much else to be removed unasked.

use std::f32::consts::TAU;

use ndarray::{Array3, Axis};

use super::components::{self, Component};
use super::finder::{Evidence, Found, Search};
use super::network::{self, Posterior, TILE_SIDE};
use super::shrunk::Shrunk;
use super::survey::Survey;
use crate::{FaultKind, Result};

/// The widest grain that the network has been shown, in pixels. Wider ones are looked for in a smaller copy.
const WIDEST_SEEN: usize = 12;

/// The log-odds of a grain's rim, of its core, and of the core of one that is sure enough to learn from.
const RIM: f32 = 1.0;
const CORE: f32 = 3.5;
const SURE: f32 = 5.5;
/// It takes so many of those to learn the dust's shade.
const FEWEST_SURE: usize = 6;
/// On the 0–255 scale: the least spread of that shade, and the range over which the shades of look-alikes lie.
const LEAST_SPREAD: f32 = 4.0;
const LOOK_ALIKE_RANGE: f32 = 80.0;
/// Thin dust lets light through and has no one shade. At this spread, that is taken to be all of it.
const ALL_TRANSLUCENT: f32 = 40.0;

pub(super) fn find(search: &Search<'_>, _: &[Found]) -> Result<Option<Found>> {
    if !search.names(FaultKind::Dust) {
        return Ok(None);
    }
    let (mut samples, mut factor) = (marks(search)?, 1);
    while search.options.size.is_some_and(|size| size > WIDEST_SEEN * factor) {
        factor *= 2;
        let small = Shrunk::new(&search.survey, factor);
        let coarse = marks(&Search { survey: small.survey(), ..*search })?;
        // A narrow grain has been outlined better at the size before.
        for grain in components::of_samples(&coarse).iter().filter(|grain| 3.0 * grain.width() > WIDEST_SEEN as f32) {
            small.paint(grain, 0, &mut samples);
        }
    }
    let count = components::keep_narrow(&mut samples, search.options.size);
    Ok(Some(Found::new(FaultKind::Dust, Evidence::Doubtful, samples, count)))
}

fn marks(search: &Search<'_>) -> Result<Array3<bool>> {
    let (tiles, mut posterior) = (search.survey.pose.cells(TILE_SIDE), Posterior::new(search));
    posterior.place(&tiles, &network::read(search, &tiles, |reading| reading.dust(search))?);
    let sure = components::of_samples(&posterior.marks(RIM, |_| SURE, search));
    let common = CommonShade::of(sure.iter().map(|grain| shade(&search.survey, grain)).collect());
    let bonus =
        |grain: &Component| common.as_ref().map_or(0.0, |common| common.log_ratio(shade(&search.survey, grain)));
    Ok(posterior.marks(RIM, |grain| CORE - bonus(grain), search))
}

/// Dust blocks the light, so in one scan most of it comes out in one shade. A picture's own highlights need not.
struct CommonShade {
    median: f32,
    spread: f32,
}

impl CommonShade {
    fn of(shades: Vec<f32>) -> Option<Self> {
        let median_of = |mut values: Vec<f32>| {
            let middle = values.len() / 2;
            *values.select_nth_unstable_by(middle, f32::total_cmp).1
        };
        let median = (shades.len() >= FEWEST_SURE).then(|| median_of(shades.clone()))?;
        let deviation = median_of(shades.iter().map(|shade| (shade - median).abs()).collect());
        Some(Self { median, spread: (1.5 * deviation).max(LEAST_SPREAD) })
    }

    /// The log-likelihood ratio of dust against a look-alike, for a mark of this shade.
    fn log_ratio(&self, shade: f32) -> f32 {
        let density = (-0.5 * ((shade - self.median) / self.spread).powi(2)).exp() / (self.spread * TAU.sqrt());
        let translucent = (self.spread / ALL_TRANSLUCENT).min(1.0);
        (translucent + (1.0 - translucent) * density * LOOK_ALIKE_RANGE).ln()
    }
}

/// The brightness of the pixel of a grain that differs most from the surroundings.
fn shade(survey: &Survey<'_>, grain: &Component) -> f32 {
    let around = grain.bounds.grown(3, &survey.picture.bounds());
    let samples = survey.picture.read(&around, 0);
    let brightness = samples.sum_axis(Axis(0)) / samples.dim().0 as f32;
    let (mean, [top, left]) = (brightness.mean().unwrap_or_default(), around.corner());
    let shades = grain.pixels().map(|[row, column]| brightness[[row - top, column - left]]);
    shades.max_by(|a, b| (a - mean).abs().total_cmp(&(b - mean).abs())).unwrap_or(mean)
}
