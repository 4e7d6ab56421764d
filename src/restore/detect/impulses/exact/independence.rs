//! Tests whether samples at a level fall without regard to the picture, and to each other.
//!
//! If noise sets a share p of the samples to a level, then whatever a sample's neighbours are, it is at that level
//! with a chance of at least p. So one context in which the level is rare refutes the noise. For small print that is
//! the plain paper, for a dither the place beside another dot, and for a frame of few photons the inside of a cell.

use ndarray::Array3;
use rayon::prelude::*;

use super::census::{Census, MARGIN};
use super::rates::{Rates, Spike};
use super::tally::ENOUGH_CASES;
use crate::restore::detect::finder::Evidence;
use crate::restore::detect::impulses::{CELL_SIDE, SAMPLES};
use crate::restore::detect::stencil::with_neighbours;
use crate::restore::detect::survey::Survey;
use crate::restore::rect::flat;
use crate::simd::{self, dispatch};

/// So many impulses that have passed these tests are proof.
const PROOF: u32 = 8;
/// Dense noise shows in a smaller sample. This many impulses are plenty.
const PLENTY: f32 = 8000.0;
/// The least share of a picture that must be plain, but for the noise, for its plain parts to speak for it.
const LEAST_PLAIN: f32 = 0.02;

/// The evidence for `rates`, which are lowered to what every context bears out.
pub(super) fn weigh(survey: &Survey<'_>, rates: &mut Rates) -> Evidence {
    let cells = survey.cells(CELL_SIDE, SAMPLES.min((PLENTY / rates.density()) as usize).max(SAMPLES / 8));
    let pieces: Vec<_> =
        cells.par_iter().flat_map_iter(|cell| with_neighbours(&survey.picture, cell, MARGIN)).collect();
    let (unit, spared) = (survey.picture.levels.unit(), 1.0 - rates.density());
    let step = if survey.two_level { 0.0 } else { survey.step * unit };
    let mut upheld = [rates.pepper, rates.salt].map(|spike| {
        let count = |piece| dispatch!(simd::level(), simd => Census::take(simd, piece, spike.level, unit, step));
        let census = pieces.par_iter().map(count).collect::<Vec<_>>().into_iter().reduce(Census::and)?;
        let is_lopsided = spike.rate > 0.5 && spike.rate > 0.75 * rates.density() && !survey.two_level;
        let upheld = uphold(spike, &census, spared).filter(|_| !is_lopsided || leaves_a_picture(&pieces, spike.level));
        upheld.or_else(|| on_paper(spike, &census))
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

/// Whether adjacent samples off `level` are far more alike than distant ones. Sparse events on an empty ground fall
/// as independently as noise does, but unlike what noise has spared, they have nothing to do with each other.
fn leaves_a_picture(pieces: &[Array3<f32>], level: f32) -> bool {
    let pairs: Vec<&[f32]> =
        pieces.iter().flat_map(|piece| flat(piece).windows(2)).filter(|pair| !pair.contains(&level)).collect();
    let differences = |apart: usize| -> f32 {
        pairs.iter().zip(pairs.iter().cycle().skip(apart)).map(|(own, other)| (own[0] - other[1]).abs()).sum()
    };
    differences(0) < 0.6 * differences(pairs.len() / 2)
}

/// Paper inflates the rate at its own level until it is refuted. That proves nothing, but some noise may still be there.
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
    let belied = plain.cases >= ENOUGH_CASES && expected >= (PROOF / 2) as f32 && 2.0 * (plain.hits as f32) < expected;
    let lone = if spike.exact && !is_ground && !belied { spike.hits } else { 0 };
    // A plain place needs 24 neighbours that noise has spared.
    let telling = plain.cases as f32 >= LEAST_PLAIN * spared.powi(24) * all.cases as f32;
    let in_plain = if telling && 6 * census.near_in_plain < plain.hits { plain.hits } else { 0 };
    let rate = if is_ground { plain_rate } else { spike.rate };
    Some(Spike {
        rate: rate.min(ceiling),
        hits: lone.max(in_plain),
        ground: (all.chance() - rate) / spared.max(0.1),
        ..spike
    })
}
