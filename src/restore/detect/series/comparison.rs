//! Lays the neighbouring frames over one tile of a frame, and says what they expect of each sample.

use ndarray::{Array2, Zip, s};

use super::alignment::Alignment;
use super::frame::Frame;
use super::thresholds::STRETCH;
use crate::restore::stats::{blend, median};
use crate::restore::tiling::Rect;

const MOST_NEIGHBOURS: usize = STRETCH - 1;
/// For each number of values of Gaussian noise, the mean gap between the middle ones, in standard deviations.
const MIDDLE_GAPS: [f32; MOST_NEIGHBOURS + 1] = [1.0, 1.0, 1.13, 0.45, 0.59];

pub struct Neighbour<'a> {
    pub frame: &'a Frame,
    pub alignment: Alignment,
}

/// One channel of a tile, with a margin of [`spacing`](Frame::spacing). Places count from the tile's own corner.
pub struct Comparison {
    spacing: usize,
    own: Array2<f32>,
    layers: Vec<Layer>,
    /// The median of the layers, or NaN where there is none.
    expected: Array2<f32>,
}

/// A neighbour at the level of the frame that it is compared with.
struct Layer {
    /// Moved by whole samples. The true place lies between a sample and those at `steps` below and right of it.
    samples: Array2<f32>,
    steps: [usize; 2],
    /// Interpolated at the true places.
    values: Array2<f32>,
}

