//! Follows each mark to its end.
//!
//! A finder often marks only the brightest stretch of something thin. If that thing soon ends, it is a track, and all of
//! it must go. If it runs on, it is a ring, a spectral line or a wire, and none of it may.

use ndarray::Array3;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::thresholds::*;
use crate::raster::{Stored, with_planes};
use crate::restore::detect::finder::Search;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::components::Component;
use crate::restore::stats::{median, quantile};
use crate::restore::tiling::{Rect, flat};

pub enum Shape {
    /// Nothing of it is unmarked.
    Whole,
    /// It stands on something thin, but well above it.
    Landed,
    /// It is a track or a cluster, and with its unmarked rest has these samples by channel, row and column.
    Completed(Vec<[usize; 3]>),
    /// As much again is unmarked, and that could as well be the picture as the fault.
    Partial,
    /// It is part of a line in the picture.
    RunsOn,
}

pub fn of_all(search: &Search<'_>, marked: &Array3<bool>, marks: &[Component]) -> Vec<Shape> {
    // Measured before the threads start, which would otherwise wait for each other to do it.
    search.survey.noise();
    let are_plentiful = marks.len() as f32 > PLENTIFUL * search.survey.picture.bounds().area() as f32;
    let mut shapes: Vec<Shape> = marks.par_iter().map(|mark| of(search, marked, mark, are_plentiful)).collect();
    // A gap or a crossing can cut a ring into pieces that end. So in a picture of such lines, no long mark is a track,
    // and a bright point on one is a bead of that line.
    let is_long = |mark: &Component| mark.length() >= SHORTEST_TRACK;
    let length = |of: &dyn Fn(&Component, &Shape) -> bool| -> usize {
        marks
            .iter()
            .zip(&shapes)
            .filter(|(mark, shape)| is_long(mark) && of(mark, shape))
            .map(|own| own.0.length())
            .sum()
    };
    let in_lines = length(&|mark, shape| matches!(shape, Shape::RunsOn) || mark.length() > LONGEST);
    if 2 * in_lines > length(&|_, _| true).max(2 * LONGEST) && search.sensitivity < 1.0 {
        for (mark, shape) in marks.iter().zip(&mut shapes).filter(|(mark, _)| mark.length() <= LONGEST) {
            if is_long(mark) || !matches!(shape, Shape::Whole) {
                *shape = Shape::RunsOn;
            }
        }
    }
    shapes
}

/// Marks the rest of each track or cluster, and says whether there was any.
pub fn complete(shapes: Vec<Shape>, marked: &mut Array3<bool>) -> bool {
    let tracks =
        shapes.into_iter().filter_map(|shape| if let Shape::Completed(all) = shape { Some(all) } else { None });
    tracks.flatten().map(|sample| marked[sample] = true).count() > 0
}

/// A size that the user gave has been applied by the finder, and stands.
pub fn is_too_large(search: &Search<'_>, mark: &Component) -> bool {
    search.size.is_none() && (mark.length() > LONGEST || mark.width() > WIDEST)
}

