//! Measures the variance of grain where the picture is flattest.
//!
//! Blocks are chosen by their coarse detail and measured by their finest, which white noise makes independent of each
//! other. So choosing the flattest does not favour those where the grain happens to be weak.

use ndarray::{Array3, ArrayView3, s};
use rayon::prelude::*;

use super::coarse::Place;
use super::{BLOCK, NoiseModel, nearness};
use crate::restore::stats::quantile::quantile;
use crate::restore::tiling::{Channels, Rect};

/// A block is 3×3 squares of this side.
const SQUARE: usize = 4;
const SIDE: usize = 3 * SQUARE;
const MOST_BLOCKS: usize = 3000;
/// Blocks are sorted by brightness into so many groups, of which this share is used.
const GROUPS: usize = 8;
const FLATTEST: f32 = 0.2;
/// The fewest blocks that make a group.
const LEAST_GROUP: usize = 24;
/// A group with this many times the fitted variance has no flat blocks.
const TEXTURED: f32 = 1.12;

/// Blotches wider than a square, and those at the impulses themselves, go unmeasured. This allows for them.
const WIDER_BLOTCHES: f32 = 3.0;

/// Sums over the known samples of one channel of a block, or of several blocks.
#[derive(Clone, Copy, Default)]
struct Block {
    /// The number of its cell in reading order, and its channel.
    place: [usize; 2],
    level: f32,
    /// The mean square of the squares' means about their own mean.
    coarse: f32,
    /// The squares of the finest detail, scaled to be the variance of white noise; and how many there are.
    squares: f32,
    cases: f32,
    /// The products of that detail with the next channel's, and the squares that go with them.
    products: [f32; 2],
    /// The squares of the differences in colour between pixels a square apart, and how many there are.
    tints: [f32; 2],
    /// The share of its samples that lie at the picture's extremes, and so may have been clipped.
    clipped: f32,
}

/// Which blocks are measured.
#[derive(Clone, Copy, PartialEq)]
pub enum Places {
    All,
    /// Near unknown samples, where there may be ringing. It is taken to be the same at every brightness.
    Near,
    /// Out of their reach. If there are few such places, the variance is zero.
    Far,
}

/// The noise if it is white, and for each brightness the flattest blocks.
pub fn variance(
    picture: &Channels<'_>,
    unknown: ArrayView3<'_, bool>,
    places: Places,
) -> (NoiseModel, Vec<Vec<Place>>) {
    let ringing = places == Places::Near;
    let (_, height, width) = picture.shape();
    let (down, across) = (height.div_ceil(SIDE), width.div_ceil(SIDE));
    let cell = |index: usize| Rect::pixel(index / across, index % across).of_blocks(SIDE, &picture.bounds());
    let in_cell = |index: usize| {
        let cell = cell(index);
        let (values, marks) = (picture.read(&cell, 0), cell.read(unknown, BLOCK, |mark| mark));
        let inside = cell.inside_margin(BLOCK);
        let near = || inside.of(nearness(&marks).view()).mean().unwrap_or_default();
        let reach = match places {
            Places::All => 1.0,
            Places::Near => near(),
            Places::Far => f32::from(near() < 0.1),
        };
        let blocks = (0..values.dim().0).filter_map(|channel| {
            Some(Block { place: [index, channel], ..Block::new(&values, inside.of(marks.view()), channel)? })
        });
        // A sliver at the border has too little coarse detail to be chosen by.
        let whole = cell.area() >= SIDE.min(height) * SIDE.min(width);
        blocks
            .filter(|_| whole && reach > 0.3)
            .map(|block| Block { cases: block.cases * reach, ..block })
            .collect::<Vec<_>>()
    };
    let cells = (0..down * across).into_par_iter().step_by((down * across / MOST_BLOCKS) | 1);
    let mut blocks: Vec<Block> = cells.flat_map_iter(in_cell).collect();
    let typical_level = blocks.iter().map(|block| block.level).sum::<f32>() / blocks.len().max(1) as f32;
    if blocks.iter().filter(|block| block.clipped < 0.03).count() * 4 > blocks.len() {
        blocks.retain(|block| block.clipped < 0.03);
    }
    blocks.sort_by(|a, b| a.level.total_cmp(&b.level));
    if places == Places::Far && blocks.len() < LEAST_GROUP {
        blocks.clear();
    }
    let groups = if places == Places::All { GROUPS.min(blocks.len() / LEAST_GROUP).max(1) } else { 1 };
    let size = blocks.len().div_ceil(groups).max(1);
    let mut flat: Vec<&mut [Block]> = blocks.chunks_mut(size).map(flattest).collect();
    let place = |block: &Block| (cell(block.place[0]), block.place[1]);
    let flattest = flat.iter().map(|blocks| blocks.iter().map(place).collect()).collect();
    let groups: Vec<Block> = flat.iter_mut().map(|blocks| pooled(blocks)).collect();
    let [products, squares] = [0, 1].map(|index| groups.iter().map(|group| group.products[index]).sum::<f32>());
    let [at_black, per_level] = fit(groups.iter().map(|group| [group.level, group.squares / group.cases]).collect());
    let shared = if squares > 0.0 { (products / squares).clamp(0.0, 0.98) } else { 0.0 };
    // Colour seldom changes within a few pixels, so most blocks show the blotches alone.
    let mut tints: Vec<f32> =
        blocks.iter().filter(|block| block.tints[1] > 0.0).map(|block| block.tints[0] / block.tints[1]).collect();
    let tint = if ringing && at_black > 0.0 { quantile(&mut tints, 1.0 / 3.0) / at_black } else { 0.0 };
    let blotches = (WIDER_BLOTCHES * (tint - (1.0 - shared) * 2.0 / 3.0)).clamp(0.0, 50.0);
    (NoiseModel { at_black, per_level, shared, blotches, coarse: None, typical_level, ringing }, flattest)
}

