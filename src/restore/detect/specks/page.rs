//! Tells ink from paper, and measures the print.

use ndarray::{Array2, Array3, Axis, s};
use rayon::prelude::*;

use super::thresholds::{COARSEST_STEP, FAINT, HALO, LEAST_PAPER, PAPER, STROKE_LENGTH};
use crate::restore::detect::survey::Survey;
use crate::restore::stats::components::Component;
use crate::restore::stats::without_tails;
use crate::restore::tiling::{Rect, bands, flat, flat_mut};

pub struct Page {
    pub ink: Array2<bool>,
    /// How much of each pixel ink covers, in hundredths.
    cover: Array2<u8>,
    pub ink_is_bright: bool,
}

impl Page {
    /// `None` if the picture is not mostly of one shade.
    pub fn read(survey: &Survey<'_>) -> Option<Self> {
        let ([paper, ink], is_page) = paper_and_ink(survey);
        // Soft light marks on a dark ground are more often stars or fluorescence.
        (is_page && (survey.two_level || (ink < paper && survey.step <= COARSEST_STEP)))
            .then(|| Self::between(survey, paper, ink))?
    }

    /// `None` only if the picture is all of one shade.
    pub fn read_anyway(survey: &Survey<'_>) -> Option<Self> {
        let ([paper, ink], _) = paper_and_ink(survey);
        Self::between(survey, paper, ink)
    }

    fn between(survey: &Survey<'_>, paper: f32, ink: f32) -> Option<Self> {
        if ink == paper {
            return None;
        }
        let (_, height, width) = survey.picture.shape();
        let mut cover = Array2::zeros((height, width));
        bands(flat_mut(&mut cover), width).for_each(|(band, cover)| {
            for (cover, shade) in cover.iter_mut().zip(flat(&shades(survey, &band))) {
                *cover = (100.0 * (shade - paper) / (ink - paper)) as u8;
            }
        });
        let (ink_is_bright, ink) = (ink > paper, cover.mapv(|cover| cover >= 50));
        Some(Self { ink, cover, ink_is_bright })
    }

    /// The typical width of a stroke, if most of the ink is in strokes.
    pub fn stroke_width(&self, marks: &[Component]) -> Option<f32> {
        // Counted along rows and columns, a perimeter comes out 4/π times too long on the mean.
        let width =
            |mark: &Component| 2.0 * mark.area as f32 / (self.perimeter(mark) as f32 * std::f32::consts::FRAC_PI_4);
        let widths = marks.iter().map(|mark| (width(mark), mark.area));
        let mut strokes: Vec<_> =
            widths.filter(|&(width, area)| area as f32 >= STROKE_LENGTH * width * width && area > 12).collect();
        let in_strokes: usize = strokes.iter().map(|stroke| stroke.1).sum();
        strokes.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        // The finer print decides, so that a heading does not cost the footnotes their full stops. Strokes count by
        // their length, so that a crowd of oblong specks does not pass for that print.
        let length = |&(width, area): &(f32, usize)| area as f32 / width;
        let mut still_finer = strokes.iter().map(length).sum::<f32>() / 4.0;
        let is_typical = |stroke: &&(f32, usize)| {
            still_finer -= length(stroke);
            still_finer <= 0.0
        };
        let typical = strokes.iter().find(is_typical)?.0;
        (2 * in_strokes > marks.iter().map(|mark| mark.area).sum()).then_some(typical)
    }

    /// Whether its outline has bays, which make it longer than that of its bounds.
    pub fn is_ragged(&self, mark: &Component) -> bool {
        self.perimeter(mark) > 2 * (mark.bounds.rows.len() + mark.bounds.columns.len()) + 2
    }

    /// Counted along rows and columns.
    fn perimeter(&self, mark: &Component) -> usize {
        let is_bare = |row: usize, column: usize| self.ink.get((row, column)).is_none_or(|&ink| !ink);
        let bare = |[y, x]: [usize; 2]| usize::from(is_bare(y + 1, x)) + usize::from(is_bare(y.wrapping_sub(1), x));
        2 * mark.runs.len() + mark.pixels().map(bare).sum::<usize>()
    }

    /// All that is printed, however faintly, apart from `marks` and their rims.
    pub fn print_without(&self, marks: &[&Component]) -> Array2<bool> {
        let (mut print, bounds) =
            (self.cover.mapv(|cover| cover > FAINT), Rect::whole(self.ink.nrows(), self.ink.ncols()));
        for Rect { rows, columns } in marks.iter().map(|mark| mark.bounds.grown(1, &bounds)) {
            print.slice_mut(s![rows, columns]).fill(false);
        }
        print
    }

    /// Marks a speck and the grey rim that the scanner gave it.
    pub fn mark_with_halo(&self, speck: &Component, samples: &mut Array3<bool>) {
        speck.paint(samples, true);
        let bounds = Rect::whole(self.ink.nrows(), self.ink.ncols());
        let Rect { rows, columns } = speck.bounds.grown(2, &bounds);
        for [row, column] in rows.flat_map(|row| columns.clone().map(move |column| [row, column])) {
            let Rect { rows, columns } = Rect::pixel(row, column).grown(1, &bounds);
            let beside_print = || {
                let around = s![rows.clone(), columns.clone()];
                let specks = samples.index_axis(Axis(0), 0);
                self.ink.slice(around).iter().zip(specks.slice(around)).any(|(&ink, &speck)| ink && !speck)
            };
            if self.cover[[row, column]] > HALO && !beside_print() {
                samples.slice_mut(s![.., row, column]).fill(true);
            }
        }
    }
}

/// The shades of the paper and of the ink, and whether enough of the picture is paper for it to be a page.
fn paper_and_ink(survey: &Survey<'_>) -> ([f32; 2], bool) {
    let mut sample: Vec<f32> = survey.cells(8, 1 << 13).iter().flat_map(|cell| shades(survey, cell)).collect();
    sample.sort_unstable_by(f32::total_cmp);
    let paper = sample[sample.len() / 2];
    let farther = |[dark, bright]: [f32; 2]| if bright - paper > paper - dark { bright } else { dark };
    let ink = farther(without_tails(&sample, 200));
    let on_paper = sample.iter().filter(|&&own| (own - paper).abs() < PAPER * (ink - paper).abs()).count();
    if !survey.two_level && on_paper as f32 / sample.len() as f32 >= LEAST_PAPER {
        return ([paper, ink], true);
    }
    // There may be too little ink to show in the sample.
    let extremes = [survey.extremes.black, survey.extremes.white].map(|level| survey.picture.levels.on_scale(level));
    ([paper, farther(extremes)], survey.two_level)
}

fn shades(survey: &Survey<'_>, rect: &Rect) -> Array2<f32> {
    let samples = survey.picture.read(rect, 0);
    samples.sum_axis(Axis(0)) / samples.dim().0 as f32
}