fn of(search: &Search<'_>, marked: &Array3<bool>, mark: &Component, are_plentiful: bool) -> Shape {
    let ridge = Ridge::under(&search.survey, marked, mark);
    let (body, length) = ridge.follow(mark);
    let unmarked: Vec<_> =
        body.iter().copied().filter(|&[row, column]| !marked[[ridge.channel, row, column]]).collect();
    if unmarked.is_empty() {
        let is_track = (SHORTEST_TRACK..=LONGEST).contains(&length) && is_straight(&body);
        return if is_track { Shape::Completed(ridge.with_rim(&body)) } else { Shape::Whole };
    }
    let mut crests: Vec<f32> = unmarked.iter().map(|&pixel| ridge.crest(pixel) / ridge.height).collect();
    // A hit that has only landed on something in the picture stands well above it.
    if quantile(&mut crests, 0.5) < ALIKE {
        return Shape::Landed;
    }
    let unmarked_share = unmarked.len() as f32 / body.len() as f32;
    if length > LONGEST {
        let is_line = body.len() <= WIDEST_LINE * length && unmarked_share >= LEAST_MARKED && search.sensitivity < 1.0;
        return if is_line { Shape::RunsOn } else { Shape::Landed };
    }
    // A star that a track has touched is brighter than it, or lies off its line.
    let is_track = length >= SHORTEST_TRACK && quantile(&mut crests, 1.0) <= BODY.recip() && is_straight(&body);
    match unmarked_share {
        share if is_track && share <= 1.0 - LEAST_MARKED && mark.length() >= 3 => {
            Shape::Completed(ridge.with_rim(&body))
        }
        _ if are_plentiful
            && body.len() <= LARGEST_CLUSTER
            && length < SHORTEST_TRACK
            && ridge.is_on_plain_ground(body[0]) =>
        {
            Shape::Completed(ridge.with_rim(&body))
        }
        0.5.. if unmarked.len() >= 2 => Shape::Partial,
        _ => Shape::Landed,
    }
}

/// Whether no pixel lies further than [`OFF_TRACK`] from the line that fits them best.
fn is_straight(pixels: &[[usize; 2]]) -> bool {
    let mean = [0, 1].map(|axis| pixels.iter().map(|pixel| pixel[axis] as f32).sum::<f32>() / pixels.len() as f32);
    let offsets = || pixels.iter().map(|pixel| [0, 1].map(|axis| pixel[axis] as f32 - mean[axis]));
    let [product, excess] = offsets().fold([0.0; 2], |sums, [y, x]| [sums[0] + 2.0 * x * y, sums[1] + x * x - y * y]);
    let (sine, cosine) = (product.atan2(excess) / 2.0).sin_cos();
    offsets().all(|[y, x]| (y * cosine - x * sine).abs() <= OFF_TRACK)
}

/// What a mark stands out as, in the channel where it does so most.
#[derive(Clone, Copy)]
struct Ridge<'a> {
    survey: &'a Survey<'a>,
    channel: usize,
    /// 1 for a bright mark, and −1 for a dark one.
    sign: f32,
    height: f32,
    /// The noise at its background.
    sigma: f32,
}

impl<'a> Ridge<'a> {
    fn under(survey: &'a Survey<'a>, marked: &Array3<bool>, mark: &Component) -> Self {
        let in_channel = |channel: usize| {
            let ridge = Self { survey, channel, sign: 1.0, height: 0.0, sigma: 0.0 };
            let pixels = || mark.pixels().filter(|&[row, column]| marked[[channel, row, column]]);
            let background = median(ridge.ground(pixels().next()?));
            let mut heights: Vec<f32> = pixels().map(|pixel| ridge.value(pixel) - background).collect();
            let sign = heights.iter().sum::<f32>().signum();
            heights.iter_mut().for_each(|height| *height *= sign);
            // The mark holds its faint rim too, so its median would be too low.
            Some(Self {
                sign,
                height: quantile(&mut heights, 0.75),
                sigma: survey.noise().sigma_at(background),
                ..ridge
            })
        };
        let ridges = survey.picture.range.clone().filter_map(in_channel);
        ridges.max_by(|a, b| a.height.total_cmp(&b.height)).expect("a mark has a marked sample")
    }

    /// Amid the picture's own detail, whatever stands out beside a mark is more of that detail.
    fn is_on_plain_ground(&self, pixel: [usize; 2]) -> bool {
        let mut ground = self.ground(pixel);
        quantile(&mut ground, 0.75) - quantile(&mut ground, 0.25) <= OVER_NOISE * self.sigma
    }

    /// A thin thing covers too little of this grid to move its median. Even steps keep to one colour of a mosaic.
    fn ground(&self, pixel: [usize; 2]) -> Vec<f32> {
        let mut ground = Vec::with_capacity(25);
        self.survey.picture.for_each_at(self.channel, self.around(pixel, 2, 2), |value| ground.push(value));
        ground
    }

