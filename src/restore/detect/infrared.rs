//! Dust, as a scanner's infrared picture shows it.
//!
//! The dyes of colour film let infrared through, and dust does not (Edgar's patent of 1993, known as Digital ICE). In
//! logarithms the infrared picture is uneven light, plus a faint ghost of the red one, plus the dust. So the two are
//! aligned, the ghost is fitted and taken off, and what is still dimmed is marked.

use ndarray::{Array2, Axis, Zip, s};

use super::finder::{Evidence, Found, Search};
use crate::restore::stats::{Background, blend, climb, components, deviation};
use crate::restore::tiling::{Channels, Rect, flat};
use crate::{Detector, FaultKind, Image, Impulses};

/// Share of the brightest sample. It is added before the logarithm, which would magnify the noise of the shadows.
const DARKEST: f32 = 0.005;
/// Pixels. The light is even over this distance, and no grain of dust fills half of such a square.
const EVEN_LIGHT: usize = 96;
/// Samples that the fits are made from. More would not make them any surer.
const SAMPLED: usize = 1 << 15;
/// Rounds in which the ghost is fitted anew, each time without the dust that the last one showed.
const ROUNDS: usize = 5;
/// Multiples of the noise by which the core of a grain is dimmed, and its rim.
const CORE: f32 = 6.0;
const RIM: f32 = 3.0;
/// Share of the light. Less dimming cannot be seen.
const FAINTEST: f32 = 0.03;
/// Share of a grain's depth. Infrared is less sharp than red, so fainter dimming beside a grain is only its blur.
const BLUR: f32 = 0.06;
/// Share of the red picture's contrast. A stronger ghost is the silver of black-and-white film, which hides the dust.
const STRONGEST_GHOST: f32 = 0.6;

/// `None` if the `infrared` picture shows the image itself, and so is no evidence.
pub fn find(search: &Search<'_>, infrared: &Image) -> Option<Found> {
    let red = logarithms(search.survey.picture.image);
    let infrared = aligned(logarithms(infrared), &red);
    let ghost = Some(ghost(&infrared, &red)).filter(|&ghost| ghost < STRONGEST_GHOST)?;
    // Dust dims the red picture too, so taking off the ghost takes off that share of the dust.
    let dimming = Zip::from(&infrared).and(&red).map_collect(|infrared, red| (ghost * red - infrared) / (1.0 - ghost));
    let dimming = Background::taken_from(dimming, EVEN_LIGHT);
    let noise = deviation(sampled(&dimming));
    let [core, rim] = [CORE, RIM].map(|multiple| FAINTEST.max(multiple * noise));

    // The ghost is less sharp than the red picture, so along an edge up to half of it is not taken off.
    let misfit = |[row, column]: [usize; 2]| {
        let around = Rect::pixel(row, column).grown(1, &search.survey.picture.bounds());
        let step = around.pixels().map(|at| (red[at] - red[[row, column]]).abs()).fold(0.0, f32::max);
        0.5 * ghost * step / (1.0 - ghost)
    };

    let mut samples = search.no_samples();
    for grain in components::of_pixels(&dimming.mapv(|dimming| dimming > rim)) {
        let depth = grain.pixels().map(|at| dimming[at]).fold(0.0, f32::max);
        let has_core = grain.pixels().any(|at| dimming[at] > core + misfit(at));
        for [row, column] in grain.pixels().filter(|&at| has_core && dimming[at] > BLUR * depth) {
            samples.slice_mut(s![.., row, column]).fill(true);
        }
    }
    let count = components::keep_narrow(&mut samples, search.size);
    let found = Found::new(FaultKind::Dust, Evidence::BeyondDoubt, samples, count);
    Some(Found { label: (Impulses::Dust, Detector::Infrared), ..found })
}

/// Of the first channel, less its background.
fn logarithms(image: &Image) -> Array2<f32> {
    let first = Channels { image, range: 0..1, levels: image.levels() };
    let light = first.read_as(&first.bounds(), 0, |sample| if sample.is_finite() { sample.max(0.0) } else { 0.0 });
    let darkest = (DARKEST * light.fold(0.0, |most, &light| light.max(most))).max(f32::MIN_POSITIVE);
    let logarithms = light.index_axis_move(Axis(0), 0).mapv_into(|light| (light + darkest).ln());
    Background::taken_from(logarithms, EVEN_LIGHT)
}

fn sampled(plane: &Array2<f32>) -> impl Iterator<Item = f32> {
    // An odd step seldom falls in step with the rows.
    flat(plane).iter().copied().step_by((plane.len() / SAMPLED) | 1)
}

/// `infrared`, moved onto `red`. A scanner often takes the two in separate passes.
fn aligned(infrared: Array2<f32>, red: &Array2<f32>) -> Array2<f32> {
    let (height, width) = red.dim();
    let inside = |place: usize, shift: isize, length: usize| place.saturating_add_signed(shift).min(length - 1);
    let at = |plane: &Array2<f32>, [row, column]: [usize; 2], [down, right]: [isize; 2]| {
        plane[[inside(row, down, height), inside(column, right, width)]]
    };
    let detail = |plane: &Array2<f32>, place: [usize; 2], [down, right]: [isize; 2]| {
        let around = [[-2, 0], [2, 0], [0, -2], [0, 2]].map(|[y, x]| at(plane, place, [down + y, right + x]));
        at(plane, place, [down, right]) - around.iter().sum::<f32>() / 4.0
    };
    let cells = Rect::whole(height, width).spread_cells(16, 8 * SAMPLED, 1);
    let places: Vec<_> = cells.iter().flat_map(Rect::pixels).map(|place| (place, detail(red, place, [0, 0]))).collect();
    let shift = climb([0, 0], |shift| places.iter().map(|&(place, red)| red * detail(&infrared, place, shift)).sum());

    let ([down, right], [lower, further]) = (shift.map(|by| by.floor() as isize), shift.map(|by| by - by.floor()));
    Array2::from_shape_fn((height, width), |place| {
        let along = |down| {
            blend(at(&infrared, place.into(), [down, right]), at(&infrared, place.into(), [down, right + 1]), further)
        };
        blend(along(down), along(down + 1), lower)
    })
}

/// The multiple of `red` that is in `infrared`, by least squares over the samples without dust.
fn ghost(infrared: &Array2<f32>, red: &Array2<f32>) -> f32 {
    let pairs: Vec<(f32, f32)> = sampled(infrared).zip(sampled(red)).collect();
    (0..ROUNDS).fold(0.0, |ghost, _| {
        let residual = |&(infrared, red): &(f32, f32)| infrared - ghost * red;
        let limit = RIM * deviation(pairs.iter().map(residual));
        let clear = pairs.iter().filter(|pair| residual(pair).abs() <= limit);
        let [shared, own] =
            clear.fold([0.0; 2], |[shared, own], (infrared, red)| [shared + infrared * red, own + red * red]);
        if own > 0.0 { f32::max(shared / own, 0.0) } else { 0.0 }
    })
}
