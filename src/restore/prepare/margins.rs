//! Flat margins and frames, which have no faults and must not dilute the picture's statistics.

use std::ops::Range;

use ndarray::s;

use crate::Image;
use crate::raster::with_planes;
use crate::restore::tiling::{Channels, Rect};

/// A shorter row or column may be flat by chance.
const SHORTEST: usize = 16;
/// The side of JPEG's largest blocks.
const WIDEST_RIPPLE: usize = 16;
/// A picture's first line differs from the margin, on the mean, by this many times the greatest ripple.
const EDGE_OVER_RIPPLE: f32 = 5.0;

/// What is left when flat rows and columns have been peeled from the edges.
pub fn inside_margins(image: &Image) -> Rect {
    let whole = Rect::whole(image.height(), image.width());
    let is_flat = |rows: Range<usize>, columns: Range<usize>| {
        rows.len().max(columns.len()) >= SHORTEST
            && with_planes!(image.planes(), planes => {
                let line = planes.slice(s![..image.colour_channels(), rows, columns]);
                line.outer_iter().all(|plane| plane.iter().all(|sample| *sample == plane[[0, 0]]))
            })
    };
    let mut inside = whole.clone();
    while inside.area() > 0 {
        let Rect { rows, columns } = &mut inside;
        if is_flat(rows.start..rows.start + 1, columns.clone()) {
            rows.start += 1;
        } else if is_flat(rows.end - 1..rows.end, columns.clone()) {
            rows.end -= 1;
        } else if is_flat(rows.clone(), columns.start..columns.start + 1) {
            columns.start += 1;
        } else if is_flat(rows.clone(), columns.end - 1..columns.end) {
            columns.end -= 1;
        } else {
            break;
        }
    }
    // So little is a mark on a flat ground, and needs that ground around it.
    if inside.rows.len().min(inside.columns.len()) < SHORTEST {
        return inside.grown(SHORTEST, &whole);
    }
    without_ripples(image, inside)
}

/// Compression leaves the last lines of a margin not quite flat.
fn without_ripples(image: &Image, inside: Rect) -> Rect {
    let picture = Channels::all(image, image.levels());
    let peel = |range: &Range<usize>, length: usize, line: &dyn Fn(usize) -> Rect| {
        if range.len() < 2 * WIDEST_RIPPLE + SHORTEST {
            return range.clone();
        }
        let (start, end) = (range.start, range.end);
        let before = if start > 0 { rippled_lines(&picture, &|steps| line(start - 1 + steps)) } else { 0 };
        let after = if end < length { rippled_lines(&picture, &|steps| line(end - steps)) } else { 0 };
        start + before..end - after
    };
    Rect {
        rows: peel(&inside.rows, image.height(), &|at| Rect { rows: at..at + 1, ..inside.clone() }),
        columns: peel(&inside.columns, image.width(), &|at| Rect { columns: at..at + 1, ..inside.clone() }),
    }
}

/// How many lines after the flat `line(0)` keep close to it, if the next one then stands far apart.
fn rippled_lines(picture: &Channels<'_>, line: &dyn Fn(usize) -> Rect) -> usize {
    let (margin, mut ripple) = (picture.read(&line(0), 0), 0.0);
    for steps in 1..=WIDEST_RIPPLE + 1 {
        let apart = (picture.read(&line(steps), 0) - &margin).abs();
        if steps > 1 && apart.mean().unwrap_or_default() > EDGE_OVER_RIPPLE * ripple {
            return steps - 1;
        }
        ripple = apart.fold(ripple, |most, &own| own.max(most));
    }
    0
}
