//! Takes the black and white samples for noise, except those that belong to the picture.
//!
//! Samples are sorted into contexts by their surroundings alone. Noise hits every context equally often, so a context
//! with far more white than the noise explains is one where the picture is white. The picture is its own training set,
//! and one without true black or white gives no context that is kept.

use ndarray::{Array2, Array3, ArrayViewMut2};
use rayon::prelude::*;

use super::context::{Context, NEIGHBOURHOODS, SIBLING_PAIRS, Shade, Target};
use super::rates::Rates;
use super::runs;
use super::thresholds::{ALL_NOISE, CHANCE_SURPLUS, ODDS_PER_STEP, ODDS_TO_KEEP, UNSEEN_CASES, WITH_SIBLINGS};
use crate::Stage;
use crate::restore::detect::finder::Search;
use crate::restore::tiling::{Channels, bands, flat, flat_mut};
use crate::simd::dispatch;
use crate::{Result, simd};

/// Samples that a thread takes at a time.
const CHUNK: usize = 1 << 16;

/// The salt and pepper of every channel.
pub fn find(search: &Search<'_>, rates: &Rates) -> Result<Array3<bool>> {
    let channels = Channels { levels: rates.levels(), ..search.survey.picture.clone() };
    let each: Vec<Channels<'_>> = channels.each().collect();
    let targets = if rates.whole_pixel || each.len() == 1 {
        vec![Target { own: channels.clone(), siblings: None }]
    } else {
        let target = |index: usize| Target {
            own: each[index].clone(),
            siblings: Some([1, 2].map(|step| each[(index + step) % 3].clone())),
        };
        (0..each.len()).map(target).collect()
    };
    let (mut suspects, (_, height, width)) = (search.no_samples(), channels.shape());
    let mut room =
        Room { shades: plane(height, width), outside_areas: plane(height, width), contexts: plane(height, width) };
    for (target, marks) in targets.iter().zip(suspects.outer_iter_mut()) {
        find_in(target, rates, search, &mut room, marks);
        search.watch.report(Stage::Detecting, 0.0)?;
    }
    let (found, others) = flat_mut(&mut suspects).split_at_mut(targets.len() * height * width);
    others.chunks_mut(found.len()).for_each(|hit_together| hit_together.copy_from_slice(found));
    Ok(suspects)
}

/// Planes to work in, which serve one target after another.
struct Room {
    shades: Array2<Shade>,
    outside_areas: Array2<Shade>,
    contexts: Array2<Context>,
}

/// A plane of default values. The threads fill it together, since the first write to new memory is slow.
fn plane<T: Clone + Default + Send>(height: usize, width: usize) -> Array2<T> {
    let entries = rayon::iter::repeat_n(T::default(), height * width).with_min_len(CHUNK).collect();
    Array2::from_shape_vec((height, width), entries).expect("there is an entry for each pixel")
}

/// Writes the `marks` of one target, which are empty so far.
fn find_in(
    target: &Target<'_>,
    rates: &Rates,
    search: &Search<'_>,
    room: &mut Room,
    mut marks: ArrayViewMut2<'_, bool>,
) {
    let (shades, contexts, width) = (flat_mut(&mut room.shades), flat_mut(&mut room.contexts), marks.ncols());
    bands(shades, width).zip(bands(contexts, width)).for_each(|((band, shades), (_, contexts))| {
        dispatch!(simd::level(), simd => target.describe(simd, rates, &band, shades, contexts));
    });
    if search.survey.is_strip() {
        // Mirrored across a strip, a sample would be its own context.
        contexts.fill(Context::ORDINARY);
    }
    let (rates, odds_factor) = (
        [rates.pepper.rate, rates.salt.rate],
        search.odds_factor() * if target.siblings.is_some() { WITH_SIBLINGS } else { 1.0 },
    );
    let parts = || shades.par_chunks(CHUNK).zip(contexts.par_chunks(CHUNK));
    // Seen along one row, the edge of an area is a blur. Areas are left to the contexts, which see all round.
    parts().zip(flat_mut(&mut room.outside_areas).par_chunks_mut(CHUNK)).for_each(|((shades, contexts), outside)| {
        for ((&shade, context), outside) in shades.iter().zip(contexts).zip(outside) {
            *outside = if context.is_in_area() & (shade != Shade::Ordinary) { Shade::Unseen } else { shade };
        }
    });
    runs::find(&room.outside_areas, rates, odds_factor, marks.view_mut());

    let no_counts = || vec![Counts::default(); NEIGHBOURHOODS * SIBLING_PAIRS];
    let count = |mut counts: Vec<Counts>, ((shades, contexts), in_line): ((&[Shade], &[Context]), &[bool])| {
        for ((&shade, context), &in_line) in shades.iter().zip(contexts).zip(in_line) {
            counts[context.index()].0[(shade as usize).min(ORDINARY) + IN_LINE * usize::from(in_line)] += 1;
        }
        counts
    };
    let merge = |sum: Vec<Counts>, more: Vec<Counts>| sum.iter().zip(&more).map(|(sum, more)| sum.and(more)).collect();
    // A table is as large as a chunk, so each thread keeps to one.
    let all = parts().zip(flat(&marks).par_chunks(CHUNK));
    let each = all.len() / rayon::current_num_threads();
    let counts = all.with_min_len(each).fold(no_counts, count).reduce_with(merge).unwrap_or_else(no_counts);

    let noise_by_context = noise_by_context(&counts, rates, odds_factor, search.polarity.dark_and_bright());
    parts().zip(flat_mut(&mut marks).par_chunks_mut(CHUNK)).for_each(|((shades, contexts), marks)| {
        for ((&shade, context), mark) in shades.iter().zip(contexts).zip(marks) {
            *mark = !*mark & noise_by_context[context.index()][(shade as usize).min(ORDINARY)];
        }
    });
}

