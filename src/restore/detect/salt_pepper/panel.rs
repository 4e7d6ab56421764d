//! Finds the rectangle that holds the noise, in a figure with captions or a clean panel.

use std::ops::Range;

use rayon::prelude::*;

use super::rates::Rates;
use super::thresholds::{CLEAN_PANEL, PANEL_PROOF};
use crate::restore::tiling::{Channels, Rect, flat};

pub fn with_noise(picture: &Channels<'_>, rates: &Rates) -> Rect {
    let (bounds, levels) = (picture.bounds(), rates.levels());
    let count_in = |cell: Rect| {
        let shades = picture.read_by_table(&cell, 1, |v| u8::from(v == levels.black) + 2 * u8::from(v == levels.white));
        let (_, height, stride) = shades.dim();
        let (mut rows, mut columns) = (vec![0_u16; height - 2], vec![0_u16; stride - 2]);
        for plane in flat(&shades).chunks(height * stride) {
            for (row, lines) in rows.iter_mut().zip(plane.windows(3 * stride).step_by(stride)) {
                // Unlike an area or a rule, an impulse differs from a neighbour both across and down.
                let across = lines[stride..2 * stride].iter().zip(&lines[stride + 1..]).zip(&lines[stride + 2..]);
                let down = lines[1..].iter().zip(&lines[2 * stride + 1..]);
                for (column, (((left, own), right), (up, below))) in columns.iter_mut().zip(across.zip(down)) {
                    let lone = (*own != 0) & ((own != left) | (own != right)) & ((own != up) | (own != below));
                    *column += u16::from(lone);
                    *row += u16::from(lone);
                }
            }
        }
        (cell, rows, columns)
    };
    let cells: Vec<_> = bounds.cells(256).into_par_iter().map(count_in).collect();
    let (mut rows, mut columns) = (vec![0; bounds.rows.len()], vec![0; bounds.columns.len()]);
    for (cell, in_rows, in_columns) in cells {
        rows[cell.rows].iter_mut().zip(in_rows).for_each(|(sum, count)| *sum += u32::from(count));
        columns[cell.columns].iter_mut().zip(in_columns).for_each(|(sum, count)| *sum += u32::from(count));
    }
    // Print has many lone samples of its own, against which its noisy margins would look clean. So no more are expected
    // than the rarer of salt and pepper gives, since only one of the two shows on paper.
    let rate = rates.pepper.rate.min(rates.salt.rate).max(rates.density() / 4.0) * picture.range.len() as f32;
    let [in_row, in_column] = [columns.len(), rows.len()].map(|length| rate * length as f32);
    Rect { rows: without_clean_ends(&rows, in_row), columns: without_clean_ends(&columns, in_column) }
}

/// The change points of a Poisson rate, sought from each end. A noisy line is expected to have at most `by_noise`.
fn without_clean_ends(counts: &[u32], by_noise: f32) -> Range<usize> {
    let mean = by_noise.min(counts.iter().map(|&count| count as f32).sum::<f32>() / counts.len() as f32);
    let clean_length = |counts: &mut dyn Iterator<Item = &u32>| {
        let ratios = counts.scan(0.0, |ratio, &count| {
            *ratio += (1.0 - CLEAN_PANEL) * mean + count as f32 * CLEAN_PANEL.ln();
            Some(*ratio)
        });
        let best = (1..).zip(ratios).max_by(|a, b| a.1.total_cmp(&b.1));
        best.filter(|&(_, ratio)| ratio > PANEL_PROOF).map_or(0, |(length, _)| length)
    };
    let noisy = clean_length(&mut counts.iter())..counts.len() - clean_length(&mut counts.iter().rev());
    if noisy.is_empty() { 0..counts.len() } else { noisy }
}
