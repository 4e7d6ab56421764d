//! Dust: grains and hairs on film and prints.
//!
//! The network marks them by their look, and a mark gains odds if it has the shade that the surest ones share. They look
//! like too much else to be removed unasked.

use std::f32::consts::TAU;

use ndarray::{Array3, Axis};

use super::finder::{Evidence, Found, Search};
use super::network::{self, Posterior, Scan, Shrunk, TILE_SIDE};
use super::survey::Survey;
use crate::restore::stats::components::{self, Component};
use crate::restore::stats::median;
use crate::{FaultKind, Result};

/// Pixels: the widest grain that the network was trained on. Wider ones are looked for in a smaller copy.
const WIDEST_SEEN: usize = 12;
/// Log-odds of a grain's rim. Faint texture beside a grain would join it at less.
const RIM: f32 = 1.0;
/// Log-odds of its core. They are high because every picture has highlights that look much the same.
const CORE: f32 = 4.0;
/// Pixels: the area of the grain that those odds are for.
const USUAL_AREA: f32 = 20.0;
/// Log-odds that a grain needs more for each factor of e in its area.
const PER_LOG_AREA: f32 = 0.7;
/// Multiples of the variation around it by which that grain stands out.
const USUAL_CLARITY: f32 = 5.0;
/// Log-odds of a core that is sure enough to learn the dust's shade from.
const SURE: f32 = 5.5;
/// Log-odds of a core that is worth reporting unasked. Clean pictures seldom have several.
const OBVIOUS: f32 = 7.0;
/// Share of the grains that must be obvious for that. Among many look-alikes, a few seem so by chance.
const LEAST_OBVIOUS: f32 = 0.5;
/// Grey levels. The picture fills the scale up to 255, and no scan has dust that is much brighter.
const BRIGHTEST: f32 = 320.0;
/// Grains. The median shade of fewer could be that of a few highlights.
const FEWEST_SURE: usize = 6;
/// Grey levels: the least spread of that shade, which noise alone gives it.
const LEAST_SPREAD: f32 = 4.0;
/// Grey levels over which the shades of look-alikes are taken to be spread evenly.
const LOOK_ALIKE_RANGE: f32 = 80.0;
/// Grey levels. Thin dust lets light through and has no one shade; at this spread, all of it is taken to be thin.
const ALL_TRANSLUCENT: f32 = 40.0;

/// The obvious grains in the tiles that were read for evidence, so that the report can suggest naming dust.
pub fn find(search: &Search<'_>, scan: &Scan) -> Option<Found> {
    // Dust only blocks light. What is far brighter than the rest of the picture is a star or a lamp.
    if search.survey.picture.levels.on_scale(search.survey.extremes.white) > BRIGHTEST {
        return None;
    }
    let in_tile = |odds: &Array3<u8>, least: f32| components::count(&network::above(odds, least, search));
    let count = |least: f32| scan.dust.iter().map(|odds| in_tile(odds, least)).sum::<usize>();
    let obvious = count(OBVIOUS);
    (obvious >= FEWEST_SURE && obvious as f32 >= LEAST_OBVIOUS * count(CORE) as f32).then(|| {
        let mut posterior = Posterior::new(search);
        posterior.place(&scan.first_tiles, &scan.dust);
        let mut samples = posterior.marks(RIM, |_| CORE, search);
        let count = components::keep_narrow(&mut samples, search.size);
        Found::new(FaultKind::Dust, Evidence::Doubtful, samples, count)
    })
}

pub fn find_all(search: &Search<'_>) -> Result<Found> {
    let (mut samples, mut factor) = (marks(search)?, 1);
    while search.size.is_some_and(|size| size > WIDEST_SEEN * factor) {
        factor *= 2;
        let small = Shrunk::new(&search.survey, factor);
        let coarse = marks(&Search { survey: small.survey(), ..*search })?;
        // A narrow grain has been outlined better at the size before.
        for grain in components::of_samples(&coarse).iter().filter(|grain| 3.0 * grain.width() > WIDEST_SEEN as f32) {
            small.paint(grain, 0, &mut samples);
        }
    }
    let count = components::keep_narrow(&mut samples, search.size);
    Ok(Found::new(FaultKind::Dust, Evidence::Doubtful, samples, count))
}

fn marks(search: &Search<'_>) -> Result<Array3<bool>> {
    let (tiles, mut posterior) = (search.survey.orientation.cells(TILE_SIDE), Posterior::new(search));
    posterior.place(&tiles, &network::read(search, &tiles, None, |reading| reading.dust(search))?);
    let sure = components::of_samples(&posterior.marks(RIM, |_| SURE, search));
    let common = CommonShade::of(sure.iter().map(|grain| shade(&search.survey, grain).0).collect());
    let core = |grain: &Component| {
        let (shade, clarity) = shade(&search.survey, grain);
        // A wrong repair costs more the larger it is, and look-alikes lie in texture.
        let by_size = PER_LOG_AREA * (grain.area as f32 / USUAL_AREA).ln().clamp(-2.0, 1.0);
        let by_clarity = (clarity / USUAL_CLARITY).ln().clamp(-1.0, 1.5);
        CORE + by_size - by_clarity - common.as_ref().map_or(0.0, |common| common.log_ratio(shade))
    };
    Ok(posterior.marks(RIM, core, search))
}

/// Dust blocks the light, so in one scan most of it comes out in one shade. A picture's own highlights need not.
struct CommonShade {
    median: f32,
    spread: f32,
}

impl CommonShade {
    fn of(shades: Vec<f32>) -> Option<Self> {
        let middle = (shades.len() >= FEWEST_SURE).then(|| median(shades.clone()))?;
        let deviation = median(shades.iter().map(|shade| (shade - middle).abs()));
        Some(Self { median: middle, spread: (1.5 * deviation).max(LEAST_SPREAD) })
    }

    /// The log-likelihood ratio of dust against a look-alike, for a mark of this shade.
    fn log_ratio(&self, shade: f32) -> f32 {
        let density = (-0.5 * ((shade - self.median) / self.spread).powi(2)).exp() / (self.spread * TAU.sqrt());
        let translucent = (self.spread / ALL_TRANSLUCENT).min(1.0);
        (translucent + (1.0 - translucent) * density * LOOK_ALIKE_RANGE).ln()
    }
}

/// The brightness of the pixel of a grain that differs most from the surroundings, and its clarity: by how many times
/// their own variation it does so.
fn shade(survey: &Survey<'_>, grain: &Component) -> (f32, f32) {
    let around = grain.bounds.grown(5, &survey.picture.bounds());
    let samples = survey.picture.read(&around, 0);
    let brightness = samples.sum_axis(Axis(0)) / samples.dim().0 as f32;
    let (background, [top, left]) = (median(brightness.iter().copied()), around.corner());
    let apart = |shade: &f32| (shade - background).abs();
    let shades = grain.pixels().map(|[row, column]| brightness[[row - top, column - left]]);
    let shade = shades.max_by(|a, b| apart(a).total_cmp(&apart(b))).unwrap_or(background);
    (shade, apart(&shade) / (1.0 + 1.5 * median(brightness.iter().map(apart))))
}
