//! Tests whether samples at a level fall without regard to the picture, and to each other.
//!
//! If noise sets a share p of the samples to a level, then whatever a sample's neighbours are, it is at that level
//! with a chance of at least p. So one context in which the level is rare refutes the noise. For small print that is
//! the plain paper, for a dither the place beside another dot, and for a frame of few photons the inside of a cell.

use rayon::prelude::*;

use super::census::{Census, MARGIN};
use super::rates::{CELL_SIDE, Rates, SAMPLES, Spike};
use super::thresholds::{CLEARANCE, ENOUGH_CASES, HITS_PER_NEAR_MISS, LEAST_PLAIN, PROOF};
use crate::restore::detect::finder::Evidence;
use crate::restore::detect::survey::Survey;
use crate::restore::tiling::stencil::with_neighbours;
use crate::simd::{self, dispatch};

/// Dense noise shows in a smaller sample. This many impulses are plenty.
const PLENTY: f32 = 8000.0;

/// The evidence for `rates`, which are lowered to what every context bears out.
pub fn weigh(survey: &Survey<'_>, rates: &mut Rates) -> Evidence {
    let cells = survey.cells(CELL_SIDE, SAMPLES.min((PLENTY / rates.density()) as usize).max(SAMPLES / 8));
    let pieces: Vec<_> =
        cells.par_iter().flat_map_iter(|cell| with_neighbours(&survey.picture, cell, MARGIN)).collect();
    let (unit, spared) = (survey.picture.levels.unit(), 1.0 - rates.density());
    let step = if survey.two_level { 0.0 } else { survey.step * unit };
    // A drawing of a few dozen shades fills only a small part of the scale, and nothing in it would be clear of a level.
    let unit = unit.min(survey.extremes.span() / (2.0 * CLEARANCE));
    let mut upheld = [rates.pepper, rates.salt].map(|spike| {
        let count = |piece| dispatch!(simd::level(), simd => Census::take(simd, piece, spike.level, unit, step));
        let census = pieces.par_iter().map(count).collect::<Vec<_>>().into_iter().reduce(Census::and)?;
        uphold(spike, &census, spared).or_else(|| on_paper(spike, &census))
    });
    let evidence = match upheld.iter().flatten().map(|spike| spike.hits).sum::<u32>() {
        PROOF.. => Evidence::BeyondDoubt,
        hits if hits >= PROOF / 2 => Evidence::Doubtful,
        _ => return Evidence::None,
    };
    // Salt cannot be counted on white paper, and is then taken to be no commoner than the pepper.
    let proven = upheld.iter().flatten().filter(|spike| spike.hits > 0).map(|spike| spike.rate).fold(0.0, f32::max);
    upheld.iter_mut().flatten().for_each(|spike| spike.rate = spike.rate.min(proven));
    for (spike, upheld) in [&mut rates.pepper, &mut rates.salt].into_iter().zip(upheld) {
        *spike = upheld.unwrap_or(Spike { rate: 0.0, exact: false, ..*spike });
    }
    evidence
}

/// White paper inflates the measured rate of salt, so the census refutes it, though there may be some salt. This gives the
/// most that the census allows, as no evidence, where over half of the picture is at the spike's level.
fn on_paper(spike: Spike, census: &Census) -> Option<Spike> {
    let (rate, ground) =
        (if census.is_regular() { 0.0 } else { spike.rate.min(census.ceiling()) }, census.all().chance());
    (ground > 0.5).then_some(Spike { rate, hits: 0, exact: false, ground, ..spike })
}

/// The spike with the rate that the census bears out and the hits that prove it, unless it is refuted.
fn uphold(spike: Spike, census: &Census, spared: f32) -> Option<Spike> {
    let (all, plain, ceiling) = (census.all(), census.plain, census.ceiling());
    let plain_rate = if plain.hits >= PROOF { plain.chance().min(spike.rate) } else { spike.rate };
    if 3.0 * ceiling < spike.rate || 1.5 * ceiling < plain_rate || census.is_regular() {
        return None;
    }
    // Where the picture itself is often at the level, only plain parts can tell noise from its edges and crumbs.
    let is_ground = all.chance() > 2.0 * spike.rate;
    let expected = plain.cases as f32 * spike.rate;
    // In dense noise the few plain places lie in clumps that it has spared by chance, and say little.
    let contradicted =
        plain.cases >= ENOUGH_CASES && expected >= (PROOF / 2) as f32 && 2.0 * (plain.hits as f32) < expected;
    let lone = if spike.exact && !is_ground && !contradicted { spike.hits } else { 0 };
    // A plain place needs 24 neighbours that noise has spared.
    let enough_is_plain = plain.cases as f32 >= LEAST_PLAIN * spared.powi(24) * all.cases as f32;
    let in_plain =
        if enough_is_plain && HITS_PER_NEAR_MISS * census.near_in_plain < plain.hits { plain.hits } else { 0 };
    let rate = if is_ground { plain_rate } else { spike.rate };
    Some(Spike {
        rate: rate.min(ceiling),
        hits: lone.max(in_plain),
        ground: (all.chance() - rate) / spared.max(0.1),
        ..spike
    })
}
