//! Loose marks on a scanned page.
//!
//! The page's own print sets the scale. No pen or type makes a dot much smaller than its stroke is wide, so a smaller
//! mark is a speck, unless it is one of a pattern: a halftone or a dotted rule.

mod page;
mod pattern;

use ndarray::s;

use super::components::{self, Component};
use super::finder::{Evidence, Found, Search};
use crate::restore::rect::Rect;
use crate::{FaultKind, Result};
use page::Page;

/// The largest speck, as a share of the square of the stroke's width: beside print, where it could be the dot of an i
/// or an accent, and on open paper.
const BESIDE_PRINT: f32 = 0.45;
const ON_OPEN_PAPER: f32 = 0.7;
/// The same anywhere for a ragged one. The dots and accents of print are round or straight at that size.
const RAGGED: f32 = 0.9;
/// The same for a pinhole in the ink, which must not be taken for the eye of an e.
const PINHOLE: f32 = 0.15;
/// How many stroke widths from print the open paper begins.
const OPEN_PAPER: f32 = 2.5;
/// The stroke that is assumed on a page without print, in pixels.
const USUAL_STROKE: f32 = 4.0;
/// So many specks on open paper are proof.
const PROOF: usize = 12;

pub(super) fn find(search: &Search<'_>, earlier: &[Found]) -> Result<Option<Found>> {
    // Among dense impulses, neither the print nor the specks can be measured.
    if earlier.iter().any(|found| found.evidence == Evidence::BeyondDoubt && found.density.is_some()) {
        return Ok(None);
    }
    let named = search.names(FaultKind::Specks);
    let Some(page) = Page::read(&search.survey, named) else { return Ok(None) };
    let marks = components::of_pixels(&page.ink);
    let printed = page.stroke_width(&marks);
    let Some(stroke) = printed.or(named.then_some(USUAL_STROKE)) else { return Ok(None) };
    let square = stroke * stroke * search.leniency();
    let is_within = |mark: &Component, share: f32| match search.options.size {
        Some(size) => mark.length() <= size,
        None => mark.area as f32 <= share * square || (mark.area as f32 <= RAGGED * square && page.is_ragged(mark)),
    };
    let (small, print): (Vec<_>, Vec<_>) = marks.iter().partition(|mark| is_within(mark, ON_OPEN_PAPER));
    let printed_pixels = page.print_without(&small);
    let is_loose = |mark: &Rect| {
        let around = mark.grown((OPEN_PAPER * stroke).ceil() as usize, &search.survey.picture.bounds());
        !printed_pixels.slice(s![around.rows, around.columns]).iter().any(|&ink| ink)
    };
    let patterned = pattern::members(&small, &print, stroke);
    let bounds = search.survey.picture.bounds();
    // What the border cuts may be the tip of a letter.
    let is_cut = |mark: &Component| {
        mark.bounds.grown(1, &bounds).area() < (mark.bounds.rows.len() + 2) * (mark.bounds.columns.len() + 2)
    };
    // On a grey page an impulse is no sign of specks, nor is a bit of a stroke that one has cut off. On a two-level
    // page it is the smallest of them.
    let is_explained = |mark: &Component| {
        let (around, mut proven) =
            (mark.bounds.grown(1, &bounds), earlier.iter().filter(|found| found.evidence == Evidence::BeyondDoubt));
        !search.survey.two_level && proven.any(|found| around.of(found.samples.view()).iter().any(|&marked| marked))
    };
    let (mut specks, mut loose) = (Vec::new(), 0);
    for (&mark, _) in
        small.iter().zip(&patterned).filter(|&(mark, &patterned)| !patterned && (named || !is_explained(mark)))
    {
        if is_loose(&mark.bounds) {
            loose += 1;
            specks.push(mark);
        } else if is_within(mark, BESIDE_PRINT) && !is_cut(mark) {
            specks.push(mark);
        }
    }
    let in_patterns = patterned.iter().filter(|&&member| member).count();
    let places = search.survey.cells(1, 1 << 10);
    let open_paper = places.iter().filter(|place| is_loose(place)).count() as f32 / places.len() as f32;
    let hug_the_print = (loose as f32) < (0.6 * open_paper).min(1.0 / 3.0) * specks.len() as f32;
    // Specks fall anywhere. The crumbs of faint print hug the print, and the odd dots of a halftone go with many more.
    let evidence = match loose {
        _ if printed.is_none() || hug_the_print || in_patterns > specks.len() => Evidence::None,
        PROOF.. => Evidence::BeyondDoubt,
        _ if loose >= PROOF / 3 => Evidence::Doubtful,
        _ => Evidence::None,
    };
    let (mut samples, mut count) = (search.no_samples(), 0);
    if search.wants(page.ink_is_bright) {
        specks.iter().for_each(|speck| page.mark_with_halo(speck, &mut samples));
        count += specks.len();
    }
    if named && search.wants(!page.ink_is_bright) {
        let gaps = components::of_pixels(&!&page.ink);
        let (holes, _): (Vec<_>, Vec<_>) = gaps.iter().partition(|gap| gap.area as f32 <= PINHOLE * square);
        let patterned = pattern::members(&holes, &[], stroke);
        for (hole, _) in holes.iter().zip(patterned).filter(|(_, patterned)| !patterned) {
            hole.paint(&mut samples, true);
            count += 1;
        }
    }
    Ok(Some(Found::new(FaultKind::Specks, evidence, samples, count)))
}
