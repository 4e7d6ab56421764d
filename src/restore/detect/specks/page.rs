//! Tells ink from paper, and measures the print.

use ndarray::{Array2, Array3, Axis, s};
use rayon::prelude::*;

use crate::restore::detect::components::Component;
use crate::restore::detect::survey::Survey;
use crate::restore::rect::{Rect, bands, flat, flat_mut};

/// Samples within this share of the contrast from the paper's shade are paper.
const PAPER: f32 = 0.15;
/// In hundredths: the cover of a rim around a speck, and of a stroke too thin to count as ink.
const HALO: u8 = 7;
const FAINT: u8 = 20;
/// The least share of a page that is paper.
const LEAST_PAPER: f32 = 0.55;
/// A letter is at least this many stroke widths long. A star, a cell or a blot is about as long as it is wide.
const STROKE_LENGTH: f32 = 4.0;

pub(super) struct Page {
    pub ink: Array2<bool>,
    /// How much of each pixel ink covers, in hundredths.
    cover: Array2<u8>,
    pub ink_is_bright: bool,
}

impl Page {
    /// `None` if the picture is not mostly of one shade, unless it is `said` to be a page.
    pub fn read(survey: &Survey<'_>, said: bool) -> Option<Self> {
        let shades = |rect: &Rect| {
            let samples = survey.picture.read(rect, 0);
            samples.sum_axis(Axis(0)) / samples.dim().0 as f32
        };
        let mut sample: Vec<f32> = survey.cells(8, 1 << 13).iter().flat_map(shades).collect();
        sample.sort_unstable_by(f32::total_cmp);
        let (paper, tail) = (sample[sample.len() / 2], sample.len() / 200);
        let farther = |dark: f32, bright: f32| if bright - paper > paper - dark { bright } else { dark };
        let mut ink = farther(sample[tail], sample[sample.len() - 1 - tail]);
        let share_near = |shade: f32, reach: f32| {
            sample.iter().filter(|&&own| (own - shade).abs() < reach).count() as f32 / sample.len() as f32
        };
        let mut is_page = share_near(paper, PAPER * (ink - paper).abs()) >= LEAST_PAPER;
        if survey.two_level || (said && !is_page) {
            // There may be too little ink to show in the sample.
            let [least, greatest] =
                [survey.extremes.black, survey.extremes.white].map(|v| survey.picture.levels.on_scale(v));
            (ink, is_page) = (farther(least, greatest), survey.two_level);
        }
        // Soft light marks on a dark ground are more often stars or fluorescence.
        is_page &= survey.two_level || ink < paper;
        if !(is_page || said) || ink == paper {
            return None;
        }
        let (_, height, width) = survey.picture.shape();
        let mut cover = Array2::zeros((height, width));
        bands(flat_mut(&mut cover), width).for_each(|(band, cover)| {
            for (cover, shade) in cover.iter_mut().zip(flat(&shades(&band))) {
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
            let Rect { rows, columns } = Rect { rows: row..row + 1, columns: column..column + 1 }.grown(1, &bounds);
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
