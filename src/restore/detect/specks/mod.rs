//! Specks: loose marks on a scanned page.
//!
//! The page's own print sets the scale. No pen or type makes a dot much smaller than its stroke is wide, so a smaller
//! mark is a speck, unless it is one of a pattern: a halftone or a dotted rule.

mod page;
mod pattern;
mod thresholds;

use ndarray::s;

use super::finder::{Evidence, Found, Search};
use crate::FaultKind;
use crate::restore::stats::components::{self, Component};
use crate::restore::tiling::Rect;
use page::Page;
use thresholds::*;

pub fn find(search: &Search<'_>, earlier: &[Found]) -> Option<Found> {
    let page = (!has_dense_impulses(earlier)).then(|| Page::read(&search.survey)).flatten()?;
    let marks = components::of_pixels(&page.ink);
    // On a grey page an impulse is no sign of specks, nor is a bit of a stroke that one has cut off. On a two-level
    // page it is the smallest of them.
    let explained: Vec<_> = earlier.iter().filter(|found| found.is_proven() && !search.survey.two_level).collect();
    Some(specks(search, &page, &marks, page.stroke_width(&marks)?, &explained))
}

/// Takes the picture for a page, whatever it looks like, and marks the pinholes in its ink too.
pub fn find_all(search: &Search<'_>, earlier: &[Found]) -> Option<Found> {
    let page = (!has_dense_impulses(earlier)).then(|| Page::read_anyway(&search.survey)).flatten()?;
    let marks = components::of_pixels(&page.ink);
    let printed = page.stroke_width(&marks);
    let stroke = printed.unwrap_or(USUAL_STROKE);
    let mut found = specks(search, &page, &marks, stroke, &[]);
    if search.wants(!page.ink_is_bright) {
        let gaps = components::of_pixels(&!&page.ink);
        let largest = PINHOLE * (stroke * stroke * search.leniency());
        let holes: Vec<_> = gaps.iter().filter(|gap| gap.area as f32 <= largest).collect();
        for (hole, _) in holes.iter().zip(pattern::members(&holes, &[], stroke)).filter(|(_, patterned)| !patterned) {
            hole.paint(&mut found.samples, true);
            found.count += 1;
        }
    }
    Some(Found { evidence: if printed.is_some() { found.evidence } else { Evidence::None }, ..found })
}

/// Among dense impulses, neither the print nor the specks can be measured.
fn has_dense_impulses(earlier: &[Found]) -> bool {
    earlier.iter().any(|found| found.is_proven() && found.density.is_some())
}

/// The specks among all the `marks` of ink, apart from those that touch the faults already `explained`.
fn specks(search: &Search<'_>, page: &Page, marks: &[Component], stroke: f32, explained: &[&Found]) -> Found {
    let (bounds, square) = (search.survey.picture.bounds(), stroke * stroke * search.leniency());
    let is_within = |mark: &Component, squares: f32| match search.size {
        Some(size) => mark.length() <= size,
        None => mark.area as f32 <= squares * square || (mark.area as f32 <= RAGGED * square && page.is_ragged(mark)),
    };
    let (small, print): (Vec<_>, Vec<_>) = marks.iter().partition(|mark| is_within(mark, ON_OPEN_PAPER));
    let (printed_pixels, patterned) = (page.print_without(&small), pattern::members(&small, &print, stroke));
    let is_on_open_paper = |place: &Rect| {
        let around = place.grown((OPEN_PAPER * stroke).ceil() as usize, &bounds);
        !printed_pixels.slice(s![around.rows, around.columns]).iter().any(|&ink| ink)
    };
    let (mut specks, mut loose) = (Vec::new(), 0);
    for (&mark, _) in small.iter().zip(&patterned).filter(|&(_, &patterned)| !patterned) {
        let around = mark.bounds.grown(1, &bounds);
        // What the border cuts may be the tip of a letter.
        let is_cut = around.area() < (mark.bounds.rows.len() + 2) * (mark.bounds.columns.len() + 2);
        if explained.iter().any(|found| found.touches(&around)) {
            continue;
        } else if is_on_open_paper(&mark.bounds) {
            loose += 1;
            specks.push(mark);
        } else if is_within(mark, BESIDE_PRINT) && !is_cut {
            specks.push(mark);
        }
    }
    let places = search.survey.cells(1, 1 << 10);
    let open_paper = places.iter().filter(|place| is_on_open_paper(place)).count() as f32 / places.len() as f32;
    // Specks fall anywhere. The crumbs of faint print hug the print, and the odd dots of a halftone go with many more.
    let hug_the_print = (loose as f32) < (0.6 * open_paper).min(1.0 / 3.0) * specks.len() as f32;
    let evidence = match loose {
        _ if hug_the_print || patterned.iter().filter(|&&member| member).count() > specks.len() => Evidence::None,
        PROOF.. => Evidence::BeyondDoubt,
        _ if loose >= PROOF / 3 => Evidence::Doubtful,
        _ => Evidence::None,
    };
    let mut samples = search.no_samples();
    specks.retain(|_| search.wants(page.ink_is_bright));
    specks.iter().for_each(|speck| page.mark_with_halo(speck, &mut samples));
    Found::new(FaultKind::Specks, evidence, samples, specks.len())
}
