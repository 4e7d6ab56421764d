//! Tests whether marks fall without regard to the picture: as often in plain parts as in textured ones, and as often in
//! one part as in another.
//!
//! No finder can see a white fault on white, or a faint one in strong texture. So marks pass if they are even either
//! over the whole picture or over the places where they would show.

use ndarray::Array3;

use super::surroundings::{self, Mark};
use super::thresholds::*;
use crate::restore::detect::finder::Search;
use crate::restore::detect::survey::Survey;
use crate::restore::stats::median;
use crate::{FaultKind, Objection};

/// What marks are compared with.
pub struct Spread {
    places: Vec<Mark>,
    /// For each place, the share of the marks that there is room for between its background and black or white.
    room: Vec<f32>,
    /// The median height of the marks.
    height: f32,
    size: [f32; 2],
}

impl Spread {
    pub fn new(survey: &Survey<'_>, marked: &Array3<bool>, marks: &[Mark]) -> Self {
        let (places, height) =
            (surroundings::of_places(survey, marked), median(marks.iter().map(|mark| mark.height.abs())));
        let [black, white] = [survey.extremes.black, survey.extremes.white].map(|v| survey.picture.levels.on_scale(v));
        let bright = marks.iter().filter(|mark| mark.height > 0.0).count() as f32 / marks.len().max(1) as f32;
        let room = |place: &Mark| {
            let fits = |gap: f32| f32::from(gap > height / 2.0);
            bright * fits(white - place.background) + (1.0 - bright) * fits(place.background - black)
        };
        let (_, rows, columns) = marked.dim();
        Self { room: places.iter().map(room).collect(), places, height, size: [rows as f32, columns as f32] }
    }

    /// What speaks against the `marks` as a whole. Impulses must be the more even, but may fill only a panel.
    pub fn objection(&self, marks: &[Mark], kind: FaultKind) -> Option<Objection> {
        let everywhere = vec![1.0; self.places.len()];
        let shows = |(place, room): (&Mark, &f32)| room * f32::from(self.height > VISIBLE * place.texture);
        let visible: Vec<f32> = self.places.iter().zip(&self.room).map(shows).collect();
        let whole = [[0.0; 2], self.size];
        let mut areas = vec![whole];
        areas.extend((kind == FaultKind::Impulses && marks.len() >= FEWEST_IN_PANEL).then(|| bounds_of(marks)));
        // No lens makes lone samples, and a drawing that has them has no noise around them.
        let is_hot_pixel = |mark: &&Mark| mark.length <= 2 && mark.texture > 0.0;
        let limit = match kind {
            FaultKind::Impulses => MOST_UNEVEN_IMPULSES,
            FaultKind::Specks => MOST_UNEVEN_BY_NATURE,
            _ if 2 * marks.iter().filter(is_hot_pixel).count() > marks.len() => MOST_UNEVEN_BY_NATURE,
            _ => MOST_UNEVEN,
        };
        let is_even = |&area: &Area| {
            [&everywhere, &self.room, &visible].iter().any(|weights| {
                let (unevenness, error) = self.unevenness(marks, weights, area);
                unevenness <= limit.max(2.0 * STANDARD_ERRORS * error)
            })
        };
        let Some(area) = areas.into_iter().find(is_even) else { return Some(Objection::Uneven) };
        // Ranks that fall by chance have a variance of 1/12.
        let most = 0.5 + MOST_RANK.max(RANK_ERRORS / (12.0 * marks.len() as f32).sqrt());
        [&everywhere, &self.room]
            .iter()
            .all(|weights| self.mean_rank(marks, weights, area) > most)
            .then_some(Objection::LikeDetail)
    }

    /// The texture from which on the `marks` are mostly the picture's own, if there is any such.
    pub fn texture_limit(&self, marks: &[Mark], search: &Search<'_>) -> Option<f32> {
        let mut textures: Vec<f32> = self.places.iter().map(|place| self.texture(place)).collect();
        textures.sort_unstable_by(f32::total_cmp);
        // The marks, and the room for them, where the texture is above `low` and at most `high`.
        let between = |low: f32, high: f32| {
            let is_between = |mark: &Mark| low < self.texture(mark) && self.texture(mark) <= high;
            let room = self.places.iter().zip(&self.room).filter(|(place, _)| is_between(place)).map(|(_, room)| room);
            (marks.iter().filter(|mark| is_between(mark)).count() as f32, room.sum::<f32>())
        };
        let edges = [0.5, 0.75, 0.9, 0.97].map(|share| textures[(share * textures.len() as f32) as usize]);
        let (in_plain, plain) = between(f32::MIN, edges[0]);
        // One mark more than was seen keeps a rate from a few marks on the safe side.
        let most_rate = MOST_RATE / (2.0 - 2.0 * search.sensitivity) * (in_plain + 1.0) / plain;
        let is_crowded = |low: f32, high: f32| {
            let (count, room) = between(low, high);
            let allowed = most_rate * (room + 1.0);
            count > allowed + STANDARD_ERRORS * allowed.sqrt()
        };
        let tops = [edges[1], edges[2], edges[3], f32::MAX];
        let crowded =
            edges.into_iter().zip(tops).find(|&(low, high)| is_crowded(low, high) && is_crowded(low, f32::MAX));
        crowded.map(|(low, _)| low.next_up())
    }