impl Comparison {
    pub fn new(frame: &Frame, neighbours: &[Neighbour<'_>], channel: usize, tile: &Rect) -> Self {
        let spacing = frame.spacing;
        let corner = tile.corner().map(|at| at as isize - spacing as isize);
        let own = frame.read(channel, corner, [&tile.rows, &tile.columns].map(|range| range.len() + 2 * spacing));
        let layers: Vec<_> = neighbours.iter().map(|other| Layer::new(other, &own, channel, corner, spacing)).collect();
        let values = |layer: usize| &layers[layer.min(layers.len() - 1)].values;
        let unless_missing = |layer: usize| if layer < layers.len() { 0.0 } else { f32::NAN };
        let (third, fourth) = (unless_missing(2), unless_missing(3));
        let expected = Zip::from(values(0)).and(values(1)).and(values(2)).and(values(3));
        let expected = expected.map_collect(|&a, &b, &c, &d| match sorted([a, b, c + third, d + fourth]) {
            ([_, b, c, _], 4) | ([b, c, ..], 2) => (b + c) / 2.0,
            ([_, middle, ..], 3) | ([middle, ..], 1) => middle,
            _ => f32::NAN,
        });
        Self { spacing, own, layers, expected }
    }

    /// The tile's own samples and what is expected of them, without the margin.
    pub fn pairs(&self) -> impl Iterator<Item = ([usize; 2], f32, f32)> {
        let (margin, (height, width)) = (self.spacing, self.own.dim());
        (margin..height - margin).flat_map(move |row| {
            let inside = s![row, margin..width - margin];
            let [own, expected] =
                [&self.own, &self.expected].map(|all| all.slice(inside).to_slice().unwrap_or_default());
            (0..)
                .zip(own.iter().zip(expected))
                .map(move |(column, (&own, &expected))| ([row - margin, column], own, expected))
        })
    }

    /// How far the sample lies beyond all the neighbours but the `ignored` furthest, upwards for a `sign` of 1.
    /// It is zero where fewer than two of them have data.
    pub fn excess(&self, place: [usize; 2], sign: f32, ignored: usize) -> f32 {
        let [row, column] = place.map(|at| at + self.spacing);
        // A sharp star's peak depends on where it falls between the pixels, so all four around the place count.
        let furthest = |layer: &Layer| {
            let [below, right] = [row + layer.steps[0], column + layer.steps[1]];
            let around = [[row, column], [row, right], [below, column], [below, right]];
            around.map(|at| sign * layer.samples[at]).into_iter().fold(f32::NAN, f32::max)
        };
        match self.over_layers(furthest) {
            (_, 0 | 1) => 0.0,
            (values, count) => sign * self.own[[row, column]] - values[(count - 1 - ignored).max(2).min(count - 1)],
        }
    }

    /// The range of what is expected around the place.
    pub fn contrast(&self, place: [usize; 2]) -> f32 {
        let values = || self.around(place).map(|at| self.expected[at]);
        values().fold(f32::MIN, f32::max) - values().fold(f32::MAX, f32::min)
    }

    /// The standard deviation of the neighbours among themselves, around the place. A hit in one of them does not raise it.
    pub fn disagreement(&self, place: [usize; 2]) -> f32 {
        let gap = |at: [usize; 2]| {
            let ([a, b, c, _], count) = self.over_layers(|layer| layer.values[at]);
            [0.0, 0.0, b - a, (b - a).min(c - b), c - b][count] / MIDDLE_GAPS[count]
        };
        self.around(place).map(gap).sum::<f32>() / 9.0
    }

    /// The place and the eight nearest of its colour, as indices that count the margin.
    fn around(&self, [row, column]: [usize; 2]) -> impl Iterator<Item = [usize; 2]> {
        (0..9).map(move |index| [row + index / 3 * self.spacing, column + index % 3 * self.spacing])
    }

    fn over_layers(&self, value: impl Fn(&Layer) -> f32) -> ([f32; MOST_NEIGHBOURS], usize) {
        sorted(std::array::from_fn(|index| self.layers.get(index).map_or(f32::NAN, &value)))
    }
}

impl Layer {
    fn new(other: &Neighbour<'_>, own: &Array2<f32>, channel: usize, corner: [isize; 2], spacing: usize) -> Self {
        // In a mosaic only the samples of one colour may be compared, so the shift is counted in those.
        let (shift, (height, width)) = (other.alignment.shift.map(|by| by / spacing as f32), own.dim());
        let corner = [0, 1].map(|axis| corner[axis] + shift[axis].floor() as isize * spacing as isize);
        let [lower, further] = shift.map(|by| by - by.floor());
        let steps @ [down, right] = [lower, further].map(|fraction| if fraction > 0.0 { spacing } else { 0 });
        let mut samples = other.frame.read(channel, corner, [height + down, width + right]) * other.alignment.gain;
        let moved = |down: usize, right: usize| samples.slice(s![down..down + height, right..right + width]);
        let corners = Zip::from(moved(0, 0)).and(moved(0, right)).and(moved(down, 0)).and(moved(down, right));
        let mut values = corners.map_collect(|&a, &b, &c, &d| blend(blend(a, b, further), blend(c, d, further), lower));

        for (top, left) in ndarray::indices((spacing, spacing)) {
            let step = spacing * height.max(width).div_ceil(16 * spacing);
            let sampled = s![top..;step, left..;step];
            let differences = own.slice(sampled).into_iter().zip(values.slice(sampled)).map(|(own, other)| own - other);
            let offset = median(differences.filter(|difference| difference.is_finite()));
            for all in [&mut samples, &mut values] {
                all.slice_mut(s![top..;spacing, left..;spacing]).mapv_inplace(|value| value + offset);
            }
        }
        Self { samples, steps, values }
    }
}

/// The values in rising order, and how many of them are numbers. The others come last.
#[inline(always)]
fn sorted(values: [f32; MOST_NEIGHBOURS]) -> ([f32; MOST_NEIGHBOURS], usize) {
    let count = values.iter().filter(|value| !value.is_nan()).count();
    let mut values = values.map(|value| if value.is_nan() { f32::INFINITY } else { value });
    for [i, j] in [[0, 1], [2, 3], [0, 2], [1, 3], [1, 2]] {
        let (a, b) = (values[i], values[j]);
        (values[i], values[j]) = (if a < b { a } else { b }, if a < b { b } else { a });
    }
    (values, count)
}
