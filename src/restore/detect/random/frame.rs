//! Spares a thin frame round the picture, which noise keeps the survey from peeling off.

use ndarray::{Array3, Zip, s};

use super::thresholds::{FRAME_SHADE, WIDEST_FRAME};
use crate::raster::count_marked;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::median;
use crate::restore::tiling::Rect;

/// Impulses do not line up. So where a line near the border has far too many marks, those of its own shade are dropped.
pub fn spare(survey: &Survey<'_>, marks: &mut Array3<bool>) {
    let (_, height, width) = marks.dim();
    let too_many = 0.1 + 1.5 * count_marked(marks) as f32 / marks.len() as f32;
    let ends = |length: usize| {
        (0..WIDEST_FRAME.min(length / 8)).flat_map(move |at| [at..at + 1, length - at - 1..length - at])
    };
    let rows = ends(height).map(|rows| Rect { rows, columns: 0..width });
    for line in rows.chain(ends(width).map(|columns| Rect { rows: 0..height, columns })) {
        let mut marks = marks.slice_mut(s![.., line.rows.clone(), line.columns.clone()]);
        for (mut marks, samples) in marks.outer_iter_mut().zip(survey.picture.read(&line, 0).outer_iter()) {
            if marks.iter().filter(|&&marked| marked).count() as f32 > too_many * marks.len() as f32 {
                let shade = median(samples.iter().copied());
                Zip::from(&mut marks)
                    .and(samples)
                    .for_each(|marked, sample| *marked &= (sample - shade).abs() > FRAME_SHADE);
            }
        }
    }
}