    fn texture(&self, mark: &Mark) -> f32 {
        mark.texture.max(FAINTEST_TEXTURE * self.height)
    }

    /// The share of the places in `area` that have less texture than a mark, on the mean. Chance gives a half.
    fn mean_rank(&self, marks: &[Mark], weights: &[f32], area: Area) -> f32 {
        let inside = self.places.iter().zip(weights).filter(|(place, _)| cell_of(place, area, [1, 1]).is_some());
        let mut places: Vec<(f32, f32)> = inside.map(|(place, &weight)| (self.texture(place), weight)).collect();
        places.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = vec![0.0];
        places.iter().for_each(|(_, weight)| below.push(below[below.len() - 1] + weight));
        // Places with just as much texture count half.
        let rank = |own: f32| {
            below[places.partition_point(|place| place.0 < own)]
                .midpoint(below[places.partition_point(|place| place.0 <= own)])
        };
        marks.iter().map(|mark| rank(self.texture(mark))).sum::<f32>() / (marks.len() as f32 * below[places.len()])
    }

    /// How much more the counts of marks in the cells of `area` vary than chance would make them, over their squared
    /// mean; and the standard error of that. Each cell is expected to have marks in proportion to its places' `weights`.
    fn unevenness(&self, marks: &[Mark], weights: &[f32], area: Area) -> (f32, f32) {
        // About three marks or more to a cell, and cells that are near square, so that a strip is cut along its length.
        let cells = (marks.len() as f32 / 3.0).clamp(4.0, 64.0);
        let [height, width] = [0, 1].map(|axis| area[1][axis] - area[0][axis]);
        let down = (cells * height / width).sqrt().round().clamp(1.0, cells);
        let counts = [down as usize, (cells / down).round() as usize];
        // For each cell: its marks, the weights of its places, and how many places it has.
        let mut sums = vec![[0.0_f32; 3]; counts[0] * counts[1]];
        marks.iter().filter_map(|mark| cell_of(mark, area, counts)).for_each(|cell| sums[cell][0] += 1.0);
        for (cell, weight) in
            self.places.iter().zip(weights).filter_map(|(own, w)| Some((cell_of(own, area, counts)?, w)))
        {
            sums[cell] = [sums[cell][0], sums[cell][1] + weight, sums[cell][2] + 1.0];
        }
        // Half a place of pseudocount keeps every cell possible.
        let exposure = |&[_, weight, places]: &[f32; 3]| (weight + 0.5) / (places + 0.5);
        let rate = marks.len() as f32 / sums.iter().map(exposure).sum::<f32>();
        let excess = |cell: &[f32; 3]| (cell[0] - rate * exposure(cell)).powi(2) - cell[0];
        let squares: f32 = sums.iter().map(|cell| (rate * exposure(cell)).powi(2)).sum::<f32>().max(f32::EPSILON);
        (sums.iter().map(excess).sum::<f32>() / squares, (2.0 / squares).sqrt())
    }
}

/// The [row, column] of its top left corner, and of its bottom right one.
type Area = [[f32; 2]; 2];

fn bounds_of(marks: &[Mark]) -> Area {
    let along = |axis: usize| marks.iter().map(move |mark| mark.centre[axis]);
    [
        [0, 1].map(|axis| along(axis).fold(f32::MAX, f32::min) - 0.5),
        [0, 1].map(|axis| along(axis).fold(0.0, f32::max) + 0.5),
    ]
}

/// Which cell a mark lies in, when `area` is cut into `counts` cells down and across.
fn cell_of(mark: &Mark, [start, end]: Area, counts: [usize; 2]) -> Option<usize> {
    let [row, column] = [0, 1].map(|axis| {
        let share = (mark.centre[axis] - start[axis]) / (end[axis] - start[axis]);
        (0.0..1.0).contains(&share).then(|| (counts[axis] - 1).min((share * counts[axis] as f32) as usize))
    });
    Some(row? * counts[1] + column?)
}