impl Block {
    fn new(values: &Array3<f32>, unknown: ArrayView3<'_, bool>, channel: usize) -> Option<Self> {
        let (channels, height, width) = values.dim();
        let known =
            |channel: usize, y: usize, x: usize| (!*unknown.get((channel, y, x))?).then(|| values[[channel, y, x]]);
        let mean = |square: &Rect| {
            let samples =
                square.rows.clone().flat_map(|y| square.columns.clone().filter_map(move |x| known(channel, y, x)));
            let (sum, count) = samples.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
            (count > 0.0).then(|| sum / count)
        };
        let means = ndarray::Array1::from_iter(Rect::whole(height, width).cells(SQUARE).iter().filter_map(mean));
        let at_ends = values.slice(s![channel, .., ..]).into_iter().zip(unknown.slice(s![channel, .., ..]));
        let clipped = at_ends.filter(|&(&value, &unknown)| !unknown && (value <= 0.0 || value >= 254.99)).count();
        let (level, clipped) = (means.mean()?, clipped as f32 / (height * width) as f32);
        let mut block = Self { level, coarse: means.var(0.0), clipped, ..Self::default() };
        // Second differences are blind to a slope. Dense impulses leave too few of them, and first ones must do.
        let sparse = 2 * unknown.iter().filter(|&&unknown| unknown).count() < unknown.len();
        for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
            for (down, across) in [(0, 1), (1, 0)] {
                let detail = |channel: usize| {
                    let along = |steps: usize| known(channel, y + steps * down, x + steps * across);
                    let first = along(0)? - along(1)?;
                    Some(if sparse { (first - along(1)? + along(2)?) / 6_f32.sqrt() } else { first / 2_f32.sqrt() })
                };
                let Some(own) = detail(channel) else { continue };
                (block.squares, block.cases) = (block.squares + own * own, block.cases + 1.0);
                if let Some(next) = detail((channel + 1) % channels).filter(|_| channels > 1) {
                    block.products = [block.products[0] + own * next, block.products[1] + own * own];
                }
            }
        }
        let tint = |y: usize, x: usize| {
            let mean = (0..channels).map(|other| known(other, y, x)).sum::<Option<f32>>()? / channels as f32;
            Some(known(channel, y, x)? - mean)
        };
        for (y, x) in
            (0..height).step_by(2).flat_map(|y| (0..width).step_by(2).map(move |x| (y, x))).filter(|_| channels > 1)
        {
            for other in [tint(y + SQUARE, x), tint(y, x + SQUARE)] {
                if let Some((own, other)) = tint(y, x).zip(other) {
                    block.tints = [block.tints[0] + (own - other).powi(2) / 2.0, block.tints[1] + 1.0];
                }
            }
        }
        (block.cases > 0.0).then_some(block)
    }
}

fn flattest(blocks: &mut [Block]) -> &mut [Block] {
    blocks.sort_by(|a, b| a.coarse.total_cmp(&b.coarse));
    let chosen = (FLATTEST * blocks.len() as f32).ceil() as usize;
    &mut blocks[..chosen]
}

/// The sums over `flat` blocks, less those whose fine detail is far beyond the others'.
fn pooled(flat: &mut [Block]) -> Block {
    flat.sort_by(|a, b| (a.squares / a.cases).total_cmp(&(b.squares / b.cases)));
    let limit = 2.0 * flat[flat.len() / 2].squares / flat[flat.len() / 2].cases;
    let sum =
        |part: fn(&Block) -> f32| flat.iter().filter(|block| block.squares <= limit * block.cases).map(part).sum();
    let cases: f32 = sum(|block| block.cases);
    let products = [sum(|block| block.products[0]), sum(|block| block.products[1])];
    Block {
        level: sum(|block| block.level * block.cases) / cases,
        squares: sum(|block| block.squares),
        cases,
        products,
        ..Block::default()
    }
}

/// A line that does not fall, through the [level, variance] of the groups. Texture only ever adds to a variance, so
/// the groups far above the line are dropped one by one.
fn fit(mut points: Vec<[f32; 2]>) -> [f32; 2] {
    let fewest = points.len().div_ceil(2);
    loop {
        let weight = |point: &[f32; 2]| f64::from(point[1].max(1e-6)).powi(-2);
        let mean = |of: &dyn Fn(&[f32; 2]) -> f32| {
            let total: f64 = points.iter().map(weight).sum();
            points.iter().map(|point| weight(point) / total * f64::from(of(point))).sum::<f64>() as f32
        };
        let (level, variance) = (mean(&|point| point[0]), mean(&|point| point[1]));
        let slope =
            mean(&|point| (point[0] - level) * (point[1] - variance)) / mean(&|point| (point[0] - level).powi(2));
        // No light gives no variance, so the line cannot reach zero above the darkest group.
        let steepest = variance / (level - points.first().map_or(0.0, |point| point[0].min(0.0))).max(1.0);
        let slope = if slope > 0.0 { slope.min(2.0 * steepest) } else { 0.0 };
        let excess = |point: &[f32; 2]| point[1] / (variance + slope * (point[0] - level)).max(1e-6);
        match (0..points.len()).max_by(|&a, &b| excess(&points[a]).total_cmp(&excess(&points[b]))) {
            Some(worst) if points.len() > fewest && excess(&points[worst]) > TEXTURED => drop(points.remove(worst)),
            _ => return [variance - slope * level, slope],
        }
    }
}