    fn value(&self, [row, column]: [usize; 2]) -> f32 {
        self.survey.picture.at(self.channel, row, column)
    }

    /// The pixels up to `steps` steps of `stride` from `pixel`, as far as they lie in the picture.
    fn around(
        &self,
        [row, column]: [usize; 2],
        steps: isize,
        stride: isize,
    ) -> impl Iterator<Item = [usize; 2]> + use<> {
        let (_, height, width) = self.survey.picture.shape();
        let along = move |at: usize, length: usize| {
            (-steps..=steps).map(move |step| at.wrapping_add_signed(step * stride)).filter(move |&at| at < length)
        };
        along(row, height).flat_map(move |row| along(column, width).map(move |column| [row, column]))
    }

    /// How far `pixel` stands out from both of the samples two steps away on either side, in the direction where it does so
    /// most. That is the height of something thin, and next to nothing on an edge or a broad hill.
    fn crest(&self, pixel: [usize; 2]) -> f32 {
        let ([row, column], (_, height, width)) = (pixel, self.survey.picture.shape());
        let [down, across] = [(row, height), (column, width)].map(|(at, length)| at >= 2 && at + 2 < length);
        with_planes!(self.survey.picture.image.planes(), planes => {
            let (samples, at) = (flat(planes), (self.channel * height + row) * width + column);
            let over = |other: usize| self.sign * (samples[at].to_f32() - samples[other].to_f32());
            let along = |step: usize, is_inside: bool| if is_inside { over(at - step).min(over(at + step)) } else { 0.0 };
            let straight = along(2, across).max(along(2 * width, down));
            let diagonal = along(2 * width + 2, down && across).max(along(2 * width - 2, down && across));
            straight.max(diagonal).max(0.0) / self.survey.picture.levels.unit()
        })
    }

    /// The pixels of `mark` and all that stand out and hang together with it, and their length, up to just over [`LONGEST`].
    fn follow(&self, mark: &Component) -> (Vec<[usize; 2]>, usize) {
        let (mut body, mut bounds): (Vec<_>, _) = (mark.pixels().collect(), mark.bounds.clone());
        let length = |bounds: &Rect| bounds.rows.len().max(bounds.columns.len());
        let (mut seen, mut done): (FxHashSet<_>, _) = (body.iter().copied().collect(), 0);
        let least = (BODY * self.height).max(OVER_NOISE * self.sigma);
        while done < body.len() && (done < mark.area || length(&bounds) <= LONGEST) {
            self.around(body[done], 1, 1).filter(|&next| self.crest(next) > least && seen.insert(next)).for_each(
                |next| {
                    bounds = bounds.joined(&Rect::pixel(next[0], next[1]));
                    body.push(next);
                },
            );
            done += 1;
        }
        (body, length(&bounds))
    }

    /// The samples of `body`, and the fainter ones beside it that still stand out from the noise, in any channel.
    fn with_rim(&self, body: &[[usize; 2]]) -> Vec<[usize; 3]> {
        let in_channel = |channel: usize| {
            let ridge = Self { channel, ..*self };
            // In texture, the samples a little further off stand out as much, and a rim cannot be told.
            let further =
                median(body.iter().flat_map(|&pixel| self.around(pixel, 1, 4)).map(|pixel| ridge.crest(pixel)));
            let least = OVER_NOISE * self.sigma.max(further);
            let is_rim = move |&pixel: &[usize; 2]| ridge.crest(pixel) < BODY * ridge.height;
            let rim = body.iter().flat_map(|&pixel| self.around(pixel, 1, 1)).filter(is_rim);
            let pixels = body.iter().copied().chain(rim).filter(move |&pixel| ridge.crest(pixel) > least);
            pixels.map(move |[row, column]| [channel, row, column])
        };
        self.survey.picture.range.clone().flat_map(in_channel).collect()
    }
}