/// By context, whether a black, a white and an ordinary sample is a suspect.
fn noise_by_context(counts: &[Counts], rates: [f32; 2], odds_factor: f32, wanted: [bool; 2]) -> Vec<[bool; 3]> {
    let pooled = |key: fn(Context) -> usize| {
        let mut pools = vec![Counts::default(); counts.len()];
        Context::all().for_each(|context| pools[key(context)] = pools[key(context)].and(&counts[context.index()]));
        move |context: Context| pools[key(context)]
    };
    // A rare context has too few samples to be sure of. It may borrow that certainty from a wider one that agrees with it.
    let wider = [pooled(Context::neighbourhood), pooled(Context::without_brightness)];
    let is_noise = |context: Context, side: usize| {
        // A wrongly kept sample is a speck, and the plainer the less its neighbours are like it.
        let odds = odds_factor * (ODDS_TO_KEEP + ODDS_PER_STEP * context.steps_from(side).min(5) as f32);
        let own = counts[context.index()];
        let picture = own.shows_picture(side, rates, odds, false)
            && [own, wider[0](context), wider[1](context)]
                .iter()
                .any(|counts| counts.shows_picture(side, rates, odds, true));
        wanted[side] && rates[side] > 0.0 && (!picture || rates[0] + rates[1] > ALL_NOISE)
    };
    Context::all().map(|context| [is_noise(context, 0), is_noise(context, 1), false]).collect()
}

const ORDINARY: usize = 2;
const IN_LINE: usize = 3;

/// How many samples of a context are black, white or ordinary; then how many are in a black line or a white one.
#[derive(Clone, Copy, Default)]
struct Counts([u64; 5]);

impl Counts {
    fn and(self, other: &Self) -> Self {
        Self(std::array::from_fn(|class| self.0[class] + other.0[class]))
    }

    /// Whether the picture's own samples at the level `side` outnumber the noise there by `odds`, not counting those in
    /// lines. With `surely`, they must do so by more than chance could explain.
    fn shows_picture(self, side: usize, rates: [f32; 2], odds: f32, surely: bool) -> bool {
        let (counts, other) = (self.0.map(|count| count as f32), 1 - side);
        let (spared, doubt) = ((1.0 - rates[0] - rates[1]).max(1e-3), f32::from(surely));
        // How far the samples at a level exceed those that noise alone would put there, less some standard errors.
        let surplus = |side: usize, errors: f32| {
            let by_noise = counts.iter().sum::<f32>() * rates[side];
            counts[side] + counts[IN_LINE + side] - by_noise - errors * (by_noise * (1.0 - rates[side])).sqrt()
        };
        let truly_other = surplus(other, 1.0).max(0.0);
        let not_at_level = counts[ORDINARY] + truly_other + doubt * (UNSEEN_CASES + counts[ORDINARY].sqrt());
        let noise = rates[side] * not_at_level / spared;
        surplus(side, doubt * 2.0 * CHANCE_SURPLUS) > 0.0
            && counts[side] > (1.0 + odds) * noise + doubt * (CHANCE_SURPLUS * noise.sqrt() + 2.0)
    }
}
